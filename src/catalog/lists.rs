//! Dealing the minimizers of the references to a list for each table.
//!
//! Each thread reads one *section* of the references into lists of its own. A table's lists, laid end to end, are then
//! the same for any number of threads.

use super::gather::{Entry, Gatherer};
use super::runs::Run;
use super::size::Plan;
use crate::base::cancelling::CancelToken;
use crate::base::error::Result;
use crate::base::memory::{Budget, Buffer};
use crate::base::results::Sink;
use crate::kernels::{self, Block};
use crate::parallel::{Parcel, for_each, lock};
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A thread reads about so many minimizers between two reports, and is not started for fewer.
const MINIMIZERS_PER_STEP: usize = 1 << 13;
/// How many keys beyond the end of a list its memory is asked for. The processor follows only a few lists by itself.
const WRITE_AHEAD: usize = 16;

pub(super) type Lists<'b> = Buffer<'b, Buffer<'b, u64>>;

/// One pass over the references, for some tables.
pub(super) struct Dealer<'d, 'b> {
    pub(super) budget: &'b Budget,
    pub(super) plan: &'d Plan,
    pub(super) gatherer: Gatherer<'d>,
    pub(super) tables: Range<usize>,
    /// They are gathered with the first table.
    pub(super) runs: &'d Mutex<Buffer<'b, Run>>,
    /// Those of all passes so far. Beyond the plan's most, the lists are left unfinished.
    pub(super) minimizers: &'d AtomicUsize,
}

impl<'b> Dealer<'_, 'b> {
    /// The lists of each section, by table. Progress is the letters read.
    pub(super) fn deal(&self, threads: usize, progress: Sink<'_, usize>) -> Result<Buffer<'b, Lists<'b>>> {
        let (budget, plan, done) = (self.budget, self.plan, AtomicUsize::new(0));
        let count = threads.min(self.gatherer.corpus.len() / plan.letters_with(MINIMIZERS_PER_STEP) + 1);
        let mut sections = budget.buffer(count)?;
        for _ in 0..count {
            let mut lists = budget.buffer(self.tables.len())?;
            self.tables.clone().try_for_each(|_| lists.push(budget.buffer(plan.list_len() / count)?))?;
            sections.push(lists)?;
        }
        let read_all = |cancel: &CancelToken<'_>| {
            let bounds = self.gatherer.sections(budget, count, cancel)?;
            for_each(count, cancel, sections.iter_mut().zip(bounds.windows(2)), |(lists, bounds), cancel| {
                self.read(bounds[0]..bounds[1], lists, &done, cancel)
            })
        };
        CancelToken::during(|| progress(done.load(Relaxed)), read_all).map(|()| sections)
    }

    fn read(
        &self,
        section: Range<usize>,
        lists: &mut [Buffer<'b, u64>],
        done: &AtomicUsize,
        cancel: &CancelToken<'_>,
    ) -> Result<()> {
        let (layout, step) = (self.plan.layout, self.plan.letters_with(MINIMIZERS_PER_STEP));
        let (first, count, mut block) = (self.tables.start, self.tables.len(), Block::new());
        for start in section.clone().step_by(step) {
            let Some(room) = self.plan.most_minimizers().checked_sub(self.minimizers.load(Relaxed)) else { break };
            let (range, mut parcel, mut met) = (start..section.end.min(start + step), Parcel::default(), 0);
            let mut file = |keys: &Parcel| {
                met += keys.len();
                if met > room {
                    return Ok(());
                }
                keys.iter().try_for_each(|&key| {
                    let list = &mut lists[layout.table(key) - first];
                    kernels::prefetch_item(list, list.len() + WRITE_AHEAD);
                    list.push_sparingly(key)
                })
            };
            self.gatherer.gather(
                range.clone(),
                true,
                &mut block,
                cancel,
                #[inline(always)]
                |_, entry| match entry {
                    Entry::Minimizer(hash, position) => {
                        let is_wanted = layout.table(hash).wrapping_sub(first) < count;
                        parcel.add_if(is_wanted, layout.key(hash, position), &mut file)
                    }
                    Entry::Run(run) if first == 0 => lock(self.runs).push_sparingly(run),
                    Entry::Run(_) => Ok(()),
                },
            )?;
            file(&parcel)?;
            self.minimizers.fetch_add(met, Relaxed);
            done.fetch_add(range.len(), Relaxed);
            cancel.poll()?;
        }
        Ok(())
    }
}

/// Lays the lists of one table end to end, as the only one.
pub(super) fn join<'l, 'b>(
    budget: &'b Budget,
    lists: &'l mut Lists<'b>,
    cancel: &CancelToken<'_>,
) -> Result<&'l mut [u64]> {
    if lists.len() > 1 {
        let mut keys = budget.buffer(lists.iter().map(|list| list.len()).sum())?;
        for list in lists.drain() {
            for part in list.chunks(MINIMIZERS_PER_STEP) {
                keys.extend(part.iter().copied());
                cancel.spend(part.len())?;
            }
        }
        lists.push(keys)?;
    }
    Ok(&mut lists[0])
}
