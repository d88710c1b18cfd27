//! Where two byte strings first differ, from either end.

use super::vector::{BYTES, Vector};

/// The common prefix, if both have a first word and they differ in it.
#[inline(always)]
pub(crate) fn differing_head(a: &[u8], b: &[u8]) -> Option<usize> {
    let difference = u64::from_le_bytes(*a.first_chunk()?) ^ u64::from_le_bytes(*b.first_chunk()?);
    (difference != 0).then(|| difference.trailing_zeros() as usize / 8)
}

/// The common suffix, if both have a last word and they differ in it.
#[inline(always)]
pub(crate) fn differing_tail(a: &[u8], b: &[u8]) -> Option<usize> {
    let difference = u64::from_le_bytes(*a.last_chunk()?) ^ u64::from_le_bytes(*b.last_chunk()?);
    (difference != 0).then(|| difference.leading_zeros() as usize / 8)
}

/// `a` and `b` have the same length.
#[inline(always)]
pub(super) fn long_prefix<V: Vector>(a: &[u8], b: &[u8]) -> usize {
    let Some(last) = a.len().checked_sub(BYTES) else {
        let in_word = (0..a.len() / 8).find_map(|i| Some(8 * i + differing_head(&a[8 * i..], &b[8 * i..])?));
        return in_word.or_else(|| (a.len() & !7..a.len()).find(|&i| a[i] != b[i])).unwrap_or(a.len());
    };
    for (i, (x, y)) in a.as_chunks().0.iter().zip(b.as_chunks().0).enumerate() {
        let equal = V::load(x).xor(V::load(y)).zero_bytes();
        if equal != u64::MAX {
            return i * BYTES + equal.trailing_ones() as usize;
        }
    }
    last + V::load_at(a, last).xor(V::load_at(b, last)).zero_bytes().trailing_ones() as usize
}

/// `a` and `b` have the same length.
#[inline(always)]
pub(super) fn long_suffix<V: Vector>(a: &[u8], b: &[u8]) -> usize {
    let len = a.len();
    let Some(last) = len.checked_sub(BYTES) else {
        let in_word = (0..len / 8).find_map(|i| Some(8 * i + differing_tail(&a[..len - 8 * i], &b[..len - 8 * i])?));
        return in_word.or_else(|| (len & !7..len).find(|&i| a[len - 1 - i] != b[len - 1 - i])).unwrap_or(len);
    };
    for (i, (x, y)) in a.as_rchunks().1.iter().rev().zip(b.as_rchunks().1.iter().rev()).enumerate() {
        let equal = V::load(x).xor(V::load(y)).zero_bytes();
        if equal != u64::MAX {
            return i * BYTES + equal.leading_ones() as usize;
        }
    }
    last + V::load_at(a, 0).xor(V::load_at(b, 0)).zero_bytes().leading_ones() as usize
}
