//! Verifying a linear pattern with bit vectors, where k is so large that wavefronts would take longer.
//!
//! One table, filled backward from every end, gives each start its distance, but no length. Neighbouring starts
//! nearly always share an end, though. So the end of one start is found, and a table from that end alone
//! settles every start to which it gives the same distance.

use crate::approximate::counting;
use crate::approximate::envelope::{Emit, Run};
use crate::approximate::halt::{Outcome, Step};
use crate::approximate::oracle::LceOracle;
use crate::approximate::pattern::Core;
use crate::approximate::plan::backoff::Backoff;
use crate::approximate::spans::{Diagonals, Position, Span, overlap, shifted};
use crate::base::error;
use crate::base::memory::{Budget, Kept};
use crate::base::text::{FORWARD, REVERSE, Text};
use crate::dp::Band;
use crate::kernels::STRIP_ROWS;
use std::ops::RangeInclusive;

/// In place of the distance of a start that does not match, or has been emitted.
const SETTLED: u32 = u32::MAX;
/// The distances that are compared in the time of a short extension.
const STARTS_PER_WORK: usize = 4;
/// The work of clearing the masks. Setting them takes a unit for each row, and so does a column of a strip.
const WORK_TO_START: usize = 128;

pub(super) struct Banded {
    band: Band,
    starts: Span,
    distances: Kept<u32>,
    /// In periodic text the starts have ends of their own, and the tables are wasted.
    backoff: Backoff,
}

impl Banded {
    /// For so many starts at once.
    pub(super) fn size(starts: usize, slack: usize, shift: u32) -> usize {
        Band::size(starts + 2 * slack, shift) + starts * size_of::<u32>()
    }

    pub(super) fn new(budget: &Budget, starts: usize, slack: usize, shift: u32) -> error::Result<Self> {
        Ok(Self {
            band: Band::new(budget, starts + 2 * slack, shift)?,
            starts: 0..0,
            backoff: Backoff::default(),
            distances: budget.buffer(starts)?.keep(),
        })
    }

    /// Emits the matches that start on the `diagonals`, and tells whether those were all. It gives up rather
    /// than take more than `work`.
    pub(super) fn verify(
        &mut self,
        oracle: &LceOracle<'_>,
        core: &Core,
        diagonals: &Diagonals,
        work: isize,
        emit: Emit<'_>,
    ) -> Outcome<bool> {
        let starts = shifted(diagonals, core.span.start);
        let len = core.len();
        let first_table = table_cost(core.span.len(), (starts.end - starts.start + 2 * core.k) as usize);
        // Most candidates need the first table alone, and a match needs two narrower ones as well.
        let wants_least_only = oracle.problem.wants_least_only;
        let is_worthwhile = wants_least_only || first_table <= work * 2 / 3 && core.k < len;
        // For wide letters a band needs the equalities mirrored, and a searcher keeps them one way.
        if !is_worthwhile
            || core.k >= SETTLED as isize
            || oracle.problem.equalities.is_some() && oracle.text.shift() > 0
        {
            return Ok(false);
        }
        if !wants_least_only && !self.backoff.is_due() {
            return Ok(false);
        }
        self.starts = overlap(&starts, &(0..oracle.n() - len + core.k + 1));
        if self.starts.is_empty() {
            return Ok(true);
        }
        let pattern = &core.span;
        let before = oracle.work_left();
        self.measure(oracle, pattern, core.k)?;
        if wants_least_only {
            return self.emit_least(emit).map(|()| true);
        }
        self.settle_substitutions(oracle, pattern, emit)?;
        while let Some((start, distance)) = self.nearest() {
            if before - oracle.work_left() > work {
                self.backoff.note(true);
                return Ok(false);
            }
            let end = self.end_of(oracle, pattern, start, distance)?;
            self.settle_at(oracle, pattern, core.k, end, emit)?;
            oracle.step(self.distances.len() / STARTS_PER_WORK)?;
        }
        self.backoff.note(false);
        Ok(true)
    }

    /// Finds the distance of every start.
    fn measure(&mut self, oracle: &LceOracle<'_>, pattern: &Span, k: isize) -> Step {
        let Span { start: first, end: after } = self.starts;
        let len = pattern.len() as isize;
        let end = oracle.n().min(after - 1 + len + k);
        let text = oracle.text.slice(first as usize..end as usize);
        let diagonals = end - len - (after - 1) - k..=end - len - first + k;
        let table = Table { rows: pattern, text, diagonals, k, is_anchored: false };
        self.distances.clear();
        self.distances.resize(self.starts.len(), SETTLED);
        for (column, distance) in table.last_row::<REVERSE>(&mut self.band, oracle)? {
            if distance <= k && end - column < after {
                self.distances[(end - column - first) as usize] = distance as u32;
            }
        }
        Ok(())
    }

    /// Emits the stretches of starts that have the least distance, with no length.
    fn emit_least(&self, emit: Emit<'_>) -> Step {
        let least = self.distances.iter().copied().min().filter(|&least| least != SETTLED);
        let mut start = self.starts.start;
        for stretch in self.distances.chunk_by(u32::eq) {
            let end = start + stretch.len() as isize;
            if Some(stretch[0]) == least {
                emit(Run::solid(start..end, stretch[0] as isize, 0, 0))?;
            }
            start = end;
        }
        Ok(())
    }

    /// Emits the starts at which the pattern's own length attains the distance with no indel.
    fn settle_substitutions(&mut self, oracle: &LceOracle<'_>, pattern: &Span, emit: Emit<'_>) -> Step {
        let len = pattern.len() as isize;
        for (start, distance) in (self.starts.start..=oracle.n() - len).zip(self.distances.iter_mut()) {
            if *distance != SETTLED
                && counting::mismatches(oracle, start - pattern.start, pattern, *distance as isize)?.is_some()
            {
                emit(Run::solid(start..start + 1, std::mem::replace(distance, SETTLED) as isize, len, 0))?;
            }
        }
        Ok(())
    }

    /// The start of least distance that is not settled.
    fn nearest(&self) -> Option<(Position, isize)> {
        let (start, &distance) = self.starts.clone().zip(&self.distances).min_by_key(|&(_, distance)| distance)?;
        (distance != SETTLED).then_some((start, distance as isize))
    }

    fn end_of(&mut self, oracle: &LceOracle<'_>, pattern: &Span, start: Position, k: isize) -> Outcome<Position> {
        let text = oracle.text.after(start as usize);
        let table = Table { rows: pattern, text, diagonals: -k..=k, k, is_anchored: true };
        let attaining = table.last_row::<FORWARD>(&mut self.band, oracle)?.filter(|&(_, distance)| distance == k);
        let (len, _) = attaining
            .min_by_key(|&(len, _)| len.abs_diff(pattern.len() as isize))
            .expect("a length attains the distance");
        Ok(start + len)
    }

    /// Emits the starts whose distance this end attains.
    fn settle_at(&mut self, oracle: &LceOracle<'_>, pattern: &Span, k: isize, end: Position, emit: Emit<'_>) -> Step {
        let text = oracle.text.slice(self.starts.start as usize..end as usize);
        let table = Table { rows: pattern, text, diagonals: -k..=k, k, is_anchored: true };
        for (len, distance) in table.last_row::<REVERSE>(&mut self.band, oracle)? {
            let start = end - len;
            if let Some(least) = self.distances.get_mut((start - self.starts.start) as usize)
                && *least as isize == distance
            {
                *least = SETTLED;
                emit(Run::solid(start..start + 1, distance, len, 0))?;
            }
        }
        Ok(())
    }
}

/// About the most work that a table takes.
fn table_cost(rows: usize, diagonals: usize) -> isize {
    (rows.div_ceil(STRIP_ROWS).saturating_mul(diagonals) + 2 * rows + WORK_TO_START) as isize
}

/// A table of distances up to k, within some diagonals. Every value is the cost of some alignment, and is the least
/// wherever a best alignment within k keeps to them. Both strings are read one way, and rows and columns count the
/// letters read.
struct Table<'t> {
    /// Of the pattern.
    rows: &'t Span,
    text: Text<'t>,
    /// Columns less rows, among them 0.
    diagonals: RangeInclusive<isize>,
    k: isize,
    /// Whether an alignment begins in column 0, or anywhere.
    is_anchored: bool,
}

impl Table<'_> {
    /// Some columns of the last row and their values, among them all that are within k.
    fn last_row<'b, const WAY: bool>(
        self,
        band: &'b mut Band,
        oracle: &LceOracle<'_>,
    ) -> Outcome<impl Iterator<Item = (isize, isize)> + use<'b, WAY>> {
        let is_live = |row: usize, column: usize, value: usize| {
            value as isize <= self.k && self.diagonals.contains(&(column as isize - row as isize))
        };
        band.start(self.text.len().min(*self.diagonals.end() as usize), self.is_anchored.into());
        band.descend::<WAY>(oracle.problem.rows(self.rows.clone()), self.text, oracle.cancel, is_live)?;
        oracle.step(band.work + self.rows.len() + WORK_TO_START)?;
        Ok(band.cells().map(|(column, value)| (column as isize, value as isize)))
    }
}
