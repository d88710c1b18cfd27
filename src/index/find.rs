//! Extended IPM: a pattern in a text fragment of any length.

use super::Index;
use super::atlas::Atlas;
use crate::base::error::{Error, Result, proceed};
use crate::base::results::Progression;
use crate::base::text::Text;
use crate::base::work;
use crate::corpus::Fragment;
use crate::scan;
use std::ops::ControlFlow;

impl Index<'_> {
    /// The leftmost offset in `text` of `pattern` followed by the letter `next`. The pattern may be
    /// empty only if there is such a letter.
    ///
    /// With [`fast_find`](crate::Options::fast_find) and m ≥ 4 tau it takes O(log² n). Otherwise it
    /// takes O(text.len / m + 1) IPM queries, or below 4 tau one linear scan.
    pub fn find(&self, pattern: Fragment, next: Option<u64>, text: Fragment) -> Result<Option<usize>> {
        self.corpus.check("pattern", pattern)?;
        self.corpus.check("text", text)?;
        Error::unless_positive("pattern.len", pattern.len + usize::from(next.is_some()))?;
        Ok(self.leftmost(pattern, next, text))
    }

    /// Reports all offsets of a non-empty `pattern` in `text`, ascending, as O(text.len / m + 1)
    /// non-empty progressions. Each costs one [`find`](Self::find) and one IPM query.
    pub fn occurrences(
        &self,
        pattern: Fragment,
        text: Fragment,
        on_offsets: impl FnMut(Progression) -> ControlFlow<()>,
    ) -> Result<()> {
        self.corpus.check("pattern", pattern)?;
        self.corpus.check("text", text)?;
        Error::unless_positive("pattern.len", pattern.len)?;
        proceed(self.all_matches(pattern, text, on_offsets))
    }

    fn leftmost(&self, pattern: Fragment, next: Option<u64>, text: Fragment) -> Option<usize> {
        let (m, corpus) = (pattern.len, &self.corpus);
        let last = text.len.checked_sub(m + usize::from(next.is_some()))?;
        if let Some(atlas) = self.atlas.as_ref().filter(|_| m >= self.anchors.long_pattern()) {
            work::QUERIES.add(1);
            let origin = corpus.global(text);
            let starts = origin..origin + last + 1;
            // Only a damaged image leads outside, and could then turn a loop of searches back.
            return atlas
                .find(&self.sample(), pattern, next, starts.clone())
                .filter(|at| starts.contains(at))
                .map(|at| at - origin);
        }
        if let (0, Some(letter)) = (m, next) {
            return scan::find_letter(corpus.read(text), letter, 0);
        }
        // All occurrences of a progression but the last are followed by the same letter.
        let is_followed = |at: &usize| next.is_none_or(|letter| corpus.letter(text, at + m) == letter);
        let pick = |found: Progression| [found.first].into_iter().chain(found.last()).find(is_followed);
        if m < self.anchors.long_pattern() {
            let mut all = scan::occurrences(corpus.read(pattern), corpus.read(text.before(last + m)));
            while let Some(first) = all.peek() {
                if let Some(found) = Some(first).filter(is_followed).or_else(|| pick(all.next()?)) {
                    return Some(found);
                }
            }
            return None;
        }
        let first = |found| pick(found).map_or(ControlFlow::Continue(()), ControlFlow::Break);
        self.all_matches(pattern, text.before(last + m), first).break_value()
    }

    /// [`Index::occurrences`] for valid arguments.
    pub(crate) fn all_matches<B>(
        &self,
        pattern: Fragment,
        text: Fragment,
        mut report: impl FnMut(Progression) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let (m, mut at) = (pattern.len, 0);
        if m < self.anchors.long_pattern() {
            return scan::occurrences(self.corpus.read(pattern), self.corpus.read(text)).try_for_each(report);
        }
        while at + m <= text.len {
            if self.atlas.is_some() {
                let Some(skipped) = self.leftmost(pattern, None, text.after(at)) else { break };
                at += skipped;
            }
            let found = self.matches(pattern, text.slice(at..text.len.min(at + 2 * m)));
            if found.count > 0 {
                report(found.moved(|offset| at + offset))?;
            }
            at += m + 1;
        }
        ControlFlow::Continue(())
    }
}

/// Searches of all the texts at once. They need `fast_find` and at least 4 tau letters.
impl Index<'_> {
    fn atlas(&self) -> &Atlas {
        self.atlas.as_ref().expect("the index has fast_find")
    }

    /// An occurrence of `pattern` followed by `next`, that letter included, from which to follow another text, in
    /// O(log² n). Where the text parts from it, the occurrences that still agree with the text, or their range of
    /// forward ranks, have shrunk by a constant factor. In a gap none agrees, unless the text ends its run there.
    pub(crate) fn likeliest(&self, pattern: Fragment, next: u64) -> Option<Fragment> {
        work::QUERIES.add(1);
        let at = self.atlas().likeliest(&self.sample(), pattern, next)?;
        Some(Fragment { len: pattern.len + 1, ..self.corpus.place(at) })
    }

    /// The first occurrence of letters from elsewhere, in O(m log n + log² n).
    pub(crate) fn locate(&self, pattern: Text<'_>) -> Option<Fragment> {
        Some(Fragment { len: pattern.len(), ..self.corpus.place(self.atlas().locate(&self.sample(), pattern)?) })
    }
}
