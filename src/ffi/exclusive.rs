//! A mutable handle that its own callback may try to use, or to free.

use super::arguments::{free_handle, input};
use super::guard::{Outcome, guard_or};
use crate::base::error::{Error, Result};
use std::cell::{Cell, RefCell};

pub(super) struct Exclusive<T> {
    value: RefCell<T>,
    /// It was freed during a call, which is left to finish that.
    is_doomed: Cell<bool>,
}

pub(super) trait Handle {
    type Value;
    fn exclusive(&self) -> &Exclusive<Self::Value>;
}

impl<T> Exclusive<T> {
    pub(super) fn new(value: T) -> Self {
        Self { value: RefCell::new(value), is_doomed: Cell::new(false) }
    }
}

/// Runs `call` on the value of a handle from `new_handle`, unless a call is already running.
pub(super) unsafe fn with_exclusive<H: Handle>(
    name: &'static str,
    handle: *mut H,
    call: impl FnOnce(&mut H::Value) -> Result<()>,
) -> Outcome {
    // SAFETY: the caller's promise.
    let exclusive = unsafe { input(name, handle) }?.exclusive();
    let outcome = call(&mut *exclusive.value.try_borrow_mut().map_err(|_| Error::State("is inside its own callback"))?);
    if exclusive.is_doomed.get() {
        // SAFETY: its owner has given it up, and the borrow above has ended.
        unsafe { free_handle(handle) };
    }
    Ok(outcome?)
}

/// Frees such a handle, or NULL, as soon as no call is running.
pub(super) unsafe fn free_exclusive<H: Handle>(handle: *mut H) {
    // SAFETY: the caller's promise.
    guard_or((), || match unsafe { handle.as_ref() }.map(H::exclusive) {
        Some(exclusive) if exclusive.value.try_borrow().is_err() => exclusive.is_doomed.set(true),
        // SAFETY: the caller's promise, and no call is running.
        _ => unsafe { free_handle(handle) },
    })
}
