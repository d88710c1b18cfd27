//! The copies within some texts.

use crate::options::{Settings, size};
use crate::rows::{QueryRow, hand_over, keep};
use crate::texts::Texts;
use pilaster::{Copies, Match, Options, Text};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};
use std::ops::ControlFlow;

/// Runs a call that reports ranges, each with the number of its text, and gathers its rows.
fn gather<'py>(
    texts: &Bound<'py, PyAny>,
    min_len: &Bound<'py, PyAny>,
    options: &Bound<'py, PyDict>,
    call: impl FnOnce(
        &[Text<'_>],
        usize,
        Options<'_>,
        &mut dyn FnMut(usize, Match) -> ControlFlow<()>,
    ) -> pilaster::Result<()>
    + Send,
) -> PyResult<Bound<'py, PyByteArray>> {
    let (py, texts, min_len) = (texts.py(), Texts::new("texts", texts)?, size("min_len", min_len)?);
    // SAFETY: they are dropped within the call.
    let (borrowed, mut rows) = (unsafe { texts.borrow() }?, Vec::<QueryRow>::new());
    Settings::new(options)?.run(py, texts.letters, |options| {
        call(&{ borrowed }, min_len, options, &mut |query, found| {
            keep(
                &mut rows,
                [found.start as i64, found.len as i64, found.text as i64, found.offset as i64, 0, query as i64, 1],
            )
        })
    })?;
    hand_over(py, &rows)
}

#[pyfunction]
pub(crate) fn repeats<'py>(
    texts: &Bound<'py, PyAny>,
    min_len: &Bound<'py, PyAny>,
    wants_all: bool,
    options: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyByteArray>> {
    let wanted = if wants_all { Copies::All } else { Copies::Later };
    gather(texts, min_len, options, |texts, min_len, options, keep| {
        pilaster::repeats(texts, min_len, wanted, options, |found| keep(found.text, found))
    })
}

#[pyfunction]
pub(crate) fn copies<'py>(
    texts: &Bound<'py, PyAny>,
    min_len: &Bound<'py, PyAny>,
    options: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyByteArray>> {
    gather(texts, min_len, options, |texts, min_len, options, keep| pilaster::copies(texts, min_len, options, keep))
}
