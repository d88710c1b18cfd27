//! The catalog, with skipped letters and the other strand.
//!
//! The library sees *pieces*: the references between skipped letters, and the queries between foreign
//! ones, each strand apart. Matches are then moved back to where their pieces came from.

use crate::handle::Handle;
use crate::interpreter::{exception, push, with_capacity};
use crate::letters::{Form, Kind, Letters, Name};
use crate::options::{Settings, letter, size};
use crate::rows::{hand_over, keep};
use crate::texts::{Texts, for_each_text, forever, split};
use pilaster::{Match, Text};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

/// The fields of a match, then its query and its strand.
type Row = [i64; 7];

const COMPLEMENTS: [u8; 128] = {
    let (codes, opposites) = (b"ACGTURYKMBVDH", b"TGCAAYRMKVBHD");
    let (mut table, mut at) = ([0; 128], 0);
    while at < table.len() {
        table[at] = at as u8;
        at += 1;
    }
    at = 0;
    while at < codes.len() {
        table[codes[at] as usize] = opposites[at];
        table[codes[at].to_ascii_lowercase() as usize] = opposites[at].to_ascii_lowercase();
        at += 1;
    }
    table
};

fn other_strand(py: Python<'_>, name: Name, letters: &Letters) -> PyResult<Letters> {
    if letters.form.kind != Kind::Str && !letters.fits(py, 1)? {
        return Err(PyValueError::new_err(format!(
            "{name} has a letter above 255, but must be DNA to have another strand"
        )));
    }
    Letters::collect(py, letters.form, letters.len, |at| {
        let letter = letters.get(letters.len - 1 - at);
        COMPLEMENTS.get(letter as usize).map_or(letter, |&complement| complement.into())
    })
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

/// Where a piece comes from.
#[derive(Clone, Copy)]
struct Origin {
    number: usize,
    offset: usize,
    /// The length of its query, if it is of the other strand.
    mirror: Option<usize>,
}

#[derive(Default)]
struct Pieces {
    texts: Vec<Text<'static>>,
    origins: Vec<Origin>,
    /// What `texts` borrows, unless the catalog has that.
    letters: Vec<Letters>,
}

impl Pieces {
    /// # Safety
    /// The piece must not be used after its letters are dropped.
    unsafe fn add(&mut self, piece: Text<'_>, origin: Origin) -> pilaster::Result<()> {
        // SAFETY: the caller's promise.
        push(&mut self.texts, unsafe { forever(piece) })?;
        push(&mut self.origins, origin)
    }

    /// Adds one strand of a query, in the form of the references.
    fn add_strand(&mut self, py: Python<'_>, query: Letters, form: Form, origin: Origin) -> PyResult<()> {
        let (query, outcome) = if query.fits(py, form.width)? {
            let query = query.with_width(py, form.width)?;
            // SAFETY: `self.letters` keeps them.
            let outcome = unsafe { self.add(query.text(), origin) };
            (query, outcome)
        } else {
            let narrow = query.mapped(py, form.width, |letter| letter)?;
            split(
                py,
                &query,
                |letter| letter > form.greatest_letter(),
                |part| {
                    // SAFETY: the same.
                    unsafe { self.add(narrow.part(part.clone()), Origin { offset: part.start, ..origin }) }
                },
            )?;
            (narrow, Ok(()))
        };
        outcome.and_then(|()| push(&mut self.letters, query)).map_err(|error| exception(py, error))
    }
}

#[pyclass(frozen, module = "pilaster._native")]
pub(crate) struct Catalog(Handle<Filed>);

struct Filed {
    /// It borrows the references, and so is dropped first.
    catalog: pilaster::Catalog<'static>,
    references: Texts,
    /// Empty if no letter is skipped.
    origins: Vec<Origin>,
}

/// The letters of a text, or one letter as a number, ascending.
fn skipped_letters(skip: &Bound<'_, PyAny>) -> PyResult<Vec<u64>> {
    if skip.len().is_err() {
        return Ok(vec![letter("skip", skip)?]);
    }
    let letters = Letters::new(Name("skip", None), skip)?;
    let mut all = with_capacity(letters.len)?;
    all.extend((0..letters.len).map(|at| letters.get(at)));
    all.sort_unstable();
    all.dedup();
    Ok(all)
}

impl Filed {
    fn pieces(&self, name: &'static str, queries: &Bound<'_, PyAny>, both_strands: bool) -> PyResult<Pieces> {
        let (py, mut pieces, mut form) = (queries.py(), Pieces::default(), self.references.form);
        for_each_text(name, queries, |name, query| {
            let (form, origin) =
                (*form.get_or_insert(query.form), Origin { number: name.1.unwrap_or(0), offset: 0, mirror: None });
            query.form.expect_beside(name, form, "the references")?;
            let other = both_strands.then(|| other_strand(py, name, &query)).transpose()?;
            pieces.add_strand(py, query, form, origin)?;
            other.map_or(Ok(()), |other| {
                let mirror = Some(other.len);
                pieces.add_strand(py, other, form, Origin { mirror, ..origin })
            })
        })?;
        Ok(pieces)
    }

    fn row(&self, query: Origin, found: Match) -> Row {
        let (start, len) = (query.offset + found.start as usize, found.len as usize);
        let (start, strand) = query.mirror.map_or((start, 1), |whole| (whole - start - len, -1));
        let (text, offset) =
            self.origins.get(found.text).map_or((found.text, 0), |origin| (origin.number, origin.offset));
        [start as i64, len as i64, text as i64, (offset + found.offset) as i64, 0, query.number as i64, strand]
    }
}

#[pymethods]
impl Catalog {
    #[new]
    fn new(
        references: &Bound<'_, PyAny>,
        min_len: &Bound<'_, PyAny>,
        skip: &Bound<'_, PyAny>,
        options: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let (py, references) = (references.py(), Texts::new("references", references)?);
        let (min_len, skipped, mut pieces) = (size("min_len", min_len)?, skipped_letters(skip)?, Pieces::default());
        if skipped.is_empty() {
            // SAFETY: the fields' order.
            pieces.texts = unsafe { references.borrow() }?;
        }
        for (number, letters) in references.all.iter().enumerate().filter(|_| !skipped.is_empty()) {
            split(
                py,
                letters,
                |letter| skipped.binary_search(&letter).is_ok(),
                |part| {
                    let origin = Origin { number, offset: part.start, mirror: None };
                    // SAFETY: the fields' order.
                    if part.len() < min_len.max(1) { Ok(()) } else { unsafe { pieces.add(letters.part(part), origin) } }
                },
            )?;
        }
        let catalog = Settings::new(options)?
            .run(py, references.letters, |options| pilaster::Catalog::build(&pieces.texts, min_len, options))?;
        Ok(Self(Handle::new(Filed { catalog, references, origins: pieces.origins })))
    }

    fn close(&self) {
        self.0.close();
    }

    fn min_len(&self, py: Python<'_>) -> PyResult<usize> {
        Ok(self.0.get(py)?.catalog.min_len())
    }

    fn nbytes(&self, py: Python<'_>) -> PyResult<usize> {
        let filed = self.0.get(py)?;
        Ok(filed.catalog.bytes() + filed.origins.capacity() * size_of::<Origin>())
    }

    fn maximal<'py>(
        &self,
        queries: &Bound<'py, PyAny>,
        min_len: &Bound<'py, PyAny>,
        both_strands: bool,
        options: &Bound<'py, PyDict>,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let (py, filed, mut rows) = (queries.py(), self.0.get(queries.py())?, Vec::new());
        let (pieces, min_len) = (filed.pieces("queries", queries, both_strands)?, size("min_len", min_len)?);
        Settings::new(options)?.run(py, pieces.texts.iter().map(|text| text.len() + 1).sum(), |options| {
            filed.catalog.maximal(&pieces.texts, min_len, options, |piece, found| {
                keep(&mut rows, filed.row(pieces.origins[piece], found))
            })?;
            for of_query in rows.chunk_by_mut(|a: &Row, b| a[5] == b[5]).filter(|_| both_strands) {
                of_query.sort_unstable_by_key(|&[start, .., strand]| (start, -strand));
            }
            Ok(())
        })?;
        hand_over(py, &rows)
    }
}
