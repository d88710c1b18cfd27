//! The caller's texts. All reading of letters goes through here.
//!
//! A *global* position counts through all the texts, laid end to end.

use super::Fragment;
use crate::memory::Budget;
use crate::text::FORWARD;
use crate::{Error, Result, Text, kernels};
use std::ops::Range;

/// Global positions share a word with a 16-bit fingerprint during construction.
pub(super) const POSITION_BITS: u32 = 48;

pub(crate) struct Corpus<'a> {
    texts: Vec<Entry<'a>>,
    len: usize,
    shift: u32,
}

#[derive(Clone, Copy)]
struct Entry<'a> {
    letters: Text<'a>,
    start: usize,
}

impl<'a> Corpus<'a> {
    /// The memory for `count` texts.
    pub(crate) fn size(count: usize) -> usize {
        count.saturating_mul(size_of::<Entry<'_>>())
    }

    pub(crate) fn new(budget: &Budget, texts: impl ExactSizeIterator<Item = Text<'a>>) -> Result<Self> {
        let (mut entries, mut len, mut shift) = (budget.buffer(texts.len())?, 0usize, None);
        for letters in texts {
            letters.expect_shift("a text", *shift.get_or_insert(letters.shift()))?;
            entries.push(Entry { letters, start: len })?;
            len = len.saturating_add(letters.len());
        }
        let most = (1 << POSITION_BITS) - 1;
        if len > most {
            return Err(Error::TooLarge { name: "the total len", value: len, most, reason: "positions have 48 bits" });
        }
        Ok(Self { texts: entries.keep(), len, shift: shift.unwrap_or(0) })
    }

    /// The total number of letters.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The number of texts.
    pub(crate) fn count(&self) -> usize {
        self.texts.len()
    }

    pub(crate) fn shift(&self) -> u32 {
        self.shift
    }

    #[inline]
    pub(crate) fn whole(&self, text: usize) -> Fragment {
        Fragment { text, start: 0, len: self.texts[text].letters.len() }
    }

    /// Refuses a fragment, called `name`, that is out of bounds.
    #[inline]
    pub(super) fn check(&self, name: &'static str, fragment: Fragment) -> Result<()> {
        let Fragment { text, start, len } = fragment;
        match self.texts.get(text) {
            Some(entry) => Error::unless_within(name, start, len, entry.letters.len()),
            None => Err(Error::NoSuchText { name, text, count: self.texts.len() }),
        }
    }

    /// The 8 letters with which a fragment begins this way, if it is valid and they are bytes.
    #[inline(always)]
    pub(super) fn first_word<const WAY: bool>(&self, fragment: &Fragment) -> Option<[u8; 8]> {
        let bytes = self.texts.get(fragment.text).filter(|_| self.shift == 0)?.letters.bytes();
        let bytes = bytes.get(fragment.start..)?.get(..fragment.len)?;
        if WAY == FORWARD { bytes.first_chunk() } else { bytes.last_chunk() }.copied()
    }

    /// Starts loading the first letter of a valid fragment.
    #[inline(always)]
    pub(super) fn prefetch<const WAY: bool>(&self, fragment: &Fragment) {
        let at = if WAY == FORWARD { fragment.start } else { fragment.end().wrapping_sub(1) };
        kernels::prefetch(self.texts[fragment.text].letters.bytes(), at << self.shift);
    }

    /// The global position of a text's first letter.
    #[inline]
    pub(crate) fn start(&self, text: usize) -> usize {
        self.texts[text].start
    }

    /// The global position of a fragment's first letter.
    #[inline]
    pub(crate) fn global(&self, fragment: Fragment) -> usize {
        self.start(fragment.text) + fragment.start
    }

    /// The empty fragment before the letter at a global position.
    #[inline]
    pub(crate) fn place(&self, global: usize) -> Fragment {
        let text = self.texts.partition_point(|entry| entry.start <= global) - 1;
        Fragment { text, start: global - self.start(text), len: 0 }
    }

    /// Everything from the start of `fragment` to the end of its text, or in reverse from its end
    /// to the start of its text.
    #[inline]
    pub(crate) fn onward<const WAY: bool>(&self, fragment: Fragment) -> Fragment {
        let whole = self.whole(fragment.text);
        if WAY == FORWARD { whole.after(fragment.start) } else { whole.before(fragment.end()) }
    }

    /// The part of each text that lies in a non-empty range of global positions.
    pub(crate) fn parts(&self, range: Range<usize>) -> impl Iterator<Item = Fragment> {
        let texts = self.place(range.start).text..self.place(range.end - 1).text + 1;
        texts.map(move |text| {
            let (whole, start) = (self.whole(text), self.start(text));
            whole.slice(range.start.saturating_sub(start)..whole.len.min(range.end - start))
        })
    }

    #[inline]
    pub(crate) fn read(&self, fragment: Fragment) -> Text<'_> {
        self.texts[fragment.text].letters.slice(fragment.start..fragment.end())
    }

    #[inline]
    pub(crate) fn letter(&self, fragment: Fragment, at: usize) -> u64 {
        self.read(fragment.slice(at..at + 1)).letter(0)
    }

    /// Where the first letter, if there is one, stands in the index's order for this direction.
    #[inline]
    pub(crate) fn sort_key<const WAY: bool>(&self, fragment: Fragment) -> Option<u64> {
        (fragment.len > 0).then(|| sort_key::<WAY>(self.letter(fragment.take::<WAY>(1), 0)))
    }

    /// The common prefix or suffix, by reading it.
    #[inline]
    pub(crate) fn common<const WAY: bool>(&self, a: Fragment, b: Fragment) -> usize {
        self.read(a).common::<WAY>(self.read(b))
    }
}

/// The index orders letters by their bytes as they are read, which lets it sort on raw words.
#[inline]
pub(crate) fn sort_key<const WAY: bool>(letter: u64) -> u64 {
    if WAY == FORWARD { letter.to_be() } else { letter.to_le() }
}
