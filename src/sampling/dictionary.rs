//! Where some q-grams first occurred, by their hashes. It may forget, and it may confuse two q-grams.

use crate::base::cancelling::CancelToken;
use crate::base::error::Result;
use crate::base::memory::{Budget, Buffer};
use crate::base::work;
use crate::kernels;
use crate::structures::bits_for;

/// A bucket is half a cache line.
const WAYS: usize = 4;
const LEAST_BUCKETS: usize = 16;

pub(super) struct Dictionary<'b> {
    budget: &'b Budget,
    /// An entry is the top of a hash above a position plus one, and 0 is none. The top bits pick the bucket.
    buckets: Buffer<'b, [u64; WAYS]>,
    position_mask: u64,
    entries: usize,
    /// It grows no further than this.
    most_buckets: usize,
}

impl<'b> Dictionary<'b> {
    /// For positions below `letters`, and about so many `entries` at first. Even while it grows it takes at most
    /// `room` bytes, or its least size.
    pub(super) fn new(
        budget: &'b Budget,
        letters: usize,
        entries: usize,
        room: usize,
        cancel: &CancelToken<'_>,
    ) -> Result<Self> {
        let most_buckets = (room / 3 * 2 / size_of::<[u64; WAYS]>()).max(LEAST_BUCKETS);
        let buckets = budget.filled_with((2 * entries / WAYS).clamp(LEAST_BUCKETS, most_buckets), [0; WAYS], cancel)?;
        Ok(Self { budget, buckets, position_mask: (1 << bits_for(letters)) - 1, entries: 0, most_buckets })
    }

    /// See [`Buffer::dissolve`].
    pub(super) fn dissolve(self) {
        self.buckets.dissolve();
    }

    #[inline(always)]
    fn bucket_number(&self, hash: u64) -> usize {
        ((u128::from(hash & !self.position_mask) * self.buckets.len() as u128) >> 64) as usize
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, hash: u64) {
        kernels::prefetch_item(&self.buckets, self.bucket_number(hash));
    }

    #[inline(always)]
    pub(super) fn get(&self, hash: u64) -> Option<usize> {
        work::STEPS.add(1);
        let has_hash = |&&entry: &&u64| entry ^ hash <= self.position_mask;
        let entry = self.buckets[self.bucket_number(hash)].iter().find(has_hash)?;
        ((entry & self.position_mask) as usize).checked_sub(1)
    }

    /// The position that it has for a hash. If there is none, it takes this one.
    #[inline(always)]
    pub(super) fn get_or_insert(
        &mut self,
        hash: u64,
        position: usize,
        cancel: &CancelToken<'_>,
    ) -> Result<Option<usize>> {
        let known = self.get(hash);
        if known.is_none() {
            self.put(hash & !self.position_mask | (position as u64 + 1));
            self.entries += 1;
            if 2 * self.entries > WAYS * self.buckets.len() && 2 * self.buckets.len() <= self.most_buckets {
                self.grow(cancel)?;
            }
        }
        Ok(known)
    }

    /// A full bucket forgets its oldest entry.
    #[inline(always)]
    fn put(&mut self, entry: u64) {
        let number = self.bucket_number(entry);
        let [a, b, c, _] = self.buckets[number];
        self.buckets[number] = [entry, a, b, c];
    }

    #[cold]
    fn grow(&mut self, cancel: &CancelToken<'_>) -> Result<()> {
        let larger = self.budget.filled_with(2 * self.buckets.len(), [0; WAYS], cancel)?;
        let old = std::mem::replace(&mut self.buckets, larger);
        cancel.each(old.as_flattened().iter().rev().filter(|&&entry| entry != 0), |&entry| self.put(entry))
    }
}
