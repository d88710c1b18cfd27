//! Collections of near copies, and every call of a catalog on them against brute force.

use super::images::Image;
use super::indexed::Texts;
use super::{gather, inputs, oracles, pick};
use fastrand::Rng;
use pilaster::{Catalog, Match, Options};

/// Dozens of texts, each an earlier one with a few edits, or the start of one and the end of another.
pub fn population(rng: &mut Rng) -> Vec<Vec<u8>> {
    let len = pick(rng, &[200, 700, 2500]);
    let mut texts = vec![if rng.bool() { inputs::hard(rng, len) } else { inputs::random(rng, len, 4) }];
    for _ in 0..pick(rng, &[15, 40]) {
        let (parent, edits) = (crossed(rng, &texts), pick(rng, &[0, 1, 1, 2, 4]));
        let has_indels = rng.bool();
        texts.push(inputs::mutate(rng, &parent, edits, has_indels));
    }
    if rng.u8(..4) == 0 { vec![texts.concat()] } else { texts }
}

/// One of the texts, or two that are joined at about the same place.
pub fn crossed(rng: &mut Rng, texts: &[Vec<u8>]) -> Vec<u8> {
    let [a, b] = [0; 2].map(|_| &texts[rng.usize(..texts.len())]);
    let at = if rng.bool() { 0 } else { rng.usize(..=a.len().min(b.len())) };
    [&a[..at], &b[at..]].concat()
}

/// Only a folded catalog has an image of version 2.
pub fn is_folded(catalog: &Catalog<'_>) -> bool {
    Image::saved(|sink| catalog.save(sink)).bytes()[8] == 2
}

/// Checks `maximal` for the queries, and the other calls for their first letters.
pub fn check_catalog(rng: &mut Rng, catalog: &Catalog<'_>, references: &Texts, queries: &[Vec<u8>]) {
    let (least, size, threads) = (catalog.min_len(), references.letter_size, pick(rng, &[1, 1, 3]));
    let (min_len, options) = (least + pick(rng, &[0, 0, 1, 40]), || Options::new().threads(threads));
    let (whole, automaton) = (Texts::new(queries.to_vec(), size), oracles::Automaton::new(&references.strings));
    let found = gather(|sink| catalog.maximal(&whole.texts(), min_len, options(), |query, found| sink((query, found))));
    let ranges = found.iter().map(|&(query, found)| {
        let (start, len) = (found.start as usize, found.len as usize);
        assert!(references.strings[found.text][found.offset..][..len] == queries[query][start..][..len]);
        (query, start, len)
    });
    let expected = queries.iter().enumerate().flat_map(|(number, query)| {
        automaton.maximal_matches(query).into_iter().map(move |(start, len)| (number, start, len))
    });
    assert!(ranges.eq(expected.filter(|found| found.2 >= min_len)), "catalog {least}, min_len {min_len}");

    let sorted = |found: Vec<Match>| {
        let mut rows = Vec::from_iter(found.iter().map(|m| (m.start as usize, m.text, m.offset, m.len as usize)));
        rows.sort_unstable();
        rows
    };
    for (string, query) in queries.iter().zip(0..) {
        let head = &string[..string.len().min(if least < 12 { 40 } else { 2 * least + 100 })];
        let spelled = Texts::new(vec![head.to_vec()], size);
        let pairs = gather(|sink| catalog.pairs(&spelled.texts(), min_len, options(), |_, found| sink(found)));
        assert!(sorted(pairs) == oracles::pairs(&references.strings, head, min_len), "pairs of {query}, {min_len}");

        let Some(pattern) = string.get(..least + pick(rng, &[0, 0, 9, 200])) else { continue };
        let (spelled, mut count) = (Texts::new(vec![pattern.to_vec()], size), [0]);
        let expected = Vec::from_iter(references.strings.iter().enumerate().flat_map(|(text, letters)| {
            oracles::occurrences(pattern, letters).into_iter().map(move |offset| (0, text, offset, pattern.len()))
        }));
        let places = gather(|sink| catalog.locate(&spelled.texts(), options(), |_, found| sink(found)));
        catalog.count(&spelled.texts(), options(), &mut count).unwrap();
        assert!(sorted(places) == expected && count == [expected.len() as u64], "places of {query}, {least}");
    }
}

/// One round on a population or on one repetitive text, which is drawn again until its catalog folds.
pub fn check_near_copies(rng: &mut Rng) {
    let strings = if rng.u8(..4) > 0 { population(rng) } else { vec![inputs::hard(rng, 6000)] };
    let references = Texts::new(strings, inputs::letter_size(rng));
    let min_len = pick(rng, &[1, 4, 8, 9, 12, 16, 20, 31, 64, 150]);
    let catalog = Catalog::build(&references.texts(), min_len, Options::new().tau(16).seed(rng.u64(..))).unwrap();
    if !is_folded(&catalog) {
        return check_near_copies(rng);
    }
    let mut queries = vec![references.patchwork(rng)];
    for _ in 0..3 {
        let (joined, edits) = (crossed(rng, &references.strings), pick(rng, &[0, 0, 1, 5]));
        let part = &joined[rng.usize(..=joined.len() / 2)..];
        let len = pick(rng, &[300, 3000, 9000]);
        queries.push(inputs::mutate(rng, &inputs::repeat(part, len), edits, true));
    }
    check_catalog(rng, &catalog, &references, &queries);
}
