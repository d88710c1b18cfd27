//! What a matcher builds, and how it shares its memory limit among index, table and window.

use super::HANDLE_BYTES;
use super::follower::Follower;
use super::grams::Grams;
use super::novelty::Novelty;
use crate::index::{Corpus, Plan};
use crate::memory::Budget;
use crate::options::{MAX_TAU, MIN_TAU};
use crate::{Error, Index, Options, Result, Text};
use std::ops::ControlFlow;

/// Here the index is quick to build, and small beside the default limit.
const USUAL_TAU: usize = 1024;
/// Below this, the table of grams finds matches of 5 tau letters faster than anchors do.
const LEAST_TAU_FOR_ANCHORS: usize = 128;
/// Below this, building the index takes longer than a crowded table would waste.
const FINEST_TAU: usize = 32;
/// The window beside a table, and without one. Larger ones would gain little and miss the cache.
const WINDOW_WITH_TABLE: usize = 1 << 17;
const WINDOW_ALONE: usize = 1 << 22;

#[derive(Clone, Copy)]
pub(super) enum Goal {
    Maximal(usize),
    Longest,
    /// The reference is the pattern twice over. Rotations that differ by `root` are equal.
    Circular {
        m: usize,
        root: usize,
    },
}

impl Goal {
    pub(super) fn min_len(self) -> usize {
        match self {
            Self::Maximal(len) | Self::Circular { m: len, .. } => len,
            Self::Longest => 1,
        }
    }

    /// Whether a lookup of anchors after every tau letters would miss no match.
    pub(super) fn is_long_for(self, tau: usize) -> bool {
        self.min_len() > 5 * tau + 1
    }
}

pub(super) struct Reference<'a> {
    pub(super) index: Index<'a>,
    pub(super) goal: Goal,
    /// The least length that the tracker follows.
    pub(super) horizon: usize,
    /// The letters of a stream's window.
    pub(super) window: usize,
    /// Nothing if only long matches are wanted.
    pub(super) short_search: Option<ShortSearch>,
}

pub(super) struct ShortSearch {
    pub(super) novelty: Novelty,
    pub(super) grams: Option<Grams>,
}

/// The sizes that follow from a choice of tau.
#[derive(Clone, Copy)]
struct Layout {
    goal: Goal,
    plan: Plan,
    longest_text: usize,
    shift: u32,
}

impl Layout {
    fn is_long(self) -> bool {
        self.goal.is_long_for(self.plan.tau) && self.longest_text > 4 * self.plan.tau
    }

    /// No match reaches a horizon beyond the longest text, which spares the window its overlap.
    fn horizon(self) -> usize {
        (4 * self.plan.tau).min(self.longest_text) + 1
    }

    fn least_window(self) -> usize {
        let horizon = self.horizon();
        if self.is_long() { (self.goal.min_len() - 1).min(2 * horizon) } else { horizon + horizon / 2 + 16 }
    }

    fn bytes_per_letter(self) -> usize {
        (1 << self.shift) + if self.is_long() { 0 } else { Follower::BYTES_PER_LETTER }
    }

    /// The radius of a doubled pattern's seam: the most that the index reads in one piece.
    fn seam(self) -> Option<usize> {
        matches!(self.goal, Goal::Circular { .. }).then_some(2 * self.plan.tau)
    }

    fn is_possible(self) -> bool {
        self.plan.tau >= self.plan.least_tau()
            && (self.seam().is_none() || self.is_long())
            && self.least_window() < 1 << 30
    }

    /// A limit that is enough for so many anchors.
    fn needs(self, anchors: usize) -> usize {
        let texts = Corpus::size(self.plan.texts + 1) + ((2 * self.seam().unwrap_or(0)) << self.shift);
        let stream = Novelty::size(self.plan.letters, self.plan.tau) + self.least_window() * self.bytes_per_letter();
        HANDLE_BYTES + texts + self.plan.peak(anchors, false).max(self.plan.size(anchors) + stream)
    }

    /// Whether it is likely to leave half the limit spare.
    fn is_roomy(self, limit: usize) -> bool {
        self.needs(self.plan.likely_anchors()) <= limit / 2
    }

    /// Less is better: first a roomy layout, then the nearest to the ideal.
    fn demerit(self, limit: usize) -> (bool, u32) {
        let for_anchors = (self.goal.min_len().saturating_sub(2) / 5).max(1);
        let ideal = if for_anchors < LEAST_TAU_FOR_ANCHORS { USUAL_TAU } else { for_anchors.min(USUAL_TAU) };
        let is_tight = !self.is_long() && !self.is_roomy(limit);
        (is_tight, self.plan.tau.ilog2().abs_diff(ideal.ilog2()))
    }
}

impl<'a> Reference<'a> {
    pub(super) fn new(
        texts: impl ExactSizeIterator<Item = Text<'a>> + Clone,
        goal: Goal,
        limit: usize,
        options: &mut Options<'_>,
    ) -> Result<Self> {
        let (lengths, chosen) = (texts.clone().map(Text::len), options.chosen_tau());
        let (longest_text, shift) = (lengths.clone().max().unwrap_or(0), texts.clone().next().map_or(0, Text::shift));
        let letters = lengths
            .fold(0, usize::saturating_add)
            .saturating_mul(1 + usize::from(matches!(goal, Goal::Circular { .. })));
        Corpus::expect_len(letters)?;
        let layout = |tau| Layout {
            goal,
            plan: Plan { letters, texts: texts.len(), tau, fast_find: true },
            longest_text,
            shift,
        };
        let mut taus: [usize; (MAX_TAU / MIN_TAU).ilog2() as usize + 1] = std::array::from_fn(|i| MIN_TAU << i);
        taus.sort_unstable_by_key(|&tau| (layout(tau).demerit(limit), tau));
        let layouts = taus.into_iter().filter(|&tau| chosen.is_none_or(|chosen| chosen == tau)).map(layout);
        let layouts = layouts.filter(|layout| layout.is_possible());
        let may_fit =
            |layout: &Layout| layout.needs(if chosen.is_some() { 0 } else { layout.plan.likely_anchors() }) <= limit;
        // A lower horizon lets the tracker, and not a crowded table, deal with the reference's repeats.
        let mut finest = layouts
            .clone()
            .filter(|layout| layout.is_roomy(limit))
            .filter(|layout| layout.plan.tau >= FINEST_TAU)
            .min_by_key(|layout| layout.plan.tau);
        for layout in layouts.clone().filter(may_fit) {
            let mut outcome = Self::build(texts.clone(), layout, limit, options);
            if outcome.as_ref().is_ok_and(Self::is_crowded)
                && let Some(finest) = finest.take().filter(|finest| finest.plan.tau < layout.plan.tau)
            {
                drop(outcome);
                outcome = Self::build(texts.clone(), finest, limit, options).or_else(|error| match error {
                    Error::Limit { .. } => Self::build(texts.clone(), layout, limit, options),
                    _ => Err(error),
                });
            }
            if !matches!(outcome, Err(Error::Limit { .. })) {
                return outcome;
            }
        }
        let rule = "must be at least the references' length over 2^28, and below 2^27";
        Err(match layouts.map(|layout| layout.needs(layout.plan.most_anchors(0))).min() {
            Some(needed) => Error::Limit { limit, needed },
            None => Error::Argument { name: "tau", value: chosen.unwrap_or(0) as u64, rule },
        })
    }

    fn is_crowded(&self) -> bool {
        self.short_search.as_ref().and_then(|search| search.grams.as_ref()).is_some_and(Grams::is_crowded)
    }

    fn build(
        texts: impl ExactSizeIterator<Item = Text<'a>> + Clone,
        layout: Layout,
        limit: usize,
        options: &mut Options<'_>,
    ) -> Result<Self> {
        let budget = Budget::new(limit);
        budget.charge(HANDLE_BYTES)?;
        let corpus = match layout.seam().zip(texts.clone().next()) {
            Some((radius, pattern)) => Corpus::doubled(&budget, pattern, radius)?,
            None => Corpus::new(&budget, texts)?,
        };
        let attempt =
            Options::new().tau(layout.plan.tau).fast_find(true).threads(options.thread_count()).seed(options.seed);
        let mut forward = |done, total| match options.progress.report(done as usize, total as usize) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        };
        let index = Index::from_corpus(&budget, corpus, attempt.on_progress(&mut forward))?;
        let (short_search, window) = match layout.is_long() {
            true => (None, layout.least_window()),
            false => {
                Self::prepare_short_search(&budget, &index, layout).map(|(search, window)| (Some(search), window))?
            }
        };
        budget.charge(window * layout.bytes_per_letter())?;
        Ok(Self { index, goal: layout.goal, horizon: layout.horizon(), window, short_search })
    }

    /// The table may take all but a modest window. The window then takes what is left.
    fn prepare_short_search(budget: &Budget, index: &Index<'_>, layout: Layout) -> Result<(ShortSearch, usize)> {
        let (novelty, horizon, least) = (Novelty::new(budget, index)?, layout.horizon(), layout.least_window());
        let fitting = |bytes: usize| bytes / layout.bytes_per_letter();
        let modest = fitting(budget.room() / 3).min(4 * horizon).max(least);
        let room = budget.room().saturating_sub(modest * layout.bytes_per_letter());
        let span = match layout.goal {
            Goal::Maximal(min_len) => (min_len.min(horizon), true),
            _ => (horizon, false),
        };
        let grams = Grams::new(budget, (&index.corpus, &novelty), room, span)?;
        let useful =
            (layout.plan.letters + 4 * horizon).min(if grams.is_some() { WINDOW_WITH_TABLE } else { WINDOW_ALONE });
        Ok((ShortSearch { novelty, grams }, fitting(budget.room()).min(useful).max(least)))
    }
}
