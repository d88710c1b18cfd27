//! The parts of a catalog's references between skipped letters. They are saved beside its image.

use crate::interpreter::{exception, push, with_capacity};
use crate::options::letters;
use crate::texts::{Texts, forever, split};
use pilaster::{Error, Text};
use pyo3::prelude::*;

/// A reference's number, an offset in it, and a length.
type Part = [usize; 3];

#[derive(Default)]
pub(crate) struct Cuts {
    /// Ascending. If there are none, the references are whole, and there are no parts.
    skipped: Vec<u64>,
    parts: Vec<Part>,
}

/// The letters of a text, or one letter as a number, ascending.
pub(crate) fn skipped_letters(skip: &Bound<'_, PyAny>) -> PyResult<Vec<u64>> {
    let letters = letters("skip", skip)?;
    let mut all = with_capacity(letters.len)?;
    all.extend((0..letters.len).map(|at| letters.get(at)));
    all.sort_unstable();
    all.dedup();
    Ok(all)
}

impl Cuts {
    pub(crate) fn new(py: Python<'_>, references: &Texts, skipped: Vec<u64>, min_len: usize) -> PyResult<Self> {
        let mut parts = Vec::new();
        for (number, letters) in references.iter().enumerate().filter(|_| !skipped.is_empty()) {
            split(
                py,
                &letters,
                |letter| skipped.binary_search(&letter).is_ok(),
                |part| {
                    if part.len() < min_len.max(1) {
                        Ok(())
                    } else {
                        push(&mut parts, [number, part.start, part.len()])
                    }
                },
            )?;
        }
        Ok(Self { skipped, parts })
    }

    /// Nothing if no letter is skipped.
    pub(crate) fn words(&self, references: &Texts, min_len: usize) -> PyResult<Vec<usize>> {
        let mut words = with_capacity(4 + self.skipped.len() + 3 * self.parts.len())?;
        if !self.skipped.is_empty() {
            words.extend([references.count(), references.letters, min_len, self.skipped.len()]);
            words
                .extend(self.skipped.iter().map(|&letter| letter as usize).chain(self.parts.iter().flatten().copied()));
        }
        Ok(words)
    }

    /// From its [`words`](Self::words). Unless it may `trust` them, it cuts the references again to compare.
    pub(crate) fn load(py: Python<'_>, words: &[usize], references: &Texts, trust: bool) -> PyResult<Self> {
        let Some((&[count, letters, min_len, skipped], rest)) = words.split_first_chunk() else {
            return Ok(Self::default());
        };
        let refusal = || exception(py, Error::Image("is of other texts: their lengths or skipped letters differ"));
        let (skipped, parts) = rest.split_at_checked(skipped).ok_or_else(refusal)?;
        let mut cuts = Self { skipped: with_capacity(skipped.len())?, parts: with_capacity(parts.len() / 3)? };
        cuts.skipped.extend(skipped.iter().map(|&letter| letter as u64));
        cuts.parts.extend(parts.as_chunks().0);
        let is_inside = |&[number, offset, len]: &Part| {
            number < references.count() && offset.saturating_add(len) <= references.get(number).len
        };
        let fits = (count, letters) == (references.count(), references.letters)
            && cuts.parts.iter().all(is_inside)
            && (trust || Self::new(py, references, cuts.skipped.clone(), min_len)?.parts == cuts.parts);
        if fits { Ok(cuts) } else { Err(refusal()) }
    }

    /// What the library sees.
    ///
    /// # Safety
    /// What is built on them must be dropped before the references.
    pub(crate) unsafe fn borrow(&self, references: &Texts) -> PyResult<Vec<Text<'static>>> {
        if self.skipped.is_empty() {
            // SAFETY: the caller's promise.
            return unsafe { references.borrow() };
        }
        let mut texts = with_capacity(self.parts.len())?;
        // SAFETY: the same.
        texts.extend(
            self.parts
                .iter()
                .map(|&[number, offset, len]| unsafe { forever(references.get(number).part(offset..offset + len)) }),
        );
        Ok(texts)
    }

    /// The reference of one of those texts, and its offset there.
    pub(crate) fn origin(&self, text: usize) -> (usize, usize) {
        self.parts.get(text).map_or((text, 0), |&[number, offset, _]| (number, offset))
    }

    pub(crate) fn bytes(&self) -> usize {
        self.parts.capacity() * size_of::<Part>()
    }
}
