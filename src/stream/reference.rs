//! What a matcher builds, and how it shares its memory limit among index, catalog and window.

use super::layout::{Goal, LONGEST_WINDOW, Layout};
use super::staircase::Staircase;
use super::window::Stretch;
use crate::base::cancelling::CancelToken;
use crate::base::error::{Error, Result};
use crate::base::memory::{Boxed, Budget, Kept};
use crate::base::options::Options;
use crate::base::results::{Match, Sink};
use crate::base::text::Text;
use crate::catalog::{Builder, Contents, References, Request, Room};
use crate::corpus::Corpus;
use crate::index::{Index, Plan};
use crate::sampling::{Parse, Phrase, Scheme, Terms, first_outside};
use std::cell::Cell;
use std::ops::{ControlFlow, Range};

/// The window beside a catalog. A larger one would gain little, and miss the cache.
const WINDOW_WITH_CATALOG: usize = 1 << 17;
/// A rescan has room for a match every so many letters of its window. More cost it further rescans.
const LETTERS_PER_STEP: usize = 16;
/// A window has room to close a stretch for so many steps, if stretches can be that short. It can hold the match
/// after each, and another for so many steps. When either runs out, it takes every letter until it is full.
const STEPS_PER_STRETCH: usize = 8;
const STEPS_PER_HELD_MATCH: usize = 32;
/// The least `min_len` of a catalog for the longest match. It costs about twice as much as the index.
const CHEAP_LEN: usize = 48;
/// Finding the long copies costs about one rescan, and is done if they are this share of the references.
const WORTH_SKIPPING: f64 = 0.2;

pub(super) struct Reference<'a> {
    pub(super) index: Index<'a>,
    pub(super) goal: Goal,
    /// The least length that the tracker follows.
    pub(super) horizon: usize,
    /// The letters of a stream's window.
    pub(super) window: usize,
    /// Nothing if only long matches are wanted.
    pub(super) short: Option<Short>,
    pub(super) seed: u64,
    /// The tau that it would have with no limit, and the limit that that layout surely needs.
    ideal_tau: usize,
    ideal_needs: usize,
}

/// What finds the matches below the horizon.
pub(super) struct Short {
    /// The long copies in the references, which a rescan skips.
    copies: Kept<Phrase>,
    /// If it fits.
    catalog: Option<Boxed<Contents>>,
    /// For each stream, unless the catalog serves every length that is wanted.
    pub(super) batch: Option<Room>,
    /// The capacity of a stream's staircase.
    pub(super) steps: usize,
    /// How many stretches a window may close, and how many matches may be held meanwhile.
    pub(super) stretches: usize,
    pub(super) held: usize,
}

impl Short {
    pub(super) fn catalog_for(&self, min_len: usize) -> Option<&Contents> {
        self.catalog.as_deref().filter(|catalog| catalog.window() <= min_len)
    }
}

impl<'a> Reference<'a> {
    pub(super) fn new(
        texts: impl ExactSizeIterator<Item = Text<'a>> + Clone,
        goal: Goal,
        limit: usize,
        handle_bytes: usize,
        options: &mut Options<'_>,
    ) -> Result<Self> {
        let (lengths, chosen) = (texts.clone().map(Text::len), options.chosen_tau());
        let (longest_text, shift) = (lengths.clone().max().unwrap_or(0), texts.clone().next().map_or(0, Text::shift));
        let letters = lengths
            .fold(0, usize::saturating_add)
            .saturating_mul(1 + usize::from(matches!(goal, Goal::Circular { .. })));
        Corpus::expect_len(letters)?;
        let any = Layout {
            goal,
            plan: Plan { letters, texts: texts.len(), tau: 0, fast_find: true },
            longest_text,
            shift,
            handle_bytes,
        };
        let Some(ideal) = any.choices(chosen, usize::MAX).next() else {
            let rule = "must be at least the references' length over 2^28, and below 2^27";
            return Err(Error::Argument { name: "tau", value: chosen.unwrap_or(0) as u64, rule });
        };
        let layouts = any.choices(chosen, limit);
        let may_fit =
            |layout: &Layout| layout.needs(if chosen.is_some() { 0 } else { layout.plan.likely_anchors() }) <= limit;
        for layout in layouts.clone().filter(may_fit) {
            let outcome = Self::build(texts.clone(), layout, ideal, limit, options);
            if !matches!(outcome, Err(Error::Limit { .. })) {
                return outcome;
            }
        }
        let needed =
            layouts.map(|layout| layout.needs(layout.plan.most_anchors(0))).min().expect("the ideal is possible");
        Err(Error::Limit { limit, needed })
    }

    /// The index is the first third of the progress, and a catalog the rest.
    pub(super) fn total_work(letters: usize) -> usize {
        3 * letters + 1
    }

    fn build(
        texts: impl ExactSizeIterator<Item = Text<'a>> + Clone,
        layout: Layout,
        ideal: Layout,
        limit: usize,
        options: &mut Options<'_>,
    ) -> Result<Self> {
        let (budget, letters, threads, seed) =
            (Budget::new(limit), layout.plan.letters, options.thread_count(), options.seed);
        budget.charge(layout.handle_bytes)?;
        let corpus = match layout.seam().zip(texts.clone().next()) {
            Some((radius, pattern)) => Corpus::doubled(&budget, pattern, radius)?,
            None => Corpus::new(&budget, texts)?,
        };
        let mut progress = |done| options.progress.report(done, Self::total_work(letters));
        let mut forward = |done: u64, total: u64| {
            let share = u128::from(done) * letters as u128 / u128::from(total);
            progress(share as usize).map_or(ControlFlow::Break(()), ControlFlow::Continue)
        };
        let for_index = Options::new().tau(layout.plan.tau).fast_find(true).threads(threads).seed(seed);
        let index = Index::from_corpus(&budget, corpus, for_index.relaying(&mut forward))?;
        let (goal, horizon, window) = (layout.goal, layout.horizon(), layout.least_window());
        let ideal_needs = ideal.needs(ideal.plan.most_anchors(0));
        let mut reference =
            Self { index, goal, horizon, window, short: None, seed, ideal_tau: ideal.plan.tau, ideal_needs };
        budget.charge(layout.least_stream())?;
        if !layout.is_long() {
            let catalog = reference.catalog(&budget, threads, &mut |done| progress(letters + done))?;
            let rescans = catalog.as_ref().is_none_or(|catalog| catalog.window() > goal.min_len());
            let parse = |cancel: &CancelToken<'_>| {
                if rescans { reference.long_copies(&budget, cancel) } else { Ok(Kept::new()) }
            };
            let copies = CancelToken::during(|| progress(letters), parse)?;
            reference.share_rest(budget.room(), copies, catalog);
        }
        progress(Self::total_work(letters))?;
        Ok(reference)
    }

    fn request(&self, min_len: usize) -> Request {
        let corpus = &self.index.corpus;
        Request {
            min_len,
            letters: corpus.len(),
            texts: corpus.count(),
            shift: corpus.shift(),
            windows: corpus.len(),
            seed: self.seed,
            tau: None,
        }
    }

    /// For the longest match it is the finest that leaves a third of the room for rescans.
    fn catalog(&self, budget: &Budget, threads: usize, progress: Sink<'_, usize>) -> Result<Option<Boxed<Contents>>> {
        let (mut min_len, room) = match self.goal {
            Goal::Longest => (CHEAP_LEN, budget.room() / 3 * 2),
            goal => (goal.min_len(), budget.room()),
        };
        loop {
            let request = self.request(min_len.min(self.horizon));
            let builder = Builder { request, may_fold: true, threads, progress };
            match builder.build(room.saturating_sub(size_of::<Contents>()), |_| Ok(References::Lent(&self.index))) {
                Ok(built) => return budget.charge(built.bytes).and_then(|()| budget.boxed(built.contents)).map(Some),
                Err(Error::Limit { .. }) => {}
                Err(error) => return Err(error),
            }
            if !matches!(self.goal, Goal::Longest) || min_len >= self.horizon {
                return Ok(None);
            }
            min_len += min_len / 2;
        }
    }

    /// The phrases of at least two horizons.
    fn long_copies(&self, budget: &Budget, cancel: &CancelToken<'_>) -> Result<Kept<Phrase>> {
        let terms = Terms {
            window: self.horizon,
            least_share: WORTH_SKIPPING,
            gives_up: true,
            room: budget.room(),
            seed: self.seed,
        };
        Parse::new(budget, &self.index.corpus, terms, &Cell::new(0), cancel).map(Parse::keep)
    }

    /// The first stretch of windows that a rescan reads in a range of global positions, or an empty one. The
    /// leftmost occurrence of a string lies in no phrase, so up to the horizon it does not reach the middle of one.
    pub(super) fn first_wanted(&self, range: Range<usize>) -> Range<usize> {
        let copies = self.short.as_ref().map_or(&[][..], |short| &short.copies);
        first_outside(copies, |phrase| phrase.start + self.horizon - 1..phrase.end + 1 - self.horizon, range)
    }

    /// Gives `room` bytes beyond the least to a stream: all to the window if the catalog is enough, and
    /// otherwise half to the batch.
    fn share_rest(&mut self, room: usize, copies: Kept<Phrase>, catalog: Option<Boxed<Contents>>) {
        let (letters, shift, least) = (self.index.corpus.len(), self.index.corpus.shift(), self.window);
        let mut short = Short { copies, catalog, batch: None, steps: least, stretches: 0, held: 0 };
        let min_len = self.goal.min_len().min(self.horizon);
        if short.catalog_for(min_len).is_some() {
            self.window = (least + (room >> shift)).min(self.window_with_catalog());
        } else {
            let per_step = (LETTERS_PER_STEP << shift) + Staircase::BYTES_PER_STEP;
            let useful = (letters + 4 * self.horizon).min(LONGEST_WINDOW - least) / LETTERS_PER_STEP;
            let steps = (room / 2 / per_step).min(useful);
            (self.window, short.steps) = (least + steps * LETTERS_PER_STEP, least + steps);
            // Only a match of more than 4 tau letters can be picked up.
            if matches!(self.goal, Goal::Maximal(_)) && self.horizon > 4 * self.index.tau() {
                short.stretches = (steps / STEPS_PER_STRETCH).min(self.window / self.horizon);
                short.held = short.stretches + steps / STEPS_PER_HELD_MATCH;
            }
            let taken = steps * per_step + short.stretches * size_of::<Stretch>() + short.held * size_of::<Match>();
            let scheme = Scheme::new(min_len, shift, 0, 0);
            let (minimizers, window_minimizers) =
                (scheme.likely_minimizers(letters), scheme.likely_minimizers(self.window));
            short.batch = Some(Room::least(self.horizon).grown(room - taken, letters, minimizers, window_minimizers));
        }
        self.short = Some(short);
    }

    /// Drops its catalog, and gives a stream `room` bytes beyond the least.
    #[cfg(test)]
    pub(super) fn force_rescans(&mut self, room: usize) {
        let short = self.short.take().filter(|short| short.batch.is_none()).expect("a catalog was enough");
        self.window = short.steps;
        self.share_rest(room, short.copies, None);
    }

    fn window_with_catalog(&self) -> usize {
        WINDOW_WITH_CATALOG.min(self.index.corpus.len()) + 4 * self.horizon
    }

    /// How many letters to gather before a search for matches of `min_len`.
    pub(super) fn window_for(&self, min_len: usize) -> usize {
        let has_catalog = self.short.as_ref().is_some_and(|short| short.catalog_for(min_len).is_some());
        if has_catalog { self.window.min(self.window_with_catalog()) } else { self.window }
    }

    /// The least length that is cheap to search for.
    pub(super) fn cheap_len(&self) -> usize {
        let catalog = self.short.as_ref().and_then(|short| short.catalog.as_deref());
        catalog.map_or(CHEAP_LEN.min(self.horizon), Contents::window)
    }

    /// A length that `letters` nearly surely share with the references by chance, from how often a sample of
    /// single letters agree. It only guides a search.
    pub(super) fn chance_len(&self, letters: Text<'_>) -> usize {
        const SAMPLE: usize = 1024;
        /// So many matches of that length are expected.
        const MARGIN: f64 = 16.0;
        let corpus = &self.index.corpus;
        let pairs = SAMPLE.min(letters.len()).min(corpus.len());
        let agrees = |&pair: &usize| {
            let (text, at) = corpus.around(pair * (corpus.len() / pairs));
            text.letter(at) == letters.letter(pair * (letters.len() / pairs))
        };
        let odds = (pairs + 2) as f64 / ((0..pairs).filter(agrees).count() + 1) as f64;
        let expected =
            std::iter::successors(Some(corpus.len() as f64 * letters.len() as f64), |count| Some(count / odds));
        expected.skip(1).take(CHEAP_LEN).take_while(|&count| count >= MARGIN).count()
    }

    /// See [`Matcher::ample_limit`](super::Matcher::ample_limit). The ideal layout leaves half of it spare.
    pub(super) fn ample_limit(&self, cancel: &CancelToken<'_>) -> Result<Option<usize>> {
        let (Goal::Maximal(min_len), Some(Short { catalog: None, .. })) = (self.goal, &self.short) else {
            return Ok(None);
        };
        let (corpus, horizon) = (&self.index.corpus, 4 * self.ideal_tau + 1);
        let texts = (0..corpus.count()).map(|text| corpus.letters(text));
        let longest_text = texts.clone().map(Text::len).max().unwrap_or(0);
        let request = self.request(min_len.min(horizon).min(longest_text + 1));
        Ok(Some(2 * self.ideal_needs + request.sure_peak(texts, cancel)?.max(request.likely_peak())))
    }
}
