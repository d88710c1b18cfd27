//! Results, gathered without the GIL and handed over as the memory of an array.

use crate::interpreter::push;
use pilaster::Match;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use std::ops::ControlFlow;

/// The fields of `pilaster.Match`.
pub(crate) type Row = [u64; 5];

/// The fields of a match, then its query and its strand.
pub(crate) type QueryRow = [i64; 7];

pub(crate) fn row(found: Match) -> Row {
    [found.start, found.len, found.text as u64, found.offset as u64, found.distance as u64]
}

/// For a callback: it stops the call if memory runs out.
pub(crate) fn keep<T>(rows: &mut Vec<T>, row: T) -> ControlFlow<()> {
    push(rows, row).map_or(ControlFlow::Break(()), ControlFlow::Continue)
}

pub(crate) fn hand_over<'py>(py: Python<'py>, rows: &[impl bytemuck::Pod]) -> PyResult<Bound<'py, PyByteArray>> {
    let bytes: &[u8] = bytemuck::cast_slice(rows);
    // SAFETY: it copies that many bytes, and returns a new bytearray or NULL. PyO3's own constructors
    // panic when memory runs out, or fill the array twice.
    unsafe {
        let array = pyo3::ffi::PyByteArray_FromStringAndSize(bytes.as_ptr().cast(), bytes.len() as isize);
        Ok(Bound::from_owned_ptr_or_err(py, array)?.cast_into_unchecked())
    }
}
