//! A catalog under construction: minimizers are dealt out to lists, and each list becomes a table.
//!
//! A list is small enough to stay in the cache while its table is made, and is freed after that, so the
//! peak is little more than a word for each minimizer. Where that is too much, a pass fills only some lists.

use super::contents::Contents;
use super::fold::Fold;
use super::gather::{Gatherer, Wanted};
use super::lists::{self, Dealer, Lists};
use super::runs::{Run, sort_runs};
use super::size::Plan;
use super::sort::{Sorter, Unsorted};
use super::source::Source;
use super::table::Table;
use super::ties::Ties;
use crate::base::cancelling::CancelToken;
use crate::base::error::Result;
use crate::base::memory::{Boxed, Budget, Buffer};
use crate::base::results::Sink;
use crate::corpus::Corpus;
use crate::parallel::{for_each, lock};
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

pub(super) struct Draft<'b> {
    budget: &'b Budget,
    plan: Plan,
    threads: usize,
    shards: Buffer<'b, Mutex<Shard<'b>>>,
    runs: Mutex<Buffer<'b, Run>>,
    minimizers: AtomicUsize,
}

struct Shard<'b> {
    /// Once the table is filled they are its scratch space, and once it is sorted they are gone.
    keys: Option<Lists<'b>>,
    table: Option<Table>,
}

impl<'b> Draft<'b> {
    pub(super) fn new(budget: &'b Budget, plan: Plan, threads: usize) -> Result<Self> {
        Ok(Self {
            budget,
            plan,
            threads,
            shards: budget.buffer(plan.tables())?,
            runs: Mutex::new(budget.buffer(0)?),
            minimizers: AtomicUsize::new(0),
        })
    }

    /// Fills the lists of the next tables, and with the first of them the runs. Returns false if the
    /// plan's hash yields too many minimizers. Progress is the letters read.
    pub(super) fn gather(
        &mut self,
        corpus: &Corpus<'_>,
        wanted: Wanted<'_>,
        tables: Range<usize>,
        progress: Sink<'_, usize>,
    ) -> Result<bool> {
        let Self { budget, ref plan, threads, ref runs, ref minimizers, .. } = *self;
        let gatherer = Gatherer { corpus, scheme: &plan.scheme, wanted };
        let mut sections =
            Dealer { budget, plan, gatherer, tables: tables.clone(), runs, minimizers }.deal(threads, progress)?;
        if minimizers.load(Relaxed) > plan.most_minimizers() {
            return Ok(false);
        }
        for _ in tables.clone() {
            self.shards.push(Mutex::new(Shard { keys: Some(budget.buffer(sections.len())?), table: None }))?;
        }
        for mut lists in sections.drain() {
            for (shard, list) in self.shards[tables.clone()].iter().zip(lists.drain()) {
                lock(shard).keys.as_mut().expect("the shard is new").push(list)?;
            }
        }
        Ok(true)
    }

    /// Makes those tables. Returns false if that takes an index, with which it may then be called again.
    /// Progress is the tables made, scaled to the letters.
    pub(super) fn sort(&self, source: Source<'_>, tables: Range<usize>, progress: Sink<'_, usize>) -> Result<bool> {
        let (shards, needs_index, done) = (&self.shards[tables], AtomicBool::new(false), AtomicUsize::new(0));
        let (letters, tau) = (source.corpus.len(), self.plan.tau());
        let threads = self.threads.min(self.budget.room() / self.plan.likely_per_sorter()).max(1);
        // A thread hands its ties back between two tables.
        let idle = Mutex::new(self.budget.buffer(0)?);
        let make = |shard: &Mutex<Shard<'b>>, cancel: &CancelToken<'_>| {
            let Shard { keys: list, table } = &mut *lock(shard);
            if needs_index.load(Relaxed) {
                return Ok(());
            }
            if let Some(keys) = list {
                let (keys, is_filled) = (lists::join(self.budget, keys, cancel)?, table.is_some());
                let table = table.get_or_insert_default();
                if !is_filled {
                    table.fill(Some(self.budget), self.plan.layout, keys, cancel)?;
                }
                let used = lock(&idle).pop_if(|_| true);
                let ties = source.index.map(|_| used.map_or_else(|| Ties::new(self.budget, letters, tau, cancel), Ok));
                let ties = ties.transpose()?;
                let mut sorter = Sorter::new(source, self.plan.deep(), keys.len(), cancel).remembering(ties.as_ref());
                let outcome = table.sort_heavy(Some(self.budget), &mut sorter, keys);
                ties.into_iter().try_for_each(|ties| lock(&idle).push(ties))?;
                match outcome {
                    Ok(()) => *list = None,
                    Err(Unsorted::NeedsIndex) => needs_index.store(true, Relaxed),
                    Err(Unsorted::Failed(error)) => return Err(error),
                }
            }
            done.fetch_add(usize::from(list.is_none()), Relaxed);
            cancel.poll()
        };
        CancelToken::during(
            || progress(letters * done.load(Relaxed) / shards.len()),
            |cancel| for_each(threads, cancel, shards.iter(), make),
        )?;
        Ok(!needs_index.into_inner())
    }

    /// After all tables are made.
    pub(super) fn finish(
        self,
        corpus: &Corpus<'_>,
        fold: Option<Boxed<Fold>>,
        cancel: &CancelToken<'_>,
    ) -> Result<Contents> {
        let tables = self.shards.iter().map(|shard| lock(shard).table.take().expect("the table is made"));
        let (tables, gathered) = (self.budget.collect(tables)?, lock(&self.runs));
        let mut runs = self.budget.collect_with(gathered.iter().copied(), cancel)?;
        sort_runs(&mut runs, corpus, cancel)?;
        Ok(Contents {
            scheme: self.plan.scheme,
            layout: self.plan.layout,
            tables: tables.keep(),
            runs: runs.into(),
            fold,
        })
    }
}
