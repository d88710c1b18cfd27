//! The ids of a text's windows, computed a chunk at a time into a small cache.
//!
//! The walk looks back at most tau windows. Where that is beyond the cache, the hash starts afresh
//! in O(tau), so memory does not depend on tau.

use super::runs::RunFinder;
use crate::kernels::{self, WORDS};
use crate::scan::{Hasher, State};
use crate::{Text, work};
use std::ops::Range;

/// Four chunks take 16 KiB, half of a first-level cache, and suffice up to tau = 2048.
const CHUNK: usize = 1024;
const CHUNKS: usize = 4;

#[repr(align(64))]
pub(crate) struct Cache([[u32; CHUNK]; CHUNKS]);

impl Cache {
    pub(crate) fn new() -> Self {
        Self([[0; CHUNK]; CHUNKS])
    }
}

pub(super) struct Ids<'a> {
    text: Text<'a>,
    hasher: &'a Hasher,
    cache: &'a mut Cache,
    /// The numbers of the chunks in the cache. `state` and `runs` are ready for the next one.
    cached: Range<usize>,
    state: State,
    runs: RunFinder,
}

impl<'a> Ids<'a> {
    /// `text` has at least one window.
    pub(super) fn new(text: Text<'a>, hasher: &'a Hasher, cache: &'a mut Cache) -> Self {
        Self { text, hasher, cache, cached: 0..0, state: hasher.start(text), runs: RunFinder::from(0) }
    }

    /// How many windows there are.
    pub(super) fn len(&self) -> usize {
        self.text.len() + 1 - self.hasher.tau
    }

    /// The leftmost of the windows with the least id in a non-empty range, and that id.
    pub(super) fn least(&mut self, mut windows: Range<usize>) -> (usize, u32) {
        let mut best = (windows.start, u32::MAX);
        while !windows.is_empty() {
            let ids = self.leading(&windows);
            let id = kernels::minimum(ids);
            if id < best.1 {
                best = (windows.start + kernels::first_at_most(ids, id).expect("the minimum is there"), id);
            }
            windows.start += ids.len();
        }
        best
    }

    /// The first window in the range whose id is below `bound`, and that id.
    pub(super) fn first_below(&mut self, mut windows: Range<usize>, bound: u32) -> Option<(usize, u32)> {
        let most = bound.checked_sub(1)?;
        while !windows.is_empty() {
            let ids = self.leading(&windows);
            if let Some(at) = kernels::first_at_most(ids, most) {
                return Some((windows.start + at, ids[at]));
            }
            windows.start += ids.len();
        }
        None
    }

    /// The ids of as many of the first `windows` as lie in one chunk.
    #[inline]
    fn leading(&mut self, windows: &Range<usize>) -> &[u32] {
        let (chunk, at) = (windows.start / CHUNK, windows.start % CHUNK);
        if !self.cached.contains(&chunk) {
            self.compute(chunk);
        }
        let ids = &self.cache.0[chunk % CHUNKS][at..CHUNK.min(at + windows.len())];
        work::STEPS.add(ids.len());
        ids
    }

    fn compute(&mut self, chunk: usize) {
        let (first, len) = (chunk * CHUNK, CHUNK.min(self.len() - chunk * CHUNK));
        let rest = self.text.after(first);
        if chunk != self.cached.end {
            (self.cached, self.state, self.runs) = (chunk..chunk, self.hasher.start(rest), RunFinder::from(first));
        }
        let ids = &mut self.cache.0[chunk % CHUNKS];
        self.hasher.roll(&mut self.state, rest, ids[..len.next_multiple_of(WORDS)].as_chunks_mut().0);
        self.runs.mark(self.text, self.hasher.tau, first, &mut ids[..len]);
        self.cached = self.cached.start.max((chunk + 1).saturating_sub(CHUNKS))..chunk + 1;
    }
}
