//! The least memory that a matcher needs with each tau, and which tau it prefers.

use super::staircase::Staircase;
use crate::base::options::{MAX_TAU, MIN_TAU};
use crate::catalog::Room;
use crate::corpus::Corpus;
use crate::index::Plan;

/// Here the index is quick to build, and small beside the default limit.
const USUAL_TAU: usize = 1024;
/// For short matches, the index of large references has no more than this many stretches of tau letters, up to
/// the greatest such tau. A catalog or a rescan finds what lies below the horizon, whatever that is.
const MOST_STRETCHES: usize = 1 << 17;
const GREATEST_USUAL_TAU: usize = 8192;
/// Below this, a catalog finds matches of 5 tau letters faster than anchors do.
const LEAST_TAU_FOR_ANCHORS: usize = 128;
/// Positions in a window have 32 bits.
pub(super) const LONGEST_WINDOW: usize = 1 << 30;

#[derive(Clone, Copy)]
pub(super) enum Goal {
    Maximal(usize),
    Longest,
    /// The reference is the pattern twice over. Rotations that differ by `root` are equal.
    Circular {
        m: usize,
        root: usize,
    },
}

impl Goal {
    pub(super) fn min_len(self) -> usize {
        match self {
            Self::Maximal(len) | Self::Circular { m: len, .. } => len,
            Self::Longest => 1,
        }
    }

    /// Whether a lookup of anchors after every tau letters would miss no match.
    pub(super) fn is_long_for(self, tau: usize) -> bool {
        self.min_len() > 5 * tau + 1
    }
}

/// The sizes that follow from a choice of tau.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) goal: Goal,
    pub(super) plan: Plan,
    pub(super) longest_text: usize,
    pub(super) shift: u32,
    /// What a matcher and a stream take besides their arrays.
    pub(super) handle_bytes: usize,
}

impl Layout {
    /// The possible ones with the chosen tau or with any, best first.
    pub(super) fn choices(self, chosen: Option<usize>, limit: usize) -> impl Iterator<Item = Self> + Clone {
        let with = move |tau| Self { plan: Plan { tau, ..self.plan }, ..self };
        let mut taus: [usize; (MAX_TAU / MIN_TAU).ilog2() as usize + 1] = std::array::from_fn(|i| MIN_TAU << i);
        taus.sort_unstable_by_key(|&tau| (with(tau).demerit(limit), tau));
        taus.into_iter()
            .filter(move |&tau| chosen.is_none_or(|chosen| chosen == tau))
            .map(with)
            .filter(|layout| layout.is_possible())
    }

    pub(super) fn is_long(self) -> bool {
        self.goal.is_long_for(self.plan.tau) && self.longest_text > 4 * self.plan.tau
    }

    /// No match reaches a horizon beyond the longest text, which spares the window its overlap.
    pub(super) fn horizon(self) -> usize {
        (4 * self.plan.tau).min(self.longest_text) + 1
    }

    pub(super) fn least_window(self) -> usize {
        let horizon = self.horizon();
        if self.is_long() { (self.goal.min_len() - 1).min(2 * horizon) } else { horizon + horizon / 2 + 16 }
    }

    /// The radius of a doubled pattern's seam: the most that the index reads in one piece.
    pub(super) fn seam(self) -> Option<usize> {
        matches!(self.goal, Goal::Circular { .. }).then_some(2 * self.plan.tau)
    }

    fn is_possible(self) -> bool {
        self.plan.tau >= self.plan.least_tau()
            && (self.seam().is_none() || self.is_long())
            && self.least_window() < LONGEST_WINDOW
    }

    /// The least for a stream's window, and for searching it.
    pub(super) fn least_stream(self) -> usize {
        let search =
            self.least_window() * Staircase::BYTES_PER_STEP + Room::least(self.horizon()).size(self.plan.letters);
        (self.least_window() << self.shift) + if self.is_long() { 0 } else { search }
    }

    /// A limit that is enough for so many anchors.
    pub(super) fn needs(self, anchors: usize) -> usize {
        let texts = Corpus::size(self.plan.texts + 1) + ((2 * self.seam().unwrap_or(0)) << self.shift);
        let stream = self.least_stream();
        self.handle_bytes + texts + self.plan.peak(anchors, false).max(self.plan.size(anchors) + stream)
    }

    /// Less is better: first a layout that is likely to leave half the limit spare, then the nearest to the ideal.
    fn demerit(self, limit: usize) -> (bool, u32) {
        let for_anchors = (self.goal.min_len().saturating_sub(2) / 5).max(1);
        let for_size = (self.plan.letters / MOST_STRETCHES).clamp(USUAL_TAU, GREATEST_USUAL_TAU);
        let ideal = if for_anchors < LEAST_TAU_FOR_ANCHORS { for_size } else { for_anchors.min(USUAL_TAU) };
        let is_tight = !self.is_long() && self.needs(self.plan.likely_anchors()) > limit / 2;
        (is_tight, self.plan.tau.ilog2().abs_diff(ideal.ilog2()))
    }
}
