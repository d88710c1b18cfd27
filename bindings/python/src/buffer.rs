//! Borrowing a Python buffer, so that no ordinary Python code can free its memory.
//!
//! An export stops most objects from being resized or closed. NumPy neither counts its exports nor holds
//! one on the object whose memory it views, so each owner down that chain is held as well. A few owners, such as
//! those of ctypes, move their memory whoever holds it, and what they have is copied.

use crate::foreign::{Held, Object, enter_python, or_park, support};
use crate::form::Name;
use crate::interpreter::with_capacity;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyMemoryView};
use pyo3::{ffi, intern};
use std::ffi::{CStr, c_char, c_int, c_void};
use std::mem::{MaybeUninit, transmute};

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

/// `Py_bf_getbuffer` and `Py_bf_releasebuffer`. The stable ABI of 3.10 can read these slots of a type, but lacks the
/// functions that call them.
const GET_BUFFER: c_int = 1;
const RELEASE_BUFFER: c_int = 2;

type GetBuffer = Option<unsafe extern "C-unwind" fn(Object, *mut View, c_int) -> c_int>;
type ReleaseBuffer = Option<unsafe extern "C-unwind" fn(Object, *mut View)>;

fn getter(object: &Bound<'_, PyAny>) -> GetBuffer {
    // SAFETY: the GIL is held, and the slot is NULL or such a function.
    unsafe { transmute(ffi::PyType_GetSlot(ffi::Py_TYPE(object.as_ptr()), GET_BUFFER)) }
}

/// Boxed, as a view may point into itself. It must be dropped with the GIL.
struct Export(Box<View>);

// SAFETY: the view never changes, and the exporter keeps what it points to.
unsafe impl Send for Export {}
// SAFETY: the same.
unsafe impl Sync for Export {}

impl Export {
    fn of(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        let get = getter(object).ok_or_else(|| PyTypeError::new_err("a buffer is needed"))?;
        let mut view = Box::new(MaybeUninit::<View>::uninit());
        // SAFETY: the GIL is held, and on success the view is filled.
        match or_park(|| unsafe { get(object.as_ptr(), view.as_mut_ptr(), RECORDS) }) {
            // SAFETY: it succeeded.
            0 => Ok(Self(unsafe { view.assume_init() })),
            _ => Err(PyErr::fetch(object.py())),
        }
    }
}

impl Drop for Export {
    fn drop(&mut self) {
        let exporter = self.0.exporter;
        if exporter.is_null() {
            return;
        }
        // SAFETY: the slot is NULL or such a function. The view is released once and owns a reference to the
        // exporter, and its owners are dropped by Python or on the way back to it.
        unsafe {
            let release: ReleaseBuffer = transmute(ffi::PyType_GetSlot(ffi::Py_TYPE(exporter), RELEASE_BUFFER));
            if let Some(release) = release {
                or_park(|| release(exporter, &mut *self.0));
            }
            enter_python(ffi::Py_DecRef, exporter);
        }
    }
}

pub(crate) struct Buffer {
    export: Export,
    pub(crate) object: Held,
    _owners: Vec<Export>,
    /// Weak references. An array refuses to resize while there is one to it.
    _arrays: Vec<Held>,
    /// The last owner, if it may move its memory.
    movable: Option<Held>,
}

/// How the items of a buffer spell integers.
#[derive(Clone, Copy)]
pub(crate) struct Format {
    pub(crate) width: usize,
    pub(crate) is_signed: bool,
    pub(crate) is_swapped: bool,
}

pub(crate) fn has_buffer(object: &Bound<'_, PyAny>) -> bool {
    getter(object).is_some()
}

/// By its true type, so that no `__class__` is asked.
pub(crate) fn is_instance(object: &Bound<'_, PyAny>, class: &Bound<'_, PyAny>) -> bool {
    // SAFETY: the GIL is held, and the second is a type.
    unsafe {
        ffi::PyType_Check(class.as_ptr()) != 0 && ffi::PyObject_TypeCheck(object.as_ptr(), class.as_ptr().cast()) != 0
    }
}

impl Buffer {
    pub(crate) fn new(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        let (py, export, mut owners, mut arrays) = (object.py(), Export::of(object)?, Vec::new(), Vec::new());
        let (ndarray, mut held) = (support!(py, ndarray)?, Held::new(object.clone()));
        for _ in 0..MOST_OWNERS {
            let owner = held.bind(py);
            if is_instance(owner, &ndarray) {
                arrays.push(support!(py, weak_reference(owner))?);
            } else if has_buffer(owner) && !owner.is(object) {
                owners.push(Export::of(owner)?);
            }
            let next = if owner.is_exact_instance(&ndarray) {
                Held::new(owner.getattr(intern!(py, "base"))?)
            } else if owner.is_instance_of::<PyMemoryView>() {
                Held::new(owner.getattr(intern!(py, "obj"))?)
            } else if owner.is_exact_instance_of::<PyBytes>() || owner.is_exact_instance_of::<PyByteArray>() {
                Held::new(py.None().into_bound(py))
            } else {
                support!(py, owner_of(owner))?
            };
            let is_movable = next.bind(py).is(py.Ellipsis());
            if is_movable || next.bind(py).is_none() {
                let (object, movable) = (Held::new(object.clone()), is_movable.then_some(held));
                return Ok(Self { export, object, _owners: owners, _arrays: arrays, movable });
            }
            held = next;
        }
        Err(PyTypeError::new_err("the owner of a buffer cannot be found"))
    }

    /// The items of a row, one after another, if their memory may move. No Python code runs while they are read.
    pub(crate) fn copy_if_movable(&self, py: Python<'_>, name: Name) -> PyResult<Option<Vec<u8>>> {
        let Some((owner, (len, stride))) = self.movable.as_ref().zip(self.row()) else { return Ok(None) };
        let (now, width) = (Export::of(owner.bind(py))?, self.export.0.item_size as usize);
        let item = |at: usize| self.start().wrapping_offset(at as isize * stride);
        let is_there =
            |at| item(at) >= now.0.start && item(at).addr() + width <= now.0.start.addr() + now.0.bytes as usize;
        if len > 0 && !(is_there(0) && is_there(len - 1)) {
            return Err(PyValueError::new_err(format!("{name} cannot be read: the memory that it views was resized")));
        }
        let mut copy = with_capacity(len * width)?;
        let (pieces, bytes) = if stride == width as isize { (len.min(1), len * width) } else { (len, width) };
        for at in 0..pieces {
            // SAFETY: the owner has them now, and cannot move them while the GIL is held.
            copy.extend_from_slice(unsafe { std::slice::from_raw_parts(item(at), bytes) });
        }
        Ok(Some(copy))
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
