//! A hash of a few bytes, for tables of sampled grams. Its high bits are the good ones.

const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

#[inline(always)]
pub(crate) fn hash_gram(gram: &[u8]) -> u64 {
    let len = gram.len();
    let word = |at: usize| u64::from_le_bytes(gram[at..at + 8].try_into().expect("the range has 8 bytes"));
    let half = |at: usize| u64::from(u32::from_le_bytes(gram[at..at + 4].try_into().expect("the range has 4 bytes")));
    let folded = match len {
        0..4 => gram.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte)),
        4..8 => half(0) << 32 | half(len - 4),
        8..=16 => scramble(word(0)) ^ word(len - 8),
        17..=32 => scramble(scramble(word(0)) ^ word(8)) ^ scramble(word(len - 16)).rotate_left(32) ^ word(len - 8),
        _ => (0..len - 8).step_by(8).fold(0, |sum, at| scramble(sum ^ word(at))) ^ word(len - 8),
    };
    scramble(folded).wrapping_mul(MULTIPLIER)
}

#[inline(always)]
fn scramble(word: u64) -> u64 {
    let product = u128::from(word) * u128::from(MULTIPLIER);
    product as u64 ^ (product >> 64) as u64
}
