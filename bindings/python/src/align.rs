//! Alignments, and the best rotation or overlap.

use crate::equalities::equalities;
use crate::form::{Beside, Name};
use crate::letters::Letters;
use crate::options::{Settings, size};
use crate::rows::hand_over;
use crate::texts::named_pair;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict, PyList};
use std::io::Write;
use std::ops::ControlFlow;

/// The digits of a count, and its kind.
const LONGEST_STEP: usize = 21;

/// Both strings in one width, and about the work on them in letters.
fn strings(a: &Bound<'_, PyAny>, b: &Bound<'_, PyAny>) -> PyResult<(Letters, Letters, usize)> {
    let (a, b, _) = named_pair(("a", a), ("b", b), 0)?;
    Ok(weighed(a, b))
}

/// The same, where a letter that is too wide for `b` may yet equal one of its letters, so nothing stands in for it.
fn strings_by_value(a: &Bound<'_, PyAny>, b: &Bound<'_, PyAny>) -> PyResult<(Letters, Letters, usize)> {
    let (py, name) = (a.py(), Name("a", None));
    let (a, b) = (Letters::new(name, a)?, Letters::new(Name("b", None), b)?);
    Beside::new(py, "b").check(name, a.form, b.form)?;
    let width = if a.fits(py, b.form.width)? { b.form.width } else { a.form.width };
    Ok(weighed(a.with_width(py, width)?, b.with_width(py, width)?))
}

fn weighed(a: Letters, b: Letters) -> (Letters, Letters, usize) {
    let weight = (a.len + b.len).saturating_mul(a.len.min(b.len) / 64 + 1);
    (a, b, weight)
}

fn bound(k: &Bound<'_, PyAny>) -> PyResult<usize> {
    if k.is_none() { Ok(usize::MAX) } else { size("k", k) }
}

#[pyfunction]
pub(crate) fn align<'py>(
    a: &Bound<'py, PyAny>,
    b: &Bound<'py, PyAny>,
    k: &Bound<'py, PyAny>,
    pairs: &Bound<'py, PyList>,
    options: &Bound<'py, PyDict>,
) -> PyResult<Option<(usize, Bound<'py, PyByteArray>)>> {
    let (py, equalities, mut cigar) = (a.py(), equalities(pairs)?, Vec::<u8>::new());
    let (a, b, weight) = if equalities.is_empty() { strings(a, b) } else { strings_by_value(a, b) }?;
    let k = bound(k)?;
    let distance = Settings::new(options)?.run(py, weight, |options| {
        pilaster::align_with(a.text(), b.text(), k, &equalities, options, |step, count| {
            let is_written =
                cigar.try_reserve(LONGEST_STEP).is_ok() && write!(cigar, "{count}{}", step.symbol()).is_ok();
            if is_written { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
    })?;
    distance.map(|distance| Ok((distance, hand_over(py, &cigar)?))).transpose()
}

#[pyfunction]
pub(crate) fn best_rotation(
    a: &Bound<'_, PyAny>,
    b: &Bound<'_, PyAny>,
    k: &Bound<'_, PyAny>,
    options: &Bound<'_, PyDict>,
) -> PyResult<Option<(usize, usize)>> {
    let (py, (a, b, weight), k) = (a.py(), strings(a, b)?, bound(k)?);
    let best =
        Settings::new(options)?.run(py, weight, |options| pilaster::best_rotation(a.text(), b.text(), k, options))?;
    Ok(best.map(|best| (best.shift, best.distance)))
}

#[pyfunction]
pub(crate) fn best_overlap(
    a: &Bound<'_, PyAny>,
    b: &Bound<'_, PyAny>,
    penalty: &Bound<'_, PyAny>,
    options: &Bound<'_, PyDict>,
) -> PyResult<Option<(u64, u64, usize)>> {
    let (py, (a, b, weight), penalty) = (a.py(), strings(a, b)?, size("penalty", penalty)?);
    let best = Settings::new(options)?
        .run(py, weight, |options| pilaster::best_overlap(a.text(), b.text(), penalty, options))?;
    Ok((best.start < a.len as u64).then_some((best.start, best.len, best.distance)))
}
