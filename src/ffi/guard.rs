//! The wrapper around every export: it turns errors and panics into a status and a message.
//!
//! The body of an export is one call of [`guard`], of [`guard_or`], or of a function with such a body.
//! `tests/header.rs` refuses to generate the header while any export is otherwise.

use super::common::*;
use super::hook;
use super::message::set_message;
use crate::base::error::Error;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};

/// What can go wrong in C: all that can in Rust, and null pointers.
#[derive(Debug)]
pub(super) struct Fault {
    cause: Cause,
    /// The array and the number of the text that is to blame.
    element: Option<(&'static str, usize)>,
}

#[derive(Debug)]
enum Cause {
    Error(Error),
    Null(&'static str),
}

impl Fault {
    pub(super) fn null(name: &'static str) -> Self {
        Self { cause: Cause::Null(name), element: None }
    }

    pub(super) fn of_element(self, array: &'static str, number: usize) -> Self {
        Self { element: Some((array, number)), ..self }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { cause: Cause::Error(error), element: None }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cause {
            Cause::Error(error) => write!(f, "{error}")?,
            Cause::Null(name) => write!(f, "{name} is NULL, but is required")?,
        }
        self.element.map_or(Ok(()), |(array, number)| write!(f, " (in {array}[{number}])"))
    }
}

pub(super) type Outcome<T = ()> = Result<T, Fault>;

#[inline(always)]
pub(super) fn guard(call: impl FnOnce() -> Outcome) -> pilaster_status {
    hook::choose_once();
    match panic::catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(())) => PILASTER_OK,
        Ok(Err(fault)) => record(&fault),
        Err(_) => record_panic(),
    }
}

/// For an export that returns no status: after a panic it returns `fallback`. This compiles to nothing around code
/// that cannot panic. It leaves the hook to [`guard`], which has made any handle that `call` may use.
#[inline(always)]
pub(super) fn guard_or<T>(fallback: T, call: impl FnOnce() -> T) -> T {
    panic::catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|_| {
        record_panic();
        fallback
    })
}

#[cold]
fn record_panic() -> pilaster_status {
    record(&Error::Internal("a panic was caught").into())
}

#[cold]
fn record(fault: &Fault) -> pilaster_status {
    set_message(fault);
    let Cause::Error(error) = fault.cause else { return PILASTER_ERR_NULL };
    match error {
        Error::Stopped => PILASTER_STOPPED,
        Error::Argument { .. } | Error::TooLarge { .. } | Error::TooSmall { .. } => PILASTER_ERR_ARGUMENT,
        Error::LetterSize { .. } | Error::Item { .. } => PILASTER_ERR_ARGUMENT,
        Error::NoSuchText { .. } | Error::Range { .. } => PILASTER_ERR_RANGE,
        Error::Limit { .. } => PILASTER_ERR_LIMIT,
        Error::Memory { .. } => PILASTER_ERR_MEMORY,
        Error::State(_) => PILASTER_ERR_STATE,
        Error::Internal(_) => PILASTER_ERR_INTERNAL,
        Error::Image(_) | Error::ImageDiffers { .. } | Error::ImageOfOtherLetters { .. } => PILASTER_ERR_IMAGE,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::memory::Budget;
    use crate::parallel::{Jobs, Outlet, SHORT_QUEUE};
    use std::process::Command;

    /// It runs itself in a child, to see what that prints and to keep the hook from the other tests.
    #[test]
    fn a_panic_on_any_thread_is_a_status_and_prints_nothing() {
        if std::env::var_os("PILASTER_PANIC").is_none() {
            let mut child = Command::new(std::env::current_exe().unwrap());
            let output =
                child.args(["a_panic_on_any_thread", "--nocapture"]).env("PILASTER_PANIC", "1").output().unwrap();
            assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
            assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"));
            return;
        }
        hook::choose(hook::Silence::OwnSources);
        for threads in [1, 4] {
            let job = |(): &mut (), _, _: &mut Outlet<'_, u8>| panic!("injected");
            let status = guard(|| {
                Ok(Jobs { count: 9, threads, queue_len: SHORT_QUEUE }.run(
                    &Budget::new(1 << 20),
                    || Ok(()),
                    job,
                    &mut |_| Ok(()),
                )?)
            });
            assert_eq!((status, guard(|| Ok(()))), (PILASTER_ERR_INTERNAL, PILASTER_OK));
        }
        set_message(&"");
        assert_eq!((guard_or(7, || panic!("injected")), guard_or(7, || 8)), (7, 8));
        // SAFETY: the message is a C string of this thread.
        let message = unsafe { std::ffi::CStr::from_ptr(pilaster_last_error()) };
        assert!(message.to_string_lossy().contains("a panic was caught"));
    }
}
