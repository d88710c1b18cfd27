//! Remembering where long agreements end, while minimizers are sorted.
//!
//! A long copy has many minimizers, in many buckets. Each is compared with its like in the original, and all those
//! comparisons end at the same letter. So the first is an LCE query, and a small cache answers most of the others.

use crate::base::cancelling::CancelToken;
use crate::base::error::Result;
use crate::base::memory::{Budget, Buffer};
use crate::base::random::GOLDEN_RATIO;
use crate::base::text::FORWARD;
use std::cell::Cell;

/// There is an entry for every so many times tau letters.
const TAUS_PER_ENTRY: usize = 16;
/// Ties at one distance share an entry if they lie in the same block of so many times tau letters.
const TAUS_PER_BLOCK: usize = 256;
/// A shorter tie has too few minimizers to be worth an entry.
const LEAST_TAUS: usize = 2;

/// The letters at `start..end` equal those `distance` further on, and the next ones do not. For a comparison in
/// reverse, the positions are complemented, so that they too ascend as they are read.
#[derive(Clone, Copy, Default)]
struct Tie {
    distance: usize,
    start: usize,
    end: usize,
}

pub(super) struct Ties<'b> {
    entries: Buffer<'b, Cell<Tie>>,
    tau: usize,
}

impl<'b> Ties<'b> {
    pub(super) fn bytes(letters: usize, tau: usize) -> usize {
        (letters / tau / TAUS_PER_ENTRY + 1) * size_of::<Tie>()
    }

    pub(super) fn new(budget: &'b Budget, letters: usize, tau: usize, cancel: &CancelToken<'_>) -> Result<Self> {
        let count = Self::bytes(letters, tau) / size_of::<Tie>();
        Ok(Self { entries: budget.filled_with(count, Cell::default(), cancel)?, tau })
    }

    /// How far the contexts of two different minimizers agree after `known ≥ 1` letters that do, up to `most` more.
    /// `measure` tells that if it is not remembered.
    #[inline]
    pub(super) fn shared<const WAY: bool>(
        &self,
        [a, b]: [usize; 2],
        known: usize,
        most: usize,
        measure: impl FnOnce() -> usize,
    ) -> usize {
        let (distance, start) = (a.abs_diff(b), if WAY == FORWARD { a.min(b) } else { !a.min(b) });
        let next = start + known;
        let key = (distance as u64).rotate_left(32) ^ (next >> (self.tau.ilog2() + TAUS_PER_BLOCK.ilog2())) as u64;
        let entry =
            &self.entries[((u128::from(key.wrapping_mul(GOLDEN_RATIO)) * self.entries.len() as u128) >> 64) as usize];
        // The last known letter must lie in the tie, or that might be one of the texts that follow.
        let tie = entry.get();
        if tie.distance == distance && (tie.start..tie.end).contains(&(next - 1)) {
            return most.min(tie.end - next);
        }
        let len = measure();
        if (LEAST_TAUS * self.tau..most).contains(&len) {
            entry.set(Tie { distance, start, end: next + len });
        }
        len
    }
}
