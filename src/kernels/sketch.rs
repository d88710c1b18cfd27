//! Cheap looks at a text for the anchor scan: a 16-bit hash of a few letters of each window, minima of those, and
//! a test for a period.

use super::prefetch::prefetch;
use super::vector::{BYTES, HALVES, Vector};

/// The places of a window that a sketch reads, two bytes at each. DNA then has more sketches than 16 bits hold.
pub(crate) const SKETCH_PLACES: usize = 5;
/// The windows that are sketched together. They read one byte more from each place.
pub(crate) const SKETCH_BLOCK: usize = BYTES;
/// The bytes that are asked for ahead of the last place, as the scan reads in bursts.
const PREFETCH: usize = 3 << 10;

/// The letters whose recurrence suggests a period. With fewer, DNA would often seem to have one.
const PROBES: usize = 8;
const PROBE_SPACING: usize = 5;
/// The letters that they span.
pub(crate) const PROBED: usize = (PROBES - 1) * PROBE_SPACING + 1;

/// One member of the family of sketches. None is `u16::MAX`.
#[derive(Clone, Copy)]
pub(crate) struct Sketch {
    multipliers: [u16; SKETCH_PLACES],
    /// It keeps a window of zeros from being the least under every seed.
    addend: u16,
}

impl Sketch {
    pub(crate) fn new(mut random: impl FnMut() -> u64) -> Self {
        Self { multipliers: [(); SKETCH_PLACES].map(|()| random() as u16 | 1), addend: random() as u16 }
    }
}

/// Sketches whole blocks of windows, given the bytes from each place of the first window on.
#[inline(always)]
pub(super) fn sketch_windows<V: Vector>(
    sketch: &Sketch,
    places: &[&[u8]; SKETCH_PLACES],
    out: &mut [[u16; SKETCH_BLOCK]],
) {
    let (addend, greatest, count) = (V::splat_half(sketch.addend), V::splat_half(u16::MAX - 1), out.len());
    let phases = places.map(|bytes| [0, 1].map(|phase| &bytes[phase..].as_chunks().0[..count]));
    let mut multipliers = [addend; SKETCH_PLACES];
    for (vector, &multiplier) in multipliers.iter_mut().zip(&sketch.multipliers) {
        *vector = V::splat_half(multiplier);
    }
    for (block, out) in out.iter_mut().enumerate() {
        prefetch(places[SKETCH_PLACES - 1], block * BYTES + PREFETCH);
        let (mut even, mut odd) = (addend, addend);
        for ([evens, odds], &multiplier) in phases.iter().zip(&multipliers) {
            even = even.add_each_half(V::load(&evens[block]).mul_each_half(multiplier));
            odd = odd.add_each_half(V::load(&odds[block]).mul_each_half(multiplier));
        }
        let [first, second] = even.min_each_half(greatest).zip_halves(odd.min_each_half(greatest));
        *out = bytemuck::cast([first.to_words(), second.to_words()]);
    }
}

/// The least of `values`, or `u16::MAX`.
#[inline(always)]
pub(super) fn least_half<V: Vector>(values: &[u16]) -> u16 {
    let Some(last) = values.last_chunk() else { return values.iter().fold(u16::MAX, |a, &b| a.min(b)) };
    let mut least = V::from_halves(last);
    for chunk in values.as_chunks().0 {
        least = least.min_each_half(V::from_halves(chunk));
    }
    least.to_halves().into_iter().fold(u16::MAX, u16::min)
}

/// The position of the first value that is at most `bound`.
#[inline(always)]
pub(super) fn first_half_at_most<V: Vector>(values: &[u16], bound: u16) -> Option<usize> {
    let Some(last) = values.last_chunk() else { return values.iter().position(|&value| value <= bound) };
    let (bound, mut at) = (V::splat_half(bound), 0);
    for [a, b] in values.as_chunks().0.as_chunks().0 {
        let (a, b) = (V::from_halves(a), V::from_halves(b));
        if a.min_each_half(b).has_half_at_most(bound) {
            return Some(
                at + (u64::from(a.halves_at_most(bound)) | u64::from(b.halves_at_most(bound)) << HALVES)
                    .trailing_zeros() as usize,
            );
        }
        at += 2 * HALVES;
    }
    // The rest is in two vectors, which may overlap what has been seen.
    let (at, last_at) = (at.min(values.len() - HALVES), values.len() - HALVES);
    let rest = V::from_halves(values[at..].first_chunk().expect("a vector is left")).halves_at_most(bound);
    let found = u64::from(rest) | u64::from(V::from_halves(last).halves_at_most(bound)) << (last_at - at);
    (found != 0).then(|| at + found.trailing_zeros() as usize)
}

/// False only if `bytes`, which are [`PROBED`] + q letters of `size` bytes, have no period of up to q letters. Such a
/// period has a multiple above q / 2, so only those shifts are tried.
#[inline(always)]
pub(super) fn may_have_period<V: Vector>(bytes: &[u8], size: usize) -> bool {
    let longest = bytes.len() - PROBED * size;
    if longest < 2 * BYTES {
        return true;
    }
    // Whole vectors of shifts, the last of which ends with the longest.
    let blocks = (longest / 2 + size).div_ceil(BYTES).min(longest / BYTES);
    let (first, spacing, mut zeros) = (longest + size - blocks * BYTES, PROBE_SPACING * size, 0);
    let shifted: [_; PROBES] = std::array::from_fn(|probe| &bytes[first + probe * spacing..].as_chunks().0[..blocks]);
    let mut letters = [V::splat(0); PROBES];
    for (probe, letter) in letters.iter_mut().enumerate() {
        *letter = V::splat_byte(bytes[probe * spacing]);
    }
    for block in 0..blocks {
        let mut differing = V::splat(0);
        for (shifted, letter) in shifted.iter().zip(&letters) {
            differing = differing.or(V::load(&shifted[block]).xor(*letter));
        }
        zeros |= differing.zero_bytes();
    }
    zeros & [u64::MAX, u64::MAX / 3, u64::MAX / 15, u64::MAX / 255][size.trailing_zeros() as usize % 4] != 0
}
