//! Numbered jobs whose results reach the calling thread in order, in bounded memory.
//!
//! Job j belongs to thread j mod threads, and thread 0 is the caller. It goes through the jobs in
//! order, running its own and draining the queue of the owner of each other one. A worker runs
//! ahead until its queue is full.

use super::{lock, spawn, without_unwinding};
use crate::memory::{Budget, Buffer};
use crate::results::Sink;
use crate::{Error, Result};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// Holds the results of a few typical jobs, so that workers seldom wait.
const QUEUE_LEN: usize = 2048;
/// Results taken per lock.
const BATCH_LEN: usize = 64;

#[derive(Clone, Copy)]
pub(crate) enum Output<T> {
    Item(T),
    /// A job has ended.
    Done,
}

pub(crate) struct Jobs {
    pub(crate) count: usize,
    pub(crate) threads: usize,
}

impl Jobs {
    /// The memory that `run` takes for each thread but the first, besides its scratch.
    pub(crate) const fn bytes_per_worker<T>() -> usize {
        size_of::<Queue<'_, T>>() + QUEUE_LEN * size_of::<Output<T>>()
    }

    /// Calls `job(scratch, number, sink)` for every number, with one `scratch()` per thread.
    pub(crate) fn run<S, T: Copy + Send>(
        &self,
        budget: &Budget,
        scratch: impl Fn() -> Result<S> + Sync,
        job: impl Fn(&mut S, usize, Sink<'_, T>) -> Result<()> + Sync,
        consume: Sink<'_, Output<T>>,
    ) -> Result<()> {
        let threads = self.threads.min(self.count).max(1);
        let mut queues = budget.buffer(threads - 1)?;
        for _ in 1..threads {
            queues.push(Queue::new(budget)?)?;
        }
        let claimed = AtomicUsize::new(0);
        let worker = || {
            let number = claimed.fetch_add(1, Relaxed);
            let queue = &queues[number];
            let outcome = without_unwinding(|| {
                let mut scratch = scratch()?;
                (number + 1..self.count).step_by(threads).try_for_each(|number| {
                    job(&mut scratch, number, &mut |item| queue.push(Output::Item(item)))?;
                    queue.push(Output::Done)
                })
            });
            if let Err(error) = outcome {
                queue.close(error);
            }
        };
        spawn::alongside(threads - 1, &worker, |started| {
            let _release_workers = CloseOnDrop(&queues);
            let mut scratch = scratch()?;
            (0..self.count).try_for_each(|number| {
                match number % threads {
                    owner if (1..=started).contains(&owner) => queues[owner - 1].drain_job(consume)?,
                    _ => job(&mut scratch, number, &mut |item| consume(Output::Item(item)))?,
                }
                consume(Output::Done)
            })
        })
    }
}

struct Queue<'b, T> {
    ring: Mutex<Ring<'b, T>>,
    changed: Condvar,
}

struct Ring<'b, T> {
    slots: Buffer<'b, Output<T>>,
    taken: usize,
    pushed: usize,
    closed: Option<Error>,
}

impl<'b, T: Copy> Queue<'b, T> {
    fn new(budget: &'b Budget) -> Result<Self> {
        let slots = budget.filled(QUEUE_LEN, Output::Done)?;
        let ring = Mutex::new(Ring { slots, taken: 0, pushed: 0, closed: None });
        Ok(Self { ring, changed: Condvar::new() })
    }

    /// The ring, once it does not hold exactly `len` results.
    fn wait_while_holding(&self, len: usize) -> Result<MutexGuard<'_, Ring<'b, T>>> {
        let blocked = |ring: &mut Ring<'b, T>| ring.pushed - ring.taken == len && ring.closed.is_none();
        let ring = self.changed.wait_while(lock(&self.ring), blocked).unwrap_or_else(PoisonError::into_inner);
        ring.closed.map_or(Ok(ring), Err)
    }

    fn push(&self, output: Output<T>) -> Result<()> {
        let mut ring = self.wait_while_holding(QUEUE_LEN)?;
        let slot = ring.pushed % QUEUE_LEN;
        ring.slots[slot] = output;
        ring.pushed += 1;
        if matches!(output, Output::Done) || ring.pushed - ring.taken == QUEUE_LEN {
            self.changed.notify_one();
        }
        Ok(())
    }

    /// Passes on the items up to the next `Done`. The consumer runs outside the lock.
    fn drain_job(&self, consume: Sink<'_, Output<T>>) -> Result<()> {
        loop {
            let (mut batch, mut len, mut ended) = ([Output::Done; BATCH_LEN], 0, false);
            let mut ring = self.wait_while_holding(0)?;
            if ring.pushed - ring.taken == QUEUE_LEN {
                self.changed.notify_one();
            }
            while !ended && len < BATCH_LEN && ring.taken < ring.pushed {
                batch[len] = ring.slots[ring.taken % QUEUE_LEN];
                ring.taken += 1;
                ended = matches!(batch[len], Output::Done);
                len += usize::from(!ended);
            }
            drop(ring);
            batch[..len].iter().try_for_each(|&output| consume(output))?;
            if ended {
                return Ok(());
            }
        }
    }

    fn close(&self, error: Error) {
        lock(&self.ring).closed.get_or_insert(error);
        self.changed.notify_all();
    }
}

struct CloseOnDrop<'q, 'b, T: Copy>(&'q [Queue<'b, T>]);

impl<T: Copy> Drop for CloseOnDrop<'_, '_, T> {
    fn drop(&mut self) {
        self.0.iter().for_each(|queue| queue.close(Error::Stopped));
    }
}
