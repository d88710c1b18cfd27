//! One text: the letters of a Python object, borrowed if they lie as the library reads them.

use crate::buffer::{Buffer, Format, has_buffer, is_instance};
use crate::column::Rows;
use crate::foreign::{Held, support};
use crate::form::{Form, Kind, Name};
use crate::interpreter::{run_loop, with_capacity};
use pilaster::Text;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt, PyList, PyString, PyTuple};
use std::ops::Range;
use std::sync::Arc;

pub(crate) struct Letters {
    pub(crate) form: Form,
    pub(crate) len: usize,
    /// Aligned to the width, and kept valid by the store.
    start: *const u8,
    store: Store,
}

// SAFETY: the letters are only read, and the store may go to any thread.
unsafe impl Send for Letters {}
// SAFETY: the same.
unsafe impl Sync for Letters {}

enum Store {
    /// Bytes or an ASCII str, which never change.
    Object(Held),
    Buffer(Box<Buffer>),
    Column(#[expect(dead_code, reason = "it is read through `start`")] Arc<Rows>),
    Copy(#[expect(dead_code, reason = "it is read through `start`")] Vec<u64>),
}

/// Runs `$body` with `$letter` as the unsigned type of `$width` bytes.
macro_rules! by_width {
    ($width:expr, $letter:ident => $body:expr) => {
        by_width!($width, $letter => $body; 1 u8, 2 u16, 4 u32)
    };
    ($width:expr, $letter:ident => $body:expr; $($size:literal $type:ty),*) => {
        match $width {
            $($size => {
                type $letter = $type;
                $body
            })*
            _ => {
                type $letter = u64;
                $body
            }
        }
    };
}

pub(crate) fn width_for(letter: u64) -> usize {
    (letter.max(1).ilog2() as usize / 8 + 1).next_power_of_two()
}

/// Nothing unless it is an int from 0 to 2^64 − 1. It never calls `__index__`.
pub(crate) fn plain_number(value: &Bound<'_, PyAny>) -> Option<u64> {
    value.cast::<PyInt>().ok()?.extract().ok()
}

impl Letters {
    pub(crate) fn new(name: Name, object: &Bound<'_, PyAny>) -> PyResult<Self> {
        Self::with_checked(name, object, 0)
    }

    /// The first `checked` letters are known not to be negative.
    pub(crate) fn with_checked(name: Name, object: &Bound<'_, PyAny>, checked: usize) -> PyResult<Self> {
        if let Some(letters) = Self::of_plain(name, object, checked)? {
            return Ok(letters);
        }
        let py = object.py();
        let plain = support!(py, plain_text(name.to_string(), object))?;
        Self::of_plain(name, plain.bind(py), checked)?
            .ok_or_else(|| PyTypeError::new_err(format!("{name} does not convert to a text")))
    }

    /// Nothing unless it can be read without running its own code.
    fn of_plain(name: Name, object: &Bound<'_, PyAny>, checked: usize) -> PyResult<Option<Self>> {
        if let Ok(bytes) = object.cast::<PyBytes>() {
            Ok(Some(Self::of_object(Kind::Bytes, bytes.as_bytes(), object)))
        } else if let Ok(string) = object.cast::<PyString>() {
            Self::of_str(string).map(Some)
        } else if let Ok(list) = object.cast::<PyList>() {
            Self::of_items(object.py(), list.iter())
        } else if let Ok(tuple) = object.cast::<PyTuple>() {
            Self::of_items(object.py(), tuple.iter())
        } else {
            Self::of_buffer(name, object, checked)
        }
    }

    fn of_object(kind: Kind, letters: &[u8], object: &Bound<'_, PyAny>) -> Self {
        Self {
            form: Form::new(kind, 1),
            len: letters.len(),
            start: letters.as_ptr(),
            store: Store::Object(Held::new(object.clone())),
        }
    }

    fn of_str(string: &Bound<'_, PyString>) -> PyResult<Self> {
        let py = string.py();
        // SAFETY: it is a str.
        let len = unsafe { ffi::PyUnicode_GetLength(string.as_ptr()) } as usize;
        // Any other str would keep a copy of its UTF-8 for good.
        if support!(py, is_ascii(string))?.bind(py).is_truthy()? {
            return Ok(Self::of_object(Kind::Str, string.to_str()?.as_bytes(), string));
        }
        let mut points: Vec<u32> = with_capacity(len)?;
        // SAFETY: there is room for `len` code points, and on success they are written.
        unsafe {
            if ffi::PyUnicode_AsUCS4(string.as_ptr(), points.as_mut_ptr(), len as isize, 0).is_null() {
                return Err(PyErr::fetch(py));
            }
            points.set_len(len);
        }
        Self::of_points(py, &points)
    }

    /// Of a str that is not ASCII.
    fn of_points(py: Python<'_>, points: &[u32]) -> PyResult<Self> {
        let mut form = Form::new(Kind::Str, width_for(points.iter().fold(0, |all, point| all | point).into()));
        form.is_beyond_ascii = true;
        Self::collect(py, form, points.len(), |at| points[at].into())
    }

    /// Nothing unless each is an int that is a letter.
    fn of_items<'py>(
        py: Python<'py>,
        items: impl ExactSizeIterator<Item = Bound<'py, PyAny>>,
    ) -> PyResult<Option<Self>> {
        let (len, mut all_bits) = (items.len(), 0);
        let mut values: Vec<u64> = with_capacity(len)?;
        for (at, item) in items.take(len).enumerate() {
            let Some(value) = plain_number(&item) else { return Ok(None) };
            values.push(value);
            all_bits |= value;
            if at % (1 << 20) == 0 {
                py.check_signals()?;
            }
        }
        Self::collect(py, Form::new(Kind::List, width_for(all_bits)), values.len(), |at| values[at]).map(Some)
    }

    /// Nothing unless it is a row of integers.
    fn of_buffer(name: Name, object: &Bound<'_, PyAny>, checked: usize) -> PyResult<Option<Self>> {
        let py = object.py();
        if !has_buffer(object) {
            return Ok(None);
        }
        let buffer = match Buffer::new(object) {
            Ok(buffer) => buffer,
            Err(cause) => {
                let error = support!(py, unreadable(name.to_string(), object, cause.into_value(py)))?;
                return Err(PyErr::from_value(error.bind(py).clone()));
            }
        };
        let Some((Format { width, is_signed, is_swapped }, (len, stride))) = buffer.format().zip(buffer.row()) else {
            return Ok(None);
        };
        let is_bare =
            width == 1 && !is_instance(object, &support!(py, ndarray)?) && !is_instance(object, &support!(py, Array)?);
        if is_bare && is_signed && support!(py, is_arrow_buffer(object))?.bind(py).is_truthy()? {
            return Ok(None);
        }
        let form = Form::new(if is_bare && !is_signed { Kind::Bytes } else { Kind::Array }, width);
        let is_packed = len > 0 && (stride == width as isize || len == 1) && !is_swapped;
        let start = buffer.start();
        let letters = if let Some(copy) = buffer.copy_if_movable(py, name)? {
            // SAFETY: the copy has the items, one after another.
            unsafe { Self::gather(py, form, copy.as_ptr(), len, width as isize, is_swapped) }?
        } else if is_packed && start.addr().is_multiple_of(width) {
            Self { form, len, start, store: Store::Buffer(Box::new(buffer)) }
        } else {
            // SAFETY: the buffer has `len` items, `stride` bytes apart.
            unsafe { Self::gather(py, form, start, len, stride, is_swapped) }?
        };
        if is_signed { letters.unless_negative(py, name, checked).map(Some) } else { Ok(Some(letters)) }
    }

    /// A row of a column, which is copied if it is not aligned.
    ///
    /// # Safety
    /// The column must keep `len` letters of this form at `start`.
    pub(crate) unsafe fn of_row(
        py: Python<'_>,
        form: Form,
        start: *const u8,
        len: usize,
        column: Arc<Rows>,
    ) -> PyResult<Self> {
        // SAFETY: the caller's promise.
        unsafe {
            match start.addr().is_multiple_of(form.width) {
                true => Ok(Self::in_column(form, start, len, column)),
                false => Self::gather(py, form, start, len, form.width as isize, false),
            }
        }
    }

    /// # Safety
    /// The column must keep `len` aligned letters of this form at `start`.
    pub(crate) unsafe fn in_column(form: Form, start: *const u8, len: usize, column: Arc<Rows>) -> Self {
        Self { form, len, start, store: Store::Column(column) }
    }

    pub(crate) fn is_in_column(&self) -> bool {
        matches!(self.store, Store::Column(_))
    }

    /// The code points, where the letters are UTF-8.
    pub(crate) fn decoded(self, py: Python<'_>, name: Name) -> PyResult<Self> {
        if self.bits(py, 0)? < 0x80 {
            return Ok(self);
        }
        let string =
            str::from_utf8(self.slice()).map_err(|error| PyValueError::new_err(format!("{name} has {error}")))?;
        let mut points = with_capacity(string.chars().count())?;
        points.extend(string.chars().map(u32::from));
        Self::of_points(py, &points)
    }

    /// For signed letters, of which the first `checked` are known not to be negative.
    pub(crate) fn unless_negative(self, py: Python<'_>, name: Name, checked: usize) -> PyResult<Self> {
        if self.bits(py, checked.min(self.len))? > self.form.greatest_letter() / 2 {
            return Err(PyValueError::new_err(format!("{name} has a negative letter, but letters must be at least 0")));
        }
        Ok(self)
    }

    /// A copy of letters that may be unaligned.
    ///
    /// # Safety
    /// There must be `len` of them from `start` on, `stride` bytes apart, for as long as this takes.
    unsafe fn gather(
        py: Python<'_>,
        form: Form,
        start: *const u8,
        len: usize,
        stride: isize,
        is_swapped: bool,
    ) -> PyResult<Self> {
        let start = start.expose_provenance();
        by_width!(form.width, Letter => Self::collect(py, form, len, |at| {
            let place = std::ptr::with_exposed_provenance::<Letter>(start).wrapping_byte_offset(at as isize * stride);
            // SAFETY: the caller's promise.
            let letter = unsafe { place.read_unaligned() };
            (if is_swapped { letter.swap_bytes() } else { letter }) as _
        }))
    }

    /// A copy of `letter(at)` for each place below `len`, cut to the form's width.
    pub(crate) fn collect(
        py: Python<'_>,
        form: Form,
        len: usize,
        letter: impl Fn(usize) -> u64 + Sync,
    ) -> PyResult<Self> {
        Self::filled(py, form, len, |words, places| {
            by_width!(form.width, Letter => {
                let slots = &mut bytemuck::cast_slice_mut::<u64, Letter>(words)[places.clone()];
                slots.iter_mut().zip(places).for_each(|(slot, at)| *slot = letter(at) as _);
            })
        })
    }

    /// New letters, which `fill` writes into their words a range of places at a time.
    fn filled(
        py: Python<'_>,
        form: Form,
        len: usize,
        fill: impl Fn(&mut [u64], Range<usize>) + Sync,
    ) -> PyResult<Self> {
        let mut words: Vec<u64> = with_capacity(len.saturating_mul(form.width).div_ceil(8))?;
        run_loop(py, len, |places| {
            words.resize((places.end * form.width).div_ceil(8), 0);
            fill(&mut words, places);
            Ok(())
        })?;
        Ok(Self { form, len, start: words.as_ptr().cast(), store: Store::Copy(words) })
    }

    /// A copy in letters of another width, each changed by `change`.
    pub(crate) fn mapped(&self, py: Python<'_>, width: usize, change: impl Fn(u64) -> u64 + Sync) -> PyResult<Self> {
        Self::collect(py, self.form.with_width(width), self.len, |at| change(self.get(at)))
    }

    pub(crate) fn reverse_complement(&self, py: Python<'_>) -> PyResult<Self> {
        let (form, len) = (self.form, self.len);
        Self::filled(py, form, len, |words, places| {
            by_width!(form.width, Letter => {
                let slots = &mut bytemuck::cast_slice_mut::<u64, Letter>(words)[places.clone()];
                slots.copy_from_slice(&self.slice()[len - places.end..len - places.start]);
                pilaster::reverse_complement(slots);
            })
        })
    }

    /// Letters that do not fit are cut.
    pub(crate) fn with_width(self, py: Python<'_>, width: usize) -> PyResult<Self> {
        if width == self.form.width { Ok(self) } else { self.mapped(py, width, |letter| letter) }
    }

    fn slice<Letter>(&self) -> &[Letter] {
        assert_eq!(size_of::<Letter>(), self.form.width);
        // SAFETY: `start` has `len` aligned letters of this size for as long as the store lives.
        unsafe { std::slice::from_raw_parts(self.start.cast(), self.len) }
    }

    #[inline]
    pub(crate) fn get(&self, at: usize) -> u64 {
        by_width!(self.form.width, Letter => self.slice::<Letter>()[at] as _)
    }

    /// All the bits that any letter from `first` on has.
    #[allow(clippy::useless_conversion, reason = "it is useless for one width of four")]
    fn bits(&self, py: Python<'_>, first: usize) -> PyResult<u64> {
        let mut bits = 0;
        run_loop(py, self.len - first, |places| {
            bits |= by_width!(self.form.width, Letter => {
                let all: Letter = self.slice::<Letter>()[first..][places].iter().fold(0, |all, letter| all | letter);
                u64::from(all)
            });
            Ok(())
        })?;
        Ok(bits)
    }

    pub(crate) fn fits(&self, py: Python<'_>, width: usize) -> PyResult<bool> {
        Ok(self.form.width <= width || width_for(self.bits(py, 0)?) <= width)
    }

    pub(crate) fn text(&self) -> Text<'_> {
        self.part(0..self.len)
    }

    pub(crate) fn part(&self, range: Range<usize>) -> Text<'_> {
        by_width!(self.form.width, Letter => self.slice::<Letter>()[range].into())
    }

    pub(crate) fn bytes(&self, range: Range<usize>) -> &[u8] {
        by_width!(self.form.width, Letter => bytemuck::cast_slice(&self.slice::<Letter>()[range]))
    }

    /// The object that exports these very letters, if one does.
    pub(crate) fn exporter(&self) -> Option<&Held> {
        match &self.store {
            Store::Object(object) if self.form.kind == Kind::Bytes => Some(object),
            Store::Buffer(buffer) => Some(&buffer.object),
            _ => None,
        }
    }
}
