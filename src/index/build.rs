//! Construction: choose tau and a hash, find the anchors, and sort them both ways.
//!
//! The peak memory is a function of the number of anchors. So the scan knows how many it may
//! keep, and when there are more it either tries a greater tau or counts on, to name a limit that
//! works.

use super::Index;
use super::anchors::{Anchors, Found, Scan};
use super::atlas::Atlas;
use super::corpus::Corpus;
use super::links::Links;
use super::order::Order;
use super::size::{MAX_LETTERS_PER_TAU, Plan};
use crate::memory::{Budget, Buffer};
use crate::options::{MAX_TAU, Progress};
use crate::parallel::Pulse;
use crate::scan::Hasher;
use crate::structures::{Wavelet, partition_point};
use crate::text::{FORWARD, REVERSE};
use crate::{Error, Options, Result, Text, parallel};
use std::cell::Cell;

const DEFAULT_TAU: usize = 1024;

impl<'a> Index<'a> {
    /// Indexes `texts`, which may be empty or none, without copying them. It takes O(n) time for
    /// the scan and O(n log n) at worst, and O(n / tau) words throughout.
    pub fn build(texts: &[Text<'a>], options: Options<'_>) -> Result<Self> {
        Self::from_texts(texts.iter().copied(), options)
    }

    pub(crate) fn from_texts(
        texts: impl ExactSizeIterator<Item = Text<'a>> + Clone,
        options: Options<'_>,
    ) -> Result<Self> {
        let limit = options.limit_or(usize::MAX);
        let letters = texts.clone().fold(0usize, |sum, text| sum.saturating_add(text.len()));
        let fixed = size_of::<Self>() + Corpus::size(texts.len());
        if fixed > limit {
            // There is no room even to count the anchors, so assume the most.
            let (tau, fast_find) = (options.chosen_tau(), options.fast_find);
            let plan =
                Plan { letters: letters.min(1 << 48), texts: texts.len(), tau: tau.unwrap_or(MAX_TAU), fast_find };
            let anchors = tau.map_or(0, |_| plan.most_anchors(1));
            return Err(Error::Limit { limit, needed: fixed.saturating_add(plan.peak(anchors, false)) });
        }
        let budget = Budget::new(limit);
        budget.charge(size_of::<Self>())?;
        Self::from_corpus(&budget, Corpus::new(&budget, texts)?, options)
    }

    pub(crate) fn from_corpus(budget: &Budget, corpus: Corpus<'a>, options: Options<'_>) -> Result<Self> {
        let mut builder = Builder::new(budget, &corpus, options);
        let (hasher, found) = builder.find_anchors()?;
        let Builder { plan, room, threads, mut progress, .. } = builder;
        let (scanned, total, stage) = (corpus.len(), total_work(plan), Cell::new(0));
        let listener = || progress.report(scanned + (total - scanned) * stage.get() / SORTING_STAGES, total);
        let index = Pulse::during(listener, |pulse| {
            let next_stage = || {
                stage.update(|stage| stage + 1);
                pulse.beat()
            };
            let anchors = Anchors::new(budget, &corpus, hasher.tau, &found, pulse)?;
            let links = Links::new(budget, &corpus, &anchors, &found, threads, pulse)?;
            drop(found);
            next_stage()?;
            let count = anchors.len();
            let in_parallel = threads > 1 && count > 256 && plan.peak(count, true) <= room;
            let reverse = || {
                let (order, _) = Order::new::<REVERSE>(budget, &links, pulse)?;
                next_stage().map(|()| order)
            };
            let (reverse, (forward, by_rank)) = parallel::join(in_parallel, pulse, reverse, |pulse| {
                let (order, mut sorted) = Order::new::<FORWARD>(budget, &links, pulse)?;
                Ok((order, Wavelet::new(budget, &mut sorted, count, pulse)?))
            })?;
            drop(links);
            let mut index =
                Self { corpus, tau: hasher.tau, hasher, anchors, forward, reverse, by_rank, atlas: None, bytes: 0 };
            index.atlas = plan.fast_find.then(|| Atlas::new(budget, &index, pulse)).transpose()?;
            Ok(index)
        })?;
        progress.report(total, total)?;
        Ok(Self { bytes: budget.held(), ..index })
    }
}

/// The steps of progress after the scan, which together count half as much as it.
const SORTING_STAGES: usize = 3;

fn total_work(plan: Plan) -> usize {
    plan.letters + plan.letters / 2 + 1
}

struct Builder<'a, 'b, 'o> {
    budget: &'b Budget,
    corpus: &'a Corpus<'a>,
    /// The budget's room before anything was built.
    room: usize,
    plan: Plan,
    /// The caller's choice.
    tau: Option<usize>,
    seed: u64,
    threads: usize,
    progress: Progress<'o>,
}

enum Attempt<'b> {
    Done(Buffer<'b, Found>),
    TooDense,
    /// There are at least this many anchors, which do not fit.
    TooLarge(usize),
}

impl<'a, 'b, 'o> Builder<'a, 'b, 'o> {
    fn new(budget: &'b Budget, corpus: &'a Corpus<'a>, options: Options<'o>) -> Self {
        let (tau, threads) = (options.chosen_tau(), options.thread_count());
        let plan = Plan { letters: corpus.len(), texts: corpus.count(), tau: MAX_TAU, fast_find: options.fast_find };
        Self { budget, corpus, room: budget.room(), plan, tau, seed: options.seed, threads, progress: options.progress }
    }

    fn find_anchors(&mut self) -> Result<(Hasher, Buffer<'b, Found>)> {
        let letters = self.corpus.len();
        let least_tau = self.plan.least_tau();
        let (mut tau, mut attempt) = (self.tau.unwrap_or(DEFAULT_TAU.max(least_tau)), 0);
        if tau < least_tau {
            let (most, reason) = (tau * MAX_LETTERS_PER_TAU, "2^28 times tau; choose a greater tau");
            return Err(Error::TooLarge { name: "the total len", value: letters, most, reason });
        }
        if self.tau.is_none() && self.plan.peak(0, false) > self.room {
            return Err(self.budget.refusal(self.plan.peak(0, false)));
        }
        self.progress.report(0, total_work(self.plan))?;
        loop {
            let hasher = Hasher::new(tau, self.corpus.shift(), self.seed, attempt);
            self.plan.tau = tau;
            match self.attempt(&hasher, self.plan.most_anchors(attempt))? {
                Attempt::Done(found) => return Ok((hasher, found)),
                Attempt::TooDense => attempt += 1,
                Attempt::TooLarge(_) if self.tau.is_none() => (tau, attempt) = (2 * tau, 0),
                Attempt::TooLarge(count) => return Err(self.budget.refusal(self.plan.peak(count, false))),
            }
        }
    }

    fn attempt(&mut self, hasher: &Hasher, most: usize) -> Result<Attempt<'b>> {
        let total = total_work(self.plan);
        let too_many = partition_point(0..most + 2, |count| self.plan.peak(count, false) <= self.room);
        let give_up = if self.tau.is_some() { most + 1 } else { too_many.min(most + 1) };
        let workers_fit = 24 * too_many + Scan::size(self.threads) <= self.room;
        let scan = Scan { corpus: self.corpus, hasher, threads: if workers_fit { self.threads } else { 1 } };

        let (mut found, mut count) = (self.budget.buffer(self.plan.likely_anchors().min(too_many))?, 0);
        let mut keep = |anchor: Found| {
            count += 1;
            match count {
                _ if count == give_up => Err(Error::Stopped),
                _ if count < too_many => found.push(anchor),
                _ => Ok(()),
            }
        };
        let outcome = scan.run(self.budget, &mut keep, &mut |done| self.progress.report(done, total));
        match outcome {
            _ if count > most => Ok(Attempt::TooDense),
            Err(error) if count < give_up => Err(error),
            _ if count >= too_many => Ok(Attempt::TooLarge(count)),
            _ => Ok(Attempt::Done(found)),
        }
    }
}
