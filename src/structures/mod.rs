//! Compact static structures over integers. They know nothing of strings of letters.

mod grid;
mod min_tree;
mod packed;
mod sorted_set;
mod suffix_array;
#[cfg(test)]
mod tests;
mod wavelet;

pub(crate) use grid::{Cuboid, Grid, Points};
pub(crate) use min_tree::MinTree;
pub(crate) use packed::{Packed, bits_for};
pub(crate) use sorted_set::SortedSet;
pub(crate) use suffix_array::suffix_array;
pub(crate) use wavelet::Wavelet;

/// The first number in `range` that fails `holds`, or its end. Those that pass must come first.
#[inline]
pub(crate) fn partition_point(range: std::ops::Range<usize>, mut holds: impl FnMut(usize) -> bool) -> usize {
    let (mut start, mut len) = (range.start, range.len());
    while len > 0 {
        let (half, passed) = (len / 2, holds(start + len / 2));
        start += std::hint::select_unpredictable(passed, len - half, 0);
        len = half;
    }
    start
}
