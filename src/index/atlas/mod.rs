//! The range structure of `fast_find`: the leftmost occurrence of a long pattern in any range.
//!
//! A pattern of 4 tau letters either holds an anchor, which all its occurrences share, or lies in a
//! gap. Anchors and gaps each have a [`Grid`], in which a search is one cuboid or two.

mod gaps;

use super::anchors::{Anchors, first_anchor};
use super::corpus::{Corpus, sort_key};
use super::{Fragment, Index};
use crate::memory::Budget;
use crate::parallel::Pulse;
use crate::scan::two_period;
use crate::structures::{Cuboid, Grid, Packed, Points, partition_point};
use crate::text::{FORWARD, REVERSE};
use crate::{Result, Text};
use gaps::Gaps;
use std::ops::Range;

pub(super) struct Atlas {
    /// The anchors, by forward and reverse rank.
    grid: Grid,
    /// The anchor of each reverse rank.
    by_reverse_rank: Packed,
    gaps: Gaps,
}

impl Points for Index<'_> {
    #[inline]
    fn x(&self, anchor: usize) -> usize {
        self.forward.rank(anchor)
    }

    #[inline]
    fn y(&self, anchor: usize) -> usize {
        self.reverse.rank(anchor)
    }
}

impl Atlas {
    /// At least the memory for so many anchors and gaps.
    pub(super) fn size(anchors: usize, gaps: usize) -> usize {
        Grid::size(anchors) + Packed::size(anchors, anchors) + Gaps::size(gaps)
    }

    /// What `new` needs besides its result.
    pub(super) fn scratch(anchors: usize, gaps: usize) -> usize {
        Grid::scratch(anchors.max(gaps))
    }

    pub(super) fn new(budget: &Budget, index: &Index<'_>, pulse: &Pulse<'_>) -> Result<Self> {
        let count = index.anchors.len();
        let mut by_reverse_rank = Packed::zeros(budget, count, count, pulse)?;
        pulse.each(0..count, |anchor| by_reverse_rank.put(index.y(anchor), anchor))?;
        Ok(Self {
            grid: Grid::new(budget, count, index, pulse)?,
            by_reverse_rank,
            gaps: Gaps::new(budget, index, pulse)?,
        })
    }

    /// The first of the global positions `starts` at which `pattern` occurs, followed by `next`.
    /// It reads O(log n) letters.
    pub(super) fn find(
        &self,
        index: &Index<'_>,
        pattern: Fragment,
        next: Option<u64>,
        starts: Range<usize>,
    ) -> Option<usize> {
        let Index { corpus, anchors, tau, .. } = index;
        let approach = anchors.approach::<FORWARD>(corpus, pattern);
        let head = approach.distance;
        let Some(anchor) = approach.anchor.filter(|_| head + 2 * tau <= pattern.len) else {
            return self.gaps.find(corpus, pattern, next, starts);
        };
        let tail = pattern.len - head;
        let ranks = index.forward.sharing(anchor, tail);
        let x = next.map_or(ranks.clone(), |letter| self.followed_by(corpus, anchors, ranks, tail, letter));
        if x.is_empty() {
            return None;
        }
        let numbers = anchors.within(starts.start + head..corpus.len().min(starts.end + head));
        let cuboid = Cuboid { numbers, x, y: index.order::<REVERSE>().sharing(anchor, head + 2 * tau) };
        self.grid.first(index, &cuboid).map(|anchor| anchors.position(anchor) - head)
    }

    /// The first global position of at least 4 tau letters from elsewhere, in O(m log n).
    pub(super) fn locate(&self, index: &Index<'_>, pattern: Text<'_>) -> Option<usize> {
        let Some(head) = first_anchor(pattern, &index.hasher) else {
            let period = two_period(pattern.before(index.tau)).expect("a gap is periodic");
            return self.gaps.locate(&index.corpus, pattern.before(period), pattern.len());
        };
        let x = self.beginning_with::<FORWARD>(index, pattern.after(head))?;
        let y = self.beginning_with::<REVERSE>(index, pattern.before(head + 2 * index.tau))?;
        let anchor = self.grid.first(index, &Cuboid { numbers: 0..index.anchors.len(), x, y })?;
        Some(index.anchors.position(anchor) - head)
    }

    /// The ranks, if any, from which `letters` can be read this way.
    fn beginning_with<const WAY: bool>(&self, index: &Index<'_>, letters: Text<'_>) -> Option<Range<usize>> {
        let Index { corpus, anchors, .. } = index;
        let (mut ranks, len) = (0..anchors.len(), letters.len());
        while !ranks.is_empty() {
            let rank = ranks.start.midpoint(ranks.end);
            let anchor = if WAY == FORWARD { self.grid.at(rank) } else { self.by_reverse_rank.get(rank) };
            let reading = corpus.onward::<WAY>(anchors.context(corpus, anchor));
            let agreed = corpus.agreement::<WAY>(reading, letters);
            if agreed == len {
                return Some(index.order::<WAY>().sharing(anchor, len));
            }
            let wanted = sort_key::<WAY>(letters.letter(if WAY == FORWARD { agreed } else { len - 1 - agreed }));
            let is_before = corpus.sort_key::<WAY>(reading.skip::<WAY>(agreed)) < Some(wanted);
            ranks = if is_before { rank + 1..ranks.end } else { ranks.start..rank };
        }
        None
    }

    /// Those of the forward `ranks`, which share `len` letters, whose next one is `letter`.
    fn followed_by(
        &self,
        corpus: &Corpus<'_>,
        anchors: &Anchors,
        ranks: Range<usize>,
        len: usize,
        letter: u64,
    ) -> Range<usize> {
        let suffix = |rank: usize| corpus.onward::<FORWARD>(anchors.context(corpus, self.grid.at(rank)));
        let wanted = Some(sort_key::<FORWARD>(letter));
        equal_range(ranks, |rank| corpus.sort_key::<FORWARD>(suffix(rank).after(len)).cmp(&wanted))
    }
}

/// The part of a sorted range that compares as equal.
fn equal_range(range: Range<usize>, compare: impl Fn(usize) -> std::cmp::Ordering) -> Range<usize> {
    let start = partition_point(range.clone(), |at| compare(at).is_lt());
    start..partition_point(start..range.end, |at| compare(at).is_eq())
}
