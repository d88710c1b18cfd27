//! Counting the letters in which strings differ.

use super::vector::Vector;
use crate::base::text::Text;

/// The letters whose mismatches are summed in a byte, before a look at the total.
const BLOCK: usize = 128;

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
        0 => count(own, other, u8::from_ne_bytes, wildcard, most),
        1 => count(own, other, u16::from_ne_bytes, wildcard, most),
        2 => count(own, other, u32::from_ne_bytes, wildcard, most),
        _ => count(own, other, u64::from_ne_bytes, wildcard, most),
    }
}

#[inline(always)]
fn count<L: Copy + Eq + TryFrom<u64>, const SIZE: usize>(
    own: &[u8],
    other: &[u8],
    read: impl Fn([u8; SIZE]) -> L,
    wildcard: Option<u64>,
    most: usize,
) -> (usize, usize) {
    let (own, other) = (own.as_chunks().0, other.as_chunks().0);
    match wildcard.and_then(|wildcard| L::try_from(wildcard).ok()) {
        None => count_where(own, other, |a, b| read(a) != read(b), most),
        Some(wildcard) => count_where(own, other, |a, b| (read(a) != read(b)) & (read(a) != wildcard), most),
    }
}

#[inline(always)]
fn count_where<T: Copy>(own: &[T], other: &[T], differs: impl Fn(T, T) -> bool, most: usize) -> (usize, usize) {
    let ((blocks, rest), (other_blocks, other_rest), mut count) =
        (own.as_chunks::<BLOCK>(), other.as_chunks::<BLOCK>(), 0);
    for (number, (a, b)) in blocks.iter().zip(other_blocks).enumerate() {
        count += count_in_block(a, b, &differs);
        if count > most {
            return (count, (number + 1) * size_of_val(a));
        }
    }
    (count + count_in_block(rest, other_rest, &differs), size_of_val(own))
}

#[inline(always)]
fn count_in_block<T: Copy>(own: &[T], other: &[T], differs: &impl Fn(T, T) -> bool) -> usize {
    let mut count = 0u8;
    for at in 0..own.len().min(other.len()) {
        count = count.wrapping_add(u8::from(differs(own[at], other[at])));
    }
    usize::from(count)
}

/// Moves a window on by a letter, where `counts[i]` has its mismatches in the alignment in which both the letter
/// that enters and the one that leaves, if any, face `pattern[i]`. Returns the least count.
#[inline(always)]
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
