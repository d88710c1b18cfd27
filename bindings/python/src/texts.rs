//! Bringing texts to one width, so that their letters compare by value.
//!
//! The searched side keeps its width, and is not copied. A letter of the other side that does not fit is
//! *foreign*: it matches nothing, so a *spare* letter that the searched side lacks can stand in for it.

use crate::interpreter::{exception, push, run_loop, with_capacity};
use crate::letters::{Form, Letters, Name};
use crate::rows::hand_over;
use pilaster::Text;
use pyo3::prelude::*;
use pyo3::types::PyList;
use std::ops::Range;

/// Spare letters are sought among so many of the greatest.
const CANDIDATES: usize = 1 << 16;

/// Passes on each text of a list, or else the one text that the argument is.
pub(crate) fn for_each_text(
    name: &'static str,
    argument: &Bound<'_, PyAny>,
    mut visit: impl FnMut(Name, Letters) -> PyResult<()>,
) -> PyResult<()> {
    let Ok(list) = argument.cast::<PyList>() else {
        return visit(Name(name, None), Letters::new(Name(name, None), argument)?);
    };
    list.iter().enumerate().try_for_each(|(number, text)| {
        if number % (1 << 12) == 0 {
            argument.py().check_signals()?;
        }
        visit(Name(name, Some(number)), Letters::new(Name(name, Some(number)), &text)?)
    })
}

/// Texts of one width.
pub(crate) struct Texts {
    pub(crate) all: Vec<Letters>,
    /// Nothing if there is no text.
    pub(crate) form: Option<Form>,
    /// Of all of them.
    pub(crate) letters: usize,
}

impl Texts {
    pub(crate) fn new(name: &'static str, argument: &Bound<'_, PyAny>) -> PyResult<Self> {
        let (py, mut all, mut form) = (argument.py(), Vec::new(), None::<Form>);
        for_each_text(name, argument, |name, letters| {
            let so_far = form.unwrap_or(letters.form);
            letters.form.expect_beside(name, so_far, "the others")?;
            form = Some(Form { kind: so_far.kind.max(letters.form.kind), width: so_far.width.max(letters.form.width) });
            push(&mut all, letters).map_err(|error| exception(py, error))
        })?;
        let mut texts = Self { letters: all.iter().fold(0, |sum, letters| sum.saturating_add(letters.len)), all, form };
        texts.widen(py, form.map_or(1, |form| form.width))?;
        Ok(texts)
    }

    pub(crate) fn widen(&mut self, py: Python<'_>, width: usize) -> PyResult<()> {
        for letters in self.all.iter_mut().filter(|letters| letters.form.width != width) {
            *letters = letters.mapped(py, width, |letter| letter)?;
        }
        self.form = self.form.map(|form| Form { width, ..form });
        Ok(())
    }

    pub(crate) fn one(letters: Letters) -> Self {
        Self { form: Some(letters.form), letters: letters.len, all: vec![letters] }
    }

    /// What each came as, its width, and a copy of its letters.
    pub(crate) fn copies<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let copies = PyList::empty(py);
        for letters in &self.all {
            copies.append((
                letters.form.kind.name(),
                letters.form.width,
                hand_over(py, letters.bytes(0..letters.len))?,
            ))?;
        }
        Ok(copies)
    }

    /// # Safety
    /// What is built on them must be dropped before `self`.
    pub(crate) unsafe fn borrow(&self) -> PyResult<Vec<Text<'static>>> {
        let mut texts = with_capacity(self.all.len())?;
        // SAFETY: the caller's promise.
        texts.extend(self.all.iter().map(|letters| unsafe { forever(letters.text()) }));
        Ok(texts)
    }
}

/// # Safety
/// The result must not be used once the letters are dropped. Moving them does no harm.
pub(crate) unsafe fn forever(text: Text<'_>) -> Text<'static> {
    // SAFETY: the caller's promise.
    unsafe { std::mem::transmute(text) }
}

/// Letters of a form's width that none of the texts has.
pub(crate) fn spare_letters(
    py: Python<'_>,
    form: Form,
    texts: &mut dyn Iterator<Item = &Letters>,
) -> PyResult<impl Iterator<Item = u64> + use<>> {
    let (greatest, mut is_used) = (form.greatest_letter(), with_capacity(CANDIDATES)?);
    is_used.resize(CANDIDATES.min(greatest.saturating_add(1) as usize), false);
    for letters in texts {
        run_loop(py, letters.len, |places| {
            for at in places {
                if let Some(is_used) = is_used.get_mut(greatest.wrapping_sub(letters.get(at)) as usize) {
                    *is_used = true;
                }
            }
            Ok(())
        })?;
    }
    Ok(is_used.into_iter().zip(0..).filter(|(is_used, _)| !is_used).map(move |(_, below)| greatest - below))
}

/// A pattern and a text of one width, and what the wildcard has become.
pub(crate) fn pair(
    pattern: &Bound<'_, PyAny>,
    text: &Bound<'_, PyAny>,
    wildcard: u64,
) -> PyResult<(Letters, Letters, u64)> {
    named_pair(("pattern", pattern), ("text", text), wildcard)
}

pub(crate) fn named_pair(
    (name, pattern): (&'static str, &Bound<'_, PyAny>),
    (of_text, text): (&'static str, &Bound<'_, PyAny>),
    wildcard: u64,
) -> PyResult<(Letters, Letters, u64)> {
    let (py, name) = (text.py(), Name(name, None));
    let (pattern, text) = (Letters::new(name, pattern)?, Letters::new(Name(of_text, None), text)?);
    pattern.form.expect_beside(name, text.form, of_text)?;
    let (width, greatest) = (text.form.width, text.form.greatest_letter());
    if pattern.fits(py, width)? {
        return Ok((pattern.with_width(py, width)?, text, wildcard));
    }
    // A short text is widened sooner than it is searched for spare letters.
    if text.len > CANDIDATES {
        let mut spare =
            spare_letters(py, text.form, &mut [&text, &pattern].into_iter())?.filter(|&letter| letter != wildcard);
        if let Some((for_others, for_wildcard)) = spare.next().zip(spare.next()) {
            let change = |letter| {
                if letter <= greatest {
                    letter
                } else if letter == wildcard {
                    for_wildcard
                } else {
                    for_others
                }
            };
            return Ok((pattern.mapped(py, width, change)?, text, change(wildcard)));
        }
    }
    let text = text.with_width(py, pattern.form.width)?;
    Ok((pattern, text, wildcard))
}

/// Passes on the stretches between the letters that are cuts, empty ones too.
pub(crate) fn split(
    py: Python<'_>,
    letters: &Letters,
    is_cut: impl Fn(u64) -> bool + Sync,
    mut visit: impl FnMut(Range<usize>) -> pilaster::Result<()> + Send,
) -> PyResult<()> {
    let mut start = 0;
    run_loop(py, letters.len + 1, |places| {
        for end in places.filter(|&at| at == letters.len || is_cut(letters.get(at))) {
            visit(std::mem::replace(&mut start, end + 1)..end)?;
        }
        Ok(())
    })
}
