use super::*;
use crate::common::inputs::{self, Spelled};
use crate::common::{gather, oracles, pick, property, starts_and_offsets};
use crate::work;
use fastrand::Rng;

fn case(rng: &mut Rng) -> (Vec<u8>, Vec<u8>) {
    let m = if rng.bool() { rng.usize(1..40) } else { pick(rng, &[64, 131, 300, 700]) };
    let pattern = inputs::hard(rng, m).repeat(pick(rng, &[1, 1, 1, 1, 2, 3]));
    let (len, faults) = (pattern.len() * pick(rng, &[0, 1, 6, 12]), rng.usize(..2));
    let text = inputs::planted(rng, &pattern, len, faults, true);
    (pattern, text)
}

#[test]
fn every_rotation_is_found() {
    property(3000, |rng| {
        let ((pattern, text), size) = (case(rng), inputs::letter_size(rng));
        let found = gather(|sink| cpm(Spelled::new(&pattern, size).text(), Spelled::new(&text, size).text(), sink));
        assert_eq!(starts_and_offsets(&found), oracles::circular(&pattern, &text));
        assert!(found.iter().all(|found| found.len == pattern.len() as u64));
    });
}

#[test]
fn long_patterns_are_sampled_from_both_halves() {
    property(40, |rng| {
        let m = pick(rng, &[2048, 2049, 2600, 5001]);
        let pattern = inputs::hard(rng, m);
        let text = inputs::planted(rng, &pattern, 8 * m, 1, true);
        let found = gather(|sink| cpm((&pattern).into(), (&text).into(), sink));
        assert_eq!(starts_and_offsets(&found), oracles::circular(&pattern, &text));
    });
}

/// Pairs in which the pieces occur everywhere.
fn hard_pairs(m: usize, n: usize) -> Vec<(Vec<u8>, Vec<u8>)> {
    let mut texts = vec![vec![0; n], inputs::fibonacci(n), inputs::thue_morse(n), inputs::repeat(&[0, 1, 2], n)];
    texts.extend([m / 8 + 1, m / 4, m / 3, m - 1].map(|run| inputs::repeat(&[vec![0; run], vec![1]].concat(), n)));
    let with_fault = |text: &[u8], at: usize| (0..m).map(|i| if i == at { 3 } else { text[i] }).collect();
    texts.iter().flat_map(|text| [0, m / 2, m - 1, m].map(|at| (with_fault(text, at), text.clone()))).collect()
}

#[test]
fn matching_is_linear() {
    let n = 200_000;
    for (pattern, text) in [100, 20_000].into_iter().flat_map(|m| hard_pairs(m, n)) {
        let letters = work::LETTERS.during(|| gather(|sink| cpm((&pattern).into(), (&text).into(), sink)));
        assert!(letters < 100 * n, "{letters}");
    }
}
