//! The stream matchers, against brute force.

use crate::common::indexed::Texts;
use crate::common::inputs::{self, Spelled};
use crate::common::{gather, oracles, pick, property, starts_and_offsets};
use fastrand::Rng;
use pilaster::{Error, Match, Matcher, Options, Result};
use std::ops::ControlFlow;

/// With the default limit, or one between the least that works and a few times that.
fn matcher<'a>(rng: &mut Rng, make: impl Fn(Options) -> Result<Matcher<'a>>) -> Matcher<'a> {
    let (tau, seed) = (pick(rng, &[0, 16, 16, 16, 32]), rng.u64(..));
    let within = |limit| make(Options::new().tau(tau).seed(seed).memory_limit(limit));
    let Err(Error::Limit { needed, .. }) = within(1) else { panic!("one byte was enough") };
    let tighter = within(rng.usize(needed / 2..=needed)).ok().filter(|_| rng.bool());
    tighter.unwrap_or_else(|| within(needed * pick(rng, &[0, 1, 1, 2, 5])).unwrap())
}

/// Each match, and the stream's length when it was reported. The stream has been used and reset.
fn run(rng: &mut Rng, matcher: &Matcher, letters: &[u8], size: usize) -> Vec<(Match, std::ops::Range<usize>)> {
    let (mut stream, spelled, mut all, mut fed) = (matcher.open().unwrap(), Spelled::new(letters, size), Vec::new(), 0);
    let _ = stream.feed(spelled.part(0..rng.usize(..=letters.len())), |_| ControlFlow::Break(()));
    stream.reset();
    for end in if rng.u8(..4) > 0 { inputs::cuts(rng, letters.len()) } else { (0..=letters.len()).collect() } {
        all.extend(gather(|sink| stream.feed(spelled.part(fed..end), sink)).into_iter().map(|found| (found, fed..end)));
        fed = end;
    }
    all.extend(gather(|sink| stream.finish(sink)).into_iter().map(|found| (found, fed..fed)));
    all
}

#[test]
fn maximal_and_longest_matches() {
    property(350, |rng| {
        let texts = Texts::hard(rng);
        let (references, stream) = (texts.texts(), texts.patchwork(rng));
        let all = oracles::maximal_matches(&texts.strings, &stream);
        let ranges = |rng: &mut Rng, matcher: Matcher| -> Vec<_> {
            let found = run(rng, &matcher, &stream, texts.letter_size).into_iter().map(|(found, _)| {
                let (start, len) = (found.start as usize, found.len as usize);
                assert_eq!(texts.strings[found.text][found.offset..][..len], stream[start..][..len]);
                (start, len)
            });
            found.collect()
        };
        for _ in 0..4 {
            let min_len = pick(rng, &[1, 3, 12, 20, 40, 64, 65, 66, 81, 82, 83, 130, 162, 300]);
            let maximal = matcher(rng, |options| Matcher::maximal(&references, min_len, options));
            let expected: Vec<_> = all.iter().copied().filter(|&(_, len)| len >= min_len).collect();
            assert_eq!(ranges(rng, maximal), expected, "min_len {min_len}");
        }
        let longest = matcher(rng, |options| Matcher::longest(&references, options));
        assert_eq!(ranges(rng, longest), Vec::from_iter(all.iter().copied().rev().max_by_key(|&(_, len)| len)));
    });
}

#[test]
fn rotations_come_with_their_last_letter() {
    property(1000, |rng| {
        let (m, size) = (pick(rng, &[1, 2, 9, 81, 82, 83, 131, 300, 700, 1500]), inputs::letter_size(rng));
        let pattern = inputs::hard(rng, m).repeat(pick(rng, &[1, 1, 1, 2, 3]));
        let (spelled, faults) = (Spelled::new(&pattern, size), rng.usize(..2));
        let stream = inputs::planted(rng, &pattern, 8 * pattern.len(), faults, true);
        let matcher = matcher(rng, |options| Matcher::circular(spelled.text(), options));
        let (found, feeds): (Vec<_>, Vec<_>) = run(rng, &matcher, &stream, size).into_iter().unzip();
        assert_eq!(starts_and_offsets(&found), oracles::circular(&pattern, &stream));
        assert!(found.iter().zip(feeds).all(|(found, feed)| feed.contains(&((found.start + found.len - 1) as usize))));
    });
}

#[test]
fn a_quarter_mebibyte_serves_100_000_letters() {
    property(40, |rng| {
        let string = inputs::hard(rng, 100_000);
        let (spelled, within) =
            (Spelled::new(&string, inputs::letter_size(rng)), || Options::new().memory_limit(256 << 10));
        Matcher::maximal(&[spelled.text()], pick(rng, &[1, 20, 700, 5000]), within()).unwrap();
        Matcher::longest(&[spelled.text()], within()).unwrap();
        Matcher::circular(spelled.text(), within()).unwrap();
    });
}

#[test]
fn positions_pass_32_bits() {
    let reference = inputs::random(&mut Rng::with_seed(1), 1 << 20, 4);
    let matcher = Matcher::maximal(&[(&reference).into()], 100, Options::new()).unwrap();
    let mut stream = matcher.open().unwrap();
    let found = gather(|sink| {
        (0..4100).try_for_each(|_| stream.feed((&reference).into(), &mut *sink))?;
        stream.finish(sink)
    });
    assert!(found.iter().map(|found| (found.start, found.len)).eq((0..4100).map(|copy| (copy << 20, 1 << 20))));
}

#[test]
fn without_references_nothing_matches() {
    let matcher = Matcher::longest(&[], Options::new()).unwrap();
    let mut stream = matcher.open().unwrap();
    assert_eq!(gather(|sink| stream.feed((&[1u32, 2]).into(), &mut *sink).and_then(|()| stream.finish(sink))), []);
}

/// Long enough for many batches to a window, and for matches beyond a batch's cap.
#[test]
fn long_streams_under_every_limit() {
    property(10, |rng| {
        let whole = inputs::hard(rng, 200_000);
        let (size, faults) = (inputs::letter_size(rng), pick(rng, &[3, 30, 3000]));
        let texts = Texts::new(vec![inputs::mutate(rng, &whole[..120_000], faults, true)], size);
        let stream = inputs::mutate(rng, &whole[100_000..], faults, true);
        let all = oracles::Automaton::new(&texts.strings).maximal_matches(&stream);
        for (tau, min_len) in [(0, pick(rng, &[2, 13, 40])), (16, 20), (4096, pick(rng, &[9, 100]))] {
            let within = |limit| Matcher::maximal(&texts.texts(), min_len, Options::new().tau(tau).memory_limit(limit));
            let Err(Error::Limit { needed, .. }) = within(1) else { panic!("one byte was enough") };
            let tight = within(needed + rng.usize(..needed)).unwrap();
            let ample = tight.ample_limit().map(|limit| within(limit).unwrap());
            assert_eq!(ample.as_ref().and_then(Matcher::ample_limit), None);
            for matcher in [tight].iter().chain(&ample) {
                let found = run(rng, matcher, &stream, size)
                    .into_iter()
                    .map(|(found, _)| (found.start as usize, found.len as usize));
                assert!(
                    found.eq(all.iter().copied().filter(|&(_, len)| len >= min_len)),
                    "tau {tau}, min_len {min_len}"
                );
            }
        }
    });
}
