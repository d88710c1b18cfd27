//! Borrowing a Python buffer, so that no ordinary Python code can free its memory.
//!
//! An export stops most objects from being resized or closed. NumPy neither counts its exports nor holds
//! one on the object whose memory it views, so each owner down that chain is held as well.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyMemoryView, PyWeakrefReference};
use pyo3::{ffi, intern};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::mem::MaybeUninit;

/// `Py_buffer`. It joined the stable ABI in 3.11, unchanged from 3.10, for which PyO3 lacks it.
#[repr(C)]
struct View {
    start: *mut u8,
    exporter: *mut ffi::PyObject,
    bytes: isize,
    item_size: isize,
    is_read_only: c_int,
    dimensions: c_int,
    format: *const c_char,
    shape: *const isize,
    strides: *const isize,
    suboffsets: *const isize,
    internal: *mut c_void,
}

/// `PyBUF_RECORDS_RO`: with strides and a format.
const RECORDS: c_int = 0x1c;
/// Owners are never nested this deep, unless `base` goes round in a circle.
const MOST_OWNERS: usize = 64;

unsafe extern "C" {
    fn PyObject_CheckBuffer(object: *mut ffi::PyObject) -> c_int;
    fn PyObject_GetBuffer(object: *mut ffi::PyObject, view: *mut View, flags: c_int) -> c_int;
    fn PyBuffer_Release(view: *mut View);
}

/// Boxed, as a view may point into itself. It must be dropped with the GIL.
struct Export(Box<View>);

// SAFETY: the view never changes, and the exporter keeps what it points to.
unsafe impl Send for Export {}
// SAFETY: the same.
unsafe impl Sync for Export {}

impl Export {
    fn of(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        let mut view = Box::new(MaybeUninit::<View>::uninit());
        // SAFETY: the GIL is held, and on success the view is filled.
        match unsafe { PyObject_GetBuffer(object.as_ptr(), view.as_mut_ptr(), RECORDS) } {
            // SAFETY: it succeeded.
            0 => Ok(Self(unsafe { view.assume_init() })),
            _ => Err(PyErr::fetch(object.py())),
        }
    }
}

impl Drop for Export {
    fn drop(&mut self) {
        // SAFETY: it is released once, and its owners are dropped by Python or on the way back to it.
        unsafe { PyBuffer_Release(&mut *self.0) }
    }
}

pub(crate) struct Buffer {
    export: Export,
    pub(crate) object: Py<PyAny>,
    _owners: Vec<Export>,
    /// An array refuses to resize while there is a weak reference to it.
    _arrays: Vec<Py<PyWeakrefReference>>,
}

/// How the items of a buffer spell integers.
#[derive(Clone, Copy)]
pub(crate) struct Format {
    pub(crate) width: usize,
    pub(crate) is_signed: bool,
    pub(crate) is_swapped: bool,
}

pub(crate) fn has_buffer(object: &Bound<'_, PyAny>) -> bool {
    // SAFETY: the GIL is held.
    unsafe { PyObject_CheckBuffer(object.as_ptr()) != 0 }
}

impl Buffer {
    /// `ndarray` is NumPy's class.
    pub(crate) fn new(object: &Bound<'_, PyAny>, ndarray: &Bound<'_, PyAny>) -> PyResult<Self> {
        let (py, export, mut owners, mut arrays) = (object.py(), Export::of(object)?, Vec::new(), Vec::new());
        let mut owner = object.clone();
        for _ in 0..MOST_OWNERS {
            if owner.is_instance(ndarray)? {
                arrays.push(PyWeakrefReference::new(&owner)?.unbind());
            } else if has_buffer(&owner) && !owner.is(object) {
                owners.push(Export::of(&owner)?);
            }
            let link = if owner.is_instance_of::<PyMemoryView>() { intern!(py, "obj") } else { intern!(py, "base") };
            match owner.getattr_opt(link)?.filter(|next| !next.is_none()) {
                Some(next) => owner = next,
                None => return Ok(Self { export, object: object.clone().unbind(), _owners: owners, _arrays: arrays }),
            }
        }
        Err(PyTypeError::new_err("the owner of a buffer cannot be found"))
    }

    /// Nothing unless it holds integers.
    pub(crate) fn format(&self) -> Option<Format> {
        let view = &self.export.0;
        // SAFETY: a format is NULL, which means bytes, or a C string.
        let code = if view.format.is_null() { b"B" } else { unsafe { CStr::from_ptr(view.format) }.to_bytes() };
        let (&code, order) = code.split_last()?;
        let is_swapped = match order {
            [] | [b'@' | b'='] => false,
            [order @ (b'<' | b'>' | b'!')] => (*order == b'<') != cfg!(target_endian = "little"),
            _ => return None,
        };
        let (width, is_signed) = (view.item_size as usize, b"bhilqn".contains(&code));
        ((is_signed || b"cBHILQN".contains(&code)) && matches!(width, 1 | 2 | 4 | 8)).then_some(Format {
            width,
            is_signed,
            is_swapped,
        })
    }

    /// The number of its items and the bytes from each to the next, if it has one dimension.
    pub(crate) fn row(&self) -> Option<(usize, isize)> {
        let view = &self.export.0;
        if view.dimensions != 1 {
            return None;
        }
        // SAFETY: strides are NULL for a contiguous buffer, or else one for each dimension.
        let stride = unsafe { view.strides.as_ref() };
        Some(((view.bytes / view.item_size.max(1)) as usize, *stride.unwrap_or(&view.item_size)))
    }

    pub(crate) fn start(&self) -> *mut u8 {
        self.export.0.start
    }

    pub(crate) fn bytes(&self) -> usize {
        self.export.0.bytes as usize
    }
}
