//! Every level that the processor has, against the obvious loop.

use super::*;
use crate::common::{inputs, oracles, property};

fn levels() -> impl Iterator<Item = &'static Level> {
    LEVELS.iter().copied().filter(|level| (level.is_supported)())
}

#[test]
fn the_environment_selects_the_level() {
    let wanted = std::env::var("PILASTER_KERNELS").unwrap_or_default();
    let mut names = levels().map(|level| level.name.to_str().unwrap());
    let expected = levels().map(|level| level.name.to_str().unwrap()).find(|&name| name == wanted).or(names.next());
    assert_eq!(Some(kernels()), expected);
}

#[test]
fn comparison_finds_every_mismatch() {
    for (level, len) in levels().flat_map(|level| (0..200).map(move |len| (level, len))) {
        for at in 0..=len {
            let (a, b) = (vec![7; len], (0..len).map(|i| if i == at { 0x87 } else { 7 }).collect::<Vec<u8>>());
            // SAFETY: the level is supported.
            let found = unsafe { ((level.long_prefix)(&a, &b), (level.long_suffix)(&a, &b)) };
            assert_eq!(found, (oracles::common_prefix(&a, &b), oracles::common_suffix(&a, &b)));
        }
    }
}

#[test]
fn the_filter_stops_at_the_first_candidate() {
    property(2000, |rng| {
        let (size, m, places) = (inputs::letter_size(rng), rng.usize(1..20), rng.usize(1..200));
        let (pattern, text) = (inputs::hard(rng, m), inputs::hard(rng, places + m - 1));
        let (p, t) = (inputs::Spelled::new(&pattern, size), inputs::Spelled::new(&text, size));
        let offsets = [(); PROBES].map(|()| rng.usize(..m));
        let expected = (0..places).find(|at| offsets.iter().all(|&i| text[at + i] == pattern[i]));
        for level in levels() {
            // SAFETY: the level is supported.
            assert_eq!(unsafe { (level.next_candidate)(&p.text(), &offsets, &t.text(), places) }, expected);
        }
    });
}

#[test]
fn a_hash_depends_on_its_window_alone() {
    property(100, |rng| {
        let len = 16 << rng.u32(..4);
        let (hash, bytes) = (WindowHash::new(len, || rng.u64(..)), [(); 300].map(|()| rng.u8(..)));
        let hashes = |level: &Level, bytes: &[u8]| {
            let mut out = vec![[0; WORDS]; (bytes.len() + 1 - len).div_ceil(WORDS)];
            // SAFETY: the level is supported.
            unsafe { (level.roll_hashes)(&hash, &mut (level.start_hashes)(&hash, bytes), bytes, &mut out) };
            out.as_flattened()[..bytes.len() + 1 - len].to_vec()
        };
        let alone: Vec<_> = bytes.windows(len).map(|window| hashes(&portable::LEVEL, window)[0]).collect();
        assert!(alone.windows(2).all(|pair| pair[0] != pair[1]));
        levels().for_each(|level| assert_eq!(hashes(level, &bytes), alone));
    });
}

#[test]
fn minima_are_found() {
    property(2000, |rng| {
        let values: Vec<_> = (0..rng.usize(..200)).map(|_| rng.u32(..)).collect();
        let bound = rng.u32(..) >> rng.u32(..10);
        for level in levels() {
            // SAFETY: the level is supported.
            let found = unsafe { ((level.minimum)(&values), (level.first_at_most)(&values, bound)) };
            assert_eq!(
                found,
                (values.iter().fold(u32::MAX, |a, &b| a.min(b)), values.iter().position(|&v| v <= bound))
            );
        }
    });
}

#[test]
fn the_least_gram_depends_on_its_window_alone() {
    property(300, |rng| {
        let (size, gram, grams) = (inputs::letter_size(rng), rng.usize(4..40), rng.usize(2..100));
        let (hash, window) = (GramHash::new(gram, rng.u64(..)), gram + grams - 1);
        let len = if rng.u8(..9) == 0 { Block::LEN } else { window + rng.usize(..300) };
        let text = inputs::Spelled::new(&inputs::hard(rng, len), size);
        let least = |level: &Level, text: Text<'_>| {
            let (mut block, mut all) = (Block::new(), Vec::new());
            // SAFETY: the level is supported.
            unsafe { (level.least_grams)(&hash, &text, grams, &mut block) };
            let fill = |end, place| {
                all.resize(end, place);
                Ok::<_, ()>(())
            };
            block.try_for_each(text.len() + 1 - window, fill).unwrap();
            all
        };
        let alone: Vec<_> =
            (0..=len - window).map(|at| at + least(&portable::LEVEL, text.part(at..at + window))[0]).collect();
        assert!(alone.is_sorted() && alone.iter().enumerate().all(|(at, place)| (at..at + grams).contains(place)));
        levels().for_each(|level| assert_eq!(least(level, text.text()), alone));
    });
}
