//! How a search shares its memory limit. Nothing here grows with the text.

use super::blocks::Worker;
use super::filter::sieve::Sieve;
use super::pattern::Problem;
use super::spans::Span;
use crate::error::Result;
use crate::index;
use crate::index::{Corpus, Index};
use crate::memory::Budget;
use crate::options::{MAX_TAU, Options};
use crate::parallel::Jobs;
use crate::results::Match;

/// Holds the matches of a few typical blocks.
pub(super) const QUEUE_LEN: usize = 2048;
/// Shorter pieces make no breaks, and the sieve's O(m / 64) per letter is then O(k).
const LEAST_PIECE: isize = 8;
/// An extension reads up to 3 tau letters, and building the index slows down below this.
const USUAL_TAU: usize = 256;
/// A block is about a millisecond of work, and far longer than its overlap with the next.
const LEAST_BLOCK: usize = 1 << 18;
const BLOCK_IN_PATTERNS: usize = 8;
/// Entries with which each list begins. When one fills up, a search goes on in narrower ranges down to about
/// m, which costs a constant factor. Then the list grows, if there is room.
const LEAST_CAPACITY: usize = 512;
const MOST_CAPACITY: usize = 1 << 15;
/// What a thread's lists take together for each entry of the longest, while one of them moves.
const BYTES_PER_GROWN_ENTRY: usize = 512;

#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// The starts of one job.
    pub(super) block: usize,
    /// That of each block's index; nothing if the sieve stands in for the PILLAR path.
    pub(super) tau: Option<usize>,
    pub(super) seed: u64,
    pub(super) capacity: usize,
    /// The entries to which a list may grow, in the room that is left over.
    pub(super) longest_list: usize,
    /// Whether the plain method may take over. Only tests turn it off.
    pub(super) has_plain: bool,
    pub(super) sampler_room: usize,
    pub(super) threads: usize,
}

impl Plan {
    /// Each of the index, the lists and the sampler gets a share of what the least plan leaves.
    pub(super) fn new(problem: &Problem<'_>, n: usize, options: &Options<'_>, budget: &Budget) -> Result<Self> {
        let (block, chosen) =
            (LEAST_BLOCK.max(BLOCK_IN_PATTERNS * problem.m as usize).min(n.max(1)), options.chosen_tau());
        let tau = (problem.piece_len() >= LEAST_PIECE).then_some(chosen.unwrap_or(MAX_TAU));
        let mut plan = Self {
            block,
            tau,
            seed: options.seed,
            capacity: LEAST_CAPACITY,
            longest_list: 0,
            has_plain: true,
            sampler_room: 0,
            threads: 1,
        };
        let shared =
            problem.wildcards.1 as usize * size_of::<Span>() + if tau.is_none() { Sieve::size(problem) } else { 0 };
        let least = Worker::size(problem, &plan);
        let spare = budget.room().checked_sub(shared + least).ok_or_else(|| budget.refusal(shared + least))?;
        let threads = options.thread_count().min(n.div_ceil(block).max(1));
        let fits = |plan: &Self, quarters: usize| Worker::size(problem, plan) - least <= spare / 4 * quarters / threads;
        if tau.is_some() && chosen.is_none() {
            let taus = (USUAL_TAU.ilog2()..MAX_TAU.ilog2()).map(|exponent| Self { tau: Some(1 << exponent), ..plan });
            plan = taus.into_iter().find(|plan| fits(plan, 1)).unwrap_or(plan);
        }
        while plan.capacity < MOST_CAPACITY.max(4 * problem.k as usize).min(4 * n)
            && fits(&Self { capacity: 2 * plan.capacity, ..plan }, 3)
        {
            plan.capacity *= 2;
        }
        plan.sampler_room = spare / 4;
        let (each, queue) = (Worker::size(problem, &plan), Jobs::bytes_per_worker::<Match>(QUEUE_LEN));
        plan.threads = threads.min(1 + (budget.room() - shared - plan.sampler_room - each) / (each + queue));
        let left_over = (budget.room() - shared - plan.sampler_room) / plan.threads;
        plan.longest_list = left_over.saturating_sub(each + queue) / BYTES_PER_GROWN_ENTRY;
        Ok(plan)
    }

    /// At least what the index of the pattern and one block takes at any moment.
    pub(super) fn index_room(&self, problem: &Problem<'_>) -> usize {
        self.tau.map_or(0, |tau| {
            let letters = self.block + (2 * problem.m + problem.k) as usize;
            let plan = index::Plan { letters, texts: 2, tau, fast_find: false };
            size_of::<Index<'_>>() + Corpus::size(2) + plan.peak(plan.most_anchors(0), false)
        })
    }
}
