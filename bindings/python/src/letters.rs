//! One text: the letters of a Python object, borrowed if they lie as the library reads them.

use crate::buffer::{Buffer, Format, has_buffer};
use crate::interpreter::{call, run_loop, support, with_capacity};
use pilaster::Text;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyString, PyTuple};
use pyo3::{ffi, intern};
use std::fmt;
use std::ops::Range;

/// An argument, or one of its items.
#[derive(Clone, Copy)]
pub(crate) struct Name(pub(crate) &'static str, pub(crate) Option<usize>);

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)?;
        self.1.map_or(Ok(()), |number| write!(f, "[{number}]"))
    }
}

/// What the letters came as. Of several texts, the greatest kind speaks for all.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// Its width is the least that holds its letters.
    List,
    Array,
    Str,
    Bytes,
}

impl Kind {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::List => "list",
            Self::Array => "array",
            Self::Str => "str",
            Self::Bytes => "bytes",
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Form {
    pub(crate) kind: Kind,
    /// Bytes per letter.
    pub(crate) width: usize,
}

impl Form {
    pub(crate) fn greatest_letter(self) -> u64 {
        u64::MAX >> (64 - 8 * self.width)
    }

    /// Refuses to compare `name`, of this form, with `others` where that is most likely a slip.
    pub(crate) fn expect_beside(self, name: Name, other: Self, others: &str) -> PyResult<()> {
        match (self.kind, other.kind) {
            (Kind::Str, Kind::Bytes) => {
                Err(PyTypeError::new_err(format!("{name} is a str, beside bytes in {others}; encode it first")))
            }
            (Kind::Bytes, Kind::Str) => {
                Err(PyTypeError::new_err(format!("{name} is bytes, beside a str in {others}; decode it first")))
            }
            (Kind::Bytes, _) | (_, Kind::Bytes) if self.width != other.width => Err(PyValueError::new_err(format!(
                "{name} has letter_size {}, beside {} in {others}, and one of them is bytes; see numpy.frombuffer",
                self.width, other.width
            ))),
            _ => Ok(()),
        }
    }
}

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
    Object(Py<PyAny>),
    Buffer(Box<Buffer>),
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

impl Letters {
    pub(crate) fn new(name: Name, object: &Bound<'_, PyAny>) -> PyResult<Self> {
        Self::with_checked(name, object, 0)
    }

    /// The first `checked` letters are known not to be negative.
    pub(crate) fn with_checked(name: Name, object: &Bound<'_, PyAny>, checked: usize) -> PyResult<Self> {
        if let Ok(bytes) = object.cast::<PyBytes>() {
            Ok(Self::of_object(Kind::Bytes, bytes.as_bytes(), object))
        } else if let Ok(string) = object.cast::<PyString>() {
            Self::of_str(string)
        } else if let Ok(list) = object.cast::<PyList>() {
            Self::of_items(name, object.py(), list.iter())
        } else if let Ok(tuple) = object.cast::<PyTuple>() {
            Self::of_items(name, object.py(), tuple.iter())
        } else if let Some(letters) = Self::of_buffer(name, object, checked)? {
            Ok(letters)
        } else {
            // That gives one of the above, or raises.
            Self::new(name, &call(&support(object.py(), "plain_text")?, (name.to_string(), object))?)
        }
    }

    fn of_object(kind: Kind, letters: &[u8], object: &Bound<'_, PyAny>) -> Self {
        Self {
            form: Form { kind, width: 1 },
            len: letters.len(),
            start: letters.as_ptr(),
            store: Store::Object(object.clone().unbind()),
        }
    }

    fn of_str(string: &Bound<'_, PyString>) -> PyResult<Self> {
        let py = string.py();
        // SAFETY: it is a str.
        let len = unsafe { ffi::PyUnicode_GetLength(string.as_ptr()) } as usize;
        // Any other str would keep a copy of its UTF-8 for good.
        if py.get_type::<PyString>().call_method1(intern!(py, "isascii"), (string,))?.is_truthy()? {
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
        let width = width_for(points.iter().fold(0, |all, point| all | point).into());
        Self::collect(py, Form { kind: Kind::Str, width }, len, |at| points[at].into())
    }

    fn of_items<'py>(
        name: Name,
        py: Python<'py>,
        items: impl ExactSizeIterator<Item = Bound<'py, PyAny>>,
    ) -> PyResult<Self> {
        let (len, mut all_bits) = (items.len(), 0);
        let mut values: Vec<u64> = with_capacity(len)?;
        for (at, item) in items.take(len).enumerate() {
            values.push(
                item.extract()
                    .or_else(|_| call(&support(py, "item_letter")?, (name.to_string(), at, item))?.extract())?,
            );
            all_bits |= values[at];
            if at % (1 << 20) == 0 {
                py.check_signals()?;
            }
        }
        Self::collect(py, Form { kind: Kind::List, width: width_for(all_bits) }, values.len(), |at| values[at])
    }

    /// Nothing unless it is a row of integers.
    fn of_buffer(name: Name, object: &Bound<'_, PyAny>, checked: usize) -> PyResult<Option<Self>> {
        let py = object.py();
        if !has_buffer(object) {
            return Ok(None);
        }
        let buffer = match Buffer::new(object, &support(py, "ndarray")?) {
            Ok(buffer) => buffer,
            Err(cause) => {
                return Err(PyErr::from_value(call(
                    &support(py, "unreadable")?,
                    (name.to_string(), object, cause.into_value(py)),
                )?));
            }
        };
        let Some((Format { width, is_signed, is_swapped }, (len, stride))) = buffer.format().zip(buffer.row()) else {
            return Ok(None);
        };
        let is_bytes = width == 1 && !is_signed && !object.is_instance(&support(py, "ARRAYS")?)?;
        let (form, start) = (Form { kind: if is_bytes { Kind::Bytes } else { Kind::Array }, width }, buffer.start());
        let letters = if len > 0
            && (stride == width as isize || len == 1)
            && !is_swapped
            && start.addr().is_multiple_of(width)
        {
            Self { form, len, start, store: Store::Buffer(Box::new(buffer)) }
        } else {
            let buffer = &buffer;
            by_width!(width, Letter => Self::collect(py, form, len, |at| {
                // SAFETY: the buffer has `len` items, `stride` bytes apart.
                let letter = unsafe { buffer.start().offset(at as isize * stride).cast::<Letter>().read_unaligned() };
                (if is_swapped { letter.swap_bytes() } else { letter }) as _
            }))?
        };
        if is_signed && letters.bits(py, checked.min(len))? > form.greatest_letter() / 2 {
            return Err(PyValueError::new_err(format!("{name} has a negative letter, but letters must be at least 0")));
        }
        Ok(Some(letters))
    }

    /// A copy of `letter(at)` for each place below `len`, cut to the form's width.
    pub(crate) fn collect(
        py: Python<'_>,
        form: Form,
        len: usize,
        letter: impl Fn(usize) -> u64 + Sync,
    ) -> PyResult<Self> {
        let mut words: Vec<u64> = with_capacity(len.saturating_mul(form.width).div_ceil(8))?;
        run_loop(py, len, |places| {
            words.resize((places.end * form.width).div_ceil(8), 0);
            by_width!(form.width, Letter => {
                let slots = &mut bytemuck::cast_slice_mut::<u64, Letter>(&mut words)[places.clone()];
                slots.iter_mut().zip(places).for_each(|(slot, at)| *slot = letter(at) as _);
            });
            Ok(())
        })?;
        Ok(Self { form, len, start: words.as_ptr().cast(), store: Store::Copy(words) })
    }

    /// A copy in letters of another width, each changed by `change`.
    pub(crate) fn mapped(&self, py: Python<'_>, width: usize, change: impl Fn(u64) -> u64 + Sync) -> PyResult<Self> {
        Self::collect(py, Form { width, ..self.form }, self.len, |at| change(self.get(at)))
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
    pub(crate) fn exporter(&self) -> Option<&Py<PyAny>> {
        match &self.store {
            Store::Object(object) if self.form.kind == Kind::Bytes => Some(object),
            Store::Buffer(buffer) => Some(&buffer.object),
            _ => None,
        }
    }
}
