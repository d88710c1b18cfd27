//! The list of texts, and reading them.
//!
//! A *global* position counts through all the texts, laid end to end.

use super::fragment::Fragment;
use super::shelf::Shelf;
use crate::base::error::{Error, Result};
use crate::base::memory::{Boxed, Budget, Kept};
use crate::base::text::{FORWARD, Text};
use crate::kernels;
use crate::structures::partition_point;
use std::ops::Range;

/// Global positions share a word with a 16-bit fingerprint during construction.
pub(crate) const POSITION_BITS: u32 = 48;

/// So few texts are searched as quickly without a directory.
const FEW_TEXTS: usize = 8;
/// From so many texts on, with at most so many bytes each on average, their list is worth packing.
const MANY_TEXTS: usize = 1 << 10;
const SHORT_TEXT: usize = 1 << 14;
/// Packed texts also share an entry of the directory.
const TEXTS_PER_STRIDE: usize = 4;

pub(crate) struct Corpus<'a> {
    /// Empty if they are on the shelf.
    texts: Kept<Entry<'a>>,
    shelf: Option<Boxed<Shelf<'a>>>,
    count: usize,
    /// The first text, if its letters are bytes. It is most often the only one.
    first_bytes: &'a [u8],
    /// The text at every `1 << stride_bits` positions, if there are many texts.
    directory: Kept<u32>,
    stride_bits: u32,
    len: usize,
    shift: u32,
    /// Empty, unless the one text stands for itself twice over. Then it is a copy of the letters on
    /// either side of the join.
    seam: Kept<u8>,
    /// The image of these texts that their handle was loaded from, if it was.
    pub(super) image: Option<&'a [u8]>,
}

#[derive(Clone, Copy)]
struct Entry<'a> {
    bytes: &'a [u8],
    start: usize,
}

impl<'a> Corpus<'a> {
    /// At least the memory for `count` texts.
    pub(crate) fn size(count: usize) -> usize {
        count.saturating_mul(size_of::<Entry<'_>>() + size_of::<u32>())
    }

    pub(crate) fn new(budget: &Budget, texts: impl ExactSizeIterator<Item = Text<'a>> + Clone) -> Result<Self> {
        let (count, first) = (texts.len(), texts.clone().next().unwrap_or(Text::from_bytes(&[], 0)));
        let (shift, first_bytes) = (first.shift(), if first.shift() == 0 { first.bytes() } else { &[] });
        let len = texts.clone().try_fold(0usize, |len, text| {
            text.expect_shift("a text", shift).map(|()| len.saturating_add(text.len()))
        })?;
        Self::expect_len(len)?;
        let is_packed = count >= MANY_TEXTS && (len << shift) / count <= SHORT_TEXT;
        let shelf = if is_packed { Shelf::new(budget, texts.clone(), len, shift)? } else { None }
            .map(|shelf| budget.boxed(shelf))
            .transpose()?;
        let (listed, mut end) = (texts.take(if shelf.is_some() { 0 } else { count }), 0);
        let entries = budget.collect(listed.map(|text| {
            end += text.len();
            Entry { bytes: text.bytes(), start: end - text.len() }
        }))?;
        let (texts, directory, seam) = (entries.keep(), Kept::new(), Kept::new());
        let mut corpus =
            Self { texts, shelf, count, first_bytes, directory, stride_bits: 0, len, shift, seam, image: None };
        if (FEW_TEXTS + 1..1 << 32).contains(&count) {
            corpus.list_strides(budget, if corpus.shelf.is_some() { count / TEXTS_PER_STRIDE } else { count })?;
        }
        Ok(corpus)
    }

    fn list_strides(&mut self, budget: &Budget, most: usize) -> Result<()> {
        let (bits, mut text) = ((self.len / (most - 1) + 1).next_power_of_two().ilog2(), 0);
        let text_at = |stride: usize| {
            text += (text + 1..self.count).take_while(|&next| self.start(next) <= stride << bits).count();
            text as u32
        };
        (self.directory, self.stride_bits) =
            (budget.collect((0..most.min((self.len >> bits) + 2)).map(text_at))?.keep(), bits);
        Ok(())
    }

    #[inline(never)]
    fn shelf(&self) -> &Shelf<'a> {
        self.shelf.as_ref().expect("a text that is not listed is on the shelf")
    }

    /// Refuses more letters than positions can tell apart.
    pub(crate) fn expect_len(len: usize) -> Result<()> {
        let (most, reason) = ((1 << POSITION_BITS) - 1, "positions have 48 bits");
        if len > most { Err(Error::TooLarge { name: "the total len", value: len, most, reason }) } else { Ok(()) }
    }

    /// One text: `letters` twice over, which is never built. Across the join, `read` reaches only
    /// `radius` letters either way.
    pub(crate) fn doubled(budget: &Budget, letters: Text<'a>, radius: usize) -> Result<Self> {
        let (twice, mut seam) =
            (Self::new(budget, [letters; 2].into_iter())?, budget.buffer((2 * radius) << letters.shift())?);
        for half in [letters.after(letters.len() - radius), letters.before(radius)] {
            half.bytes().iter().try_for_each(|&byte| seam.push(byte))?;
        }
        let mut doubled = Self { seam: seam.keep(), count: 1, ..twice };
        doubled.texts.truncate(1);
        Ok(doubled)
    }

    fn seam(&self) -> Text<'_> {
        Text::from_bytes(&self.seam, self.shift)
    }

    /// The total number of letters.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// The number of texts.
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn shift(&self) -> u32 {
        self.shift
    }

    #[inline]
    pub(crate) fn whole(&self, text: usize) -> Fragment {
        Fragment { text, start: 0, len: self.letters(text).len() << u32::from(!self.seam.is_empty()) }
    }

    /// The letters of a text that is not doubled.
    #[inline]
    pub(crate) fn letters(&self, text: usize) -> Text<'a> {
        Text::from_bytes(self.texts.get(text).map_or_else(|| self.shelf().bytes(text), |entry| entry.bytes), self.shift)
    }

    pub(crate) fn texts(&self) -> impl Iterator<Item = Text<'a>> + Clone {
        (0..self.count).map(|text| self.letters(text))
    }

    /// Refuses a fragment, called `name`, that is out of bounds.
    #[inline]
    pub(crate) fn check(&self, name: &'static str, fragment: Fragment) -> Result<()> {
        let Fragment { text, start, len } = fragment;
        if text >= self.count {
            return Err(Error::NoSuchText { name, text, count: self.count });
        }
        Error::unless_within(name, start, len, self.letters(text).len())
    }

    /// The rest of a text, unless the place, called `name`, is out of bounds.
    #[inline]
    pub(crate) fn suffix(&self, name: &'static str, text: usize, start: usize) -> Result<Fragment> {
        self.check(name, Fragment { text, start, len: 0 })?;
        Ok(Fragment { text, start, len: self.letters(text).len() - start })
    }

    /// The 8 letters from two places, each a text and a start, if they are valid and listed bytes.
    #[inline(always)]
    pub(crate) fn words_at(&self, a: [usize; 2], b: [usize; 2]) -> Option<[&'a [u8; 8]; 2]> {
        let word = |bytes: &'a [u8], last: usize, start: usize| {
            if start <= last { bytes[start..].first_chunk() } else { None }
        };
        if a[0] | b[0] == 0 {
            let last = self.first_bytes.len().checked_sub(8)?;
            return Some([word(self.first_bytes, last, a[1])?, word(self.first_bytes, last, b[1])?]);
        }
        std::hint::cold_path();
        let word = |[text, start]: [usize; 2]| {
            self.texts.get(text).filter(|_| self.shift == 0)?.bytes.get(start..)?.first_chunk()
        };
        Some([word(a)?, word(b)?])
    }

    /// The 8 letters with which a fragment begins this way, if it is valid and they are bytes.
    #[inline(always)]
    pub(crate) fn first_word<const WAY: bool>(&self, fragment: &Fragment) -> Option<[u8; 8]> {
        let bytes = self.texts.get(fragment.text).filter(|_| self.shift == 0)?.bytes;
        first_word::<WAY>(bytes, fragment)
    }

    /// The same for two fragments of the first text, in half the instructions.
    #[inline(always)]
    pub(crate) fn first_words<const WAY: bool>(&self, a: &Fragment, b: &Fragment) -> Option<[[u8; 8]; 2]> {
        if a.text | b.text != 0 {
            return None;
        }
        Some([first_word::<WAY>(self.first_bytes, a)?, first_word::<WAY>(self.first_bytes, b)?])
    }

    /// Starts loading the first letter of a valid fragment.
    #[inline(always)]
    pub(crate) fn prefetch<const WAY: bool>(&self, fragment: &Fragment) {
        self.prefetch_line::<WAY>(fragment, 0);
    }

    /// The same for the cache line so many further on, which may lie outside it.
    #[inline(always)]
    pub(crate) fn prefetch_line<const WAY: bool>(&self, fragment: &Fragment, lines: usize) {
        self.prefetch_byte::<WAY>(fragment, 64 * lines);
    }

    /// The same for the byte so many further on.
    #[inline(always)]
    pub(crate) fn prefetch_byte<const WAY: bool>(&self, fragment: &Fragment, further: usize) {
        let (start, end) = (fragment.start << self.shift, fragment.end() << self.shift);
        kernels::prefetch(
            self.letters(fragment.text).bytes(),
            if WAY == FORWARD { start + further } else { end.wrapping_sub(1 + further) },
        );
    }

    /// Starts loading the bytes within `radius` of the letters at some global positions.
    #[inline(always)]
    pub(crate) fn prefetch_around(&self, radius: usize, positions: impl Iterator<Item = usize>) {
        let places = positions.map(|position| self.around(position));
        kernels::prefetch_around(radius, places.map(|(text, at)| (text.bytes(), at << self.shift)));
    }

    /// The global position of a text's first letter.
    #[inline]
    pub(crate) fn start(&self, text: usize) -> usize {
        self.texts.get(text).map_or_else(|| self.shelf().start(text), |entry| entry.start)
    }

    /// The global position of a fragment's first letter.
    #[inline]
    pub(crate) fn global(&self, fragment: Fragment) -> usize {
        self.start(fragment.text) + fragment.start
    }

    /// The empty fragment before the letter at a global position.
    #[inline]
    pub(crate) fn place(&self, global: usize) -> Fragment {
        let texts = match self.directory.get(global >> self.stride_bits..) {
            Some(&[first, last, ..]) => first as usize..last as usize + 1,
            _ => 0..self.count,
        };
        let text = partition_point(texts.start + 1..texts.end, |text| self.start(text) <= global) - 1;
        Fragment { text, start: global - self.start(text), len: 0 }
    }

    /// The text that has the letter at a global position, and the letter's place in it.
    #[inline(always)]
    pub(crate) fn around(&self, global: usize) -> (Text<'a>, usize) {
        if let [only] = self.texts[..] {
            return (Text::from_bytes(only.bytes, self.shift), global);
        }
        // Most letters lie in long texts, which hold the start of the same stride.
        if let Some(entry) =
            self.directory.get(global >> self.stride_bits).and_then(|&text| self.texts.get(text as usize))
            && (global - entry.start) << self.shift < entry.bytes.len()
        {
            return (Text::from_bytes(entry.bytes, self.shift), global - entry.start);
        }
        let place = self.place(global);
        (self.letters(place.text), place.start)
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
        let letters = self.letters(fragment.text);
        if fragment.end() <= letters.len() {
            letters.slice(fragment.start..fragment.end())
        } else {
            self.read_doubled(fragment)
        }
    }

    #[cold]
    fn read_doubled(&self, fragment: Fragment) -> Text<'_> {
        let (letters, seam) = (self.letters(0), self.seam());
        match fragment.start.checked_sub(letters.len()) {
            Some(start) => letters.after(start).before(fragment.len),
            None => seam.after(fragment.start + seam.len() / 2 - letters.len()).before(fragment.len),
        }
    }

    /// A fragment in two pieces that `read` can reach, in reading order. Only the join makes both non-empty.
    #[inline]
    pub(crate) fn pieces<const WAY: bool>(&self, fragment: Fragment) -> [Fragment; 2] {
        let cut = (self.letters(fragment.text).len().saturating_sub(fragment.start)).min(fragment.len);
        if WAY == FORWARD {
            [fragment.before(cut), fragment.after(cut)]
        } else {
            [fragment.after(cut), fragment.before(cut)]
        }
    }

    /// A fragment in pieces that `read` can reach, each with up to the seam's radius after it.
    pub(crate) fn pieces_with_room(&self, fragment: Fragment) -> impl Iterator<Item = Fragment> {
        let [first, last] = self.pieces::<FORWARD>(fragment);
        let near_seam = self.letters(fragment.text).len() - self.seam().len() / 2;
        let cut = near_seam.saturating_sub(first.start).min(first.len);
        [first.before(cut), first.after(cut), last].into_iter().filter(|piece| piece.len > 0)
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
        if self.seam.is_empty() { self.read(a).common::<WAY>(self.read(b)) } else { self.common_doubled::<WAY>(a, b) }
    }

    #[cold]
    fn common_doubled<const WAY: bool>(&self, a: Fragment, b: Fragment) -> usize {
        let [near, far] = self.pieces::<WAY>(b);
        match self.agreement::<WAY>(a, self.read(near)) {
            len if len == near.len => len + self.agreement::<WAY>(a.skip::<WAY>(len), self.read(far)),
            len => len,
        }
    }

    /// The common prefix or suffix of a fragment and letters from elsewhere.
    #[inline]
    pub(crate) fn agreement<const WAY: bool>(&self, fragment: Fragment, other: Text<'_>) -> usize {
        let [near, far] = self.pieces::<WAY>(fragment);
        let len = self.read(near).common::<WAY>(other);
        if len < near.len || far.len == 0 {
            return len;
        }
        len + self.read(far).common::<WAY>(other.skip::<WAY>(len))
    }
}

#[inline(always)]
fn first_word<const WAY: bool>(bytes: &[u8], fragment: &Fragment) -> Option<[u8; 8]> {
    let bytes = bytes.get(fragment.start..)?.get(..fragment.len)?;
    if WAY == FORWARD { bytes.first_chunk() } else { bytes.last_chunk() }.copied()
}

/// The index orders letters by their bytes as they are read, which lets it sort on raw words.
#[inline]
pub(crate) fn sort_key<const WAY: bool>(letter: u64) -> u64 {
    if WAY == FORWARD { letter.to_be() } else { letter.to_le() }
}
