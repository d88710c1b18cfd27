//! From candidate diagonals to matches, with their least distances.

use super::Step;
use super::pair::Pair;
use super::problem::{Core, Problem, Span, pieces, widened};
use super::runs::{Emit, Run};
use super::waves::{Advance, Launch, Tip, Waves};
use crate::Result;
use crate::memory::Budget;
use crate::text::{FORWARD, REVERSE};

pub(super) struct Verifier {
    waves: Waves,
    /// For each number of faults, the furthest tip to the right of a pivot, and its diagonal.
    rightmost: Vec<(Tip, isize)>,
}

/// The diagonals verified at once: a few times the margin that they need.
fn batch(slack: isize) -> isize {
    if slack == 0 { 1 } else { 8 * slack + 64 }
}

impl Verifier {
    /// Those of `waves` and of `rightmost`.
    fn capacities(problem: &Problem<'_>) -> (usize, usize) {
        let (slack, faults) = (problem.slack(), if problem.kind.is_circular { problem.k + 1 } else { 0 });
        ((batch(slack) + 2 * slack) as usize, faults as usize)
    }

    pub(super) fn size(problem: &Problem<'_>) -> usize {
        let (diagonals, faults) = Self::capacities(problem);
        Waves::size(diagonals) + faults * size_of::<(Tip, isize)>()
    }

    pub(super) fn new(budget: &Budget, problem: &Problem<'_>) -> Result<Self> {
        let (diagonals, faults) = Self::capacities(problem);
        Ok(Self { waves: Waves::new(budget, diagonals)?, rightmost: budget.buffer(faults)?.keep() })
    }

    /// Emits every match whose alignment is on one of the `diagonals` where the core starts, or for
    /// a circular pattern in its middle. A range of O(k) diagonals takes O(k) extensions under the
    /// Hamming distance, each; under edits, O(k²) in all, or O(k³) at worst if it is circular.
    pub(super) fn verify(&mut self, pair: &Pair<'_>, core: &Core, diagonals: Span, emit: Emit<'_>) -> Step {
        pieces(diagonals, batch(core.slack)).try_for_each(|diagonals| match core.reach {
            0 => self.linear(pair, core, diagonals, emit),
            _ => self.circular(pair, core, core.span.start.midpoint(core.span.end), diagonals, emit),
        })
    }

    /// The same where every diagonal is likely to match, and always at the core's start.
    pub(super) fn verify_dense(&mut self, pair: &Pair<'_>, core: &Core, mut diagonals: Span, emit: Emit<'_>) -> Step {
        match core.reach {
            0 => self.verify(pair, core, diagonals, emit),
            _ => diagonals
                .try_for_each(|diagonal| self.circular(pair, core, core.span.start, diagonal..diagonal + 1, emit)),
        }
    }

    /// Aligns backward from every end at once.
    fn linear(&mut self, pair: &Pair<'_>, core: &Core, diagonals: Span, emit: Emit<'_>) -> Step {
        let (sources, len) = (widened(&diagonals, core.slack), core.len());
        let launch =
            Launch { at: core.span.end, sources, most_rows: len, faults: core.k, growth: -core.slack.signum() };
        self.waves.run::<REVERSE>(pair, launch, |Advance { faults, diagonal, tip, .. }| {
            let start = diagonal + core.span.start;
            if tip.rows < len || !diagonals.contains(&diagonal) {
                return Ok(());
            }
            emit(Run::solid(start..start + 1, faults, len + tip.source - diagonal, 0))
        })
    }

    /// Aligns both ways from a pivot, and joins two sides that together hold m letters.
    ///
    /// Each side starts from all the `sources` at once. That can only understate a distance, and is
    /// exact where both sides chose the same source. Where they did not, the sources are divided.
    fn circular(&mut self, pair: &Pair<'_>, core: &Core, pivot: isize, sources: Span, emit: Emit<'_>) -> Step {
        let (Self { waves, rightmost }, m, extent) = (&mut *self, pair.problem.m, core.extent());
        let launch = |most_rows, faults| Launch {
            at: pivot,
            sources: sources.clone(),
            most_rows,
            faults,
            growth: core.slack.signum(),
        };
        rightmost.clear();
        waves.run::<FORWARD>(
            pair,
            launch(extent.end - pivot, core.k),
            |Advance { faults, diagonal, tip, .. }| {
                rightmost.resize(faults as usize + 1, rightmost.last().copied().unwrap_or((tip, diagonal)));
                if tip.rows > rightmost[faults as usize].0.rows {
                    rightmost[faults as usize] = (tip, diagonal);
                }
                Ok(())
            },
        )?;
        let cost_of = |rows: isize| rightmost.partition_point(|(tip, _)| tip.rows < rows);
        let least_cost = cost_of(core.span.end - pivot);
        if least_cost == rightmost.len() {
            return Ok(());
        }
        let mut division = None;
        waves.run::<REVERSE>(pair, launch(pivot - extent.start, core.k - least_cost as isize), |left| {
            let Advance { faults, diagonal, before, tip } = left;
            let (mut rows, least_rows) =
                (tip.rows, (before + 1).max(pivot - core.span.start).max(diagonal - tip.source));
            let affordable = rightmost.len().min((core.k - faults) as usize + 1);
            if rows < least_rows || rows + rightmost[affordable - 1].0.rows < m {
                return Ok(());
            }
            for (cost, (right, end_diagonal)) in rightmost[..affordable].iter().enumerate().skip(cost_of(m - rows)) {
                let fewest = least_rows.max(m - right.rows);
                if fewest > rows {
                    continue;
                }
                if right.source == tip.source {
                    let starts = diagonal + pivot - rows..diagonal + pivot - fewest + 1;
                    emit(Run::solid(starts, faults + cost as isize, m + end_diagonal - diagonal, pivot - rows))?;
                } else {
                    division = Some((right.source + tip.source + 1).div_euclid(2));
                }
                rows = fewest - 1;
                if rows < least_rows {
                    break;
                }
            }
            Ok(())
        })?;
        // A division near an end would make the recursion deep.
        let quarter = (sources.end - sources.start) / 4;
        let Some(division) = division.map(|at| at.clamp(sources.start + quarter, sources.end - quarter)) else {
            return Ok(());
        };
        self.circular(pair, core, pivot, sources.start..division, emit)?;
        self.circular(pair, core, pivot, division..sources.end, emit)
    }
}
