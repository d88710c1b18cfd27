//! Finding the short matches of a window with the catalog.
//!
//! If the matcher has no catalog for so short a length, the references are read again, and those of their
//! seeds that the window shares are filed a [`Batch`] at a time. That takes O(n) steps, times a logarithm,
//! for a window that is a fixed share of the memory.

use super::reference::{Reference, Short};
use super::staircase::Staircase;
use crate::catalog::{Batch, Contents, Cursor, Maximal, Source};
use crate::error::Result;
use crate::kernels::Block;
use crate::memory::Budget;
use crate::parallel::Pulse;
use crate::sampling::Seeder;
use crate::text::Text;

/// With the whole catalog, a search stops after so many steps, as they may change what is wanted.
const STEPS_AT_A_TIME: usize = 16;
/// A batch compares up to this many times its `min_len`. With vectors, that costs about as much as finding
/// the seed did.
const CAP_IN_MIN_LENS: usize = 128;

pub(super) struct Search<'m> {
    reference: &'m Reference<'m>,
    short: &'m Short,
    found: Staircase,
    batch: Option<Batch>,
}

impl<'m> Search<'m> {
    pub(super) fn new(budget: &Budget, reference: &'m Reference<'m>, short: &'m Short) -> Result<Self> {
        let batch = short.batch.map(|room| Batch::new(budget, room, reference.index.corpus.len())).transpose()?;
        Ok(Self { reference, short, found: Staircase::new(budget, short.steps)?, batch })
    }

    /// Steps that hold every match that the cursor wants, of `min_len` letters up to the horizon, as far
    /// as they fit.
    pub(super) fn run(
        &mut self,
        query: Text<'_>,
        cursor: Cursor,
        min_len: usize,
        pulse: &Pulse<'_>,
    ) -> Result<&Staircase> {
        let Self { reference, short, found, batch } = self;
        let search = |found: &mut Staircase, contents: &Contents, source: &Source<'_>, min_len, block: &mut Block| {
            let until = found.until();
            found.merge(|report| {
                Maximal { contents, source, query, min_len, pulse }.advance(&mut { cursor }, until, block, report)
            })?;
            // The staircase takes any stop for its own.
            pulse.check()
        };
        let whole = Source::indexed(&reference.index);
        if let Some(contents) = short.catalog_for(min_len) {
            found.clear(query.len(), STEPS_AT_A_TIME);
            search(found, contents, &whole, min_len, &mut Block::new())?;
            return Ok(found);
        }
        found.clear(query.len(), usize::MAX);
        let (batch, mut min_len) = (batch.as_mut().expect("without a catalog there is a batch"), min_len);
        loop {
            // A cap just below the horizon would cost another rescan, and save nothing.
            let cap = Some(CAP_IN_MIN_LENS * min_len).filter(|&cap| cap + cap / 2 < reference.horizon);
            let source = Source { cap: cap.unwrap_or(reference.horizon), ..whole };
            let (seeder, wanted) =
                (Seeder::new(min_len, query.shift(), reference.seed, 0), |range| short.novelty.first_wanted(range));
            batch.for_each_part(&source, &wanted, seeder, query.after(cursor.next), pulse, |contents, block| {
                search(found, contents, &source, min_len, block)
            })?;
            // Matches beyond the cap may have come in pieces. They are sought again, with fewer seeds.
            if source.cap == reference.horizon || found.steps().all(|step| step.end - step.start < source.cap) {
                return Ok(found);
            }
            min_len = source.cap;
        }
    }
}
