//! The searches that need no index.

use crate::form::{Beside, Form, Name};
use crate::handle::Handle;
use crate::interpreter::run;
use crate::letters::Letters;
use crate::options::{Settings, letter, size};
use crate::rows::{Row, hand_over, keep, row};
use crate::texts::{forever, pair};
use pilaster::Error;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};
use std::ops::ControlFlow;
use std::sync::Mutex;

/// The letters of online circular matching between pulses: a quarter of a second on its worst input.
const STRETCH: usize = 1 << 19;

/// `function` is the name of one of the five approximate searches.
#[pyfunction]
pub(crate) fn search<'py>(
    function: &str,
    pattern: &Bound<'py, PyAny>,
    text: &Bound<'py, PyAny>,
    k: &Bound<'py, PyAny>,
    wildcard: &Bound<'py, PyAny>,
    options: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyByteArray>> {
    let (py, (pattern, text, wildcard)) = (text.py(), pair(pattern, text, letter("wildcard", wildcard)?)?);
    let (pattern, text, k, mut rows) = (pattern.text(), text.text(), size("k", k)?, Vec::new());
    Settings::new(options)?.run(py, text.len().saturating_mul(pattern.len() / 16 + 1), |options| {
        let on_match = |found| keep(&mut rows, row(found));
        match function {
            "search_hamming" => pilaster::search_hamming(pattern, text, k, options, on_match),
            "search_wildcards" => pilaster::search_wildcards(pattern, text, k, wildcard, options, on_match),
            "search_edit" => pilaster::search_edit(pattern, text, k, options, on_match),
            "cpm_hamming" => pilaster::cpm_hamming(pattern, text, k, options, on_match),
            "cpm_edit" => pilaster::cpm_edit(pattern, text, k, options, on_match),
            _ => Err(Error::Internal("there is no such search")),
        }
    })?;
    hand_over(py, &rows)
}

#[pyfunction]
pub(crate) fn contains(pattern: &Bound<'_, PyAny>, text: &Bound<'_, PyAny>) -> PyResult<bool> {
    let (py, (pattern, text, _)) = (text.py(), pair(pattern, text, 0)?);
    if pattern.len == 0 || pattern.len >= text.len {
        return Ok(pattern.len == 0 || pattern.bytes(0..pattern.len) == text.bytes(0..text.len));
    }
    Settings::default().run(py, text.len, |options| {
        match pilaster::search_hamming(pattern.text(), text.text(), 0, options, |_| ControlFlow::Break(())) {
            Err(Error::Stopped) => Ok(true),
            outcome => outcome.map(|()| false),
        }
    })
}

#[pyfunction]
pub(crate) fn least_rotation(text: &Bound<'_, PyAny>) -> PyResult<usize> {
    let letters = Letters::new(Name("text", None), text)?;
    run(text.py(), letters.len, |watch| letters.text().least_rotation_with(&mut || watch.pulse()))
}

#[pyfunction]
pub(crate) fn cpm<'py>(pattern: &Bound<'py, PyAny>, text: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyByteArray>> {
    let (py, (pattern, text, _), mut rows) = (text.py(), pair(pattern, text, 0)?, Vec::new());
    run(py, pattern.len + text.len, |watch| {
        pattern.text().cpm_with(text.text(), &mut || watch.pulse(), &mut |found| keep(&mut rows, row(found)))
    })?;
    hand_over(py, &rows)
}

#[pyclass(frozen, module = "pilaster._native")]
pub(crate) struct CpmOnline(Handle<Mutex<Online>>);

struct Online {
    /// It borrows the pattern, and so is dropped first.
    engine: pilaster::CpmOnline<'static>,
    pattern: Letters,
    /// The form in which the pattern came. Its width follows the text's.
    given: Form,
    seen: usize,
    /// Matches that a stopped call has found.
    rows: Vec<Row>,
}

/// # Safety
/// The result must be dropped before the pattern.
unsafe fn engine_for(py: Python<'_>, pattern: &Letters) -> PyResult<pilaster::CpmOnline<'static>> {
    // SAFETY: the caller's promise.
    run(py, pattern.len, |_| pilaster::CpmOnline::new(unsafe { forever(pattern.text()) }))
}

#[pymethods]
impl CpmOnline {
    #[new]
    fn new(pattern: &Bound<'_, PyAny>) -> PyResult<Self> {
        let (py, pattern) = (pattern.py(), Letters::new(Name("pattern", None), pattern)?);
        // SAFETY: the fields' order.
        let engine = unsafe { engine_for(py, &pattern) }?;
        Ok(Self(Handle::new(Mutex::new(Online { engine, given: pattern.form, pattern, seen: 0, rows: Vec::new() }))))
    }

    fn advance<'py>(&self, text: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyByteArray>> {
        self.0.with(text.py(), |online| online.advance(text))
    }

    fn close(&self) {
        self.0.close();
    }
}

impl Online {
    fn advance<'py>(&mut self, text: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyByteArray>> {
        let (py, name) = (text.py(), Name("text", None));
        let text = Letters::with_checked(name, text, self.seen)?;
        Beside::new(py, "the pattern").check(name, text.form, self.given)?;
        if text.len < self.seen {
            return Err(PyValueError::new_err(format!(
                "text has {} letters, but must begin with the {} so far",
                text.len, self.seen
            )));
        }
        let width = if self.pattern.fits(py, text.form.width)? { text.form.width } else { self.pattern.form.width };
        let text = text.with_width(py, width)?;
        if width != self.pattern.form.width {
            // The letters so far are read again in the new width. Their matches have been reported.
            let pattern = self.pattern.mapped(py, width, |letter| letter)?;
            // SAFETY: the fields' order, and the order in which they are replaced.
            let mut engine = unsafe { engine_for(py, &pattern) }?;
            run(py, self.seen, |_| engine.advance(text.part(0..self.seen), |_| ControlFlow::Continue(())))?;
            self.engine = engine;
            self.pattern = pattern;
        }
        let Self { engine, seen, rows, .. } = self;
        run(py, text.len - *seen, |watch| {
            while *seen < text.len {
                *seen = text.len.min(*seen + STRETCH);
                engine.advance(text.part(0..*seen), |found| keep(rows, row(found)))?;
                watch.proceed()?;
            }
            Ok(())
        })?;
        hand_over(py, &std::mem::take(rows))
    }
}
