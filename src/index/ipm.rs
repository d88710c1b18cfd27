//! Internal pattern matching in O(tau + log n): the occurrences of P in a T of at most twice its
//! length, which form one progression.
//!
//! Every occurrence has P's anchors, so the cases go by where P's first anchor is. Each cuts the
//! possible starts into O(1) parts, and solves a part with O(1) LCE and range queries.

use super::Index;
use crate::base::error::{Error, Result};
use crate::base::results::Progression;
use crate::base::text::{FORWARD, REVERSE};
use crate::base::work;
use crate::corpus::Fragment;
use crate::scan::{Finder, occurrences};
use std::ops::Range;

/// Up to this many anchors are quicker to look through than to ask the wavelet matrix about.
const FEW_ANCHORS: usize = 64;

impl Index<'_> {
    /// All occurrences of a non-empty `pattern` in a `text` of at most twice its length, as offsets
    /// from the text's first letter, in O(tau + log n).
    #[inline]
    pub fn ipm(&self, pattern: Fragment, text: Fragment) -> Result<Progression> {
        self.check_ipm(pattern, text)?;
        Ok(self.matches(pattern, text))
    }

    #[inline]
    pub(super) fn check_ipm(&self, pattern: Fragment, text: Fragment) -> Result<()> {
        self.corpus.check("pattern", pattern)?;
        self.corpus.check("text", text)?;
        Error::unless_positive("pattern.len", pattern.len)?;
        if text.len > 2 * pattern.len {
            let (most, reason) = (2 * pattern.len, "twice pattern.len");
            return Err(Error::TooLarge { name: "text.len", value: text.len, most, reason });
        }
        Ok(())
    }

    /// [`Index::ipm`] for valid arguments.
    pub(crate) fn matches(&self, pattern: Fragment, text: Fragment) -> Progression {
        work::QUERIES.add(1);
        let (m, anchors) = (pattern.len, &self.anchors);
        if text.len < m {
            return Progression::default();
        }
        if m < anchors.long_pattern() {
            let found = occurrences(self.corpus.read(pattern), self.corpus.read(text));
            return found.fold(Progression::default(), Progression::then);
        }
        let query = Query { index: self, pattern, text };
        let approach = anchors.approach::<FORWARD>(&self.corpus, pattern);
        // All occurrences of a part overlap in what its case looks at: the tail from the anchor, the head, or a context.
        match (approach.anchor, approach.distance) {
            (Some(anchor), head) if 2 * head <= m => {
                let ranks = self.forward.sharing(anchor, m - head);
                query.in_parts(m - head + 1, |starts| query.anchored_early(anchor, head, &ranks, starts))
            }
            (Some(_), head) if head + anchors.context_len() <= m => {
                query.in_parts(head + 1, |starts| query.anchored_late(head, starts))
            }
            _ => {
                let period = self.sample().gap_period(pattern);
                query.in_parts(m - anchors.gap_overhang(), |starts| query.periodic(period, starts))
            }
        }
    }

    /// The first, second and last of the `anchors` whose forward rank is among `ranks`. They are
    /// evenly spaced, and come back as global positions.
    fn spaced_anchors(&self, anchors: Range<usize>, ranks: &Range<usize>) -> Progression {
        let progression = |ascending: &mut dyn Iterator<Item = usize>, last: &mut dyn FnMut() -> Option<usize>| {
            let position = |anchor: usize| self.anchors.position(anchor);
            let Some(first) = ascending.next().map(position) else { return Progression::default() };
            let Some(second) = ascending.next().map(position) else { return Progression::one(first) };
            Progression::up_to(first, second - first, last().map_or(second, position))
        };
        if anchors.len() <= FEW_ANCHORS {
            let wanted = anchors.filter(|&anchor| ranks.contains(&self.forward.rank(anchor)));
            return progression(&mut wanted.clone(), &mut || wanted.clone().next_back());
        }
        let wanted = |ascending: bool| self.by_rank.values(ranks.clone(), anchors.clone(), ascending);
        progression(&mut wanted(true), &mut || wanted(false).next())
    }
}

/// In each case, `starts` is a non-empty range of offsets at which the pattern would fit the text.
struct Query<'a> {
    index: &'a Index<'a>,
    pattern: Fragment,
    text: Fragment,
}

impl Query<'_> {
    fn in_parts(&self, part_len: usize, solve: impl Fn(Range<usize>) -> Progression) -> Progression {
        let starts = self.text.len - self.pattern.len + 1;
        let parts = (0..starts).step_by(part_len).map(|start| start..starts.min(start + part_len));
        parts.map(solve).fold(Progression::default(), Progression::then)
    }

    /// P lies in a gap, and so does each occurrence: the gap around the last of the starts.
    fn periodic(&self, period: usize, starts: Range<usize>) -> Progression {
        let Index { anchors, corpus, tau, .. } = self.index;
        let probe = self.text.after(starts.end - 1).before(anchors.gap_overhang());
        let behind = anchors.approach::<REVERSE>(corpus, probe).distance;
        let ahead = anchors.approach::<FORWARD>(corpus, probe).distance;
        let start = (starts.end - 1).saturating_sub(behind).max(starts.start);
        let end = starts.end - 1 + ahead + probe.len;
        if end - start < self.pattern.len {
            return Progression::default();
        }
        // A window of the gap has its whole period, so its place within one period gives the phase.
        let one_turn = corpus.read(self.text.after(start).before(tau + period - 1));
        let phase = Finder::new(corpus.read(self.pattern.before(*tau))).find(one_turn, 0);
        let last = (end - self.pattern.len).min(starts.end - 1);
        phase.map_or_else(Progression::default, |phase| Progression::up_to(start + phase, period, last))
    }

    /// P has no anchor in its first `head` positions, so the first anchor from the last of the
    /// starts on aligns the only candidate.
    fn anchored_late(&self, head: usize, starts: Range<usize>) -> Progression {
        let Index { anchors, corpus, .. } = self.index;
        let anchor = starts.end - 1 + anchors.approach::<FORWARD>(corpus, self.text.after(starts.end - 1)).distance;
        match anchor.checked_sub(head) {
            Some(at) if starts.contains(&at) && self.index.occurs_at(self.pattern, self.text, at) => {
                Progression::one(at)
            }
            _ => Progression::default(),
        }
    }

    /// From its first `anchor` on, P is a range of `ranks`. That leaves its `head` to compare.
    fn anchored_early(&self, anchor: usize, head: usize, ranks: &Range<usize>, starts: Range<usize>) -> Progression {
        let (index, pattern, text) = (self.index, self.pattern, self.text);
        let origin = index.corpus.global(text) + head;
        let tails = match ranks.len() {
            1 => {
                Progression::one(index.anchors.position(anchor)).within(origin + starts.start, origin + starts.end - 1)
            }
            _ => index.spaced_anchors(index.anchors.within(origin + starts.start..origin + starts.end), ranks),
        };
        let candidates = tails.moved(|position| position - origin);
        let verified = |candidates: Progression| {
            let matching = candidates.values().filter(|&at| index.occurs_at(pattern.before(head), text, at));
            matching.map(Progression::one).fold(Progression::default(), Progression::then)
        };
        if candidates.count <= 2 {
            return verified(candidates);
        }
        // The step is a period of the tail. How far left does it hold, in P and in T?
        let reach = |from: Fragment| index.common::<REVERSE>(from.before(head), from.before(head + candidates.step));
        let (in_pattern, in_text) = (reach(pattern), reach(text.after(candidates.first)));
        let Some(aligned) = (candidates.first + in_pattern).checked_sub(in_text) else { return Progression::default() };
        if in_pattern == head {
            candidates.within(aligned, usize::MAX)
        } else {
            verified(candidates.within(aligned, aligned))
        }
    }
}
