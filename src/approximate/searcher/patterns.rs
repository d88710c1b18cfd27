//! A searcher's patterns, and the k that each has at each stage.
//!
//! A search for the nearest matches climbs a ladder. Its *rungs* are small shares of a pattern's length, for
//! which filters are quick, and a pattern goes on to the next stage only if it has no match yet.

use crate::approximate::pattern::{self, Kind, Problem};
use crate::approximate::spans::Span;
use crate::equalities::{Equalities, Equality};
use crate::error::Result;
use crate::memory::Budget;
use crate::parallel::Pulse;
use crate::text::Text;
use std::ops::Range;

/// A rung's k is the pattern's length over one of these. The sampler serves up to the last.
const RUNGS: [isize; 4] = [256, 64, 16, 8];
/// A rung is worth a pass if it allows so many faults, and this many times fewer than k.
const LEAST_RUNG: isize = 2;
const LEAST_SAVING: isize = 3;
pub(super) const STAGES: usize = RUNGS.len() + 1;
/// The stage at which each pattern has its whole k.
pub(super) const LAST_STAGE: usize = RUNGS.len();

pub(super) struct Patterns<'a> {
    entries: Vec<Entry<'a>>,
    /// The groups of loose letters of one pattern after another.
    groups: Vec<Span>,
    pub(super) equalities: Equalities,
    kind: Kind,
    k: usize,
}

struct Entry<'a> {
    letters: Text<'a>,
    has_equals: bool,
    loose: isize,
    groups: Range<usize>,
}

impl<'a> Patterns<'a> {
    /// At least their memory. The groups are not counted first, so it assumes the most.
    pub(super) fn size(count: usize, letters: usize, equalities: usize) -> usize {
        let groups = if equalities > 0 { letters / 2 + count } else { 0 };
        count * size_of::<Entry<'_>>() + Equalities::size(equalities) + groups.saturating_mul(size_of::<Span>())
    }

    pub(super) fn new(
        budget: &Budget,
        patterns: impl ExactSizeIterator<Item = Text<'a>> + Clone,
        (kind, k): (Kind, usize),
        equalities: &[Equality],
        pulse: &Pulse<'_>,
    ) -> Result<Self> {
        let equalities = Equalities::new(budget, equalities, patterns.clone().next().map_or(0, Text::shift), pulse)?;
        let loose = |letters| {
            let groups = equalities.of(letters).into_iter().flat_map(move |own| pattern::loose_groups(own, letters));
            groups.take_while(|_| pulse.spend(1).is_ok())
        };
        let (mut entries, mut groups) =
            (budget.buffer(patterns.len())?, budget.buffer(patterns.clone().flat_map(loose).count())?);
        for letters in patterns {
            let first = groups.len();
            loose(letters).try_for_each(|group| groups.push(group))?;
            let loose = groups[first..].iter().map(|group| group.end - group.start).sum();
            entries.push(Entry {
                letters,
                has_equals: equalities.of(letters).is_some(),
                loose,
                groups: first..groups.len(),
            })?;
            pulse.spend(Pulse::reading(letters.len()))?;
        }
        Ok(Self { entries: entries.keep(), groups: groups.keep(), equalities, kind, k })
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    /// A pattern with its k at a stage.
    #[inline]
    pub(super) fn problem(&self, number: usize, stage: usize) -> Problem<'_> {
        let Entry { letters, has_equals, loose, ref groups } = self.entries[number];
        let k = RUNGS.get(stage).map_or(self.k, |&share| letters.len() / share as usize);
        Problem {
            wildcards: (loose, groups.len() as isize),
            groups: &self.groups[groups.clone()],
            equalities: has_equals.then_some(&self.equalities),
            ..Problem::new(self.kind, letters, k)
        }
    }

    /// The patterns that take part in a stage, with their numbers.
    pub(super) fn at(&self, stage: usize) -> impl Iterator<Item = (usize, Problem<'_>)> + Clone {
        let is_worthwhile = move |(_, Problem { k, .. }): &(usize, Problem<'_>)| {
            stage == LAST_STAGE || *k >= LEAST_RUNG && (LEAST_SAVING * k) as usize <= self.k
        };
        (0..self.len()).map(move |number| (number, self.problem(number, stage))).filter(is_worthwhile)
    }
}
