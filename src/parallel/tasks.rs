//! Tasks that may run in any order.

use super::spawn::alongside;
use crate::error::{Error, Result};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Runs both tasks, at once if `in_parallel`. `ours` runs on the calling thread.
pub(crate) fn join<A, B: Send>(
    in_parallel: bool,
    ours: impl FnOnce() -> Result<A>,
    theirs: impl FnOnce() -> Result<B> + Send,
) -> Result<(A, B)> {
    let (task, outcome) = (Mutex::new(Some(theirs)), Mutex::new(None));
    let run_theirs = || {
        if let Some(task) = lock(&task).take() {
            *lock(&outcome) = Some(without_unwinding(task));
        }
    };
    let a = alongside(in_parallel.into(), &run_theirs, |_| ours())?;
    run_theirs();
    let b = lock(&outcome).take().expect("the task has run")?;
    Ok((a, b))
}

/// Runs `task` on every item, in no particular order.
pub(crate) fn for_each<T>(
    threads: usize,
    items: impl ExactSizeIterator<Item = T> + Send,
    task: impl Fn(T) + Sync,
) -> Result<()> {
    let (workers, items, outcome) = (threads.min(items.len()).saturating_sub(1), Mutex::new(items), Mutex::new(Ok(())));
    let work = || {
        let take_all = || {
            std::iter::from_fn(|| lock(&items).next()).for_each(&task);
            Ok(())
        };
        if let Err(error) = without_unwinding(take_all) {
            *lock(&outcome) = Err(error);
        }
    };
    alongside(workers, &work, |_| work());
    *lock(&outcome)
}

pub(super) fn without_unwinding<T>(task: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(task)).unwrap_or(Err(Error::Internal("a worker panicked")))
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
