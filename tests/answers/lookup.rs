//! Pairs, locate and count, against brute force.

use crate::common::indexed::Texts;
use crate::common::inputs::{self, Spelled};
use crate::common::{gather, oracles, pick, property};
use fastrand::Rng;
use pilaster::{Catalog, Match, Options};

const MIN_LENS: [usize; 12] = [1, 3, 7, 8, 9, 12, 14, 16, 20, 31, 64, 520];

fn catalog<'a>(rng: &mut Rng, texts: &'a Texts, min_len: usize) -> Catalog<'a> {
    Catalog::build(&texts.texts(), min_len, Options::new().tau(16).seed(rng.u64(..)).fast_count(rng.bool())).unwrap()
}

fn options(rng: &mut Rng) -> Options<'static> {
    Options::new().threads(pick(rng, &[1, 1, 3]))
}

/// Rows of (query, start, text, offset, len), sorted. The queries must have come in order.
fn rows(found: Vec<(usize, Match)>) -> Vec<(usize, usize, usize, usize, usize)> {
    assert!(found.is_sorted_by_key(|&(query, _)| query));
    let mut rows =
        Vec::from_iter(found.into_iter().map(|(query, m)| (query, m.start as usize, m.text, m.offset, m.len as usize)));
    rows.sort_unstable();
    rows
}

fn check_pairs(rng: &mut Rng, texts: &Texts, queries: &[Vec<u8>], least: usize) {
    let (catalog, min_len) = (catalog(rng, texts, least), least + pick(rng, &[0, 0, 1, 25]));
    let spelled = Vec::from_iter(queries.iter().map(|query| Spelled::new(query, texts.letter_size)));
    let spelled = Vec::from_iter(spelled.iter().map(Spelled::text));
    let found = gather(|sink| catalog.pairs(&spelled, min_len, options(rng), |query, found| sink((query, found))));
    let expected = queries.iter().enumerate().flat_map(|(number, query)| {
        oracles::pairs(&texts.strings, query, min_len)
            .into_iter()
            .map(move |(start, text, offset, len)| (number, start, text, offset, len))
    });
    assert!(rows(found).into_iter().eq(expected), "catalog {least}, min_len {min_len}");
}

fn check_patterns(rng: &mut Rng, texts: &Texts, min_len: usize) {
    let mut patterns = Vec::from_iter((0..40).map(|_| {
        let (source, len, faults) =
            (texts.read(texts.any(rng)), min_len + pick(rng, &[0, 0, 1, 7, 90]), pick(rng, &[0, 0, 0, 1]));
        inputs::mutate(rng, &source[..len.min(source.len())], faults, false)
    }));
    patterns.retain(|pattern| pattern.len() >= min_len);
    let (catalog, mut counts, mut expected) = (catalog(rng, texts, min_len), vec![9; patterns.len()], Vec::new());
    let spelled = Vec::from_iter(patterns.iter().map(|pattern| Spelled::new(pattern, texts.letter_size)));
    let spelled = Vec::from_iter(spelled.iter().map(Spelled::text));
    catalog.count(&spelled, options(rng), &mut counts).unwrap();
    for (number, pattern) in patterns.iter().enumerate() {
        let before = expected.len();
        for (text, string) in texts.strings.iter().enumerate() {
            expected.extend(
                oracles::occurrences(pattern, string)
                    .into_iter()
                    .map(|offset| (number, 0, text, offset, pattern.len())),
            );
        }
        assert_eq!(counts[number] as usize, expected.len() - before, "min_len {min_len}, {pattern:?}");
    }
    assert!(
        rows(gather(|sink| catalog.locate(&spelled, options(rng), |number, found| sink((number, found))))) == expected
    );
}

#[test]
fn every_pair_once() {
    property(400, |rng| {
        let (texts, least) = (Texts::hard(rng), pick(rng, &MIN_LENS));
        let mut queries = Vec::from_iter((0..rng.usize(..3)).map(|_| texts.patchwork(rng)));
        queries.iter_mut().for_each(|query| query.truncate(if least < 7 { 150 } else { 1500 }));
        check_pairs(rng, &texts, &queries, least);
    });
}

/// Giant crowds on one side, and queries that are cut into pieces on the other.
#[test]
fn pairs_of_a_long_text_and_a_short_one() {
    property(24, |rng| {
        let (whole, faults, least) = (inputs::hard(rng, 90_000), pick(rng, &[0, 3, 900]), pick(rng, &[12, 20, 40]));
        let (long, short) = (inputs::mutate(rng, &whole, faults, true), inputs::mutate(rng, &whole[500..650], 2, true));
        let (reference, query) = if rng.bool() { (long, short) } else { (short, long) };
        let texts = Texts::new(vec![reference], inputs::letter_size(rng));
        check_pairs(rng, &texts, &[query], least);
    });
}

#[test]
fn patterns_are_located_and_counted() {
    property(500, |rng| {
        let (texts, min_len) = (Texts::hard(rng), pick(rng, &MIN_LENS));
        check_patterns(rng, &texts, min_len);
    });
    property(20, |rng| {
        let (string, min_len) = (inputs::hard(rng, 50_000), pick(rng, &MIN_LENS));
        let texts = Texts::new(vec![inputs::mutate(rng, &string, 200, true)], inputs::letter_size(rng));
        check_patterns(rng, &texts, min_len);
    });
}

#[test]
fn without_references_nothing_occurs() {
    let (catalog, wide, mut counts) = (Catalog::build(&[], 600, Options::new()).unwrap(), [(&[7u64; 700]).into()], [9]);
    catalog.count(&wide, Options::new(), &mut counts).unwrap();
    assert_eq!((counts, gather(|sink| catalog.pairs(&wide, 0, Options::new(), |_, found| sink(found)))), ([0], vec![]));
    assert!(catalog.count(&wide, Options::new(), &mut []).is_err());
}
