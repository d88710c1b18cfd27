//! Periods, overlaps and cyclic equivalence (Kociumaka, Radoszewski, Rytter and Waleń).
//!
//! Each finds a prefix by IPM, and settles the whole progression of candidates by asking how far
//! its step remains a period.

use super::Index;
use crate::base::error::{Result, proceed};
use crate::base::results::Progression;
use crate::base::text::{FORWARD, REVERSE};
use crate::corpus::Fragment;
use crate::structures::bits_for;
use std::ops::ControlFlow;

impl Index<'_> {
    /// The shortest period, if it is at most half the length. One IPM and one LCE query.
    pub fn two_period(&self, fragment: Fragment) -> Result<Option<usize>> {
        self.corpus.check("fragment", fragment)?;
        Ok(self.short_period(fragment))
    }

    /// The longest fragment around this one that keeps its [`two_period`](Self::two_period), and
    /// that period, if there is one. Two more LCE queries.
    pub fn run(&self, fragment: Fragment) -> Result<Option<(Fragment, usize)>> {
        Ok(self.two_period(fragment)?.map(|period| {
            let whole = self.corpus.whole(fragment.text);
            let before = self.periodic_len::<REVERSE>(whole.before(fragment.start + period), period) - period;
            let len = self.periodic_len::<FORWARD>(whole.after(fragment.start), period);
            (whole.slice(fragment.start - before..fragment.start + len), period)
        }))
    }

    /// Reports every period from 1 to the length, ascending, as O(log len) non-empty progressions.
    /// It takes as many IPM and LCE queries.
    pub fn periods(&self, fragment: Fragment, on_periods: impl FnMut(Progression) -> ControlFlow<()>) -> Result<()> {
        self.corpus.check("fragment", fragment)?;
        let Some(longest) = fragment.len.checked_sub(1) else { return Ok(()) };
        let borders = bands(longest).rev().map(|least| self.overlaps_in_band(fragment.after(1), fragment, least));
        let periods = borders.chain([Progression::one(0)]).map(|borders| borders.subtracted_from(fragment.len));
        proceed(periods.filter(|periods| periods.count > 0).try_for_each(on_periods))
    }

    /// Reports every length from 1 at which a suffix of `a` equals a prefix of `b`, ascending, as
    /// O(log len) non-empty progressions. It takes as many IPM and LCE queries.
    pub fn overlaps(
        &self,
        a: Fragment,
        b: Fragment,
        on_lengths: impl FnMut(Progression) -> ControlFlow<()>,
    ) -> Result<()> {
        self.corpus.check("a", a)?;
        self.corpus.check("b", b)?;
        let lengths = bands(a.len.min(b.len)).map(|least| self.overlaps_in_band(a, b, least));
        proceed(lengths.filter(|lengths| lengths.count > 0).try_for_each(on_lengths))
    }

    /// Every d below the length with `a[d..] a[..d] = b`, in O(1) IPM and LCE queries. Fragments of
    /// different lengths have none, and two empty ones have the shift 0.
    pub fn rotations(&self, a: Fragment, b: Fragment) -> Result<Progression> {
        self.corpus.check("a", a)?;
        self.corpus.check("b", b)?;
        let len = a.len;
        if len != b.len || len == 0 {
            return Ok(if len == b.len { Progression::one(0) } else { Progression::default() });
        }
        let shift = self.short_shift(a, b).or_else(|| self.short_shift(b, a).map(|back| len - back));
        Ok(shift.map_or_else(Progression::default, |shift| {
            let root = self.short_period(a).filter(|&period| len.is_multiple_of(period)).unwrap_or(len);
            Progression::up_to(shift % root, root, len - 1)
        }))
    }

    /// It can only be where the first half occurs next (Fine and Wilf).
    pub(crate) fn short_period(&self, fragment: Fragment) -> Option<usize> {
        if fragment.len < 2 {
            return None;
        }
        let period = 1 + self.matches(fragment.before(fragment.len.div_ceil(2)), fragment.after(1)).values().next()?;
        (self.periodic_len::<FORWARD>(fragment, period) == fragment.len).then_some(period)
    }

    /// The length of the longest prefix, or suffix, that has this period.
    pub(crate) fn periodic_len<const WAY: bool>(&self, fragment: Fragment, period: usize) -> usize {
        period + self.common::<WAY>(fragment, fragment.skip::<WAY>(period))
    }

    /// The overlaps from `least`, which fits both fragments, to below twice that.
    fn overlaps_in_band(&self, a: Fragment, b: Fragment, least: usize) -> Progression {
        let a = a.take::<REVERSE>(b.len.min(2 * least - 1));
        let mut starts = self.matches(b.before(least), a);
        if starts.count > 1 {
            let end = starts.first + self.periodic_len::<FORWARD>(a.after(starts.first), starts.step);
            let in_b = self.periodic_len::<FORWARD>(b, starts.step);
            if end == a.len {
                return starts.within(end.saturating_sub(in_b), end).subtracted_from(a.len);
            }
            // The period breaks in a, and has to break at the same letter of b.
            starts = end.checked_sub(in_b).map_or_else(Progression::default, |start| starts.within(start, start));
        }
        let verified = starts.values().find(|&start| self.occurs_at(a.after(start), b, 0));
        verified.map_or_else(Progression::default, |start| Progression::one(a.len - start))
    }

    /// Some shift of at most half the length that turns `a` into `b`.
    fn short_shift(&self, a: Fragment, b: Fragment) -> Option<usize> {
        let agreement = |shift: usize| match self.common::<FORWARD>(a.after(shift), b) {
            len if shift + len == a.len => len + self.common::<FORWARD>(a, b.after(len)),
            len => len,
        };
        let shifts = self.matches(b.before(b.len.div_ceil(2)), a);
        let last = shifts.last()?;
        // If b keeps the period to its end, the first shift is the best. Otherwise the period has
        // to break at the same letter of both.
        let aligned = || (last + agreement(last)).checked_sub(self.periodic_len::<FORWARD>(b, shifts.step));
        let works = |shift: &usize| *shift <= last && agreement(*shift) == a.len;
        [shifts.first, last].into_iter().find(works).or_else(|| aligned().filter(works))
    }
}

/// The powers of two up to `most`.
fn bands(most: usize) -> impl DoubleEndedIterator<Item = usize> {
    (0..bits_for(most)).map(|exponent| 1 << exponent)
}
