//! The fast search for short matches: a table of the references' grams at every `stride` letters.
//!
//! A match of `gram + stride − 1` letters, the table's *span*, holds one of them. So looking up
//! `stride` neighbouring grams of the window finds every match that covers the span there.

use super::novelty::Novelty;
use super::staircase::Staircase;
use crate::index::Corpus;
use crate::memory::Budget;
use crate::structures::bits_for;
use crate::text::FORWARD;
use crate::{Result, Text, kernels, work};
use std::ops::Range;

/// An entry, and its share of the buckets when memory is short.
const BYTES_PER_SAMPLE: usize = 5;
/// Longer grams raise no fewer false alarms to speak of.
const LONGEST_GRAM: usize = 32;
/// A table with more samples or buckets leaves the cache, and is several times slower to fill.
const CACHED_SAMPLES: usize = 1 << 19;
/// Lookups whose cache misses overlap.
const BATCH: usize = 32;

pub(super) struct Grams {
    gram: usize,
    stride: usize,
    /// Where each bucket starts among the entries, and where the last ends.
    buckets: Vec<u32>,
    /// A global position over the stride, below as many bits of its gram's hash as fit.
    entries: Vec<u32>,
    position_mask: u32,
    /// How many letters were sampled.
    letters: usize,
}

/// What a letter tells, judging by how often letters far apart are equal.
fn bits_per_letter(corpus: &Corpus<'_>) -> f64 {
    const PAIRS: usize = 1024;
    let letter = |number: usize| {
        let place = corpus.place((kernels::hash_gram(&number.to_le_bytes()) >> 16) as usize % corpus.len());
        corpus.letter(corpus.onward::<FORWARD>(place), 0)
    };
    let equal = (0..PAIRS).filter(|pair| letter(2 * pair) == letter(2 * pair + 1)).count();
    ((PAIRS + 2) as f64 / (equal + 1) as f64).log2()
}

impl Grams {
    /// A table within `room` bytes, if one is of any use. Its span is at most `longest_span`: near
    /// that if matches are sure to be so long, and otherwise as short as memory allows.
    pub(super) fn new(
        budget: &Budget,
        (corpus, novelty): (&Corpus<'_>, &Novelty),
        room: usize,
        (longest_span, is_sure): (usize, bool),
    ) -> Result<Option<Self>> {
        let (letters, parts) = novelty.parts(corpus).fold((0, 0), |(sum, count), part| (sum + part.len, count + 1));
        let Some(most_samples) = (room / BYTES_PER_SAMPLE).checked_sub(4).filter(|&most| most > 0 && letters > 0)
        else {
            return Ok(None);
        };
        // Neighbouring parts share the rounding of their samples, but there is no harm in a few spare.
        let spare = parts.min(most_samples / 2);
        let least_stride = letters.div_ceil(most_samples - spare).max(corpus.len().div_ceil(1 << 31));
        let least_stride =
            if is_sure { least_stride } else { least_stride.max(letters.div_ceil(CACHED_SAMPLES).min(4)) };
        // The gram at which one lookup in 16 hits by chance, and that at which each hits 32 times.
        let (bits, per_letter) = (bits_for(letters / least_stride), bits_per_letter(corpus));
        let [telling, hopeless] = [bits + 4, bits.saturating_sub(5)]
            .map(|bits| ((bits as f64 / per_letter).ceil() as usize).min(LONGEST_GRAM));
        let gram = telling.max(8 >> corpus.shift()).max(if is_sure { longest_span / 3 } else { 0 }).min(LONGEST_GRAM);
        let gram = gram.min((longest_span + 1).saturating_sub(least_stride));
        if gram < hopeless.max(1) {
            return Ok(None);
        }
        let stride = if is_sure { longest_span + 1 - gram } else { least_stride };
        let samples = || {
            novelty.parts(corpus).flat_map(move |part| {
                let (origin, letters) = (corpus.global(part), corpus.read(part));
                let places =
                    (origin.next_multiple_of(stride) - origin..(part.len + 1).saturating_sub(gram)).step_by(stride);
                places
                    .zip(origin.div_ceil(stride)..)
                    .map(move |(at, number)| (number as u32, letters.slice(at..at + gram)))
            })
        };
        let count = samples().count();
        if count > most_samples {
            return Ok(None);
        }
        let buckets =
            budget.filled((room / 4 - count).min(4 * count + 2).min(CACHED_SAMPLES.max(count / 2)), 0)?.keep();
        let position_mask = ((1u64 << bits_for(corpus.len() / stride)) - 1) as u32;
        let mut table =
            Self { gram, stride, buckets, entries: budget.filled(count, 0)?.keep(), position_mask, letters };
        table.fill(samples);
        Ok(Some(table))
    }

    /// A counting sort.
    fn fill<'t, I: Iterator<Item = (u32, Text<'t>)>>(&mut self, samples: impl Fn() -> I) {
        samples().for_each(|(_, gram)| {
            let bucket = self.locate(gram).0;
            self.buckets[bucket] += 1;
        });
        (1..self.buckets.len()).for_each(|bucket| self.buckets[bucket] += self.buckets[bucket - 1]);
        samples().for_each(|(number, gram)| {
            let (bucket, tag) = self.locate(gram);
            self.buckets[bucket] -= 1;
            self.entries[self.buckets[bucket] as usize] = tag | number;
        });
    }

    /// A gram's bucket and tag.
    #[inline]
    fn locate(&self, gram: Text<'_>) -> (usize, u32) {
        let hash = kernels::hash_gram(gram.bytes());
        (((hash >> 32) as usize * (self.buckets.len() - 1)) >> 32, hash as u32 & !self.position_mask)
    }

    /// Whether a quarter of the samples are in buckets far fuller than chance makes them.
    pub(super) fn is_crowded(&self) -> bool {
        let sizes = self.buckets.windows(2).map(|bucket| (bucket[1] - bucket[0]) as usize);
        let crowd = 4 + 3 * self.entries.len() / self.buckets.len();
        sizes.filter(|&size| size > crowd).sum::<usize>() > self.entries.len() / 4
    }

    pub(super) fn span(&self) -> usize {
        self.gram + self.stride - 1
    }

    /// Adds every match of at least `min_len ≥ span` letters that ends at or after `from`. It gives
    /// up, and returns nothing, once it has taken about as long as the suffix tree would.
    pub(super) fn search(
        &self,
        corpus: &Corpus<'_>,
        window: Text<'_>,
        from: usize,
        min_len: usize,
        found: &mut Staircase,
    ) -> Option<()> {
        let mut search =
            Search { table: self, corpus, window, min_len, found, fuel: 4 * (self.letters + window.len()) };
        let (span, grams) = (self.span(), (window.len() + 1).saturating_sub(self.gram));
        // Each match that is still unknown reaches `least_end`.
        let (mut least_end, mut done) = (from.max(min_len), 0);
        while least_end <= window.len() {
            let first = done.max(least_end - span);
            let needed = least_end - span + self.stride;
            done = if first == done { needed.max(first + BATCH).min(grams) } else { needed };
            (first..done).step_by(BATCH).try_for_each(|at| search.look_up(at..done.min(at + BATCH)))?;
            let least_start = done - self.stride + 1;
            least_end =
                (least_start + min_len).max(search.found.furthest(least_start).map_or(0, |known| known.end + 1));
        }
        Some(())
    }
}

struct Search<'s> {
    table: &'s Grams,
    corpus: &'s Corpus<'s>,
    window: Text<'s>,
    min_len: usize,
    found: &'s mut Staircase,
    fuel: usize,
}

impl Search<'_> {
    fn spend(&mut self, fuel: usize) -> Option<()> {
        work::STEPS.add(fuel);
        self.fuel.checked_sub(fuel).map(|left| self.fuel = left)
    }

    /// Up to a batch of neighbouring grams.
    fn look_up(&mut self, places: Range<usize>) -> Option<()> {
        let (table, mut located) = (self.table, [(0, 0); BATCH]);
        for (at, slot) in places.clone().zip(&mut located) {
            *slot = table.locate(self.window.slice(at..at + table.gram));
            kernels::prefetch(bytemuck::cast_slice(&table.buckets), 4 * slot.0);
        }
        for &(bucket, _) in &located[..places.len()] {
            kernels::prefetch(bytemuck::cast_slice(&table.entries), 4 * table.buckets[bucket] as usize);
        }
        for (at, (bucket, tag)) in places.zip(located) {
            let entries = &table.entries[table.buckets[bucket] as usize..table.buckets[bucket + 1] as usize];
            self.spend(entries.len() / 8)?;
            for number in entries.iter().map(|entry| entry ^ tag).filter(|&number| number <= table.position_mask) {
                self.extend(at, number as usize * table.stride)?;
            }
        }
        Some(())
    }

    /// Grows a hit in both directions.
    fn extend(&mut self, at: usize, global: usize) -> Option<()> {
        let (corpus, place) = (self.corpus, self.corpus.place(global));
        let (reference, window) = (corpus.read(corpus.whole(place.text)), self.window);
        // Within a known match, a hit is news only if it gets past one of that match's ends.
        let agrees = |own: usize| {
            let other =
                (place.start + own).checked_sub(at).filter(|&other| other < reference.len() && own < window.len());
            other.is_some_and(|other| reference.letter(other) == window.letter(own))
        };
        if self.found.furthest(at).is_some_and(|known| {
            known.end > at && !agrees(known.end) && !known.start.checked_sub(1).is_some_and(agrees)
        }) {
            return self.spend(1);
        }
        let ahead = reference.after(place.start).common_prefix(window.after(at));
        let behind = reference.before(place.start).common_suffix(window.before(at));
        let len = behind + ahead;
        let passed = if len >= self.min_len { self.found.add(at - behind, len, global - behind) } else { 0 };
        self.spend(1 + len / 64 + passed / 8)
    }
}
