//! How the memory is shared between threads, the cover, the buckets' counters and the minimizers.

use super::cover::Cover;
use super::findings::Goal;
use super::sources::Sources;
use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::corpus::Corpus;
use crate::parallel::{Jobs, Parcel};
use std::ops::Range;

/// Holds the parcels of a typical job.
pub(super) const QUEUE_LEN: usize = 1 << 10;
/// Bytes for every L letters. The least bounds the number of passes, and the most holds all the minimizers of
/// ordinary text if L is above 20.
const LEAST_ROOM: usize = 4;
const MOST_ROOM: usize = 38;
/// Bytes besides, so that each part has some however short the texts are.
const LEAST_SPARE: usize = 512;
const MOST_SPARE: usize = 128 << 10;
/// Dealing to more buckets misses the cache.
const MOST_BUCKETS: usize = 1 << 11;
/// So a bucket is a small part of a pass, and the counters a small part of the memory.
const ROOM_PER_BUCKET: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub(super) goal: Goal,
    pub(super) min_len: usize,
    pub(super) threads: usize,
    /// A power of two.
    pub(super) buckets: usize,
    /// The minimizers that a pass may hold.
    pub(super) capacity: usize,
    letters: usize,
    allowance: Allowance,
    /// The letters of a cover. They are all, unless that would take most of the room.
    slab_len: usize,
}

/// What a call may use, before it is shared out.
#[derive(Clone, Copy)]
struct Allowance {
    threads: usize,
    /// The bytes with which a search just works, and those beyond them that the limit allows.
    least: usize,
    surplus: usize,
    /// Only workers may take more than this.
    most: usize,
}

impl Plan {
    pub(super) fn new(letters: usize, texts: usize, min_len: usize, goal: Goal, options: &Options<'_>) -> Result<Self> {
        let (limit, cells) = (options.limit_or(usize::MAX), goal.weight() * (letters / min_len));
        let (least, most) = (LEAST_ROOM * cells + LEAST_SPARE, MOST_ROOM * cells + MOST_SPARE);
        let needed = Corpus::size(texts) + least;
        let surplus = limit.checked_sub(needed).ok_or(Error::Limit { limit, needed })?;
        Ok(Self::within(Allowance { threads: options.thread_count(), least, surplus, most }, letters, min_len, goal))
    }

    fn within(allowance: Allowance, letters: usize, min_len: usize, goal: Goal) -> Self {
        let (Allowance { least, surplus, most, .. }, per_worker) =
            (allowance, Jobs::bytes_per_worker::<Parcel>(QUEUE_LEN));
        let workers = (allowance.threads - 1).min(surplus / 2 / per_worker);
        let room = most.min(least + surplus - workers * per_worker);
        let findings = |slab_len| match goal {
            Goal::Cover(_) => Cover::bytes(min_len, slab_len),
            Goal::Sources => Sources::bytes(min_len, letters, slab_len),
        };
        let slabs = findings(letters).div_ceil(room / 3 * 2);
        let slab_len = letters.div_ceil(slabs).next_multiple_of(min_len);
        let buckets = 1 << (room / ROOM_PER_BUCKET).min(letters / min_len).clamp(2, MOST_BUCKETS).ilog2();
        let capacity = (room - findings(slab_len)) / size_of::<u64>() - 2 * buckets;
        Self { goal, min_len, threads: workers + 1, buckets, capacity, letters, allowance, slab_len }
    }

    /// The bytes that a parse may take while it is made, whatever the threads. The quarter that it may keep leaves the
    /// least room.
    pub(super) fn spare(self) -> usize {
        let Allowance { least, surplus, most, .. } = self.allowance;
        let room = most.min(least + surplus);
        room.min(4 * (room - least))
    }

    /// The plan once a parse has kept so many bytes.
    pub(super) fn beside(self, bytes: usize) -> Self {
        let Allowance { surplus, most, .. } = self.allowance;
        let allowance = Allowance { surplus: surplus - bytes, most: most - bytes, ..self.allowance };
        Self::within(allowance, self.letters, self.min_len, self.goal)
    }

    pub(super) fn slabs(self) -> impl Iterator<Item = Range<usize>> {
        (0..self.letters).step_by(self.slab_len).map(move |start| start..self.letters.min(start + self.slab_len))
    }

    #[inline(always)]
    pub(super) fn bucket(&self, key: u64) -> usize {
        (key >> (64 - self.buckets.trailing_zeros())) as usize
    }
}
