//! Counting the letters in which strings differ.

use super::vector::{BYTES, Vector};
use crate::Text;

/// The mismatches of two texts of one length, except where `pattern` has the `wildcard`, and the bytes read
/// to find them. It stops soon after there are more than `most`.
#[inline(always)]
pub(super) fn count_mismatches<V: Vector>(
    pattern: &Text<'_>,
    text: &Text<'_>,
    wildcard: Option<u64>,
    most: usize,
) -> (usize, usize) {
    let (own, other) = (pattern.bytes(), text.bytes());
    match pattern.shift() {
        0 => count::<V, 1>(own, other, wildcard, most),
        1 => count::<V, 2>(own, other, wildcard, most),
        2 => count::<V, 4>(own, other, wildcard, most),
        _ => count::<V, 8>(own, other, wildcard, most),
    }
}

/// The bytes of a letter, if it has so few.
#[inline(always)]
fn spelled<const SIZE: usize>(letter: u64) -> Option<[u8; SIZE]> {
    let (bytes, skipped) = (letter.to_ne_bytes(), if cfg!(target_endian = "big") { 8 - SIZE } else { 0 });
    (letter <= u64::MAX >> (64 - 8 * SIZE)).then(|| std::array::from_fn(|i| bytes[skipped + i]))
}

#[inline(always)]
fn count<V: Vector, const SIZE: usize>(own: &[u8], other: &[u8], wildcard: Option<u64>, most: usize) -> (usize, usize) {
    let wildcard = wildcard.and_then(spelled::<SIZE>);
    let Some(last) = own.len().checked_sub(BYTES) else {
        let pairs = own.as_chunks::<SIZE>().0.iter().zip(other.as_chunks().0);
        return (pairs.filter(|&(a, b)| a != b && Some(*a) != wildcard).count(), own.len());
    };
    let (wild, mut count) = (wildcard.map(V::splat_letter), 0);
    for (number, (a, b)) in own.as_chunks().0.iter().zip(other.as_chunks().0).enumerate() {
        count += differing::<V, SIZE>(V::load(a), V::load(b), wild).count_ones() as usize;
        if count > most {
            return (count, (number + 1) * BYTES);
        }
    }
    // The last vector overlaps the one before it.
    let fresh = !(u64::MAX >> (own.len() % BYTES));
    let in_last = differing::<V, SIZE>(V::load_at(own, last), V::load_at(other, last), wild) & fresh;
    (count + in_last.count_ones() as usize, own.len())
}

/// Bit `i * SIZE` tells whether letter i is a mismatch.
#[inline(always)]
fn differing<V: Vector, const SIZE: usize>(own: V, other: V, wild: Option<V>) -> u64 {
    let mut matching = own.xor(other).zero_letters::<SIZE>();
    if let Some(wild) = wild {
        matching |= own.xor(wild).zero_letters::<SIZE>();
    }
    matching ^ (u64::MAX / ((1 << SIZE) - 1))
}

/// Moves a window on by a letter, where `counts[i]` has its mismatches in the alignment in which both the letter
/// that enters and the one that leaves, if any, face `pattern[i]`. Returns the least count.
#[inline(always)]
#[expect(clippy::extra_unused_type_parameters, reason = "the compiler vectorises the loop for each level")]
pub(super) fn slide_mismatches<V: Vector>(
    pattern: &Text<'_>,
    entering: u64,
    leaving: Option<u64>,
    counts: &mut [u32],
) -> u32 {
    let (bytes, left) = (pattern.bytes(), leaving.unwrap_or(0));
    let weight = u32::from(leaving.is_some());
    match pattern.shift() {
        0 => slide(bytes, u8::from_ne_bytes, [entering as u8, left as u8], weight, counts),
        1 => slide(bytes, u16::from_ne_bytes, [entering as u16, left as u16], weight, counts),
        2 => slide(bytes, u32::from_ne_bytes, [entering as u32, left as u32], weight, counts),
        _ => slide(bytes, u64::from_ne_bytes, [entering, left], weight, counts),
    }
}

#[inline(always)]
fn slide<L: Copy + Eq, const SIZE: usize>(
    pattern: &[u8],
    read: impl Fn([u8; SIZE]) -> L,
    [entering, leaving]: [L; 2],
    weight: u32,
    counts: &mut [u32],
) -> u32 {
    let mut least = u32::MAX;
    for (count, &letter) in counts.iter_mut().zip(pattern.as_chunks().0) {
        let lost = if read(letter) == leaving { 0 } else { weight };
        *count = count.wrapping_add(u32::from(read(letter) != entering)).wrapping_sub(lost);
        least = least.min(*count);
    }
    least
}
