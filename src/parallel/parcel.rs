//! Several words as one result of a job, for jobs that spend only a few cycles on each.

use crate::base::error::Result;
use std::ops::Deref;

#[derive(Clone, Copy, Default)]
pub(crate) struct Parcel {
    words: [u64; Self::LEN],
    len: usize,
}

impl Parcel {
    /// In a queue it then takes two cache lines.
    pub(crate) const LEN: usize = 14;

    /// Adds a word if it `is_wanted`, with no branch on that. Once it is full, it goes to `send` and starts again.
    #[inline(always)]
    pub(crate) fn add_if(&mut self, is_wanted: bool, word: u64, send: impl FnOnce(&Self) -> Result<()>) -> Result<()> {
        self.words[self.len] = word;
        self.len += usize::from(is_wanted);
        if self.len < Self::LEN {
            return Ok(());
        }
        send(self).map(|()| self.len = 0)
    }
}

impl Deref for Parcel {
    type Target = [u64];

    #[inline(always)]
    fn deref(&self) -> &[u64] {
        &self.words[..self.len]
    }
}
