//! What an object holds until it is closed.

use crate::interpreter::exception;
use pilaster::Error;
use pyo3::prelude::*;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A call that is under way shares the contents, so closing on another thread frees them when it ends.
pub(crate) struct Handle<T>(Mutex<Option<Arc<T>>>);

impl<T> Handle<T> {
    pub(crate) fn new(contents: T) -> Self {
        Self(Mutex::new(Some(Arc::new(contents))))
    }

    /// It is held for a moment, and only with the GIL.
    fn slot(&self) -> MutexGuard<'_, Option<Arc<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn get(&self, py: Python<'_>) -> PyResult<Arc<T>> {
        let contents = self.slot().clone();
        contents.ok_or_else(|| exception(py, Error::State("is closed")))
    }

    pub(crate) fn close(&self) {
        // Releasing a buffer may run Python code, so the lock is let go first.
        let contents = self.slot().take();
        drop(contents);
    }
}

impl<T> Handle<Mutex<T>> {
    /// For contents that change. The package makes threads take turns; a signal handler is refused.
    pub(crate) fn with<R>(&self, py: Python<'_>, task: impl FnOnce(&mut T) -> PyResult<R>) -> PyResult<R> {
        let shared = self.get(py)?;
        let mut contents = shared.try_lock().map_err(|_| exception(py, Error::State("is in the middle of a call")))?;
        task(&mut contents)
    }
}
