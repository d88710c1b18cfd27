//! The shape of a catalog before it is built, and a memory limit with which building it succeeds.

use super::runs::{Run, RunTotals};
use super::table::{Layout, Table};
use super::ties::Ties;
use crate::base::cancelling::CancelToken;
use crate::base::error::Result;
use crate::base::memory::sparing_growth;
use crate::base::text::Text;
use crate::index;
use crate::kernels::Block;
use crate::sampling::{Mark, Parse, Scheme};

/// The minimizers of one list: it and its table fit the second cache.
const MINIMIZERS_PER_TABLE: usize = 1 << 15;
/// Dealing minimizers to more lists would miss the first cache, and the TLB.
pub(super) const MOST_TABLES: usize = 128;
/// With more, the lists would be no large part of the peak, and the scans most of the time.
const MOST_PASSES: usize = 8;
/// The least tau of a catalog's index, which is then 3% of the texts.
const USUAL_TAU: usize = 1024;
/// The index of a folded catalog has a greater tau once it would have more stretches of tau letters than this. At
/// the most, it is 0.2% of the texts and takes a quarter of the time to build.
const FOLDED_ANCHORS: usize = 1 << 14;
const MOST_FOLDED_TAU: usize = 1 << 14;
/// More than the bookkeeping of one table, while it is built and after.
const BYTES_PER_TABLE: usize = 2 * size_of::<Table>() + 256;

/// What is known of a catalog before its minimizers are.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    pub(crate) min_len: usize,
    pub(crate) letters: usize,
    pub(crate) texts: usize,
    pub(crate) shift: u32,
    /// How many of the windows are to be filed.
    pub(crate) windows: usize,
    pub(crate) seed: u64,
    /// For the index, if the catalog comes to need one.
    pub(crate) tau: Option<usize>,
}

/// One attempt at it.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub(super) scheme: Scheme,
    pub(super) layout: Layout,
    index: index::Plan,
    likely_minimizers: usize,
}

impl Request {
    pub(super) fn plan(self, attempt: u32) -> Plan {
        let (Self { letters, texts, .. }, scheme) = (self, Scheme::new(self.min_len, self.shift, self.seed, attempt));
        let tables =
            (scheme.likely_minimizers(self.windows) / MINIMIZERS_PER_TABLE).next_power_of_two().min(MOST_TABLES);
        let mut index = index::Plan { letters, texts, tau: 0, fast_find: false };
        index.tau = self.tau.unwrap_or(USUAL_TAU).max(scheme.window.next_power_of_two()).max(index.least_tau());
        Plan {
            scheme,
            layout: Layout::new(letters, tables.ilog2()),
            index,
            likely_minimizers: scheme.likely_minimizers(self.windows),
        }
    }

    /// The same for some parts of its texts, of which there is at least one.
    pub(super) fn of_parts<'t>(self, parts: impl Iterator<Item = Text<'t>>) -> Self {
        let (texts, letters) = parts.fold((0, 0), |(texts, letters), part| (texts + 1, letters + part.len()));
        Self { letters, texts: usize::max(texts, 1), windows: letters, ..self }
    }

    /// The same for a catalog that files only the new windows of a parse.
    pub(super) fn folded(self, parse: &Parse<'_>) -> Self {
        // A stretch of new windows has one minimizer more than its length suggests.
        let per_minimizer = (self.letters / self.plan(0).scheme.likely_minimizers(self.letters).max(1)).max(1);
        let windows = self.letters - parse.held_windows() + parse.phrases().len() * per_minimizer;
        let tau = (self.letters / FOLDED_ANCHORS).next_power_of_two().clamp(USUAL_TAU, MOST_FOLDED_TAU);
        Self { windows, tau: self.tau.or(Some(tau)), ..self }
    }

    /// The least limit that ordinary text is likely to need, without an index.
    pub(crate) fn likely_peak(self) -> usize {
        let plan = self.plan(0);
        let (list, table) = plan.likely_list_and_table();
        (plan.tables() + 1) * (table + BYTES_PER_TABLE) + plan.least_pass() * list.saturating_sub(table)
    }

    /// At least the peak of the index.
    pub(super) fn index_peak(self) -> usize {
        let index = self.plan(0).index;
        index.peak(index.most_anchors(0), false)
    }

    /// A limit that is enough for these texts, without their list or an index. It counts their minimizers,
    /// and allocates nothing.
    pub(crate) fn sure_peak<'t>(
        self,
        texts: impl Iterator<Item = Text<'t>> + Clone,
        cancel: &CancelToken<'_>,
    ) -> Result<usize> {
        let (mut peak, mut attempt) = (0, 0);
        loop {
            let plan = self.plan(attempt);
            let (lists, runs) = plan.census(texts.clone(), cancel)?;
            let lists = &lists[..plan.tables()];
            let list = |minimizers: usize| 8 * sparing_growth(minimizers).max(plan.list_len());
            // A table takes the place of its list, except while it is made. A list that grows is copied.
            let held: usize = lists
                .iter()
                .map(|&minimizers| list(minimizers).max(Table::size(plan.layout, minimizers)) + BYTES_PER_TABLE)
                .sum();
            let passing = lists.iter().copied().map(list).max().unwrap_or(0);
            let ties = Ties::bytes(self.letters, plan.tau()) + 4 * size_of::<Ties<'_>>();
            peak =
                peak.max(held + passing + 2 * sparing_growth(runs) * size_of::<Run>() + RunTotals::peak(runs) + ties);
            if lists.iter().sum::<usize>() <= plan.most_minimizers() {
                return Ok(peak);
            }
            attempt += 1;
        }
    }
}

impl Plan {
    pub(super) fn tau(&self) -> usize {
        self.index.tau
    }

    /// An LCE query may read this many letters, so shorter ties gain nothing from the index.
    pub(super) fn deep(&self) -> usize {
        4 * self.tau()
    }

    pub(super) fn tables(&self) -> usize {
        1 << self.layout.table_bits
    }

    /// The first capacity of a list: a little more than its share.
    pub(super) fn list_len(&self) -> usize {
        self.likely_minimizers / self.tables() / 8 * 9
    }

    pub(super) fn most_minimizers(&self) -> usize {
        self.scheme.most_minimizers(self.index.letters)
    }

    /// A stretch that is likely to have so many minimizers, unless it is then too long to go without progress.
    /// It has many windows' lengths, so that reading one more costs little.
    pub(super) fn letters_with(&self, minimizers: usize) -> usize {
        const LONGEST: usize = 1 << 22;
        (minimizers * LONGEST / self.scheme.likely_minimizers(LONGEST).max(minimizers)).max(16 * self.scheme.window)
    }

    fn likely_list_and_table(&self) -> (usize, usize) {
        (8 * self.list_len(), Table::likely_size(self.layout, self.likely_minimizers / self.tables()))
    }

    /// What a thread is likely to take while it joins a table's lists and sorts it.
    pub(super) fn likely_per_sorter(&self) -> usize {
        8 * self.list_len() + Ties::bytes(self.index.letters, self.tau())
    }

    fn least_pass(&self) -> usize {
        self.tables().div_ceil(MOST_PASSES)
    }

    /// How many lists to fill in one pass. An eighth of `room` is left for those that grow.
    pub(super) fn pass(&self, room: usize) -> usize {
        let (list, table) = self.likely_list_and_table();
        ((room / 8 * 7).saturating_sub(table) / list.max(1)).max(self.least_pass())
    }

    /// The minimizers of each table, and the runs.
    fn census<'t>(
        &self,
        texts: impl Iterator<Item = Text<'t>>,
        cancel: &CancelToken<'_>,
    ) -> Result<([usize; MOST_TABLES], usize)> {
        let (mut lists, mut runs, mut block) = ([0; MOST_TABLES], 0, Block::new());
        let (scheme, stretch) = (&self.scheme, self.scheme.stretch());
        for (text, start) in texts.flat_map(|text| (0..text.len()).step_by(stretch).map(move |start| (text, start))) {
            // The window before the stretch tells whether the first span is counted already.
            let from = start.saturating_sub(1);
            let letters = text.slice(from..text.len().min(start + stretch + scheme.window - 1));
            cancel.spend(letters.len())?;
            scheme.scan(letters, &mut block, |span| {
                match span.mark {
                    _ if from + span.start < start => {}
                    Mark::Minimizer(minimizer) => lists[self.layout.table(scheme.filing_hash(letters, minimizer))] += 1,
                    Mark::Run(_) => runs += 1,
                }
                Ok(())
            })?;
        }
        Ok((lists, runs))
    }
}
