//! A borrowed string of letters, kept as bytes and a letter size so that no algorithm is
//! compiled four times.

use super::error::{Error, Result};
use super::work;
use std::fmt;
use std::ops::Range;

/// A borrowed string of unsigned letters of 1, 2, 4 or 8 bytes. Every value is a letter.
///
/// Make one with `Text::from` or `.into()` from a slice, array or vector of `u8`, `u16`, `u32` or
/// `u64`, or from the bytes of a `str`.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    bytes: &'a [u8],
    /// log2 of the letter size.
    shift: u32,
}

impl<'a> Text<'a> {
    /// The number of letters.
    #[inline]
    pub fn len(self) -> usize {
        self.bytes.len() >> self.shift
    }

    /// Whether there are no letters.
    pub fn is_empty(self) -> bool {
        self.bytes.is_empty()
    }

    /// Bytes per letter.
    pub fn letter_size(self) -> usize {
        1 << self.shift
    }

    /// `bytes` as native-endian letters of `1 << shift` bytes.
    #[inline]
    pub(crate) fn from_bytes(bytes: &'a [u8], shift: u32) -> Self {
        Self { bytes, shift }
    }

    #[inline]
    pub(crate) fn bytes(self) -> &'a [u8] {
        self.bytes
    }

    #[inline]
    pub(crate) fn shift(self) -> u32 {
        self.shift
    }

    /// Refuses this text, called `name`, unless its letters have `1 << shift` bytes.
    pub(crate) fn expect_shift(self, name: &'static str, shift: u32) -> Result<()> {
        if self.shift == shift {
            return Ok(());
        }
        Err(Error::LetterSize { name, found: self.letter_size(), expected: 1 << shift })
    }

    #[inline]
    pub(crate) fn letter(self, at: usize) -> u64 {
        work::LETTERS.add(1);
        match self.shift {
            0 => self.bytes[at].into(),
            1 => u16::from_ne_bytes(self.bytes.as_chunks().0[at]).into(),
            2 => u32::from_ne_bytes(self.bytes.as_chunks().0[at]).into(),
            _ => u64::from_ne_bytes(self.bytes.as_chunks().0[at]),
        }
    }

    /// The letter after so many, reading this way.
    #[inline]
    pub(crate) fn nth<const WAY: bool>(self, at: usize) -> u64 {
        self.letter(if WAY == FORWARD { at } else { self.len() - 1 - at })
    }

    #[inline]
    pub(crate) fn slice(self, range: Range<usize>) -> Self {
        Self { bytes: &self.bytes[range.start << self.shift..range.end << self.shift], ..self }
    }

    /// The letters from `at` on.
    #[inline]
    pub(crate) fn after(self, at: usize) -> Self {
        Self { bytes: &self.bytes[at << self.shift..], ..self }
    }

    /// The letters before `at`.
    #[inline]
    pub(crate) fn before(self, at: usize) -> Self {
        Self { bytes: &self.bytes[..at << self.shift], ..self }
    }

    /// The first `len` letters, reading this way, or all if there are fewer.
    #[inline]
    pub(crate) fn take<const WAY: bool>(self, len: usize) -> Self {
        if WAY == FORWARD { self.before(len.min(self.len())) } else { self.after(self.len().saturating_sub(len)) }
    }

    /// All but the first `len` letters, reading this way.
    #[inline]
    pub(crate) fn skip<const WAY: bool>(self, len: usize) -> Self {
        if WAY == FORWARD { self.after(len) } else { self.before(self.len() - len) }
    }
}

/// The way in which an algorithm reads, as a const parameter: from the start, or from the end.
pub(crate) const FORWARD: bool = true;
pub(crate) const REVERSE: bool = false;

impl fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Text({} letters of {} bytes)", self.len(), self.letter_size())
    }
}

macro_rules! text_from_letters {
    ($($letter:ty),*) => {$(
        impl<'a> From<&'a [$letter]> for Text<'a> {
            fn from(letters: &'a [$letter]) -> Self {
                Self::from_bytes(bytemuck::cast_slice(letters), size_of::<$letter>().ilog2())
            }
        }

        impl<'a, const N: usize> From<&'a [$letter; N]> for Text<'a> {
            fn from(letters: &'a [$letter; N]) -> Self {
                letters.as_slice().into()
            }
        }

        impl<'a> From<&'a Vec<$letter>> for Text<'a> {
            fn from(letters: &'a Vec<$letter>) -> Self {
                letters.as_slice().into()
            }
        }
    )*};
}
text_from_letters!(u8, u16, u32, u64);

impl<'a> From<&'a str> for Text<'a> {
    fn from(string: &'a str) -> Self {
        string.as_bytes().into()
    }
}
