//! Compact static structures over integers, and sorts. They know nothing of texts, or of the index.

mod grid;
mod min_tree;
mod packed;
mod refine;
mod search;
mod sorted_set;
mod string_sort;
mod suffix_array;
#[cfg(test)]
mod tests;
mod wavelet;

pub(crate) use grid::{Cuboid, Grid, Points};
pub(crate) use min_tree::MinTree;
pub(crate) use packed::{MOST_PACKED, Packed, bits_for, members};
pub(crate) use search::{equal_range, partition_point};
pub(crate) use sorted_set::SortedSet;
pub(crate) use string_sort::{Strings, sort_strings};
pub(crate) use suffix_array::suffix_array;
pub(crate) use wavelet::Wavelet;
