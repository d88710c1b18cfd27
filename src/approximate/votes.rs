//! Sums of weights over ranges of diagonals, in a list of fixed capacity.

use super::halt::{Halt, Step};
use super::spans::{Diagonals, Span, overlap};
use crate::error::Result;
use crate::memory::Budget;

pub(crate) struct Tally {
    diagonals: Diagonals,
    /// The sum on the first of them, and its changes on later ones.
    first: isize,
    changes: Vec<(isize, isize)>,
    capacity: usize,
    /// The latest vote, which the next may extend.
    vote: (Span, isize),
}

impl Tally {
    pub(crate) const BYTES_PER_CHANGE: usize = size_of::<(isize, isize)>();

    pub(crate) fn new(budget: &Budget, capacity: usize) -> Result<Self> {
        Ok(Self { diagonals: 0..0, first: 0, changes: budget.buffer(capacity)?.keep(), capacity, vote: (0..0, 0) })
    }

    /// Lets `count` add weights, and passes each stretch of equal sums to `visit`, ascending. Where
    /// the list fills up it does so for narrower ranges in turn; a single diagonal takes no room.
    pub(crate) fn sweep(
        &mut self,
        mut diagonals: Diagonals,
        mut count: impl FnMut(&mut Self, Span) -> Step,
        mut visit: impl FnMut(Span, isize) -> Step,
    ) -> Step {
        let mut width = diagonals.end - diagonals.start;
        while !diagonals.is_empty() {
            let piece = diagonals.start..diagonals.end.min(diagonals.start + width);
            (self.diagonals, self.first, self.vote) = (piece.clone(), 0, (0..0, 0));
            self.changes.clear();
            match count(self, piece.clone()).and_then(|()| self.close_vote()) {
                Err(Halt::Full) => width = (piece.end - piece.start + 3) / 4,
                outcome => {
                    outcome.and_then(|()| self.visit_sums(&mut visit))?;
                    diagonals.start = piece.end;
                    width += if self.changes.len() < self.capacity / 4 { width } else { 0 };
                }
            }
        }
        Ok(())
    }

    fn visit_sums(&mut self, visit: &mut impl FnMut(Span, isize) -> Step) -> Step {
        self.changes.sort_unstable_by_key(|&(at, _)| at);
        let (mut start, mut sum) = (self.diagonals.start, self.first);
        for together in self.changes.chunk_by(|a, b| a.0 == b.0) {
            visit(start..together[0].0, sum)?;
            (start, sum) = (together[0].0, together.iter().fold(sum, |sum, (_, change)| sum + change));
        }
        visit(start..self.diagonals.end, sum)
    }

    #[inline]
    pub(crate) fn add(&mut self, diagonals: Diagonals, weight: isize) -> Step {
        let Span { start, end } = overlap(&diagonals, &self.diagonals);
        if start >= end {
            return Ok(());
        }
        if self.changes.len() + 2 > self.capacity {
            return Err(Halt::Full);
        }
        if start == self.diagonals.start {
            self.first += weight
        } else {
            self.changes.push((start, weight))
        }
        if end < self.diagonals.end {
            self.changes.push((end, -weight));
        }
        Ok(())
    }

    /// Like `add`, but where it touches the vote before it, the weight counts only once.
    #[inline]
    pub(crate) fn vote(&mut self, diagonals: Diagonals, weight: isize) -> Step {
        let (latest, latest_weight) = &mut self.vote;
        if *latest_weight == weight && diagonals.start <= latest.end && latest.start <= diagonals.end {
            *latest = latest.start.min(diagonals.start)..latest.end.max(diagonals.end);
            return Ok(());
        }
        self.close_vote()?;
        self.vote = (diagonals, weight);
        Ok(())
    }

    /// The next vote comes from another voter.
    pub(crate) fn close_vote(&mut self) -> Step {
        let (diagonals, weight) = std::mem::take(&mut self.vote);
        self.add(diagonals, weight)
    }
}

/// Joins ascending candidates that lie close together, so that they are verified at once.
pub(crate) struct Joiner {
    pending: Span,
    gap: isize,
}

impl Joiner {
    pub(crate) fn new(gap: isize) -> Self {
        Self { pending: 0..0, gap }
    }

    /// Returns the candidates, perhaps none, that nothing more can join.
    pub(crate) fn push(&mut self, next: Span) -> Span {
        if self.pending.is_empty() || next.start > self.pending.end + self.gap {
            return std::mem::replace(&mut self.pending, next);
        }
        self.pending.end = next.end;
        0..0
    }

    pub(crate) fn rest(&self) -> Span {
        self.pending.clone()
    }
}

impl Tally {
    /// [`sweep`](Self::sweep), which visits only the diagonals that have at least `quorum`, joined
    /// across gaps of up to `gap`.
    pub(crate) fn elect(
        &mut self,
        diagonals: Diagonals,
        (quorum, gap): (isize, isize),
        count: impl FnMut(&mut Self, Span) -> Step,
        mut visit: impl FnMut(Span) -> Step,
    ) -> Step {
        let mut elected = Joiner::new(gap);
        self.sweep(diagonals, count, |stretch, sum| if sum >= quorum { visit(elected.push(stretch)) } else { Ok(()) })?;
        visit(elected.rest())
    }
}
