//! Longest common extensions, both ways, in O(tau + log n).

use super::{Fragment, Index};
use crate::text::{FORWARD, REVERSE};
use crate::{Result, kernels, work};
use std::cmp::Ordering;

/// Most unrelated places differ within this many letters, and never touch the index.
const HEAD: usize = 32;

impl Index<'_> {
    /// The length of the longest common prefix, in O(tau + log n).
    #[inline]
    pub fn lce(&self, a: Fragment, b: Fragment) -> Result<usize> {
        self.checked_common::<FORWARD>(a, b)
    }

    /// The length of the longest common suffix, in O(tau + log n).
    #[inline]
    pub fn lce_reverse(&self, a: Fragment, b: Fragment) -> Result<usize> {
        self.checked_common::<REVERSE>(a, b)
    }

    /// The lexicographic order by letter value, a proper prefix first. One LCE query.
    pub fn compare(&self, a: Fragment, b: Fragment) -> Result<Ordering> {
        let len = self.lce(a, b)?;
        let next = |fragment: Fragment| (len < fragment.len).then(|| self.corpus.letter(fragment, len));
        Ok(next(a).cmp(&next(b)))
    }

    #[inline]
    pub(crate) fn checked_common<const WAY: bool>(&self, a: Fragment, b: Fragment) -> Result<usize> {
        if let Some(len) = self.common_in_first_word::<WAY>(&a, &b) {
            return Ok(len);
        }
        self.corpus.check("a", a)?;
        self.corpus.check("b", b)?;
        Ok(self.common::<WAY>(a, b))
    }

    /// The answer, if the fragments are valid and differ in their first 8 bytes.
    #[inline(always)]
    pub(crate) fn common_in_first_word<const WAY: bool>(&self, a: &Fragment, b: &Fragment) -> Option<usize> {
        let differing = if WAY == FORWARD { kernels::differing_head } else { kernels::differing_tail };
        differing(&self.corpus.first_word::<WAY>(a)?, &self.corpus.first_word::<WAY>(b)?)
    }

    /// The same within the first text. It is so few instructions that the cache misses of
    /// successive calls overlap.
    #[inline(always)]
    pub(crate) fn common_in_first_text<const WAY: bool>(&self, a: &Fragment, b: &Fragment) -> Option<usize> {
        let [a, b] = self.corpus.first_words::<WAY>(a, b)?;
        if WAY == FORWARD { kernels::differing_head(&a, &b) } else { kernels::differing_tail(&a, &b) }
    }

    /// The common prefix or suffix of two valid fragments.
    pub(crate) fn common<const WAY: bool>(&self, a: Fragment, b: Fragment) -> usize {
        work::QUERIES.add(1);
        let (most, tau) = (a.len.min(b.len), self.tau);
        let (a, b) = (a.take::<WAY>(most), b.take::<WAY>(most));
        let read = |len: usize| self.corpus.common::<WAY>(a.take::<WAY>(len), b);
        if a == b {
            return most;
        }
        if most < 3 * tau {
            return read(most);
        }
        if let short @ ..HEAD = read(HEAD) {
            return short;
        }
        let (x, y) = (self.anchors.approach::<WAY>(&self.corpus, a), self.anchors.approach::<WAY>(&self.corpus, b));
        let (must_agree, answer) = match (x.anchor, y.anchor) {
            // More than tau letters before an anchor are periodic, so the first tau settle them.
            (Some(i), Some(j)) if x.distance == y.distance => {
                (x.distance.min(tau), x.distance + self.order::<WAY>().common(i, j))
            }
            // Equal letters would have brought equal anchors, unless both lie in a gap.
            _ => (3 * tau - 1, x.distance.min(y.distance) + 2 * tau - 1),
        };
        match read(must_agree) {
            agreed if agreed < must_agree => agreed,
            _ => answer.min(most),
        }
    }

    /// Whether `text` has `pattern` at `at`, which may be too near its end.
    pub(crate) fn occurs_at(&self, pattern: Fragment, text: Fragment, at: usize) -> bool {
        self.common::<FORWARD>(pattern, text.after(at)) == pattern.len
    }
}
