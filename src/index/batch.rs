//! Many queries in one call, with the letters of later ones on their way from memory.

use super::Index;
use crate::base::error::{Error, Result};
use crate::base::results::Progression;
use crate::base::text::{FORWARD, REVERSE};
use crate::corpus::Fragment;

/// Enough queries ahead to keep every line-fill buffer of a core busy.
const LOOKAHEAD: usize = 16;

impl Index<'_> {
    /// [`Index::lce`] of each pair. One bad pair fails the call and leaves `lens` alone.
    pub fn lce_batch(&self, a: &[Fragment], b: &[Fragment], lens: &mut [usize]) -> Result<()> {
        self.common_batch::<FORWARD>(a, b, lens.len(), |i, len| lens[i] = len)
    }

    /// [`Index::lce_reverse`] of each pair. One bad pair fails the call and leaves `lens` alone.
    pub fn lce_reverse_batch(&self, a: &[Fragment], b: &[Fragment], lens: &mut [usize]) -> Result<()> {
        self.common_batch::<REVERSE>(a, b, lens.len(), |i, len| lens[i] = len)
    }

    /// [`Index::ipm`] of each pair. One bad pair fails the call and leaves `offsets` alone.
    pub fn ipm_batch(&self, patterns: &[Fragment], texts: &[Fragment], offsets: &mut [Progression]) -> Result<()> {
        self.matches_batch(patterns, texts, offsets.len(), |i, found| offsets[i] = found)
    }

    pub(crate) fn common_batch<const WAY: bool>(
        &self,
        a: &[Fragment],
        b: &[Fragment],
        count: usize,
        mut store: impl FnMut(usize, usize),
    ) -> Result<()> {
        let check = |a, b| self.corpus.check("a", a).and_then(|()| self.corpus.check("b", b));
        self.batch::<WAY>(a, b, count, check, |i, a, b| {
            store(i, self.common_in_first_word::<WAY>(&a, &b).unwrap_or_else(|| self.common::<WAY>(a, b)));
        })
    }

    pub(crate) fn matches_batch(
        &self,
        patterns: &[Fragment],
        texts: &[Fragment],
        count: usize,
        mut store: impl FnMut(usize, Progression),
    ) -> Result<()> {
        let check = |pattern, text| self.check_ipm(pattern, text);
        self.batch::<FORWARD>(patterns, texts, count, check, |i, pattern, text| store(i, self.matches(pattern, text)))
    }

    #[inline]
    fn batch<const WAY: bool>(
        &self,
        a: &[Fragment],
        b: &[Fragment],
        count: usize,
        check: impl Fn(Fragment, Fragment) -> Result<()>,
        mut answer: impl FnMut(usize, Fragment, Fragment),
    ) -> Result<()> {
        if let Some(len) = [a.len(), b.len()].into_iter().find(|&len| len != count) {
            let rule = "must equal the number of results";
            return Err(Error::Argument { name: "the number of fragments", value: len as u64, rule });
        }
        a.iter().zip(b).try_for_each(|(&a, &b)| check(a, b))?;
        for i in 0..count {
            if let (Some(a), Some(b)) = (a.get(i + LOOKAHEAD), b.get(i + LOOKAHEAD)) {
                self.corpus.prefetch::<WAY>(a);
                self.corpus.prefetch::<WAY>(b);
            }
            answer(i, a[i], b[i]);
        }
        Ok(())
    }
}
