//! Choosing tau and a hash, by scanning for anchors until they are few enough.
//!
//! The peak memory is a function of the number of anchors. So a scan knows how many it may keep. When there are
//! more, it either tries a greater tau, or counts on to name a limit that works.

use super::anchors::{Found, IdRule, Scan};
use super::size::{MAX_LETTERS_PER_TAU, Plan};
use crate::base::error::{Error, Result};
use crate::base::memory::{Budget, Buffer};
use crate::base::options::{MAX_TAU, Options, Progress};
use crate::corpus::Corpus;
use crate::structures::partition_point;
use std::ops::ControlFlow;

const DEFAULT_TAU: usize = 1024;

pub(super) struct Attempts<'a, 'b, 'o> {
    budget: &'b Budget,
    corpus: &'a Corpus<'a>,
    /// The budget's room before anything was built.
    pub(super) room: usize,
    pub(super) plan: Plan,
    /// The caller's choice.
    tau: Option<usize>,
    seed: u64,
    pub(super) threads: usize,
    pub(super) progress: Progress<'o>,
}

enum Outcome<'b> {
    Done(Buffer<'b, Found>),
    /// The hash is to blame.
    TooDense,
    /// There are at least this many anchors, which do not fit.
    TooLarge(usize),
}

/// The anchors of one scan, for as long as they fit, and their number.
struct Harvest<'b> {
    found: Buffer<'b, Found>,
    count: usize,
    /// From so many on, the index would not fit the limit.
    too_large: usize,
    /// From so many on, the hash is to blame.
    too_dense: usize,
    /// Whether a refusal needs the whole count. Otherwise a greater tau will be tried.
    counts_all: bool,
}

impl<'b> Harvest<'b> {
    fn add(&mut self, anchor: Found) -> Result<ControlFlow<()>> {
        self.count += 1;
        if self.count < self.too_large {
            self.found.push(anchor)?;
        }
        let is_decided = self.count >= self.too_dense || self.count >= self.too_large && !self.counts_all;
        Ok(if is_decided { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    fn outcome(self) -> Outcome<'b> {
        match self.count {
            count if count >= self.too_dense => Outcome::TooDense,
            count if count >= self.too_large => Outcome::TooLarge(count),
            _ => Outcome::Done(self.found),
        }
    }
}

impl<'a, 'b, 'o> Attempts<'a, 'b, 'o> {
    pub(super) fn new(budget: &'b Budget, corpus: &'a Corpus<'a>, options: Options<'o>) -> Self {
        let (tau, threads) = (options.chosen_tau(), options.thread_count());
        let plan = Plan { letters: corpus.len(), texts: corpus.count(), tau: MAX_TAU, fast_find: options.fast_find };
        Self { budget, corpus, room: budget.room(), plan, tau, seed: options.seed, threads, progress: options.progress }
    }

    pub(super) fn find_anchors(&mut self) -> Result<(IdRule, Buffer<'b, Found>)> {
        let least_tau = self.plan.least_tau();
        let (mut tau, mut attempt) = (self.tau.unwrap_or(DEFAULT_TAU.max(least_tau)), 0);
        if tau < least_tau {
            let (most, reason) = (tau * MAX_LETTERS_PER_TAU, "2^28 times tau; choose a greater tau");
            return Err(Error::TooLarge { name: "the total len", value: self.corpus.len(), most, reason });
        }
        if self.tau.is_none() && self.plan.peak(0, false) > self.room {
            return Err(self.budget.refusal(self.plan.peak(0, false)));
        }
        self.progress.report(0, self.plan.work())?;
        loop {
            let rule = IdRule::new(tau, self.corpus.shift(), self.seed, attempt);
            self.plan.tau = tau;
            match self.attempt(&rule)? {
                Outcome::Done(found) => return Ok((rule, found)),
                Outcome::TooDense => attempt += 1,
                Outcome::TooLarge(_) if self.tau.is_none() => (tau, attempt) = (2 * tau, 0),
                Outcome::TooLarge(count) => return Err(self.budget.refusal(self.plan.peak(count, false))),
            }
        }
    }

    fn attempt(&mut self, rule: &IdRule) -> Result<Outcome<'b>> {
        let (plan, too_dense) = (self.plan, self.plan.most_accepted(rule.attempt) + 1);
        let too_large = partition_point(0..too_dense + 1, |count| plan.peak(count, false) <= self.room);
        let found = self.budget.buffer(plan.likely_anchors().min(too_large))?;
        let mut harvest = Harvest { found, count: 0, too_large, too_dense, counts_all: self.tau.is_some() };
        let has_room_for_workers = Plan::listing(too_large) + Scan::size(self.threads) <= self.room;
        let scan = Scan { corpus: self.corpus, rule, threads: if has_room_for_workers { self.threads } else { 1 } };
        scan.run(self.budget, &mut |anchor| harvest.add(anchor), &mut |done| self.progress.report(done, plan.work()))?;
        Ok(harvest.outcome())
    }
}
