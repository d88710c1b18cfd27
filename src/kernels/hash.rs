//! A rolling hash of every window of a byte string, 16 windows per step, and minima of hashes.
//!
//! Let w(i) mix the 4 bytes at i, and V(i) = Σ w(i + 16j)·B^(len/16 − 1 − j) mod 2^32. Then
//! V(i + 16) follows from V(i), so neighbouring positions fill neighbouring lanes without a
//! gather. V sees a quarter of the window; the hash combines V(i), V(i+4), V(i+8) and V(i+12).

use super::vector::{Vector, WORDS};

/// One member of the family of hashes, for windows of one length.
#[derive(Clone, Copy)]
pub(crate) struct WindowHash {
    /// Bytes per window, a multiple of 16.
    len: usize,
    halves: u32,
    base: u32,
    /// −B^(len/16), which takes a word out of V.
    eviction: u32,
    weights: [u32; 4],
}

impl WindowHash {
    pub(crate) fn new(len: usize, mut random: impl FnMut() -> u64) -> Self {
        // A base of 5 mod 8 has the greatest multiplicative order there is.
        let base = random() as u32 & !7 | 5;
        let eviction = (0..(len / WORDS).ilog2()).fold(base, |power, _| power.wrapping_mul(power)).wrapping_neg();
        let halves = random() as u32 | 0x0001_0001;
        Self { len, halves, base, eviction, weights: [(); 4].map(|()| random() as u32 | 1) }
    }
}

/// Bits that are cleared and set in every hash, which leaves 0 and `u32::MAX` to the caller.
const CLEARED: u32 = 1;
const SET: u32 = 2;

/// w at the 16 positions from `at`. Bytes past the end count as zero; no whole window sees them.
#[inline(always)]
fn mixed_words<V: Vector>(bytes: &[u8], at: usize, halves: V) -> V {
    #[cold]
    fn padded(bytes: &[u8], at: usize) -> [u8; 32] {
        std::array::from_fn(|i| bytes.get(at + i).copied().unwrap_or(0))
    }
    match bytes.get(at..).and_then(<[u8]>::first_chunk) {
        Some(block) => V::overlapping_words(block).mul_halves(halves),
        None => V::overlapping_words(&padded(bytes, at)).mul_halves(halves),
    }
}

/// V at the first 16 positions of `bytes`.
#[inline(always)]
pub(super) fn start_hashes<V: Vector>(hash: &WindowHash, bytes: &[u8]) -> [u32; WORDS] {
    let (halves, base, mut sums) = (V::splat(hash.halves), V::splat(hash.base), V::splat(0));
    for at in (0..hash.len).step_by(WORDS) {
        sums = sums.mul(base).add(mixed_words(bytes, at, halves));
    }
    sums.to_words()
}

/// Hashes the first `16 * out.len()` windows of `bytes`, and moves `state`, their V, past them.
#[inline(always)]
pub(super) fn roll_hashes<V: Vector>(
    hash: &WindowHash,
    state: &mut [u32; WORDS],
    bytes: &[u8],
    out: &mut [[u32; WORDS]],
) {
    let (halves, base, eviction) = (V::splat(hash.halves), V::splat(hash.base), V::splat(hash.eviction));
    let [a, b, c, d] = hash.weights;
    let (a, b, c, d) = (V::splat(a), V::splat(b), V::splat(c), V::splat(d));
    let mut sums = V::from_words(state);
    for (i, hashes) in out.iter_mut().enumerate() {
        let leaving = mixed_words(bytes, i * WORDS, halves).mul(eviction);
        let next = sums.mul(base).add(mixed_words(bytes, i * WORDS + hash.len, halves).add(leaving));
        let [second, third, fourth] = sums.slide(next);
        let combined = sums.mul(a).add(second.mul(b)).add(third.mul(c).add(fourth.mul(d)));
        *hashes = combined.and(V::splat(!CLEARED)).or(V::splat(SET)).to_words();
        sums = next;
    }
    *state = sums.to_words();
}

/// The least of `values`, or `u32::MAX`.
#[inline(always)]
pub(super) fn minimum<V: Vector>(values: &[u32]) -> u32 {
    let Some(last) = values.last_chunk() else { return values.iter().fold(u32::MAX, |a, &b| a.min(b)) };
    let mut least = V::from_words(last);
    for chunk in values.as_chunks().0 {
        least = least.min(V::from_words(chunk));
    }
    least.to_words().into_iter().fold(u32::MAX, u32::min)
}

/// The position of the first value that is at most `bound`.
#[inline(always)]
pub(super) fn first_at_most<V: Vector>(values: &[u32], bound: u32) -> Option<usize> {
    let Some(last) = values.last_chunk() else { return values.iter().position(|&value| value <= bound) };
    let (bound, mut at) = (V::splat(bound), 0);
    // Four vectors per test, until the place is near.
    for [a, b, c, d] in values.as_chunks().0.as_chunks().0 {
        let least = V::from_words(a).min(V::from_words(b)).min(V::from_words(c).min(V::from_words(d)));
        if at_most(least, bound) != 0 {
            let low = at_most(V::from_words(a), bound) | at_most(V::from_words(b), bound) << WORDS;
            let high = at_most(V::from_words(c), bound) | at_most(V::from_words(d), bound) << WORDS;
            return Some(at + (low | high << (2 * WORDS)).trailing_zeros() as usize);
        }
        at += 4 * WORDS;
    }
    for chunk in values[at..].as_chunks().0 {
        match at_most(V::from_words(chunk), bound) {
            0 => at += WORDS,
            found => return Some(at + found.trailing_zeros() as usize),
        }
    }
    let found = at_most(V::from_words(last), bound);
    (found != 0).then(|| values.len() - WORDS + found.trailing_zeros() as usize)
}

#[inline(always)]
fn at_most<V: Vector>(values: V, bound: V) -> u64 {
    values.min(bound).equal_words(values).into()
}
