//! The structures of Arrow's C data and stream interfaces, as the PyCapsule interface hands them over.

use crate::foreign::or_park;
use crate::interpreter::run;
use pyo3::exceptions::PyValueError;
use pyo3::ffi;
use pyo3::prelude::*;
use std::ffi::{CStr, c_char, c_int, c_void};

type Release<T> = Option<unsafe extern "C-unwind" fn(*mut T)>;

#[repr(C)]
pub(crate) struct Schema {
    format: *const c_char,
    name: *const c_char,
    metadata: *const c_char,
    flags: i64,
    n_children: i64,
    children: *const *const Schema,
    dictionary: *const Schema,
    release: Release<Self>,
    private_data: *mut c_void,
}

#[repr(C)]
pub(crate) struct Array {
    pub(crate) length: i64,
    null_count: i64,
    pub(crate) offset: i64,
    pub(crate) n_buffers: i64,
    n_children: i64,
    buffers: *const *const u8,
    children: *const *const Array,
    dictionary: *const Array,
    release: Release<Self>,
    private_data: *mut c_void,
}

#[repr(C)]
pub(crate) struct Stream {
    get_schema: Option<unsafe extern "C-unwind" fn(*mut Self, *mut Schema) -> c_int>,
    get_next: Option<unsafe extern "C-unwind" fn(*mut Self, *mut Array) -> c_int>,
    get_last_error: Option<unsafe extern "C-unwind" fn(*mut Self) -> *const c_char>,
    release: Release<Self>,
    private_data: *mut c_void,
}

/// One of the three structures.
///
/// # Safety
/// All zeros must be a value, and a released one.
pub(crate) unsafe trait Exported: Sized + Send {
    const CAPSULE: &CStr;

    fn is_released(&self) -> bool;

    fn released() -> Self {
        // SAFETY: the trait's promise.
        unsafe { std::mem::zeroed() }
    }

    /// Moves it out of its capsule.
    fn take(capsule: &Bound<'_, PyAny>) -> PyResult<Self> {
        // SAFETY: the GIL is held, and a capsule of this name points to this structure.
        let place =
            unsafe { ffi::PyCapsule_GetPointer(capsule.as_ptr(), Self::CAPSULE.as_ptr()).cast::<Self>().as_mut() };
        let taken = std::mem::replace(place.ok_or_else(|| PyErr::fetch(capsule.py()))?, Self::released());
        if taken.is_released() { Err(PyValueError::new_err("an Arrow capsule has been used up")) } else { Ok(taken) }
    }
}

macro_rules! exported {
    ($($type:ty: $capsule:literal),*) => {$(
        // SAFETY: its fields are numbers, pointers and optional functions.
        unsafe impl Exported for $type {
            const CAPSULE: &CStr = $capsule;

            fn is_released(&self) -> bool {
                self.release.is_none()
            }
        }

        // SAFETY: the interface ties nothing to a thread.
        unsafe impl Send for $type {}
        // SAFETY: a shared one is only read.
        unsafe impl Sync for $type {}

        impl Drop for $type {
            fn drop(&mut self) {
                if let Some(release) = self.release {
                    // SAFETY: it is ours, and has not been released.
                    or_park(|| unsafe { release(self) });
                }
            }
        }
    )*};
}
exported!(Schema: c"arrow_schema", Array: c"arrow_array", Stream: c"arrow_array_stream");

impl Schema {
    /// Nothing if the values are codes in a dictionary.
    pub(crate) fn format(&self) -> Option<&str> {
        // SAFETY: a format is a C string.
        (self.dictionary.is_null() && !self.format.is_null())
            .then(|| unsafe { CStr::from_ptr(self.format) })?
            .to_str()
            .ok()
    }

    pub(crate) fn only_child(&self) -> Option<&Self> {
        // SAFETY: it has so many children.
        (self.n_children == 1).then(|| unsafe { &**self.children })
    }
}

impl Array {
    pub(crate) fn only_child(&self) -> Option<&Self> {
        // SAFETY: it has so many children.
        (self.n_children == 1).then(|| unsafe { &**self.children })
    }

    /// Nothing if it lacks that buffer, as it may if the buffer would be empty.
    pub(crate) fn buffer(&self, number: usize) -> Option<*const u8> {
        // SAFETY: it has so many buffers.
        ((number as i64) < self.n_buffers)
            .then(|| unsafe { *self.buffers.add(number) })
            .filter(|start| !start.is_null())
    }

    /// # Safety
    /// The buffer must have more than `at` items of this type.
    pub(crate) unsafe fn read<T>(&self, buffer: usize, at: usize) -> Option<T> {
        // SAFETY: the caller's promise.
        self.buffer(buffer).map(|start| unsafe { start.cast::<T>().add(at).read_unaligned() })
    }

    /// Whether any of `len` items from `first` on is null. They count from the array's offset.
    pub(crate) fn has_null(&self, first: usize, len: usize) -> bool {
        assert!(first + len <= self.length as usize);
        let start = self.offset as usize + first;
        // SAFETY: the first buffer, if it is there, has a bit for each item.
        let is_null = |at: usize| unsafe { self.read::<u8>(0, at / 8) }.is_some_and(|bits| bits >> (at % 8) & 1 == 0);
        self.null_count != 0 && self.buffer(0).is_some() && (start..start + len).any(is_null)
    }
}

impl Stream {
    pub(crate) fn schema(&mut self, py: Python<'_>) -> PyResult<Schema> {
        self.get(py, self.get_schema)
    }

    pub(crate) fn next(&mut self, py: Python<'_>) -> PyResult<Option<Array>> {
        Ok(Some(self.get(py, self.get_next)?).filter(|array| !array.is_released()))
    }

    /// It releases the GIL, which the producer's threads may need.
    fn get<T: Exported>(
        &mut self,
        py: Python<'_>,
        getter: Option<unsafe extern "C-unwind" fn(*mut Self, *mut T) -> c_int>,
    ) -> PyResult<T> {
        let mut result = T::released();
        // SAFETY: it is a callback of this stream, which is live.
        let status = run(py, usize::MAX, |_| Ok(getter.map(|get| or_park(|| unsafe { get(self, &mut result) }))))?;
        if status == Some(0) {
            return Ok(result);
        }
        // SAFETY: the same; and it gives NULL or a C string.
        let cause = unsafe {
            let message = self.get_last_error.map(|get| or_park(|| get(self))).filter(|message| !message.is_null());
            message.map_or("no cause is given".into(), |message| CStr::from_ptr(message).to_string_lossy())
        };
        Err(PyValueError::new_err(format!("an Arrow stream cannot be read: {cause}")))
    }
}
