//! The matches of a window that no other holds. Their starts and their ends both ascend.

use crate::Result;
use crate::memory::Budget;
use std::ops::Range;

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) start: u32,
    pub(super) end: u32,
    /// The global position of an occurrence.
    pub(super) witness: usize,
}

pub(super) struct Staircase(Vec<Step>);

impl Staircase {
    pub(super) const BYTES_PER_LETTER: usize = size_of::<Step>();

    pub(super) fn new(budget: &Budget, window: usize) -> Result<Self> {
        Ok(Self(budget.buffer(window)?.keep()))
    }

    pub(super) fn steps(&self) -> &[Step] {
        &self.0
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// How many steps start at or before `at`, counted down from the last.
    fn count_up_to(&self, at: usize) -> usize {
        self.0.iter().rposition(|step| step.start as usize <= at).map_or(0, |last| last + 1)
    }

    /// Of the matches that start at or before `at`, the one that ends last.
    pub(super) fn furthest(&self, at: usize) -> Option<Range<usize>> {
        self.0[..self.count_up_to(at)].last().map(|step| step.start as usize..step.end as usize)
    }

    /// Adds a non-empty match unless one holds it, and drops those that it holds. Returns how many
    /// steps it had to pass.
    pub(super) fn add(&mut self, start: usize, len: usize, witness: usize) -> usize {
        let (new, earlier) =
            (Step { start: start as u32, end: (start + len) as u32, witness }, self.count_up_to(start));
        let (passed, previous) = (self.0.len() - earlier, self.0[..earlier].last());
        if previous.is_none_or(|step| step.end < new.end) {
            let place = earlier - usize::from(previous.is_some_and(|step| step.start == new.start));
            let held = self.0[place..].iter().take_while(|step| step.end <= new.end).count();
            self.0.drain(place..place + held);
            self.0.insert(place, new);
        }
        passed
    }
}
