//! Sharing work among threads. A thread that cannot start leaves its share to the caller.

mod ordered;
mod pulse;
mod queue;
#[allow(unsafe_code)]
pub(crate) mod spawn;
mod tasks;

pub(crate) use ordered::{Jobs, Outlet};
pub(crate) use pulse::Pulse;
pub(crate) use queue::{Output, SHORT_QUEUE};
pub(crate) use spawn::MAX_THREADS;
pub(crate) use tasks::{for_each, join, lock};
