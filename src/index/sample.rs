//! The part of an index that every query reads: the texts, their anchors, and the anchors' two orders.

use super::anchors::{Anchors, IdRule};
use super::order::Order;
use crate::corpus::{Corpus, Fragment};
use crate::scan::two_period;
use crate::structures::Points;

#[derive(Clone, Copy)]
pub(super) struct Sample<'s> {
    pub(super) corpus: &'s Corpus<'s>,
    pub(super) rule: &'s IdRule,
    pub(super) anchors: &'s Anchors,
    pub(super) forward: &'s Order,
    pub(super) reverse: &'s Order,
    pub(super) tau: usize,
}

impl Sample<'_> {
    pub(super) fn order<const WAY: bool>(&self) -> &Order {
        if WAY == crate::base::text::FORWARD { self.forward } else { self.reverse }
    }

    /// The period of at least tau letters that lie in a gap. Two of the longest periods tell it.
    pub(super) fn gap_period(&self, fragment: Fragment) -> usize {
        two_period(self.corpus.read(fragment.before(2 * self.anchors.longest_period()))).expect("a gap is periodic")
    }
}

/// An anchor is the point of its two ranks.
impl Points for Sample<'_> {
    #[inline]
    fn x(&self, anchor: usize) -> usize {
        self.forward.rank(anchor)
    }

    #[inline]
    fn y(&self, anchor: usize) -> usize {
        self.reverse.rank(anchor)
    }
}
