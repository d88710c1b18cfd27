//! Alignments, rotations and overlaps, against brute force.

use crate::common::aligned::{check_alignment, check_overlap, check_rotation};
use crate::common::{inputs, pick, property};
use fastrand::Rng;

/// Another string, or this one with edits, and perhaps a long piece more or less.
fn relative(rng: &mut Rng, string: &[u8]) -> Vec<u8> {
    let (len, edits, has_indels) =
        (rng.usize(..=string.len()) >> rng.u32(..6), rng.usize(..=string.len()) >> rng.u32(1..9), rng.u8(..4) > 0);
    let mut other = inputs::mutate(rng, string, edits, has_indels);
    let at = rng.usize(..=other.len());
    match rng.u8(..8) {
        0 => return inputs::hard(rng, len),
        1 => drop(other.splice(at..at, inputs::hard(rng, len))),
        2 => drop(other.drain(at..other.len().min(at + len))),
        _ => {}
    }
    other
}

fn some_k(rng: &mut Rng, len: usize) -> usize {
    if rng.bool() { usize::MAX } else { rng.usize(..=len) >> rng.u32(..6) }
}

#[test]
fn alignments() {
    property(900, |rng| {
        let len = rng.usize(..2500) >> rng.u32(..8);
        let a = inputs::hard(rng, len);
        let (b, size, k) = (relative(rng, &a), inputs::letter_size(rng), some_k(rng, len));
        let (a, b) = if rng.bool() { (a, b) } else { (b, a) };
        check_alignment(&a, &b, size, k, rng.bool());
    });
}

#[test]
fn rotations() {
    property(500, |rng| {
        let most = if rng.u8(..60) == 0 { 700 } else { 150 };
        let len = rng.usize(..most) >> rng.u32(..3);
        let (a, shift) = (inputs::hard(rng, len), rng.usize(..=len) >> pick(rng, &[0, 0, 9]));
        let (b, size, k) = (relative(rng, &inputs::rotate(&a, shift)), inputs::letter_size(rng), some_k(rng, len));
        let (a, b) = if rng.bool() { (a, b) } else { (b, a) };
        check_rotation(&a, &b, size, k, rng.bool());
    });
}

#[test]
fn overlaps() {
    property(900, |rng| {
        let [len, more] = [0; 2].map(|_| rng.usize(..2000) >> rng.u32(..8));
        let (a, start) = (inputs::hard(rng, len), rng.usize(..=len));
        let b = [relative(rng, &a[start..]), inputs::hard(rng, more)].concat();
        let penalty = pick(rng, &[1, 2, 3, 10, 10, usize::MAX]);
        check_overlap(&a, &b, inputs::letter_size(rng), penalty, rng.bool());
    });
}
