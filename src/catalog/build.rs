//! Construction: deal the seeds out to lists, then turn each list into a table.
//!
//! A list is small enough to stay in the cache while its table is made, and is freed after that, so the
//! peak is little more than a word for each seed.

use super::contents::Contents;
use super::gather::{Entry, Gatherer, Wanted};
use super::runs::{Run, sort_runs};
use super::seeds::Seeder;
use super::size::Plan;
use super::sort::{Sorter, Unsorted};
use super::source::Source;
use super::table::Table;
use crate::error::{Error, Result};
use crate::index::Corpus;
use crate::kernels::Block;
use crate::memory::{Budget, Buffer};
use crate::parallel::{Jobs, Outlet, Output, SHORT_QUEUE, lock};
use crate::results::Sink;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A job of the scan expects half as many seeds, so a worker seldom waits.
const QUEUE_LEN: usize = 1 << 14;

/// Seeds that are gathered, on their way into tables.
pub(crate) struct Draft<'b> {
    budget: &'b Budget,
    plan: Plan,
    threads: usize,
    shards: Buffer<'b, Mutex<Shard<'b>>>,
    runs: Buffer<'b, Run>,
}

pub(super) struct Shard<'b> {
    /// Once the table is filled they are its scratch space, and once it is sorted they are gone.
    keys: Option<Buffer<'b, u64>>,
    table: Option<Table>,
}

impl<'b> Draft<'b> {
    /// Nothing if the plan's hash yields too many seeds. Progress is the letters read.
    pub(crate) fn gather(
        budget: &'b Budget,
        corpus: &Corpus<'_>,
        plan: Plan,
        wanted: Wanted<'_>,
        threads: usize,
        progress: Sink<'_, usize>,
    ) -> Result<Option<Self>> {
        let mut lists = budget.buffer(plan.tables())?;
        (0..plan.tables()).try_for_each(|_| lists.push(budget.buffer(plan.list_len())?))?;
        let (gatherer, runs) = (Gatherer { corpus, seeder: &plan.seeder, wanted }, Mutex::new(budget.buffer(0)?));
        let (job_len, layout, most) = (job_len(&plan.seeder), plan.layout, plan.most_seeds());
        let job = |block: &mut Block, number: usize, outlet: &mut Outlet<'_, u64>| {
            gatherer.gather(number * job_len..corpus.len().min((number + 1) * job_len), true, block, |_, entry| {
                match entry {
                    Entry::Seed(hash, position) => outlet.send(layout.key(hash, position)),
                    Entry::Run(run) => lock(&runs).push_sparingly(run),
                }
            })
        };
        let (jobs, mut seeds, mut done) =
            (Jobs { count: corpus.len().div_ceil(job_len), threads, queue_len: QUEUE_LEN }, 0, 0);
        let outcome = jobs.run(budget, || Ok(Block::new()), job, &mut |output| match output {
            Output::Item(key) => {
                seeds += 1;
                if seeds > most { Err(Error::Stopped) } else { lists[layout.table(key)].push_sparingly(key) }
            }
            Output::Pulse => progress(done),
            Output::Done => {
                done = corpus.len().min(done + job_len);
                progress(done)
            }
        });
        if seeds > most {
            return Ok(None);
        }
        outcome?;
        let shards = budget.collect(lists.drain().map(|keys| Mutex::new(Shard { keys: Some(keys), table: None })))?;
        let mut runs = runs.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
        sort_runs(&mut runs, corpus);
        Ok(Some(Self { budget, plan, threads, shards, runs }))
    }

    /// Makes the tables. Returns false if that takes an index, with which it may then be called again.
    /// Progress is the tables made, scaled to the letters.
    pub(crate) fn sort(&self, source: Source<'_>, progress: Sink<'_, usize>) -> Result<bool> {
        let (needs_index, mut done) = (AtomicBool::new(false), 0);
        let job = |(): &mut (), number: usize, outlet: &mut Outlet<'_, ()>| {
            let Shard { keys: list, table } = &mut *lock(&self.shards[number]);
            let Some(keys) = list.as_mut().filter(|_| !needs_index.load(Relaxed)) else { return Ok(()) };
            let is_filled = table.is_some();
            let table = table.get_or_insert_default();
            if !is_filled {
                table.fill(self.budget, self.plan.layout, keys)?;
            }
            let mut pulse = || outlet.pulse();
            match table.sort_crowds(
                self.budget,
                &mut Sorter::new(source, self.plan.deep(), keys.len(), &mut pulse),
                keys,
            ) {
                Ok(()) => *list = None,
                Err(Unsorted::NeedsIndex) => needs_index.store(true, Relaxed),
                Err(Unsorted::Failed(error)) => return Err(error),
            }
            Ok(())
        };
        let jobs = Jobs { count: self.shards.len(), threads: self.threads, queue_len: SHORT_QUEUE };
        jobs.run(self.budget, || Ok(()), job, &mut |output| {
            done += usize::from(matches!(output, Output::Done) && !needs_index.load(Relaxed));
            progress(source.corpus.len() * done / self.shards.len())
        })?;
        Ok(!needs_index.into_inner())
    }

    /// After `sort` has succeeded.
    pub(crate) fn finish(self) -> Result<Contents> {
        let tables = self.shards.iter().map(|shard| lock(shard).table.take().expect("the table is made"));
        let (tables, runs) = (self.budget.collect(tables)?, self.budget.collect(self.runs.iter().copied())?);
        Ok(Contents { seeder: self.plan.seeder, layout: self.plan.layout, tables: tables.keep(), runs: runs.keep() })
    }
}

/// A job reads a window of the next one, which at this length costs little.
fn job_len(seeder: &Seeder) -> usize {
    const LONGEST: usize = 1 << 22;
    (QUEUE_LEN / 2 * seeder.window / seeder.likely_seeds(seeder.window).max(1)).min(LONGEST).max(16 * seeder.window)
}
