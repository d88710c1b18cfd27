//! The other strand of DNA.

use crate::form::{Kind, Name};
use crate::letters::Letters;
use crate::rows::hand_over;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

/// Refuses numbers that are tokens rather than bases.
pub(crate) fn expect_dna(py: Python<'_>, name: Name, letters: &Letters) -> PyResult<()> {
    if letters.form.kind != Kind::Str && !letters.fits(py, 1)? {
        return Err(PyValueError::new_err(format!(
            "{name} has a letter above 255, but must be DNA to have another strand"
        )));
    }
    Ok(())
}

pub(crate) fn other_strand(py: Python<'_>, name: Name, letters: &Letters) -> PyResult<Letters> {
    expect_dna(py, name, letters)?;
    letters.reverse_complement(py)
}

/// The letters, and their width if they were a str. Otherwise they are bytes.
#[pyfunction]
pub(crate) fn reverse_complement<'py>(text: &Bound<'py, PyAny>) -> PyResult<(Bound<'py, PyByteArray>, Option<usize>)> {
    let (py, name) = (text.py(), Name("text", None));
    let letters = other_strand(py, name, &Letters::new(name, text)?)?;
    let width = (letters.form.kind == Kind::Str).then_some(letters.form.width);
    let letters = letters.with_width(py, width.unwrap_or(1))?;
    Ok((hand_over(py, letters.bytes(0..letters.len))?, width))
}
