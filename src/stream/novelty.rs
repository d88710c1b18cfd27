//! The parts of the references that hold every short substring.
//!
//! Cut the references into blocks of one horizon. A block that occurs earlier together with the
//! block before it is the end of no new substring up to that length. Repetitive references shrink
//! to what is new in them, and a Fibonacci word to a few blocks.

use crate::index::Corpus;
use crate::memory::Budget;
use crate::structures::Packed;
use crate::{Fragment, Index, Result};

pub(super) struct Novelty {
    /// 1 for each block that is new.
    blocks: Packed,
    block_len: usize,
}

impl Novelty {
    pub(super) fn size(letters: usize, tau: usize) -> usize {
        Packed::size(letters.div_ceil(4 * tau + 1), 1)
    }

    pub(super) fn new(budget: &Budget, index: &Index<'_>) -> Result<Self> {
        let (corpus, block_len) = (&index.corpus, 4 * index.tau() + 1);
        let is_repeat = |block: usize| {
            let start = block.saturating_sub(1) * block_len;
            let both = Fragment { len: corpus.len().min((block + 1) * block_len) - start, ..corpus.place(start) };
            block > 0 && both.end() <= corpus.whole(both.text).len && index.first_anywhere(both, None) != Some(both)
        };
        let count = corpus.len().div_ceil(block_len);
        Ok(Self {
            blocks: Packed::collect(budget, count, 1, (0..count).map(|block| usize::from(!is_repeat(block))))?,
            block_len,
        })
    }

    /// Disjoint fragments. Each substring up to the horizon lies within one of them.
    pub(super) fn parts(&self, corpus: &Corpus<'_>) -> impl Iterator<Item = Fragment> {
        let (count, mut end) = (self.blocks.len(), 0);
        let stretches = std::iter::from_fn(move || {
            let start = (end..count).find(|&block| self.blocks.get(block) == 1)?;
            end = (start..count).find(|&block| self.blocks.get(block) == 0).unwrap_or(count);
            Some(start.saturating_sub(1) * self.block_len..corpus.len().min(end * self.block_len))
        });
        stretches.flat_map(|stretch| corpus.parts(stretch))
    }
}
