//! Numbers, single letters and the keyword options.

use crate::foreign::{Held, call, support};
use crate::form::Name;
use crate::interpreter;
use crate::letters::{Letters, plain_number};
use pilaster::Options;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyString};

/// An integer from 0 to 2^64 − 1, or a float that is one.
pub(crate) fn size(name: &str, value: &Bound<'_, PyAny>) -> PyResult<usize> {
    match plain_number(value) {
        Some(number) => Ok(number as usize),
        None => support!(value.py(), whole_number(name, value))?.bind(value.py()).extract(),
    }
}

/// A text of any kind, or one letter as a number.
pub(crate) fn letters(name: &'static str, value: &Bound<'_, PyAny>) -> PyResult<Letters> {
    let py = value.py();
    if value.is_instance_of::<PyBytes>() || value.is_instance_of::<PyString>() {
        return Letters::new(Name(name, None), value);
    }
    Letters::new(Name(name, None), support!(py, letters_of(name, value))?.bind(py))
}

/// An integer, or a text of one letter of any kind.
pub(crate) fn letter(name: &'static str, value: &Bound<'_, PyAny>) -> PyResult<u64> {
    if let Some(number) = plain_number(value) {
        return Ok(number);
    }
    match letters(name, value)? {
        letters if letters.len == 1 => Ok(letters.get(0)),
        letters => Err(PyValueError::new_err(format!("{name} has {} letters, but must be one letter", letters.len))),
    }
}

#[derive(Default)]
pub(crate) struct Settings {
    tau: usize,
    memory_limit: usize,
    threads: usize,
    seed: usize,
    /// A function of (done, total).
    reporter: Option<Held>,
}

impl Settings {
    pub(crate) fn new(keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let mut settings = Self::default();
        for (name, value) in keywords {
            let name: &str = name.extract()?;
            let field = match name {
                "tau" => &mut settings.tau,
                "memory_limit" => &mut settings.memory_limit,
                "threads" => &mut settings.threads,
                "seed" => &mut settings.seed,
                "progress" if value.is_none() => continue,
                "progress" => {
                    settings.reporter = Some(support!(keywords.py(), reporter(value))?);
                    continue;
                }
                _ => {
                    return Err(PyTypeError::new_err(format!(
                        "there is no option '{name}'; there are tau, memory_limit, threads, seed, progress"
                    )));
                }
            };
            *field = if value.is_none() { 0 } else { size(name, &value)? };
        }
        Ok(settings)
    }

    /// Tau, the memory limit, the threads and the seed.
    pub(crate) fn numbers(&self) -> [usize; 4] {
        [self.tau, self.memory_limit, self.threads, self.seed]
    }

    pub(crate) fn without_progress(&self) -> Self {
        Self { reporter: None, ..*self }
    }

    /// As [`interpreter::run`], with options whose progress reports are the task's pulse.
    pub(crate) fn run<T>(
        &self,
        py: Python<'_>,
        letters: usize,
        task: impl FnOnce(Options<'_>) -> pilaster::Result<T> + Send,
    ) -> PyResult<T> {
        interpreter::run(py, letters, |watch| {
            let mut on_progress = |done: u64, total: u64| match &self.reporter {
                Some(reporter) => watch.visit(|py| {
                    call(reporter.bind(py), [done.into_bound_py_any(py)?, total.into_bound_py_any(py)?]).map(drop)
                }),
                None => watch.pulse(),
            };
            let options = Options::new()
                .tau(self.tau)
                .memory_limit(self.memory_limit)
                .threads(self.threads)
                .seed(self.seed as u64);
            task(options.on_progress(&mut on_progress))
        })
    }
}
