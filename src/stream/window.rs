//! A copy of the latest letters of a stream.

use crate::error::Result;
use crate::memory::Budget;
use crate::text::Text;

pub(super) struct Window {
    bytes: Vec<u8>,
    shift: u32,
    /// The letters at which it is full. Its owner may lower that, and raise it up to what it was made for.
    pub(super) capacity: usize,
    /// The stream position of its first letter.
    pub(super) origin: usize,
}

impl Window {
    pub(super) fn new(budget: &Budget, capacity: usize, shift: u32) -> Result<Self> {
        Ok(Self { bytes: budget.buffer(capacity << shift)?.keep(), shift, capacity, origin: 0 })
    }

    pub(super) fn text(&self) -> Text<'_> {
        Text::from_bytes(&self.bytes, self.shift)
    }

    pub(super) fn is_full(&self) -> bool {
        self.text().len() == self.capacity
    }

    /// Appends what fits, and returns the rest.
    pub(super) fn fill<'t>(&mut self, letters: Text<'t>) -> Text<'t> {
        let fitting = letters.len().min(self.capacity - self.text().len());
        self.bytes.extend_from_slice(letters.before(fitting).bytes());
        letters.after(fitting)
    }

    pub(super) fn keep_last(&mut self, len: usize) {
        let dropped = self.text().len() - len;
        self.bytes.drain(..dropped << self.shift);
        self.origin += dropped;
    }

    pub(super) fn restart(&mut self, origin: usize) {
        self.bytes.clear();
        self.origin = origin;
    }
}
