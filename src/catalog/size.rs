//! The shape of a catalog before it is built, and a memory limit with which building it succeeds.

use super::runs::Run;
use super::seeds::{Mark, Seeder};
use super::table::{Layout, Table};
use crate::error::Result;
use crate::index;
use crate::kernels::Block;
use crate::memory::sparing_growth;
use crate::text::Text;

/// The seeds of one list: it and its table fit the second cache.
const SEEDS_PER_TABLE: usize = 1 << 15;
/// Dealing seeds to more lists would miss the first cache, and the TLB.
const MOST_TABLES: usize = 128;
/// The least tau of a catalog's index, which is then 3% of the texts.
const USUAL_TAU: usize = 1024;
/// More than the bookkeeping of one table, while it is built and after.
const BYTES_PER_TABLE: usize = 2 * size_of::<Table>() + 256;

#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub(super) seeder: Seeder,
    pub(super) layout: Layout,
    /// The letters and texts of the corpus.
    whole: index::Plan,
    /// How many of the windows are to be filed.
    windows: usize,
}

impl Plan {
    /// `tau` is for the index, if the catalog comes to need one.
    pub(crate) fn new(seeder: Seeder, letters: usize, texts: usize, windows: usize, tau: Option<usize>) -> Self {
        let tables = (seeder.likely_seeds(windows) / SEEDS_PER_TABLE).next_power_of_two().min(MOST_TABLES);
        let mut whole = index::Plan { letters, texts, tau: 0, fast_find: false };
        whole.tau = tau.unwrap_or(USUAL_TAU).max(seeder.window.next_power_of_two()).max(whole.least_tau());
        Self { seeder, layout: Layout::new(letters, tables.ilog2()), whole, windows }
    }

    pub(super) fn tau(&self) -> usize {
        self.whole.tau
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
        self.seeder.likely_seeds(self.windows) / self.tables() / 8 * 9
    }

    pub(super) fn most_seeds(&self) -> usize {
        self.seeder.most_seeds(self.whole.letters)
    }

    /// What building is likely to hold at its peak, without an index.
    pub(crate) fn likely_peak(&self) -> usize {
        8 * self.list_len() * self.tables() + Table::size(self.layout, self.list_len()) / 2
    }

    /// At least the peak of the index.
    pub(super) fn index_peak(&self) -> usize {
        self.whole.peak(self.whole.most_anchors(0), false)
    }

    /// At least the peak of building on one thread, without an index, or nothing if the hash yields too
    /// many seeds. It counts them, and allocates nothing.
    pub(crate) fn sure_peak<'t>(
        &self,
        texts: impl Iterator<Item = Text<'t>>,
        pulse: &mut dyn FnMut() -> Result<()>,
    ) -> Result<Option<usize>> {
        const PULSE: usize = 1 << 16;
        let (mut lists, mut runs, mut spans, mut block) = ([0; MOST_TABLES], 0, 0usize, Block::new());
        for text in texts {
            self.seeder.scan(text, &mut block, |span| {
                match span.mark {
                    Mark::Seed(seed) => {
                        lists[self.layout.table(self.layout.key(self.seeder.filing_hash(text, seed), 0))] += 1
                    }
                    Mark::Run(_) => runs += 1,
                }
                spans += 1;
                if spans.is_multiple_of(PULSE) { pulse() } else { Ok(()) }
            })?;
        }
        let lists = lists[..self.tables()].iter().map(|&seeds| (8 * sparing_growth(seeds).max(self.list_len()), seeds));
        // A table takes the place of its list, except for the one being made.
        let held = lists
            .clone()
            .map(|(list, seeds)| list.max(Table::size(self.layout, seeds)) + BYTES_PER_TABLE)
            .sum::<usize>();
        let passing = lists.map(|(list, _)| list).max().unwrap_or(0);
        Ok((spans - runs <= self.most_seeds()).then(|| held + passing + 2 * sparing_growth(runs) * size_of::<Run>()))
    }
}
