//! Looking up evenly spaced grams of a text in a screen: a bit per hash, which turns nearly all of them away.

use std::ops::Range;

const MULTIPLIERS: [u64; 2] = [0x9e37_79b9_7f4a_7c15, 0xbf58_476d_1ce4_e5b9];
/// Lookups that share a test of the bounds.
const GROUP: usize = 8;
/// Lookups, or else cache lines, ahead whose letters are already on their way from memory.
const LOOKAHEAD: usize = 24;
const LINE: usize = 64;

/// The high bits of a hash, as a place in a table whose length is a power of two.
#[inline(always)]
pub(crate) fn hash_place(hash: u64, len: usize) -> usize {
    (hash >> 1 >> (63 - len.trailing_zeros())) as usize
}

/// The bit of a hash within its word of a screen. It comes from below the bits that choose the word.
#[inline(always)]
pub(crate) fn screen_bit(hash: u64) -> u64 {
    1 << (hash >> 36 & 63)
}

/// The hash of the first `len` bytes. Those that follow only make it quicker. The usual grams take one
/// multiplication, or two side by side.
#[inline(always)]
pub(crate) fn screen_hash(bytes: &[u8], len: usize) -> u64 {
    let word = |at: usize| u64::from_le_bytes(bytes[at..at + 8].try_into().expect("the range has 8 bytes"));
    match len {
        ..=8 => {
            let short = || bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
            // The shift pushes the further bytes out of the product.
            if bytes.len() < 8 { short() } else { word(0) }.wrapping_mul(MULTIPLIERS[0] << (64 - 8 * len))
        }
        9..=16 => word(0).wrapping_mul(MULTIPLIERS[0]).wrapping_add(word(len - 8).wrapping_mul(MULTIPLIERS[1])),
        _ => super::hash_gram(&bytes[..len]),
    }
}

/// The first of every `step` of the `places` whose gram of `len` bytes passes the screen, and its hash.
#[inline(never)]
pub(crate) fn next_screened(
    screen: &[u64],
    bytes: &[u8],
    places: Range<usize>,
    step: usize,
    len: usize,
) -> Option<(usize, u64)> {
    // Each arm compiles to a loop without the hash's branches on the length.
    super::with_bit_instructions(
        #[inline(always)]
        || match (len, step * GROUP <= 2 * LINE) {
            (1..=8, true) => scan::<true>(screen, bytes, places, step, len, 8),
            (9..=16, true) => scan::<true>(screen, bytes, places, step, len, len),
            (9..=16, false) => scan::<false>(screen, bytes, places, step, len, len),
            (32, _) => scan::<false>(screen, bytes, places, step, 32, 32),
            _ => scan::<false>(screen, bytes, places, step, len, len.max(8)),
        },
    )
}

/// A lookup reads `read` bytes. If they are `DENSE`, a group of them lies within two cache lines.
#[inline(always)]
fn scan<const DENSE: bool>(
    screen: &[u64],
    bytes: &[u8],
    Range { start: mut at, end }: Range<usize>,
    step: usize,
    len: usize,
    read: usize,
) -> Option<(usize, u64)> {
    assert!(screen.len().is_power_of_two() && screen.len() > 1 && step < usize::MAX / GROUP);
    let (ahead, shift) = (LOOKAHEAD * step.max(LINE), 64 - screen.len().trailing_zeros());
    // SAFETY: the shift leaves as many bits as the logarithm of the screen's length.
    let passes = |hash: u64| unsafe { screen.get_unchecked((hash >> shift) as usize) } & screen_bit(hash) != 0;
    let groups_end = end.min((bytes.len() + 1).saturating_sub(read)).saturating_sub((GROUP - 1) * step);
    while at < groups_end {
        if DENSE {
            super::prefetch(bytes, at + ahead);
            super::prefetch(bytes, at + ahead + LINE);
        }
        for _ in 0..GROUP {
            if !DENSE {
                super::prefetch(bytes, at + ahead);
            }
            // SAFETY: `groups_end` leaves `read` bytes for the last lookup of a group.
            let hash = screen_hash(unsafe { bytes.get_unchecked(at..at + read) }, len);
            if passes(hash) {
                return Some((at, hash));
            }
            at += step;
        }
    }
    (at..end).step_by(step).map(|at| (at, screen_hash(&bytes[at..], len))).find(|&(_, hash)| passes(hash))
}
