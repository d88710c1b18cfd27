//! Myers's algorithm across a strip of 512 rows, between any two rows of a table of distances.
//!
//! Each lane has 32 rows, and runs one column behind the lane above, whose result it needs. So a letter's mask
//! must reach lane i after i steps. It passes four delays, of 1, 2, 4 and 8 steps, which each lane takes or skips.

use super::narrow::advance_rows;
use super::vector::{Vector, WORDS};
use std::array::from_fn;

const LANE_ROWS: usize = u32::BITS as usize;
pub(crate) const STRIP_ROWS: usize = WORDS * LANE_ROWS;
const DELAYS: usize = WORDS.ilog2() as usize;
/// Holds the longest delay.
const RING: usize = WORDS / 2;

/// A bit for each row of a strip.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct StripBits([u32; WORDS]);

impl StripBits {
    #[inline(always)]
    pub(crate) fn set(&mut self, row: usize) {
        self.0[row / LANE_ROWS % WORDS] |= 1 << (row % LANE_ROWS);
    }

    /// Sets the bits that `other` has.
    #[inline]
    pub(crate) fn join(&mut self, other: &Self) {
        self.0 = from_fn(|lane| self.0[lane] | other.0[lane]);
    }

    pub(crate) fn get(&self, row: usize) -> bool {
        self.0[row / LANE_ROWS] >> (row % LANE_ROWS) & 1 == 1
    }
}

/// The lanes on their way across a strip.
pub(crate) struct Front {
    /// The rows at which each lane's latest column rises and falls.
    pub(crate) rises: StripBits,
    pub(crate) falls: StripBits,
    /// 1 where a lane's last row went up, and 2 where it went down.
    changes: StripBits,
    last_rows: StripBits,
    delayed: [[StripBits; RING]; DELAYS],
    steps: usize,
    /// The lane of the last row, and so the steps by which its results are late.
    pub(crate) lag: usize,
}

impl Front {
    /// The column before the first rises all the way. A lane keeps it until its first letter comes.
    pub(crate) fn new(rows: usize) -> Self {
        let (none, lag) = (StripBits::default(), Self::lane_of(rows - 1));
        let last_rows = StripBits(from_fn(|lane| 1 << ((if lane == lag { rows } else { LANE_ROWS } - 1) % LANE_ROWS)));
        Self {
            rises: StripBits([u32::MAX; WORDS]),
            falls: none,
            changes: none,
            last_rows,
            delayed: [[none; RING]; DELAYS],
            steps: 0,
            lag,
        }
    }

    pub(crate) fn lane_of(row: usize) -> usize {
        row / LANE_ROWS
    }
}

/// Takes a step for each of the `letters`, which are places in `masks`. Each of the `deltas` (−1, 0 or 1) comes as
/// that of its column in the row above, and leaves as that of the last row, `lag` columns earlier.
#[inline(always)]
pub(super) fn cross_strip<V: Vector>(front: &mut Front, masks: &[StripBits], letters: &[u16], deltas: &mut [i8]) {
    let (mut rises, mut falls, mut changes) =
        (V::from_words(&front.rises.0), V::from_words(&front.falls.0), front.changes.0);
    let (last_rows, one, lag) = (V::from_words(&front.last_rows.0), V::splat(1), front.lag % WORDS);
    for (step, (&letter, delta)) in (front.steps..).zip(letters.iter().zip(deltas)) {
        let mut equal = V::from_words(&masks[usize::from(letter)].0);
        for (bit, ring) in front.delayed.iter_mut().enumerate() {
            let (earlier, takes) = (
                V::from_words(&ring[step.wrapping_sub(1 << bit) % RING].0),
                from_fn(|lane| 0u32.wrapping_sub((lane >> bit & 1) as u32)),
            );
            ring[step % RING].0 = equal.to_words();
            equal = equal.xor(equal.xor(earlier).and(V::from_words(&takes)));
        }
        let above = V::from_words(&changes).shift_in(u32::from(*delta > 0) | u32::from(*delta < 0) << 1);
        let [up, down] = advance_rows(equal, &mut rises, &mut falls, [above.and(one), above.shift_right(1)]);
        let (up, down) = (up.and(last_rows).min(one), down.and(last_rows).min(one));
        changes = up.or(down.add(down)).to_words();
        front.changes.0 = changes;
        *delta = (front.changes.0[lag] & 1) as i8 - (front.changes.0[lag] >> 1) as i8;
    }
    (front.rises.0, front.falls.0, front.steps) = (rises.to_words(), falls.to_words(), front.steps + letters.len());
}
