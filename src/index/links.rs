//! Naming the stretches between anchors, so that suffixes can be sorted as strings of names.
//!
//! An anchor's *link* runs from its 2 tau letters through those of the next anchor, reading either
//! way. The last link of a text runs to its end, and is *terminal*. No link but a terminal one is
//! a prefix of another, so names that follow the order of the links sort the suffixes too. The
//! links have O(n) letters in all, and sorting them reads each O(log n) times at most.

use super::Fragment;
use super::anchors::{Anchors, Found};
use super::corpus::Corpus;
use crate::memory::{Budget, Buffer};
use crate::parallel::Pulse;
use crate::structures::Packed;
use crate::text::FORWARD;
use crate::{Result, kernels, parallel};
use std::cmp::Ordering;

/// A link's first bytes share a sort record with its anchor's number.
const KEY_BYTES: usize = 12;

/// A fraction of a millisecond of comparing.
const LINKS_PER_JOB: usize = 2048;

/// Links ahead whose letters are already on their way from memory.
const LOOKAHEAD: usize = 12;

pub(super) struct Links<'a> {
    pub(super) corpus: &'a Corpus<'a>,
    pub(super) anchors: &'a Anchors,
    /// For each anchor, itself or an earlier one with the same forward link. Repetitive text is the
    /// usual input, and only the originals are sorted.
    originals: Buffer<'a, u32>,
}

/// The links of one direction as a string of names, in reading order.
pub(super) struct Names<'b> {
    pub(super) string: Buffer<'b, u32>,
    pub(super) alphabet: usize,
    /// The letters that each name shares with the one before it.
    pub(super) shared: Packed,
}

impl<'a> Links<'a> {
    pub(super) fn new(
        budget: &'a Budget,
        corpus: &'a Corpus<'a>,
        anchors: &'a Anchors,
        found: &[Found],
        threads: usize,
        pulse: &Pulse<'_>,
    ) -> Result<Self> {
        let (mut twins, mut links) =
            (likely_twins(budget, found, pulse)?, Self { corpus, anchors, originals: budget.buffer(0)? });
        parallel::for_each(threads, pulse, twins.chunks_mut(LINKS_PER_JOB).enumerate(), |(job, twins), pulse| {
            let mut vouched_for = None;
            for (anchor, twin) in (job * LINKS_PER_JOB..).zip(twins) {
                // Within a long repeat, the previous link has compared the first 2 tau letters.
                let known = if vouched_for == Some(*twin) { anchors.context_len() } else { 0 };
                let confirmed = *twin as usize != anchor && links.are_twins(anchor, *twin as usize, known, pulse);
                (vouched_for, *twin) = if confirmed { (Some(*twin + 1), *twin) } else { (None, anchor as u32) };
            }
            pulse.spend(LINKS_PER_JOB)
        })?;
        pulse.each(0..twins.len(), |anchor| twins[anchor] = twins[twins[anchor] as usize])?;
        links.originals = twins;
        Ok(links)
    }

    /// The common prefix or suffix, unless it is stopped. A link through a gap may have most of a text.
    #[inline]
    pub(super) fn common<const WAY: bool>(&self, a: Fragment, b: Fragment, pulse: &Pulse<'_>) -> usize {
        pulse.agreement(|known, most| {
            self.corpus.common::<WAY>(a.skip::<WAY>(known).take::<WAY>(most), b.skip::<WAY>(known))
        })
    }

    fn are_twins(&self, a: usize, b: usize, known: usize, pulse: &Pulse<'_>) -> bool {
        let ((a, a_terminal), (b, b_terminal)) = (self.link::<FORWARD>(a), self.link::<FORWARD>(b));
        !a_terminal && !b_terminal && known + self.common::<FORWARD>(a.after(known), b.after(known), pulse) == a.len
    }

    /// Converts between an anchor's number and its place in reading order.
    #[inline]
    pub(super) fn in_reading_order<const WAY: bool>(&self, number: usize) -> usize {
        if WAY == FORWARD { number } else { self.anchors.len() - 1 - number }
    }

    /// All that can be read from an anchor, its 2 tau letters first.
    #[inline]
    pub(super) fn reading<const WAY: bool>(&self, anchor: usize) -> Fragment {
        self.corpus.onward::<WAY>(self.anchors.context(self.corpus, anchor))
    }

    /// An anchor's link, and whether it is terminal.
    fn link<const WAY: bool>(&self, anchor: usize) -> (Fragment, bool) {
        let (reading, next) =
            (self.reading::<WAY>(anchor), if WAY == FORWARD { anchor + 1 } else { anchor.wrapping_sub(1) });
        let len = (next < self.anchors.len()).then(|| self.anchors.distance(anchor, next) + self.anchors.context_len());
        len.filter(|&len| len <= reading.len).map_or((reading, true), |len| (reading.take::<WAY>(len), false))
    }

    fn original<const WAY: bool>(&self, anchor: usize) -> usize {
        match anchor.checked_sub(1) {
            _ if WAY == FORWARD => self.originals[anchor] as usize,
            Some(previous) => self.originals[previous] as usize + 1,
            None => 0,
        }
    }

    /// Orders two links by their bytes as they are read, and counts their common letters. Terminal
    /// links are never equal.
    fn compare<const WAY: bool>(&self, a: usize, b: usize, pulse: &Pulse<'_>) -> (Ordering, usize) {
        let ((a_link, terminal), (b_link, _)) = (self.link::<WAY>(a), self.link::<WAY>(b));
        let shared = self.common::<WAY>(a_link, b_link, pulse);
        let next = |link: Fragment| self.corpus.sort_key::<WAY>(link.skip::<WAY>(shared));
        (next(a_link).cmp(&next(b_link)).then(if terminal { a.cmp(&b) } else { Ordering::Equal }), shared)
    }

    /// The key above the anchor's number.
    #[inline]
    fn record<const WAY: bool>(&self, anchor: usize) -> u128 {
        let head = self.anchors.context(self.corpus, anchor).take::<WAY>(16 >> self.corpus.shift());
        let bytes = *self.corpus.read(head).bytes().first_chunk().expect("a context has 32 bytes or more");
        let key = if WAY == FORWARD { u128::from_be_bytes(bytes) } else { u128::from_le_bytes(bytes) };
        key >> 32 << 32 | anchor as u128
    }

    pub(super) fn names<'b, const WAY: bool>(&self, budget: &'b Budget, pulse: &Pulse<'_>) -> Result<Names<'b>> {
        let count = self.anchors.len();
        let originals = || {
            (0..count).take_while(|_| pulse.spend(1).is_ok()).filter(|&anchor| self.original::<WAY>(anchor) == anchor)
        };
        let mut records = budget.buffer(originals().count())?;
        let mut ahead = originals().skip(LOOKAHEAD);
        for anchor in originals() {
            ahead.next().inspect(|&later| self.corpus.prefetch::<WAY>(&self.anchors.context(self.corpus, later)));
            records.push(self.record::<WAY>(anchor))?;
        }
        pulse.sort_by_key(&mut records, |&record| record)?;
        let anchor = |record: &u128| *record as u32 as usize;
        let steps = |record: &u128| Pulse::reading(self.link::<WAY>(anchor(record)).0.len);
        for ties in records.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
            pulse.sort_by(ties, steps, |a, b| self.compare::<WAY>(anchor(a), anchor(b), pulse).0)?;
            pulse.spend(1)?;
        }

        let mut string = pulse.filled(budget, count, 0)?;
        let (mut shared, mut alphabet) = (Packed::zeros(budget, records.len(), self.corpus.len(), pulse)?, 0);
        for (i, record) in records.iter().enumerate() {
            pulse.spend(1)?;
            let previous = &records[i.saturating_sub(1)];
            let (order, letters) = match (previous ^ record).leading_zeros() as usize / 8 {
                _ if i == 0 => (Ordering::Less, 0),
                bytes @ ..KEY_BYTES => (Ordering::Less, bytes >> self.corpus.shift()),
                _ => self.compare::<WAY>(anchor(previous), anchor(record), pulse),
            };
            if order.is_lt() {
                shared.put(alphabet, letters);
                alphabet += 1;
            }
            string[self.in_reading_order::<WAY>(anchor(record))] = alphabet as u32 - 1;
        }
        pulse.each(0..count, |anchor| {
            string[self.in_reading_order::<WAY>(anchor)] =
                string[self.in_reading_order::<WAY>(self.original::<WAY>(anchor))];
        })?;
        Ok(Names { string, alphabet, shared })
    }
}

/// For each anchor, itself or an earlier one whose link has the same length and fingerprints. A
/// lossy table will do: a copy that it misses is only sorted needlessly.
fn likely_twins<'b>(budget: &'b Budget, found: &[Found], pulse: &Pulse<'_>) -> Result<Buffer<'b, u32>> {
    let key = |anchor: usize| {
        let (here, next) = (found[anchor], found[anchor + 1]);
        ((next.position() - here.position()) as u64) << 32 ^ here.fingerprint() << 16 ^ next.fingerprint()
    };
    let (mut twins, mut latest) =
        (pulse.collect(budget, 0..found.len() as u32)?, pulse.filled(budget, found.len(), u32::MAX)?);
    pulse.each(0..found.len().saturating_sub(1), |anchor| {
        let slot = ((kernels::hash_gram(&key(anchor).to_le_bytes()) >> 32) as usize * found.len()) >> 32;
        let along_repeat = anchor.checked_sub(1).map_or(0, |previous| twins[previous] + 1);
        let candidates = [along_repeat, std::mem::replace(&mut latest[slot], anchor as u32)];
        let likely =
            candidates.into_iter().find(|&other| (other as usize) < anchor && key(other as usize) == key(anchor));
        twins[anchor] = likely.unwrap_or(anchor as u32);
    })?;
    Ok(twins)
}
