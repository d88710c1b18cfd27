//! PILLAR's handle to a substring, and the arithmetic on it.

use crate::base::text::FORWARD;
use std::ops::Range;

/// The letters [start, start + len) of text number `text` of an index. It may be empty.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fragment {
    /// Which text.
    pub text: usize,
    /// The position of the first letter in that text.
    pub start: usize,
    /// How many letters.
    pub len: usize,
}

impl Fragment {
    #[inline]
    pub(crate) fn end(self) -> usize {
        self.start + self.len
    }

    /// A part, counted from the first letter.
    #[inline]
    pub(crate) fn slice(self, range: Range<usize>) -> Self {
        debug_assert!(range.start <= range.end && range.end <= self.len, "{range:?} of {self:?}");
        Self { text: self.text, start: self.start + range.start, len: range.end - range.start }
    }

    #[inline]
    pub(crate) fn after(self, at: usize) -> Self {
        self.slice(at..self.len)
    }

    #[inline]
    pub(crate) fn before(self, at: usize) -> Self {
        self.slice(0..at)
    }

    /// The first `len` letters, reading this way, or all if there are fewer.
    #[inline]
    pub(crate) fn take<const WAY: bool>(self, len: usize) -> Self {
        let len = len.min(self.len);
        if WAY == FORWARD { self.before(len) } else { self.after(self.len - len) }
    }

    /// All but the first `len` letters, reading this way.
    #[inline]
    pub(crate) fn skip<const WAY: bool>(self, len: usize) -> Self {
        if WAY == FORWARD { self.after(len) } else { self.before(self.len - len) }
    }
}
