//! For tables of q-grams: a hash of a few bytes, whose high bits are the good ones, and comparing tags.

use crate::base::random::GOLDEN_RATIO;

#[inline(always)]
pub(crate) fn hash_qgram(qgram: &[u8]) -> u64 {
    let len = qgram.len();
    let word = |at: usize| u64::from_le_bytes(qgram[at..at + 8].try_into().expect("the range has 8 bytes"));
    let half = |at: usize| u64::from(u32::from_le_bytes(qgram[at..at + 4].try_into().expect("the range has 4 bytes")));
    let folded = match len {
        0..4 => qgram.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte)),
        4..8 => half(0) << 32 | half(len - 4),
        8..=16 => scramble(word(0)) ^ word(len - 8),
        17..=32 => scramble(scramble(word(0)) ^ word(8)) ^ scramble(word(len - 16)).rotate_left(32) ^ word(len - 8),
        _ => (0..len - 8).step_by(8).fold(0, |sum, at| scramble(sum ^ word(at))) ^ word(len - 8),
    };
    scramble(folded).wrapping_mul(GOLDEN_RATIO)
}

#[inline(always)]
fn scramble(word: u64) -> u64 {
    let product = u128::from(word) * u128::from(GOLDEN_RATIO);
    product as u64 ^ (product >> 64) as u64
}

/// Bit i tells whether little-endian word i equals `value` in the bits of `mask`. It is too short to be
/// worth a call, so it uses the vectors that every processor of its kind has.
#[inline(always)]
pub(crate) fn equal_under_mask(words: &[u8; 32], value: u32, mask: u32) -> u32 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE2 is part of x86-64, and these instructions touch no memory.
    unsafe {
        use std::arch::x86_64::*;
        let (value, mask) = (_mm_set1_epi32((value & mask) as i32), _mm_set1_epi32(mask as i32));
        let equal = |half| _mm_movemask_ps(_mm_castsi128_ps(_mm_cmpeq_epi32(_mm_and_si128(half, mask), value))) as u32;
        let [low, high]: [__m128i; 2] = bytemuck::cast(*words);
        equal(low) | equal(high) << 4
    }
    #[cfg(not(target_arch = "x86_64"))]
    words
        .as_chunks()
        .0
        .iter()
        .rev()
        .fold(0, |bits, &word| bits << 1 | u32::from((u32::from_le_bytes(word) ^ value) & mask == 0))
}
