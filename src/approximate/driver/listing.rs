//! The matches of all patterns in a piece of a text, a window at a time and in order.

use super::bests::BestHits;
use super::worker::Goal;
use super::{Driver, Scratch};
use crate::approximate::filter::candidates::Candidates;
use crate::approximate::spans::{Position, Span, Width, overlap};
use crate::base::cancelling::CancelToken;
use crate::base::error::Result;
use crate::base::memory::Kept;
use crate::base::results::{Match, Sink};
use crate::base::sort;
use crate::base::text::Text;
use crate::parallel::{Piece, Task};
use std::cell::Cell;

pub(super) struct Listing<'l> {
    pub(super) driver: Driver<'l>,
    /// The long texts whose least distances are known already, by their numbers.
    pub(super) measured: &'l [(usize, BestHits)],
}

impl<'l> Task for Listing<'l> {
    type Item = (usize, Match);
    type Scratch = Scratch<'l>;

    fn job_len(&self) -> usize {
        self.driver.plan.job_len
    }

    /// More than a window would be a second search, which another thread can do as well.
    fn overrun(&self) -> usize {
        (self.job_len() / 4).min((self.driver.plan.width() as usize).saturating_sub(self.job_len()))
    }

    fn may_cut(&self, text: usize) -> bool {
        !self.is_nearest() || self.measured(text).is_some()
    }

    fn scratch(&self) -> Result<Scratch<'l>> {
        self.driver.scratch()
    }

    fn work<'q>(
        &self,
        pieces: impl Iterator<Item = Piece<'q>>,
        scratch: &mut Scratch<'l>,
        cancel: &CancelToken<'_>,
        send: Sink<'_, Self::Item>,
    ) -> Result<()> {
        for Piece { number, query, range } in pieces.filter(|piece| !piece.range.is_empty()) {
            scratch.bests.clear();
            match self.measured(number) {
                Some(known) => scratch.bests.merge(known),
                None if self.is_nearest() => self.driver.measure_all(scratch, query, cancel)?,
                None => {}
            }
            let mut starts = range.start as isize..range.end as isize;
            let mut width = Width::new(self.driver.plan.width());
            while !starts.is_empty() {
                let end = Cell::new(width.first_of(&starts).end);
                let mut matches = std::mem::take(&mut scratch.matches);
                if self.driver.prepared.patterns.len() == 1 {
                    self.search(scratch, query, (starts.start, &end), cancel, &mut |found| send((number, found)))?;
                } else {
                    let keep = &mut |found| {
                        keep_before(&end, found, &mut matches);
                        Ok(())
                    };
                    self.search(scratch, query, (starts.start, &end), cancel, keep)?;
                    sort::by_key(&mut matches, |found| (found.start, found.text), cancel)?;
                }
                let is_roomy = matches.len() <= matches.capacity() / 4;
                matches.drain(..).try_for_each(|found| send((number, found)))?;
                scratch.matches = matches;
                width.narrow_to(&(starts.start..end.get()));
                width.widen_if(is_roomy);
                starts.start = end.get();
            }
        }
        Ok(())
    }
}

impl Listing<'_> {
    fn is_nearest(&self) -> bool {
        self.driver.prepared.patterns.mode.nearest
    }

    fn measured(&self, text: usize) -> Option<&BestHits> {
        self.measured.iter().find(|(number, _)| *number == text).map(|(_, bests)| bests)
    }

    /// Reports the matches of one pattern after another, from `start` up to an `end` that the sink may lower.
    fn search(
        &self,
        scratch: &mut Scratch<'_>,
        text: Text<'_>,
        (start, end): (Position, &Cell<Position>),
        cancel: &CancelToken<'_>,
        sink: &mut impl FnMut(Match) -> Result<()>,
    ) -> Result<()> {
        let Scratch { shared, worker, seams: [seam, beyond], bests, .. } = scratch;
        let prepared = self.driver.prepared;
        let patterns = &prepared.patterns;
        let starts = start..end.get();
        let target = self.driver.target(text);
        let window = target.window(&starts, seam);
        let mut search = |goal: Goal<'_>, part: &Span| match overlap(part, &(start..end.get())) {
            part if part.is_empty() => cancel.spend(1),
            part if patterns.mode.valleys => worker.valleys(goal, (target, window, beyond), &part, cancel, sink),
            part => worker.search(goal, window, &part, cancel, sink),
        };
        for (number, best) in bests.iter().filter(|(_, best)| best.is_narrow()) {
            let goal = Goal::new(patterns, number, best.stage, Candidates::Everywhere);
            search(Goal { k: best.distance, ..goal }, &best.starts)?;
        }
        for stage in &prepared.stages {
            let wide = |number| bests.get(number).filter(|best| best.stage == stage.number && !best.is_narrow());
            let mut wide_bests = bests.iter().filter_map(|(number, _)| wide(number));
            if self.is_nearest() && wide_bests.all(|best| overlap(&best.starts, &starts).is_empty()) {
                continue;
            }
            shared.survey((prepared, stage), window, &starts, cancel, &mut |number, candidates, part| {
                let goal = Goal::new(patterns, number, stage.number, candidates);
                if !self.is_nearest() {
                    return search(goal, &part);
                }
                wide(number)
                    .map_or(Ok(()), |best| search(Goal { k: best.distance, ..goal }, &overlap(&part, &best.starts)))
            })?;
        }
        Ok(())
    }
}

/// Lists a match that starts before `end`. A full list gives up its later half, and `end` falls to that. The list has
/// room for the matches of two starts, so the first start always stays.
fn keep_before(end: &Cell<Position>, found: Match, matches: &mut Kept<Match>) {
    if matches.is_full() {
        let half = matches.len() / 2;
        let middle = matches.select_nth_unstable_by_key(half, |found| found.start).1.start;
        matches.retain(|found| found.start < middle);
        end.set(middle as Position);
    }
    if (found.start as Position) < end.get() {
        matches.push(found);
    }
}
