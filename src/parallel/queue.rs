//! A bounded queue from one worker to the calling thread. Each side wakes the other only when that
//! has half a queue or a whole job to work on, so that system calls are rare.

use super::lock::lock;
use crate::base::error::{Error, Result};
use crate::base::memory::{Budget, Buffer};
use crate::base::results::Sink;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

/// Results moved per lock.
pub(super) const BATCH_LEN: usize = 128;
/// The least length of a queue: a batch always fits in half of it.
pub(crate) const SHORT_QUEUE: usize = 2 * BATCH_LEN;
/// How long the caller waits for a worker before it looks up.
pub(super) const PATIENCE: Duration = Duration::from_millis(10);

#[derive(Clone, Copy)]
pub(crate) enum Output<T> {
    Item(T),
    /// Nothing has come for a while. It is a chance to stop the call.
    Pulse,
    /// A job has ended.
    Done,
}

pub(super) struct Queue<'b, T> {
    ring: Mutex<Ring<'b, T>>,
    changed: Condvar,
}

struct Ring<'b, T> {
    /// Their number is a power of two.
    slots: Buffer<'b, Output<T>>,
    taken: usize,
    pushed: usize,
    /// The queue cannot be both full and empty, so at most one side is.
    is_asleep: bool,
    closed: Option<Error>,
}

impl<T> Ring<'_, T> {
    fn len(&self) -> usize {
        self.pushed - self.taken
    }

    fn slot(&mut self, number: usize) -> &mut Output<T> {
        let mask = self.slots.len() - 1;
        &mut self.slots[number & mask]
    }
}

impl<'b, T: Copy> Queue<'b, T> {
    pub(super) fn new(budget: &'b Budget, len: usize) -> Result<Self> {
        debug_assert!(len.is_power_of_two() && len >= SHORT_QUEUE);
        let ring =
            Ring { slots: budget.filled(len, Output::Done)?, taken: 0, pushed: 0, is_asleep: false, closed: None };
        Ok(Self { ring: Mutex::new(ring), changed: Condvar::new() })
    }

    fn wake(&self, ring: &mut Ring<'b, T>) {
        if std::mem::take(&mut ring.is_asleep) {
            self.changed.notify_one();
        }
    }

    pub(super) fn push(&self, batch: &[Output<T>]) -> Result<()> {
        let mut ring = lock(&self.ring);
        while ring.len() + batch.len() > ring.slots.len() && ring.closed.is_none() {
            ring.is_asleep = true;
            ring = self.changed.wait(ring).unwrap_or_else(PoisonError::into_inner);
        }
        ring.closed.map_or(Ok(()), Err)?;
        for (number, &output) in (ring.pushed..).zip(batch) {
            *ring.slot(number) = output;
        }
        ring.pushed += batch.len();
        if matches!(batch.last(), Some(Output::Done)) || 2 * ring.len() > ring.slots.len() {
            self.wake(&mut ring);
        }
        Ok(())
    }

    /// Passes on the items up to the next `Done`. The consumer runs outside the lock.
    pub(super) fn drain_job(&self, consume: Sink<'_, Output<T>>) -> Result<()> {
        let (mut batch, mut has_ended) = ([Output::Done; BATCH_LEN], false);
        while !has_ended {
            let (mut ring, mut len) = (lock(&self.ring), 0);
            if ring.len() == 0 && ring.closed.is_none() {
                ring.is_asleep = true;
                ring = self.changed.wait_timeout(ring, PATIENCE).unwrap_or_else(PoisonError::into_inner).0;
                (batch[0], len) = (Output::Pulse, 1);
            }
            ring.closed.map_or(Ok(()), Err)?;
            while !has_ended && len < BATCH_LEN && ring.len() > 0 {
                let number = ring.taken;
                (batch[len], ring.taken) = (*ring.slot(number), number + 1);
                has_ended = matches!(batch[len], Output::Done);
                len += usize::from(!has_ended);
            }
            if 2 * ring.len() <= ring.slots.len() {
                self.wake(&mut ring);
            }
            drop(ring);
            batch[..len].iter().try_for_each(|&output| consume(output))?;
        }
        Ok(())
    }

    pub(super) fn close(&self, error: Error) {
        lock(&self.ring).closed.get_or_insert(error);
        self.changed.notify_all();
    }
}
