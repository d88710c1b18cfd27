//! The parts of the references that hold every short substring.
//!
//! Cut the references into blocks of one horizon. A block that occurs earlier together with the
//! block before it is the end of no new substring up to that length. Repetitive references shrink
//! to what is new in them, and a Fibonacci word to a few blocks.

use crate::error::Result;
use crate::index::{Fragment, Index};
use crate::memory::Budget;
use crate::parallel::Pulse;
use crate::structures::Packed;
use std::ops::Range;

pub(super) struct Novelty {
    /// 1 for each block that is new.
    blocks: Packed,
    block_len: usize,
}

impl Novelty {
    pub(super) fn size(letters: usize, tau: usize) -> usize {
        Packed::size(letters.div_ceil(4 * tau + 1), 1)
    }

    pub(super) fn new(budget: &Budget, index: &Index<'_>, pulse: &Pulse<'_>) -> Result<Self> {
        let (corpus, block_len) = (&index.corpus, 4 * index.tau() + 1);
        let is_repeat = |block: usize| {
            let start = block.saturating_sub(1) * block_len;
            let both = Fragment { len: corpus.len().min((block + 1) * block_len) - start, ..corpus.place(start) };
            block > 0 && both.end() <= corpus.whole(both.text).len && index.first_anywhere(both, None) != Some(both)
        };
        let count = corpus.len().div_ceil(block_len);
        let mut blocks = Packed::zeros(budget, count, 1, pulse)?;
        for block in 0..count {
            pulse.spend(index.search_steps())?;
            blocks.put(block, usize::from(!is_repeat(block)));
        }
        Ok(Self { blocks, block_len })
    }

    /// Whether a substring up to the horizon may first occur from this block on.
    fn is_wanted(&self, block: usize) -> bool {
        (block..self.blocks.len().min(block + 2)).any(|block| self.blocks.get(block) == 1)
    }

    /// The first stretch of such starts in a range of global positions, or an empty one.
    pub(super) fn first_wanted(&self, range: Range<usize>) -> Range<usize> {
        let mut blocks = range.start / self.block_len..range.end.div_ceil(self.block_len);
        let Some(first) = blocks.find(|&block| self.is_wanted(block)) else { return 0..0 };
        let end = blocks.find(|&block| !self.is_wanted(block)).map_or(range.end, |block| block * self.block_len);
        range.start.max(first * self.block_len)..end
    }

    /// At least the number of such starts.
    pub(super) fn wanted_count(&self, pulse: &Pulse<'_>) -> Result<usize> {
        let mut blocks = 0;
        pulse.each(0..self.blocks.len(), |block| blocks += usize::from(self.is_wanted(block)))?;
        Ok(blocks * self.block_len)
    }
}
