//! Matches in bulk and in any order, and their reduction to one per start, ascending.

use super::halt::{Halt, Step};
use super::spans::{Span, overlap};
use crate::error::Result;
use crate::memory::Budget;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The starts that are settled at once.
const TILE: usize = 512;
const SOLID: isize = isize::MAX;

pub(crate) type Emit<'a> = &'a mut dyn FnMut(Run) -> Step;

/// Matches of one distance and length, at the first `width` of every `step` starts. The rotation
/// goes up with the start, and begins again at each step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub(crate) start: isize,
    pub(crate) end: isize,
    pub(crate) width: isize,
    pub(crate) step: isize,
    pub(crate) distance: isize,
    pub(crate) len: isize,
    pub(crate) rotation: isize,
}

impl Run {
    pub(crate) fn solid(starts: Span, distance: isize, len: isize, rotation: isize) -> Self {
        Self { start: starts.start, end: starts.end, width: SOLID, step: SOLID, distance, len, rotation }
    }

    fn is_solid(&self) -> bool {
        self.step == SOLID
    }

    /// The part that lies in `starts`, if any. A repeating run may keep less than a step before them.
    #[inline]
    pub(crate) fn within(mut self, starts: &Span) -> Option<Self> {
        self.end = self.end.min(starts.end);
        if !self.is_solid() {
            self.start += (starts.start - self.start).max(0) / self.step * self.step;
            if self.end - self.start > self.step {
                return Some(self);
            }
            self.end = self.end.min(self.start + self.width);
        }
        let start = self.start.max(starts.start);
        (start < self.end)
            .then(|| Self::solid(start..self.end, self.distance, self.len, self.rotation + start - self.start))
    }

    /// A solid run, and its copies at every `step` that start before `end`.
    pub(crate) fn repeated(self, step: isize, end: isize) -> Self {
        Self { end, width: self.end - self.start, step, ..self }
    }

    /// Its stretches of neighbouring starts that meet a span.
    pub(crate) fn stretches(self, span: Span) -> impl Iterator<Item = Span> {
        let (first, span) = (
            self.start + (span.start - self.start).max(0) / self.step * self.step,
            overlap(&span, &(self.start..self.end)),
        );
        (first..span.end)
            .step_by(self.step as usize)
            .map(move |start| overlap(&(start..start.saturating_add(self.width)), &span))
    }
}

pub(crate) struct Runs {
    starts: Span,
    list: Vec<Run>,
    spare: Vec<Run>,
    /// The solid runs that have begun, the nearest and then the longest on top.
    open: BinaryHeap<(Reverse<isize>, isize, usize)>,
    capacity: usize,
}

impl Runs {
    pub(crate) const BYTES_PER_RUN: usize = 2 * size_of::<Run>() + size_of::<[usize; 3]>();

    pub(crate) fn new(budget: &Budget, capacity: usize) -> Result<Self> {
        let (list, spare, open) = (budget.buffer(capacity)?, budget.buffer(capacity)?, budget.buffer(capacity)?);
        Ok(Self { starts: 0..0, list: list.keep(), spare: spare.keep(), open: open.keep().into(), capacity })
    }

    /// Forgets all runs, and from now on keeps only these starts. A single start always fits.
    pub(crate) fn restart(&mut self, starts: Span) {
        self.starts = starts;
        self.list.clear();
    }

    /// The next starts from `from` on that no solid run holds, joined across matches of up to `gap`.
    pub(crate) fn next_unmatched(&mut self, from: isize, gap: isize) -> Option<Span> {
        self.compact();
        let solid = self.list.iter().filter(|run| run.is_solid()).map(|run| run.start..run.end);
        let (mut reach, mut unmatched) = (from, None::<Span>);
        for matched in solid.chain(std::iter::once(self.starts.end..self.starts.end)) {
            if unmatched.as_ref().is_some_and(|unmatched| reach > unmatched.end + gap) {
                break;
            }
            if matched.start > reach {
                unmatched.get_or_insert(reach..reach).end = matched.start;
            }
            reach = reach.max(matched.end);
        }
        unmatched
    }

    #[inline]
    pub(crate) fn add(&mut self, run: Run) -> Step {
        let Some(run) = run.within(&self.starts) else { return Ok(()) };
        if self.list.len() == self.capacity && self.compact().len() > self.capacity / 2 {
            return Err(Halt::Full);
        }
        self.list.push(run);
        Ok(())
    }

    /// Cuts the solid runs down to their lower envelope, if that fits, and sorts all by start.
    pub(crate) fn compact(&mut self) -> &[Run] {
        self.list.sort_unstable_by_key(|run| run.start);
        if !self.list.is_sorted_by(|a, b| a.end <= b.start) && self.envelope().is_some() {
            std::mem::swap(&mut self.list, &mut self.spare);
            self.list.sort_unstable_by_key(|run| run.start);
        }
        &self.list
    }

    /// Whether twice the starts of the last `drain` are likely to fit.
    pub(crate) fn was_roomy(&self) -> bool {
        self.list.len() < self.capacity / 4
    }

    /// Fills `spare`. It stays with one run until that ends or a nearer one begins.
    fn envelope(&mut self) -> Option<()> {
        let Self { list, spare, open, capacity, .. } = self;
        open.clear();
        spare.clear();
        spare.extend(list.iter().filter(|run| !run.is_solid()));
        let mut waiting = list.iter().enumerate().filter(|(_, run)| run.is_solid()).peekable();
        let mut at = isize::MIN;
        loop {
            while let Some((number, run)) = waiting.next_if(|(_, run)| run.start <= at) {
                open.push((Reverse(run.distance), run.end, number));
            }
            while open.peek().is_some_and(|&(_, end, _)| end <= at) {
                open.pop();
            }
            let Some(&(Reverse(distance), mut end, best)) = open.peek() else {
                let Some((_, next)) = waiting.peek() else { return Some(()) };
                at = next.start;
                continue;
            };
            while let Some((number, run)) = waiting.next_if(|(_, run)| run.start < end && run.distance >= distance) {
                if run.end > end {
                    open.push((Reverse(run.distance), run.end, number));
                }
            }
            end = waiting.peek().map_or(end, |(_, nearer)| end.min(nearer.start));
            (spare.len() < *capacity).then(|| spare.extend(list[best].within(&(at..end))))?;
            at = end;
        }
    }

    /// Reports each start that has a match, ascending, with its nearest run and its rotation there.
    pub(crate) fn drain(&mut self, mut report: impl FnMut(isize, &Run, isize) -> Result<()>) -> Result<()> {
        self.compact();
        let (list, mut at) = (&mut self.list, self.starts.start);
        // The runs in `open` have begun and not ended.
        let (mut open, mut nearest) = (0..0, [u64::MAX; TILE]);
        while open.start < list.len() {
            if open.is_empty() {
                at = at.max(list[open.end].start);
            }
            open.end += list[open.end..].iter().take_while(|run| run.start < at + TILE as isize).count();
            let tile = at..list[open.clone()].iter().fold(at, |end, run| end.max(run.end)).min(at + TILE as isize);
            for number in open.clone() {
                let key = (list[number].distance as u64) << 24 | number as u64;
                list[number].paint(&tile, key, &mut nearest);
            }
            for (start, key) in tile.clone().zip(&mut nearest).filter(|(_, key)| **key != u64::MAX) {
                let run = &list[std::mem::replace(key, u64::MAX) as usize % (1 << 24)];
                let into = if run.is_solid() { start - run.start } else { (start - run.start) % run.step };
                report(start, run, run.rotation + into)?;
            }
            for number in open.clone() {
                if list[number].end <= tile.end {
                    list.swap(number, open.start);
                    open.start += 1;
                }
            }
            at = tile.end;
        }
        Ok(())
    }
}

impl Run {
    /// Lowers the keys of its starts in a tile.
    fn paint(self, tile: &Span, key: u64, keys: &mut [u64]) {
        let whole = if self.width >= self.step { Self { width: SOLID, step: SOLID, ..self } } else { self };
        for stretch in whole.stretches(tile.clone()).filter(|stretch| !stretch.is_empty()) {
            let keys = &mut keys[(stretch.start - tile.start) as usize..(stretch.end - tile.start) as usize];
            keys.iter_mut().for_each(|least| *least = key.min(*least));
        }
    }
}
