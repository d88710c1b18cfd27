//! Extended IPM, periods, overlaps and cyclic equivalence, against brute force.

use crate::common::indexed::Texts;
use crate::common::{gather, inputs, oracles, pick, property, values};
use fastrand::Rng;
use pilaster::{Fragment, Index, Options, Progression};

fn flattened(progressions: Vec<Progression>, most: usize) -> Vec<usize> {
    assert!(progressions.len() <= most && progressions.iter().all(|progression| progression.count > 0));
    progressions.into_iter().flat_map(values).collect()
}

fn check_find(rng: &mut Rng, texts: &Texts, index: &Index, pattern: Fragment, text: Fragment) {
    let (letters, within) = (texts.read(pattern), texts.read(text));
    let all = oracles::occurrences(letters, within);
    for symbol in 0..4 {
        let expected = all.iter().copied().find(|at| within.get(at + pattern.len) == Some(&symbol));
        let next = inputs::letter(symbol, texts.letter_size);
        assert_eq!(index.find(pattern, Some(next), text), Ok(expected), "{pattern:?} {symbol} {text:?}");
    }
    assert_eq!(index.find(pattern, Some(rng.u64(1 << 63..u64::MAX - 9)), text), Ok(None));
    if !letters.is_empty() {
        assert_eq!(index.find(pattern, None, text), Ok(all.first().copied()), "{pattern:?} {text:?}");
        let found = gather(|report| index.occurrences(pattern, text, report));
        assert_eq!(flattened(found, 2 * text.len / pattern.len + 1), all);
    }
}

#[test]
fn find_and_occurrences() {
    property(500, |rng| {
        let texts = Texts::hard(rng);
        let index = texts.index(rng);
        for _ in 0..30 {
            let (pattern, around) = (texts.any(rng), texts.any(rng));
            let text = texts.clip(around.text, around.start as isize, rng.isize(0..20_000));
            check_find(rng, &texts, &index, pattern, text);
        }
    });
}

/// Enough gaps and anchors for several levels of the range structure, nearly all of them near misses.
#[test]
fn find_among_many_similar_runs_and_copies() {
    property(30, |rng| {
        let roots = [vec![0], vec![0, 1], vec![0, 1, 1], vec![1, 0, 0, 1, 0], inputs::random(rng, 90, 3)];
        let (roots, mut string) = (&roots[rng.usize(..5)..], Vec::new());
        while string.len() < 250_000 {
            let (root, len) = (pick(rng, roots), 60 + (rng.usize(..200) >> rng.u32(..5)));
            string.extend(inputs::repeat(&inputs::rotate(&root, rng.usize(..root.len().min(9))), len));
            string.push(rng.u8(..4));
        }
        let texts = Texts::new(vec![string], inputs::letter_size(rng));
        let index = Index::build(&texts.texts(), Options::new().tau(16).fast_find(true)).unwrap();
        for _ in 0..40 {
            let (start, from) = (rng.isize(0..250_000), rng.isize(0..250_000));
            let pattern = texts.clip(0, start, start + 64 + (rng.isize(0..150) >> rng.u32(..5)));
            let text = texts.clip(0, from, from + (250_000 >> rng.u32(..8)));
            check_find(rng, &texts, &index, pattern, text);
        }
    });
}

#[test]
fn periods_runs_and_overlaps() {
    property(500, |rng| {
        let texts = Texts::hard(rng);
        let index = texts.index(rng);
        for _ in 0..30 {
            let a = texts.any(rng);
            let (letters, string) = (texts.read(a), &texts.strings[a.text]);
            assert_eq!(index.two_period(a), Ok(oracles::two_period(letters)));
            let run = oracles::two_period(letters).map(|period| {
                let start = a.start - oracles::common_suffix(&string[..a.start], &string[..a.start + period]);
                let len = period + oracles::common_prefix(&string[start..], &string[start + period..]);
                (Fragment { start, len, ..a }, period)
            });
            assert_eq!(index.run(a), Ok(run));
            assert_eq!(flattened(gather(|report| index.periods(a, report)), 15), oracles::periods(letters));
            let cut = rng.usize(..=a.len);
            let (text, at) = texts.twin(rng, &letters[cut..]);
            let b = texts.clip(text, at, at + rng.isize(0..2000));
            let found = flattened(gather(|report| index.overlaps(a, b, report)), 14);
            assert_eq!(found, oracles::overlaps(letters, texts.read(b)), "{a:?} {b:?}");
        }
    });
}

#[test]
fn cyclic_equivalence() {
    property(6000, |rng| {
        let len = rng.usize(1..500) >> rng.u32(..6);
        let a = inputs::hard(rng, len).repeat(pick(rng, &[1, 1, 1, 2, 7]));
        let (turned, faults) = (inputs::rotate(&a, rng.usize(..a.len().max(1))), pick(rng, &[0, 0, 1]));
        let b = inputs::mutate(rng, &turned, faults, faults > 0 && len % 4 == 0);
        let expected = oracles::rotations(&a, &b);
        let texts = Texts::new(vec![a, b], inputs::letter_size(rng));
        let index = texts.index(rng);
        assert_eq!(values(index.rotations(index.text(0).unwrap(), index.text(1).unwrap()).unwrap()), expected);
    });
}
