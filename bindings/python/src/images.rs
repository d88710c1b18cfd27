//! Saving an image, and holding a loaded one.

use crate::buffer::Buffer;
use crate::foreign::{Held, call};
use crate::interpreter::{Watch, run};
use crate::rows::hand_over;
use pyo3::prelude::*;
use std::ops::ControlFlow;

/// The bytes for each call of the writer. Each call may wait a few milliseconds for the GIL.
const BLOCK: usize = 1 << 22;

/// Gives what `produce` passes on to the Python function `write`, in blocks.
pub(crate) fn save(
    write: &Bound<'_, PyAny>,
    produce: impl FnOnce(&mut dyn FnMut(&[u8]) -> ControlFlow<()>) -> pilaster::Result<()> + Send,
) -> PyResult<()> {
    let (py, write, mut block) = (write.py(), Held::new(write.clone()), Vec::new());
    let flush = |watch: &mut Watch<'_>, block: &mut Vec<u8>| {
        watch.visit(|py| call(write.bind(py), [hand_over(py, block)?.into_any()]).map(|_| block.clear()))
    };
    run(py, usize::MAX, |watch| {
        produce(&mut |bytes| {
            for piece in bytes.chunks(BLOCK) {
                if block.len() + piece.len() > BLOCK {
                    flush(watch, &mut block)?;
                }
                if block.try_reserve(piece.len()).is_err() {
                    return ControlFlow::Break(());
                }
                block.extend_from_slice(piece);
            }
            watch.pulse()
        })?;
        flush(watch, &mut block).continue_value().ok_or(pilaster::Error::Stopped)
    })
}

pub(crate) struct Image(Buffer);

impl Image {
    /// The package passes a contiguous buffer of bytes.
    pub(crate) fn new(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        Buffer::new(object).map(Self)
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
