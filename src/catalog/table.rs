//! Minimizers in buckets, by the hash of their q-grams.
//!
//! A minimizer's *key* is its global position below the top of that hash, and its *slot* is the low bytes of
//! the key, so that a few bits of hash tell most strangers apart. A bucket of more than [`FEW`] minimizers is
//! a [`HeavyBucket`]: its slots are in the order of their right contexts, and as many again follow that list
//! those *ranks* in the order of the left contexts.

use super::sort::{Outcome, Sorter, Unsorted};
use crate::base::cancelling::CancelToken;
use crate::base::error::{Error, Result};
use crate::base::memory::Budget;
use crate::base::text::{FORWARD, REVERSE};
use crate::base::work;
use crate::image::{Array, Reader, Writer};
use crate::kernels;
use crate::structures::{Wavelet, bits_for, members};
use std::ops::Range;

/// Trying so many minimizers, whose cache misses overlap, is as quick as two binary searches.
pub(super) const FEW: usize = 32;
/// The minimizers of an average bucket. Their slots are a quarter of a cache line.
const LOAD: usize = 4;
/// With fewer bits of hash in a slot, most lookups would read the letters of a stranger.
const LEAST_TAG_BITS: usize = 4;
/// A heavy bucket of more than this is *large*, and has a wavelet matrix. Smaller ones are scanned about as quickly.
const LARGE: usize = 1024;
/// Counting in so many entries of a left order is as quick as asking the matrix.
const SCANNED: usize = 256;

/// The slots whose cache misses overlap while a table is filled.
const SCATTERED: usize = 64;

/// Bytes after the last slot, so that a group of slots can be read at any.
const PADDING: usize = 32;

/// How keys and slots are laid out, and which table takes a key.
#[derive(Clone, Copy, Default)]
pub(super) struct Layout {
    position_bits: u32,
    /// Bytes per slot.
    width: usize,
    /// There are 2 to this power tables.
    pub(super) table_bits: u32,
}

impl Layout {
    pub(super) fn new(letters: usize, table_bits: u32) -> Self {
        let bits = bits_for(letters);
        Self { position_bits: bits as u32, width: (bits + LEAST_TAG_BITS).div_ceil(8).max(4), table_bits }
    }

    #[inline(always)]
    pub(super) fn key(self, hash: u64, position: usize) -> u64 {
        hash >> self.position_bits << self.position_bits | position as u64
    }

    /// For a key or its hash.
    #[inline(always)]
    pub(super) fn table(self, key: u64) -> usize {
        (key >> 32 << self.table_bits >> 32) as usize
    }

    /// Which of so many buckets of its table takes a key, or its hash.
    #[inline(always)]
    fn bucket(self, key: u64, buckets: usize) -> usize {
        let fraction = self.key(key, 0) << self.table_bits >> 32;
        (fraction as usize * buckets) >> 32
    }

    #[inline(always)]
    fn word(self, slots: &[u8], at: usize) -> u64 {
        u64::from_le_bytes(*slots[at * self.width..].first_chunk().expect("there is room after the last slot"))
    }

    #[inline(always)]
    fn get(self, slots: &[u8], at: usize) -> u64 {
        self.word(slots, at) & u64::MAX >> (64 - 8 * self.width)
    }

    /// Two halves that may overlap write any width, and read nothing.
    #[inline(always)]
    fn set(self, slots: &mut [u8], at: usize, value: u64) {
        let (width, slot) = (self.width, &mut slots[at * self.width..][..8]);
        slot[..4].copy_from_slice(&(value as u32).to_le_bytes());
        slot[width - 4..width].copy_from_slice(&((value >> (8 * (width - 4))) as u32).to_le_bytes());
    }

    #[inline(always)]
    fn position(self, slots: &[u8], at: usize) -> usize {
        self.word(slots, at) as usize & ((1 << self.position_bits) - 1)
    }
}

/// The minimizers of the bucket that has these slots, if it is heavy.
#[inline(always)]
fn heavy_len(start: u32, end: u32) -> Option<usize> {
    Some((end - start) as usize).filter(|&slots| slots > FEW).map(|slots| slots / 2)
}

#[derive(Default)]
pub(super) struct Table {
    layout: Layout,
    /// The first slot of each bucket, and the end of the last.
    starts: Array<u32>,
    /// With padding.
    slots: Array<u8>,
    /// The first slot of each large bucket, and where its minimizers begin in `left_ranks`.
    large: Array<[u32; 2]>,
    /// For the minimizers of each large bucket in right order, their places in the left order.
    left_ranks: Wavelet,
}

impl Table {
    /// At least the memory of a table of so many minimizers.
    pub(super) fn size(layout: Layout, minimizers: usize) -> usize {
        4 * (minimizers / LOAD + 2)
            + (2 * minimizers * layout.width + PADDING)
            + 8 * (minimizers / LARGE)
            + Wavelet::size(minimizers, minimizers)
    }

    /// Its memory if there are few heavy buckets.
    pub(super) fn likely_size(layout: Layout, minimizers: usize) -> usize {
        minimizers * layout.width + 4 * minimizers / LOAD
    }

    /// An empty one that takes so many minimizers without allocating.
    pub(super) fn with_room(budget: &Budget, layout: Layout, minimizers: usize) -> Result<Self> {
        Ok(Self {
            layout,
            starts: budget.buffer(minimizers / LOAD + 2)?.into(),
            slots: budget.buffer(2 * minimizers * layout.width + PADDING)?.into(),
            large: budget.buffer(minimizers / LARGE)?.into(),
            left_ranks: Wavelet::with_room(budget, minimizers, minimizers)?,
        })
    }

    pub(super) fn write(&self, writer: &mut Writer<'_>) -> Result<()> {
        writer.array(&self.starts)?;
        writer.array(&self.slots)?;
        writer.array(&self.large)?;
        self.left_ranks.write(writer)
    }

    pub(super) fn read(reader: &mut Reader<'_>, layout: Layout, letters: usize) -> Result<Self> {
        let (starts, slots, large) = (reader.array(2..1 << 32)?, reader.array(PADDING..)?, reader.array(..)?);
        Ok(Self { layout, starts, slots, large, left_ranks: Wavelet::read(reader, letters, letters)? })
    }

    /// Replaces the contents, by a counting sort. The heavy buckets are yet to be sorted. Without a budget, the table
    /// was made [`with_room`](Self::with_room).
    pub(super) fn fill(
        &mut self,
        budget: Option<&Budget>,
        layout: Layout,
        keys: &[u64],
        cancel: &CancelToken<'_>,
    ) -> Result<()> {
        let (most, reason) = (i32::MAX as usize, "choose a greater min_len");
        if keys.len() > most {
            return Err(Error::TooLarge { name: "the number of like minimizers", value: keys.len(), most, reason });
        }
        work::STEPS.add(keys.len());
        self.layout = layout;
        let buckets = keys.len() / LOAD + 1;
        self.starts.built().refill(budget, buckets + 1, 0, cancel)?;
        let ends = &mut self.starts[1..];
        for keys in keys.chunks(SCATTERED) {
            keys.iter().for_each(|&key| ends[layout.bucket(key, buckets)] += 1);
            cancel.spend(keys.len())?;
        }
        // Each bucket counts up from its start in the entry after its own, and so leaves its end there.
        let mut total = 0;
        cancel.each(ends.iter_mut(), |entry| {
            let len = std::mem::replace(entry, total);
            total += len << u32::from(len as usize > FEW);
        })?;
        self.slots.built().refill(budget, total as usize * layout.width + PADDING, 0, cancel)?;
        let slots = &mut self.slots[..];
        for keys in keys.chunks(SCATTERED) {
            let mut places = [0; SCATTERED];
            for (place, &key) in places.iter_mut().zip(keys) {
                let end = &mut ends[layout.bucket(key, buckets)];
                *place = *end as usize;
                *end += 1;
                kernels::prefetch(slots, *place * layout.width);
            }
            places.into_iter().zip(keys).for_each(|(place, &key)| layout.set(slots, place, key));
            cancel.spend(keys.len())?;
        }
        let mut start = 0;
        cancel.each(ends.iter_mut(), |end| {
            let len = *end - start;
            *end += if len as usize > FEW { len } else { 0 };
            start = *end;
        })
    }

    /// `scratch` has a word for each minimizer. It may be called again after a failure.
    pub(super) fn sort_heavy(
        &mut self,
        budget: Option<&Budget>,
        sorter: &mut Sorter<'_>,
        scratch: &mut [u64],
    ) -> Outcome<()> {
        let cancel = sorter.cancel;
        let layout = self.layout;
        for ends in self.starts.windows(2) {
            cancel.spend(1)?;
            let Some(len) = heavy_len(ends[0], ends[1]) else { continue };
            let (order, slots) = (&mut scratch[..len], &mut self.slots[ends[0] as usize * layout.width..]);
            sorter.sort::<FORWARD>(order, |number| layout.position(slots, number))?;
            cancel.each(order.iter_mut(), |number| *number = layout.get(slots, *number as usize))?;
            cancel.each(order.iter().zip(0..), |(&slot, at)| layout.set(slots, at, slot))?;
            sorter.sort::<REVERSE>(order, |rank| layout.position(slots, rank))?;
            cancel.each(order.iter().zip(len..), |(&rank, at)| layout.set(slots, at, rank))?;
        }
        self.fill_matrix(budget, bytemuck::cast_slice_mut(scratch), cancel).map_err(Unsorted::Failed)
    }

    fn fill_matrix(&mut self, budget: Option<&Budget>, scratch: &mut [u32], cancel: &CancelToken<'_>) -> Result<()> {
        let large = self.starts.windows(2).filter(|ends| (ends[1] - ends[0]) as usize > 2 * LARGE);
        self.large.built().refill(budget, large.clone().count(), [0; 2], cancel)?;
        let (mut total, mut largest) = (0, 0);
        for (number, ends) in large.enumerate() {
            let heavy = HeavyBucket::new(self, ends[0], (ends[1] - ends[0]) as usize / 2);
            cancel.each(0..heavy.len, |place| scratch[total + heavy.rank(place)] = place as u32)?;
            let len = heavy.len;
            self.large[number] = [ends[0], total as u32];
            (total, largest) = (total + len, largest.max(len));
        }
        let (values, set_aside) = scratch.split_at_mut(total);
        self.left_ranks.refill(budget, values, set_aside, largest, cancel)
    }

    #[inline(always)]
    fn bucket_number(&self, key: u64) -> usize {
        self.layout.bucket(key, self.starts.len() - 1)
    }

    #[inline(always)]
    pub(super) fn bucket(&self, hash: u64) -> Bucket<'_> {
        let number = self.bucket_number(hash);
        Bucket { table: self, start: self.starts[number], end: self.starts[number + 1], hash }
    }

    /// Starts loading what that reads.
    #[inline(always)]
    pub(super) fn prefetch(&self, hash: u64) {
        kernels::prefetch_item(&self.starts, self.bucket_number(hash));
    }
}

/// The minimizers that may have a q-gram.
#[derive(Clone, Copy)]
pub(super) struct Bucket<'t> {
    table: &'t Table,
    start: u32,
    end: u32,
    hash: u64,
}

impl<'t> Bucket<'t> {
    #[inline(always)]
    pub(super) fn heavy(self) -> Option<HeavyBucket<'t>> {
        heavy_len(self.start, self.end).map(|len| HeavyBucket::new(self.table, self.start, len))
    }

    /// Bit i tells whether minimizer i has the q-gram's tag. A heavy bucket has no bits.
    #[inline(always)]
    pub(super) fn tagged(self) -> u32 {
        if heavy_len(self.start, self.end).is_some() {
            return 0;
        }
        let Layout { position_bits, width, .. } = self.table.layout;
        work::STEPS.add((self.end - self.start) as usize);
        let (len, tag_mask) = (self.end - self.start, u64::MAX >> (64 - 8 * width) >> position_bits << position_bits);
        if width > 4 {
            let has_tag = |at: u32| (self.table.layout.get(&self.table.slots, at as usize) ^ self.hash) & tag_mask == 0;
            return (self.start..self.end).rev().fold(0, |bits, at| bits << 1 | u32::from(has_tag(at)));
        }
        // Nearly every bucket is one group, so the loop is predicted.
        let (mut bits, mut done) = (0, 0);
        loop {
            let group = self.table.slots[4 * (self.start + done) as usize..].first_chunk().expect("there is padding");
            bits |= kernels::equal_under_mask(group, self.hash as u32, tag_mask as u32) << done;
            done += (PADDING / 4) as u32;
            if done >= len {
                return bits & ((1u64 << len) - 1) as u32;
            }
        }
    }

    /// Starts loading what `tagged` reads.
    #[inline(always)]
    pub(super) fn prefetch(self) {
        let first = self.start as usize * self.table.layout.width;
        kernels::prefetch(&self.table.slots, first);
        kernels::prefetch(&self.table.slots, first + PADDING - 1);
    }

    /// The positions of the minimizers that `tagged` names.
    #[inline(always)]
    pub(super) fn minimizers(self, tagged: u32) -> impl Iterator<Item = usize> + use<'t> {
        members(tagged).map(move |number| self.table.layout.position(&self.table.slots, self.start as usize + number))
    }
}

/// Minimizers as points: a *rank* in the right order, and a *place* in the left one.
#[derive(Clone, Copy)]
pub(super) struct HeavyBucket<'t> {
    table: &'t Table,
    /// Its own, and all that follow.
    slots: &'t [u8],
    pub(super) len: usize,
}

impl<'t> HeavyBucket<'t> {
    #[inline(always)]
    fn new(table: &'t Table, first: u32, len: usize) -> Self {
        Self { table, slots: &table.slots[first as usize * table.layout.width..], len }
    }

    #[inline(always)]
    pub(super) fn minimizer(&self, rank: usize) -> usize {
        work::STEPS.add(1);
        self.table.layout.position(self.slots, rank)
    }

    #[inline(always)]
    pub(super) fn rank(&self, place: usize) -> usize {
        self.table.layout.word(self.slots, self.len + place) as u32 as usize
    }

    /// The first of `places` whose rank is among `ranks`, or the last. O(log n).
    #[inline]
    pub(super) fn nearest(&self, places: Range<usize>, ranks: Range<usize>, ascending: bool) -> Option<usize> {
        let scanned = places.len().min(LARGE);
        let is_among = |rank: u32| rank.wrapping_sub(ranks.start as u32) < ranks.len() as u32;
        let near = if ascending { places.start..places.start + scanned } else { places.end - scanned..places.end };
        let found = self.first_in(near, is_among, ascending);
        if found.is_some() || scanned == places.len() {
            return found;
        }
        self.table.left_ranks.values(self.in_matrix(ranks), places, ascending).next()
    }

    /// Starts loading what `minimizer` reads, or else `rank`.
    #[inline(always)]
    pub(super) fn prefetch<const WAY: bool>(&self, at: usize) {
        kernels::prefetch(self.slots, if WAY == FORWARD { at } else { self.len + at } * self.table.layout.width);
    }

    /// The first of `places` whose rank passes, or the last. Slots of 4 bytes are tried a cache line at a time.
    #[inline(always)]
    fn first_in(&self, mut places: Range<usize>, passes: impl Fn(u32) -> bool, ascending: bool) -> Option<usize> {
        const GROUP: usize = 16;
        while self.table.layout.width == 4 && places.len() >= GROUP {
            let first = if ascending { places.start } else { places.end - GROUP };
            let group = &self.slots[4 * (self.len + first)..].as_chunks().0[..GROUP];
            if group.iter().fold(false, |any, &rank| any | passes(u32::from_le_bytes(rank))) {
                break;
            }
            places = if ascending { first + GROUP..places.end } else { places.start..first };
        }
        let is_found = |&place: &usize| passes(self.rank(place) as u32);
        if ascending { places.find(is_found) } else { places.rfind(is_found) }
    }

    /// How many of `places` have their rank among `ranks`. O(log n).
    pub(super) fn count(&self, places: Range<usize>, ranks: Range<usize>) -> usize {
        if places.len() == self.len {
            return ranks.len();
        }
        if places.len() <= SCANNED || self.len <= LARGE {
            return places.filter(|&place| ranks.contains(&self.rank(place))).count();
        }
        let below = |place| self.table.left_ranks.count_below(self.in_matrix(ranks.clone()), place);
        below(places.end) - below(places.start)
    }

    /// Where a large bucket's ranks are in the wavelet matrix.
    fn in_matrix(&self, ranks: Range<usize>) -> Range<usize> {
        let Table { large, slots, layout, .. } = self.table;
        let first = (slots.len() - self.slots.len()) / layout.width;
        let offset = large[large.partition_point(|bucket| (bucket[0] as usize) < first)][1] as usize;
        offset + ranks.start..offset + ranks.end
    }
}
