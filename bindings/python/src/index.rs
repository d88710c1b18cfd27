//! The index and its queries. A fragment crosses as (text, start, len).

use crate::buffer::Buffer;
use crate::handle::Handle;
use crate::images::{Image, save};
use crate::interpreter::{exception, run};
use crate::options::{Settings, letter, size};
use crate::rows::{hand_over, keep};
use crate::texts::Texts;
use pilaster::{Fragment, Progression};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict, PyList};
use std::ops::ControlFlow;

/// The starts that a linear search passes between pulses.
const STRETCH: usize = 1 << 25;
/// The queries of a batch between pulses.
const BATCH: usize = 1 << 12;

type Triple = (usize, usize, usize);
/// What a fragment's text came as, its width, and either the object that has all of that text or a copy
/// of the fragment.
type Spelling = (&'static str, usize, Option<Py<PyAny>>, Py<PyByteArray>);

fn fragment((text, start, len): Triple) -> Fragment {
    Fragment { text, start, len }
}

fn triple(Progression { first, step, count }: Progression) -> Triple {
    (first, step, count)
}

#[pyclass(frozen, module = "pilaster._native")]
pub(crate) struct Index(Handle<Indexed>);

struct Indexed {
    /// It borrows the texts and any image, and so is dropped first.
    index: pilaster::Index<'static>,
    texts: Texts,
    _image: Option<Image>,
}

impl Index {
    /// For a query that reads about tau letters.
    fn ask<T>(
        &self,
        py: Python<'_>,
        query: impl FnOnce(&pilaster::Index<'_>) -> pilaster::Result<T> + Send,
    ) -> PyResult<T> {
        let indexed = self.0.get(py)?;
        run(py, indexed.index.tau() / 16, |_| query(&indexed.index))
    }

    fn progressions(
        &self,
        py: Python<'_>,
        query: impl FnOnce(&pilaster::Index<'_>, &mut dyn FnMut(Progression) -> ControlFlow<()>) -> pilaster::Result<()>
        + Send,
    ) -> PyResult<Vec<Triple>> {
        let mut all = Vec::new();
        self.ask(py, |index| query(index, &mut |values| keep(&mut all, triple(values))))?;
        Ok(all)
    }

    /// Runs a batch query on arrays that the package has laid out as slices of these types.
    fn batch<T: Send>(
        &self,
        arrays: [&Bound<'_, PyAny>; 3],
        query: impl Fn(&pilaster::Index<'_>, &[Fragment], &[Fragment], &mut [T]) -> pilaster::Result<()> + Sync,
    ) -> PyResult<()> {
        let py = arrays[0].py();
        let indexed = self.0.get(py)?;
        let [a, b, out] = [Buffer::new(arrays[0])?, Buffer::new(arrays[1])?, Buffer::new(arrays[2])?];
        let count = out.bytes() / size_of::<T>();
        if count == 0 {
            return Ok(());
        }
        if [&a, &b].iter().any(|rows| rows.bytes() != count * size_of::<Fragment>()) {
            return Err(PyValueError::new_err("the arrays must have as many rows"));
        }
        // SAFETY: the arrays are contiguous, aligned and of these sizes, and only this call has `out`.
        let (a, b, out): (&[Fragment], &[Fragment], &mut [T]) = unsafe {
            use std::slice::{from_raw_parts, from_raw_parts_mut};
            (
                from_raw_parts(a.start().cast(), count),
                from_raw_parts(b.start().cast(), count),
                from_raw_parts_mut(out.start().cast(), count),
            )
        };
        run(py, 16 * count, |watch| {
            let mut parts = a.chunks(BATCH).zip(b.chunks(BATCH)).zip(out.chunks_mut(BATCH));
            parts.try_for_each(|((a, b), out)| query(&indexed.index, a, b, out).and_then(|()| watch.proceed()))
        })
    }
}

impl Indexed {
    /// Parts of a text in which `m` letters have each of their starts once, and where each part begins.
    fn stretches(&self, text: Fragment, m: usize) -> pilaster::Result<impl Iterator<Item = (usize, Fragment)>> {
        self.index.extract(text, 0, 0)?;
        let is_instant = self.index.has_fast_find() && m > 4 * self.index.tau();
        let step = if is_instant { text.len.max(1) } else { STRETCH.max(m.saturating_mul(4)) };
        let len = step.saturating_add(m.saturating_sub(1));
        Ok((0..text.len.max(1))
            .step_by(step)
            .map(move |at| (at, Fragment { start: text.start + at, len: len.min(text.len - at), ..text })))
    }
}

#[pymethods]
impl Index {
    #[new]
    fn new(texts: &Bound<'_, PyAny>, fast_find: bool, options: &Bound<'_, PyDict>) -> PyResult<Self> {
        let (py, texts) = (texts.py(), Texts::new("texts", texts)?);
        // SAFETY: the fields' order.
        let borrowed = unsafe { texts.borrow() }?;
        let index = Settings::new(options)?
            .run(py, texts.letters, |options| pilaster::Index::build(&borrowed, options.fast_find(fast_find)))?;
        Ok(Self(Handle::new(Indexed { index, texts, _image: None })))
    }

    #[staticmethod]
    fn load(image: &Bound<'_, PyAny>, texts: &Bound<'_, PyAny>, trust: bool) -> PyResult<Self> {
        let (py, image, texts) = (texts.py(), Image::new(image)?, Texts::new("texts", texts)?);
        // SAFETY: the fields' order.
        let (bytes, borrowed) = unsafe { (image.borrow(), texts.borrow()?) };
        let index = Settings::default()
            .run(py, texts.letters, |options| pilaster::Index::load(bytes, &borrowed, options.trust_image(trust)))?;
        Ok(Self(Handle::new(Indexed { index, texts, _image: Some(image) })))
    }

    fn save(&self, write: &Bound<'_, PyAny>) -> PyResult<()> {
        let indexed = self.0.get(write.py())?;
        save(write, |on_bytes| indexed.index.save(on_bytes))
    }

    fn texts<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        self.0.get(py)?.texts.copies(py)
    }

    fn close(&self) {
        self.0.close();
    }

    fn tau(&self, py: Python<'_>) -> PyResult<usize> {
        Ok(self.0.get(py)?.index.tau())
    }

    fn nbytes(&self, py: Python<'_>) -> PyResult<usize> {
        Ok(self.0.get(py)?.index.bytes())
    }

    fn text(&self, number: &Bound<'_, PyAny>) -> PyResult<Triple> {
        let text = size("number", number)?;
        self.ask(number.py(), |index| index.text(text)).map(|whole| (text, 0, whole.len))
    }

    fn letters(&self, py: Python<'_>, part: Triple) -> PyResult<Spelling> {
        let indexed = self.0.get(py)?;
        let Fragment { text, start, len } =
            indexed.index.extract(fragment(part), 0, part.2).map_err(|error| exception(py, error))?;
        let letters = indexed.texts.get(text);
        let exporter = letters.exporter().map(|object| object.bind(py).clone().unbind());
        let copy = hand_over(py, letters.bytes(if exporter.is_some() { 0..0 } else { start..start + len }))?;
        Ok((letters.form.kind.name(), letters.form.width, exporter, copy.unbind()))
    }

    fn access(&self, py: Python<'_>, part: Triple, position: usize) -> PyResult<u64> {
        self.ask(py, |index| index.access(fragment(part), position))
    }

    fn lce(&self, py: Python<'_>, a: Triple, b: Triple) -> PyResult<usize> {
        self.ask(py, |index| index.lce(fragment(a), fragment(b)))
    }

    fn lce_at(
        &self,
        py: Python<'_>,
        text_a: &Bound<'_, PyAny>,
        start_a: &Bound<'_, PyAny>,
        text_b: &Bound<'_, PyAny>,
        start_b: &Bound<'_, PyAny>,
    ) -> PyResult<usize> {
        let (a, b) = (
            (size("text_a", text_a)?, size("start_a", start_a)?),
            (size("text_b", text_b)?, size("start_b", start_b)?),
        );
        self.ask(py, |index| index.lce_at(a.0, a.1, b.0, b.1))
    }

    fn lce_reverse(&self, py: Python<'_>, a: Triple, b: Triple) -> PyResult<usize> {
        self.ask(py, |index| index.lce_reverse(fragment(a), fragment(b)))
    }

    fn compare(&self, py: Python<'_>, a: Triple, b: Triple) -> PyResult<i8> {
        self.ask(py, |index| index.compare(fragment(a), fragment(b))).map(|order| order as i8)
    }

    fn ipm(&self, py: Python<'_>, pattern: Triple, text: Triple) -> PyResult<Triple> {
        self.ask(py, |index| index.ipm(fragment(pattern), fragment(text))).map(triple)
    }

    fn lce_batch(&self, a: &Bound<'_, PyAny>, b: &Bound<'_, PyAny>, out: &Bound<'_, PyAny>) -> PyResult<()> {
        self.batch([a, b, out], |index, a, b, out| index.lce_batch(a, b, out))
    }

    fn lce_reverse_batch(&self, a: &Bound<'_, PyAny>, b: &Bound<'_, PyAny>, out: &Bound<'_, PyAny>) -> PyResult<()> {
        self.batch([a, b, out], |index, a, b, out| index.lce_reverse_batch(a, b, out))
    }

    fn ipm_batch(&self, a: &Bound<'_, PyAny>, b: &Bound<'_, PyAny>, out: &Bound<'_, PyAny>) -> PyResult<()> {
        self.batch([a, b, out], |index, a, b, out| index.ipm_batch(a, b, out))
    }

    fn find(
        &self,
        py: Python<'_>,
        pattern: Triple,
        text: Triple,
        next: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Option<usize>> {
        let (indexed, next) = (self.0.get(py)?, next.map(|next| letter("next", next)).transpose()?);
        run(py, text.2, |watch| {
            for (at, part) in indexed.stretches(fragment(text), pattern.2.saturating_add(next.is_some().into()))? {
                if let Some(offset) = indexed.index.find(fragment(pattern), next, part)? {
                    return Ok(Some(at + offset));
                }
                watch.proceed()?;
            }
            Ok(None)
        })
    }

    /// Rows of (first, step, count).
    fn occurrences<'py>(&self, py: Python<'py>, pattern: Triple, text: Triple) -> PyResult<Bound<'py, PyByteArray>> {
        let (indexed, mut all) = (self.0.get(py)?, Vec::new());
        run(py, text.2, |watch| {
            for (at, part) in indexed.stretches(fragment(text), pattern.2)? {
                indexed.index.occurrences(fragment(pattern), part, |found| {
                    if all.len() % BATCH == 0 {
                        watch.pulse()?;
                    }
                    keep(&mut all, [at + found.first, found.step, found.count])
                })?;
                watch.proceed()?;
            }
            Ok(())
        })?;
        hand_over(py, &all)
    }

    fn two_period(&self, py: Python<'_>, part: Triple) -> PyResult<Option<usize>> {
        self.ask(py, |index| index.two_period(fragment(part)))
    }

    fn run(&self, py: Python<'_>, part: Triple) -> PyResult<Option<(Triple, usize)>> {
        Ok(self
            .ask(py, |index| index.run(fragment(part)))?
            .map(|(run, period)| ((run.text, run.start, run.len), period)))
    }

    fn periods(&self, py: Python<'_>, part: Triple) -> PyResult<Vec<Triple>> {
        self.progressions(py, |index, keep| index.periods(fragment(part), keep))
    }

    fn overlaps(&self, py: Python<'_>, a: Triple, b: Triple) -> PyResult<Vec<Triple>> {
        self.progressions(py, |index, keep| index.overlaps(fragment(a), fragment(b), keep))
    }

    fn rotations(&self, py: Python<'_>, a: Triple, b: Triple) -> PyResult<Triple> {
        self.ask(py, |index| index.rotations(fragment(a), fragment(b))).map(triple)
    }
}
