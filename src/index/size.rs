//! The memory of an index as a function of its number of anchors, to test a limit in advance.

use super::anchors::{Anchors, Found};
use super::atlas::Atlas;
use super::order::Order;
use crate::structures::Wavelet;

/// Anchors per tau letters. Real text has 2.
const DENSEST_WITH_GOOD_HASH: usize = 4;
/// Beyond this any hash is to blame.
const TOO_DENSE: usize = 8;

/// Ranks have 32 bits, and the densest accepted set of anchors must fit.
pub(super) const MAX_LETTERS_PER_TAU: usize = 1 << 28;

/// What is known of an index before its anchors are. Its sizes leave out the list of texts.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub(crate) letters: usize,
    pub(crate) texts: usize,
    pub(crate) tau: usize,
    pub(crate) fast_find: bool,
}

impl Plan {
    pub(crate) fn least_tau(self) -> usize {
        self.letters.div_ceil(MAX_LETTERS_PER_TAU).next_power_of_two()
    }

    /// A little more than real text has.
    pub(crate) fn likely_anchors(self) -> usize {
        self.letters / self.tau * 9 / 4
    }

    /// The anchors beyond which an attempt, counted from 0, is given up. It doubles twice, to
    /// nearly twice the 18 per tau letters that Kempa and Kociumaka expect at worst, so attempts often succeed.
    pub(crate) fn most_anchors(self, attempt: u32) -> usize {
        (TOO_DENSE * (self.letters / self.tau) + 64).saturating_mul(1 << (attempt / 4).min(2)).min(i32::MAX as usize)
    }

    /// The same for the attempt itself. The first has a quick hash, which is not trusted beyond what a good one gives.
    pub(super) fn most_accepted(self, attempt: u32) -> usize {
        let most = self.most_anchors(attempt);
        if attempt == 0 { most.min(DENSEST_WITH_GOOD_HASH * (self.letters / self.tau) + 64) } else { most }
    }

    /// The total of progress. Sorting counts half as much as the scan.
    pub(super) fn work(self) -> usize {
        self.letters + self.letters / 2 + 1
    }

    /// The memory for listing anchors. A list that doubles holds its old and its new storage.
    pub(super) fn listing(anchors: usize) -> usize {
        3 * size_of::<Found>() * anchors + 32
    }

    /// Gaps of 4 tau letters overlap by less than tau, and each ends at an anchor or ends a text.
    fn most_gaps(self, anchors: usize) -> usize {
        (self.letters / (3 * self.tau)).min(anchors + self.texts)
    }

    /// At least the memory of the finished index.
    pub(crate) fn size(self, anchors: usize) -> usize {
        let atlas = if self.fast_find { Atlas::size(anchors, self.most_gaps(anchors)) } else { 0 };
        let orders = 2 * Order::size(anchors, self.letters) + Wavelet::size(anchors, anchors);
        Anchors::size(anchors, self.letters) + orders + atlas
    }

    /// At least the memory that construction holds at any moment.
    pub(crate) fn peak(self, anchors: usize, both_ways_at_once: bool) -> usize {
        let (sorting, sorted) = (Order::peak(anchors, self.letters), Order::size(anchors, self.letters));
        let shared = Anchors::size(anchors, self.letters) + 4 * anchors;
        let forward = sorting.max(sorted + 8 * anchors + Wavelet::size(anchors, anchors));
        let orders = shared + forward + if both_ways_at_once { sorting } else { sorted };
        let atlas = if self.fast_find { Atlas::scratch(anchors, self.most_gaps(anchors)) } else { 0 };
        Self::listing(anchors).max(orders).max(self.size(anchors) + atlas)
    }
}
