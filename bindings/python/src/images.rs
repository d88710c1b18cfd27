//! Saving to a file or to memory, and holding a loaded image.

use crate::buffer::Buffer;
use crate::interpreter::{run, support};
use crate::rows::hand_over;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use std::fs::File;
use std::io::Write;
use std::mem::ManuallyDrop;
use std::ops::ControlFlow;
use std::os::fd::{FromRawFd, RawFd};

/// Writes what `call` passes on to an open file, or without one returns it.
pub(crate) fn save(
    py: Python<'_>,
    descriptor: Option<RawFd>,
    call: impl FnOnce(&mut dyn FnMut(&[u8]) -> ControlFlow<()>) -> pilaster::Result<()> + Send,
) -> PyResult<Bound<'_, PyByteArray>> {
    // SAFETY: the package keeps the file open during the call, and this does not close it.
    let mut file = descriptor.map(|descriptor| ManuallyDrop::new(unsafe { File::from_raw_fd(descriptor) }));
    let (mut image, mut failure) = (Vec::new(), None);
    let outcome = run(py, usize::MAX, |watch| {
        call(&mut |bytes| {
            let is_kept = match &mut file {
                Some(file) => file.write_all(bytes).map_err(|error| failure = Some(error)).is_ok(),
                None => image.try_reserve(bytes.len()).map(|()| image.extend_from_slice(bytes)).is_ok(),
            };
            if is_kept { watch.pulse() } else { ControlFlow::Break(()) }
        })
    });
    match failure {
        Some(error) => Err(PyOSError::new_err((error.raw_os_error(), error.to_string()))),
        None => outcome.and_then(|()| hand_over(py, &image)),
    }
}

pub(crate) struct Image(Buffer);

impl Image {
    /// The package passes a contiguous buffer of bytes.
    pub(crate) fn new(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        Buffer::new(object, &support(object.py(), "ndarray")?).map(Self)
    }

    /// # Safety
    /// What is loaded from them must be dropped before `self`.
    pub(crate) unsafe fn borrow(&self) -> &'static [u8] {
        match self.0.bytes() {
            0 => &[],
            // SAFETY: the export keeps them, and the caller's promise.
            len => unsafe { std::slice::from_raw_parts(self.0.start(), len) },
        }
    }
}
