//! Every maximal pair of a query and the references, each once.
//!
//! A pair is reported at the first of its windows that has a seed. So a span asks for the seeds whose
//! agreement on the left ends within the span, or within the run just before it; those that go on further
//! are a range of the left order, and are never visited. A pair with no such window lies in two runs.

use super::contents::{Contents, Lookup, Visitor};
use super::crowd::{Hit, Probe, Step, all_hits};
use super::runs::{Root, Run, by_phase, with_root};
use super::source::{Ruler, Source};
use super::table::Bucket;
use crate::error::Result;
use crate::kernels::Block;
use crate::parallel::{JOB_LEN, Piece, Pulse, Task};
use crate::results::Sink;
use crate::sampling::Mark;
use crate::text::{FORWARD, REVERSE, Text};
use std::ops::Range;

#[derive(Clone, Copy)]
pub(super) struct PairsTask<'t> {
    pub(super) contents: &'t Contents,
    pub(super) source: &'t Source<'t>,
    pub(super) min_len: usize,
}

/// What a thread knows of its latest query, so that it reads no long stretch of that twice.
#[derive(Default)]
pub(super) struct Memory {
    number: usize,
    /// The pair that reaches furthest.
    furthest: Step,
    run: Range<usize>,
}

impl Task for PairsTask<'_> {
    type Item = (usize, Step);
    type Scratch = (Memory, Block);

    fn job_len(&self) -> usize {
        JOB_LEN.max(8 * self.contents.window())
    }

    fn scratch(&self) -> Result<Self::Scratch> {
        Ok((Memory::default(), Block::new()))
    }

    fn work<'q>(
        &self,
        pieces: impl Iterator<Item = Piece<'q>>,
        (memory, block): &mut (Memory, Block),
        pulse: &Pulse<'_>,
        send: Sink<'_, Self::Item>,
    ) -> Result<()> {
        for Piece { number, query, range } in pieces.filter(|piece| piece.query.len() >= self.min_len) {
            if memory.number != number {
                *memory = Memory { number, ..Memory::default() };
            }
            let window = self.contents.window();
            let windows = range.start..range.end.min(query.len() + 1 - window);
            let (next, near) = (windows.start.saturating_sub(1), query.before(windows.end + window - 1));
            let mut search = Search { task: *self, query, windows, next, memory, pulse, send };
            self.contents.look_up_all(self.source, near, block, pulse, &mut search)?;
        }
        Ok(())
    }
}

struct Search<'s> {
    task: PairsTask<'s>,
    query: Text<'s>,
    /// Those at which it reports. It looks at one before them too, in case that lies in a run.
    windows: Range<usize>,
    next: usize,
    memory: &'s mut Memory,
    pulse: &'s Pulse<'s>,
    send: Sink<'s, (usize, Step)>,
}

impl<'c> Visitor<'c> for Search<'_> {
    #[inline(always)]
    fn wanted(&self) -> Option<usize> {
        (self.next < self.windows.end).then_some(self.next)
    }

    #[inline(always)]
    fn visit(&mut self, Lookup { span, bucket }: Lookup<'c>) -> Result<()> {
        let starts = span.start.max(self.windows.start)..span.end;
        self.next = span.end;
        match (span.mark, bucket) {
            (Mark::Run(period), _) => self.pass_run(span.start, starts, period),
            (Mark::Seed(seed), Some((bucket, tagged)))
                if !starts.is_empty() && (tagged != 0 || bucket.crowd().is_some()) =>
            {
                self.pass_seed(seed, starts, bucket, tagged)
            }
            _ => Ok(()),
        }
    }
}

impl Search<'_> {
    fn report(&mut self, step: Step) -> Result<()> {
        // After a stop, its length may be wrong.
        self.pulse.spend(1)?;
        if step.end > self.memory.furthest.end {
            self.memory.furthest = step;
        }
        (self.send)((self.memory.number, step))
    }

    #[inline(never)]
    fn pass_seed(&mut self, at: usize, starts: Range<usize>, bucket: Bucket<'_>, tagged: u32) -> Result<()> {
        let (PairsTask { contents, source, min_len }, Memory { furthest, run, .. }) = (self.task, &self.memory);
        let first =
            if starts.start + contents.window() == run.end + 1 && run.end > 0 { run.start } else { starts.start };
        let mut probe = Probe {
            left: Ruler::new(source, self.query.slice(first.saturating_sub(1)..at), self.pulse),
            right: Ruler::new(source, self.query.after(at), self.pulse),
            least_left: at + 1 - starts.end,
            least_right: starts.start + contents.window() - at,
            min_len,
        };
        if (furthest.start..furthest.end).contains(&at) {
            probe.right.learn(furthest.witness + (at - furthest.start), furthest.end - at);
        }
        let mut report = |hit: Hit| self.report(hit.step(at));
        if let Some(crowd) = bucket.crowd() {
            return all_hits(crowd, &mut probe, at - first, report);
        }
        for seed in bucket.seeds(tagged) {
            let left = probe.left.measure(seed);
            if (probe.least_left..=at - first).contains(&left) {
                let right = probe.right.measure(seed);
                if right >= probe.right_needed(left) {
                    report(Hit { seed, left, right })?;
                }
            }
        }
        Ok(())
    }

    /// Reports the pairs within two runs that have some `starts`. Such a pair begins with one of its runs.
    #[inline(never)]
    fn pass_run(&mut self, window: usize, starts: Range<usize>, period: usize) -> Result<()> {
        let Self { task: PairsTask { contents, source, min_len }, query, pulse, .. } = *self;
        if window + contents.window() > self.memory.run.end {
            let before = pulse.common::<REVERSE>(query.before(window), query.before(window + period));
            let after = pulse.common::<FORWARD>(query.after(window + period), query.after(window));
            self.memory.run = window - before..window + period + after;
            pulse.check()?;
        }
        let starts = starts.start..starts.end.min((self.memory.run.end + 1).saturating_sub(min_len));
        if starts.is_empty() {
            return Ok(());
        }
        let root = Root::of(query.after(starts.start), period);
        for alike in by_phase(with_root(&contents.runs, source.corpus, root)) {
            let (own_start, behind) = (self.memory.run.start, root.distance_to(&alike[0]));
            if starts.start == own_start {
                let ahead = (period - behind) % period;
                for run in alike.iter().take_while(|run| run.len >= ahead + min_len) {
                    run.turns(source.corpus, ahead, period, min_len)
                        .try_for_each(|cut| self.lay(own_start, run, cut))?;
                }
            }
            let long = &alike[..alike.partition_point(|run| run.len >= min_len)];
            for start in (starts.start + behind..starts.end).step_by(period).filter(|&start| start > own_start) {
                long.iter().try_for_each(|run| self.lay(start, run, 0))?;
            }
        }
        Ok(())
    }

    /// Lays a run of the references, less its first `cut` letters, against the query's at `start`. Where
    /// the two have an edge in common the pair may go on, and then it has a seed.
    #[inline]
    fn lay(&mut self, start: usize, run: &Run, cut: usize) -> Result<()> {
        let (own, source, query, end) = (&self.memory.run, self.task.source, self.query, start + run.len - cut);
        let goes_left = cut == 0
            && start == own.start
            && source.context::<REVERSE>(run.start).common::<REVERSE>(query.before(start).take::<REVERSE>(1)) > 0;
        let goes_right = end == own.end
            && source
                .context::<FORWARD>(run.start)
                .after(run.len)
                .common::<FORWARD>(query.after(end).take::<FORWARD>(1))
                > 0;
        if goes_left || goes_right {
            return self.pulse.spend(1);
        }
        self.report(Step { start, end: end.min(own.end), witness: run.start + cut })
    }
}
