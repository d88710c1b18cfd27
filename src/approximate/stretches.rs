//! The runs of one period in the pattern and the text.
//!
//! Two places in such runs that agree for a period agree until one of the runs ends. Neighbouring diagonals
//! ask about the same runs, so an extension is then a glance at the latest one on each side.

use super::spans::{Position, Span};
use crate::error::Result;
use crate::index::{Fragment, Index};
use crate::memory::Budget;
use crate::text::{FORWARD, REVERSE};
use std::cell::Cell;

/// Maximal runs of one string, ascending. Those that do not fit are left to the index.
pub(crate) struct Stretches {
    runs: Vec<Span>,
    period: isize,
    /// The start and end of the latest that was asked for.
    latest: Cell<(Position, Position)>,
}

impl Stretches {
    pub(crate) fn new(budget: &Budget, capacity: usize) -> Result<Self> {
        Ok(Self { runs: budget.buffer(capacity)?.keep(), period: 0, latest: Cell::new((0, 0)) })
    }

    /// Lists those that have two periods in a fragment, in O(1) PILLAR operations for each that there is room for.
    pub(crate) fn list(&mut self, index: &Index<'_>, mut rest: Fragment, period: usize) {
        self.runs.clear();
        (self.period, self.latest) = (period as isize, Cell::new((0, 0)));
        for _ in 0..2 * self.runs.capacity() {
            if rest.len < 2 * period || self.runs.len() == self.runs.capacity() {
                return;
            }
            let mut passed = period;
            if index.short_period(rest.before(2 * period)) == Some(period) {
                let before =
                    index.periodic_len::<REVERSE>(index.corpus.onward::<REVERSE>(rest.before(period)), period) - period;
                let len = index.periodic_len::<FORWARD>(index.corpus.onward::<FORWARD>(rest), period);
                self.runs.push((rest.start - before) as isize..(rest.start + len) as isize);
                passed = (len + 1 - period).min(rest.len);
            }
            rest = rest.after(passed);
        }
    }

    pub(crate) fn period(&self) -> isize {
        self.period
    }

    /// The longest part of a run that lies within a span.
    pub(crate) fn longest_within(&self, span: &Span) -> Option<Span> {
        self.runs
            .iter()
            .map(|run| run.start.max(span.start)..run.end.min(span.end))
            .max_by_key(|part| part.end - part.start)
    }

    /// The letters from `at` to the end of a run, reading this way, if the run has a period of them.
    #[inline(always)]
    pub(crate) fn room<const WAY: bool>(&self, at: Position) -> Option<isize> {
        let first = if WAY == FORWARD { at } else { at - self.period };
        let (mut start, mut end) = self.latest.get();
        if first < start || first + self.period > end {
            (start, end) = self.find(first)?;
        }
        Some(if WAY == FORWARD { end - at } else { at - start })
    }

    /// The run that has the period from `first` on. Runs overlap by less than that.
    #[inline(never)]
    fn find(&self, first: Position) -> Option<(Position, Position)> {
        let run = self.runs[..self.runs.partition_point(|run| run.start <= first)].last()?;
        (first + self.period <= run.end).then(|| (run.start, run.end)).inspect(|&run| self.latest.set(run))
    }
}
