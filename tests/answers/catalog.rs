//! The catalog, against brute force.

use crate::common::indexed::Texts;
use crate::common::inputs::{self, Spelled};
use crate::common::{oracles, pick, property};
use fastrand::Rng;
use pilaster::{Catalog, Error, Match, Options, Text};
use std::ops::ControlFlow;

const MIN_LENS: [usize; 14] = [1, 2, 5, 7, 8, 9, 12, 14, 16, 20, 31, 64, 100, 520];

/// With no limit, or with the one that a refusal names.
fn catalog<'a>(rng: &mut Rng, references: &[Text<'a>], min_len: usize) -> Catalog<'a> {
    let (tau, seed, threads, fast_count) = (pick(rng, &[0, 16, 16]), rng.u64(..), pick(rng, &[1, 1, 3]), rng.bool());
    let within = |limit| {
        let options = Options::new().tau(tau).seed(seed).threads(threads).fast_count(fast_count);
        Catalog::build(references, min_len, options.memory_limit(limit))
    };
    let Err(Error::Limit { needed, .. }) = within(1) else { panic!("one byte was enough") };
    within(if rng.bool() { needed } else { 0 }).unwrap()
}

fn maximal(catalog: &Catalog, queries: &[Text], min_len: usize, threads: usize) -> Vec<(usize, Match)> {
    let mut all = Vec::new();
    let keep = |query, found| {
        all.push((query, found));
        ControlFlow::Continue(())
    };
    catalog.maximal(queries, min_len, Options::new().threads(threads), keep).unwrap();
    all
}

/// Checks the witnesses, and the ranges against those of every length.
fn check_maximal(rng: &mut Rng, texts: &Texts, queries: &[Vec<u8>], expected: &[Vec<(usize, usize)>]) {
    let spelled: Vec<_> = queries.iter().map(|query| Spelled::new(query, texts.letter_size)).collect();
    let (least, threads) = (pick(rng, &MIN_LENS), pick(rng, &[1, 2, 3]));
    let (catalog, asked) = (catalog(rng, &texts.texts(), least), pick(rng, &[0, 0, least + 1, 2 * least + 30]));
    let found = maximal(&catalog, &Vec::from_iter(spelled.iter().map(Spelled::text)), asked, threads);
    let found = found.into_iter().map(|(query, found)| {
        let (start, len) = (found.start as usize, found.len as usize);
        assert!(texts.strings[found.text][found.offset..][..len] == queries[query][start..][..len]);
        (query, start, len)
    });
    let expected =
        expected.iter().enumerate().flat_map(|(query, all)| all.iter().map(move |&(start, len)| (query, start, len)));
    let expected = Vec::from_iter(expected.filter(|&(_, _, len)| len >= least.max(asked)));
    assert_eq!(Vec::from_iter(found), expected, "min_len {least}, asked {asked}");
}

#[test]
fn maximal_matches() {
    property(400, |rng| {
        let texts = Texts::hard(rng);
        let queries = Vec::from_iter((0..rng.usize(..4)).map(|_| texts.patchwork(rng)));
        let expected = Vec::from_iter(queries.iter().map(|query| oracles::maximal_matches(&texts.strings, query)));
        (0..5).for_each(|_| check_maximal(rng, &texts, &queries, &expected));
    });
}

/// Long enough for giant buckets, an index, several tables, and queries that are cut into pieces.
#[test]
fn maximal_matches_among_thousands_of_copies() {
    property(14, |rng| {
        let whole = inputs::hard(rng, 300_000);
        let mut faulty = |len| {
            let (start, faults) = (rng.usize(..whole.len() - len), pick(rng, &[0, 3, 300, 3000]));
            inputs::mutate(rng, &whole[start..][..len], faults, true)
        };
        let (references, queries) = (vec![faulty(150_000), faulty(900)], [faulty(140_000), faulty(10), faulty(50_000)]);
        let texts = Texts::new(references, inputs::letter_size(rng));
        let automaton = oracles::Automaton::new(&texts.strings);
        let expected = queries.each_ref().map(|query| automaton.maximal_matches(query));
        (0..4).for_each(|_| check_maximal(rng, &texts, &queries, &expected));
    });
}

#[test]
fn many_short_references_and_queries() {
    let rng = &mut Rng::with_seed(1);
    let source = inputs::random(rng, 30_000, 4);
    let mut pieces = |count, longest| {
        Vec::from_iter((0..count).map(|_| source[rng.usize(..29_000)..][..rng.usize(..longest)].to_vec()))
    };
    let (texts, queries) = (Texts::new(pieces(3000, 40), 1), pieces(5000, 90));
    let automaton = oracles::Automaton::new(&texts.strings);
    let expected = Vec::from_iter(queries.iter().map(|query| automaton.maximal_matches(query)));
    (0..12).for_each(|_| check_maximal(rng, &texts, &queries, &expected));
}

#[test]
fn the_automaton_agrees_with_brute_force() {
    property(100, |rng| {
        let texts = Texts::hard(rng);
        let query = texts.patchwork(rng);
        assert_eq!(
            oracles::Automaton::new(&texts.strings).maximal_matches(&query),
            oracles::maximal_matches(&texts.strings, &query)
        );
    });
}

#[test]
fn extreme_lengths_and_no_references() {
    let (text, wide) = (Text::from("abracadabra"), Text::from(&[7u64; 50]));
    for min_len in [12, 1 << 31, usize::MAX] {
        let catalog = Catalog::build(&[text], min_len, Options::new()).unwrap();
        assert_eq!((catalog.min_len(), maximal(&catalog, &[text], 0, 2)), (min_len, vec![]));
    }
    assert_eq!(maximal(&Catalog::build(&[text], 1, Options::new()).unwrap(), &[text], usize::MAX, 1), []);
    assert_eq!(maximal(&Catalog::build(&[], 20, Options::new()).unwrap(), &[wide], 0, 1), []);
}
