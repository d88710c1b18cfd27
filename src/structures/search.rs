//! Binary search over a range of numbers.

use std::cmp::Ordering;
use std::ops::Range;

/// The first number in `range` that fails `holds`, or its end. Those that pass must come first.
#[inline]
pub(crate) fn partition_point(range: Range<usize>, mut holds: impl FnMut(usize) -> bool) -> usize {
    let (mut start, mut len) = (range.start, range.len());
    while len > 0 {
        let (half, passed) = (len / 2, holds(start + len / 2));
        start += std::hint::select_unpredictable(passed, len - half, 0);
        len = half;
    }
    start
}

/// The part of a sorted range that compares as equal.
pub(crate) fn equal_range(range: Range<usize>, compare: impl Fn(usize) -> Ordering) -> Range<usize> {
    let start = partition_point(range.clone(), |at| compare(at).is_lt());
    start..partition_point(start..range.end, |at| compare(at).is_eq())
}
