//! Myers's algorithm for 16 pairs of a short pattern and a window of 32 letters, over an alphabet of four.

use super::narrow::advance_lanes;
use super::vector::{Vector, WORDS};

pub(crate) const WINDOW_LETTERS: usize = 32;

/// A pair in each lane.
#[derive(Default)]
pub(crate) struct Windows {
    /// The rows that each letter matches. They end in the top bit, after rows that match all.
    pub(crate) matching: [[u32; WORDS]; 4],
    /// The true rows.
    pub(crate) rows: [u32; WORDS],
    /// The low and the high bit of each letter of the window.
    pub(crate) planes: [[u32; WORDS]; 2],
}

/// The least distance of each pattern from a part of its window.
#[inline(always)]
pub(super) fn least_in_windows<V: Vector>(windows: &Windows) -> [u32; WORDS] {
    let [a, b, c, d] = &windows.matching;
    let (a, b, c, d) = (V::from_words(a), V::from_words(b), V::from_words(c), V::from_words(d));
    let (by_low, by_high, by_both) = (a.xor(b), a.xor(c), a.xor(b).xor(c).xor(d));
    let (mut lows, mut highs, zero) =
        (V::from_words(&windows.planes[0]), V::from_words(&windows.planes[1]), V::splat(0));
    let mut column = [V::from_words(&windows.rows), zero, V::from_words(&windows.rows.map(u32::count_ones))];
    let mut least = column[2];
    for _ in 0..WINDOW_LETTERS {
        let (low, high) = (zero.sub(lows.and(V::splat(1))), zero.sub(highs.and(V::splat(1))));
        least =
            least.min(advance_lanes(a.xor(low.and(by_low)).xor(high.and(by_high.xor(low.and(by_both)))), &mut column));
        (lows, highs) = (lows.shift_right(1), highs.shift_right(1));
    }
    least.to_words()
}
