//! About what share of a corpus is copies, from O(√n) places in it.
//!
//! A *probe* is s consecutive places, whose strings go into a dictionary. The corpus is then looked up at every
//! s-th place. If the letters of a probe occurred earlier, then whatever the distance, just one of those
//! lookups is in step with one of its places.

use super::dictionary::Dictionary;
use crate::base::cancelling::CancelToken;
use crate::base::error::Result;
use crate::base::memory::Budget;
use crate::base::random::split_mix;
use crate::base::text::{FORWARD, REVERSE, Text};
use crate::corpus::Corpus;
use crate::kernels;
use std::cell::Cell;

/// One in each of so many equal parts. The standard error of the share is below 0.09.
const PROBES: usize = 32;
/// The lookups whose cache misses overlap.
const BATCH: usize = 16;
/// The bytes at each end of a string that make its hash.
const END: usize = 16;
/// A probe has many places, and so would meet some common phrase in any text. Only a copy of this length counts, or
/// of half a probe, or of a whole text.
const LONG_COPY: usize = 256;

/// The share of places from which `len` letters occurred earlier, as part of a long copy. It takes at most `room`
/// bytes.
pub(super) fn copied_share(
    budget: &Budget,
    corpus: &Corpus<'_>,
    len: usize,
    room: usize,
    mut seed: u64,
    cancel: &CancelToken<'_>,
) -> Result<f64> {
    let part_len = corpus.len().div_ceil(PROBES);
    let stride = part_len.isqrt();
    // Long strings with equal ends may yet differ, so the letters that are compared are limited to a multiple of n.
    let unspent = Cell::new(PROBES * corpus.len());
    let string = |place: usize| {
        let (text, at) = corpus.around(place);
        (at + len <= text.len()).then(|| text.slice(at..at + len))
    };
    let hash = |string: Text<'_>| {
        let bytes = string.bytes();
        kernels::hash_qgram(&bytes[..END]) ^ kernels::hash_qgram(&bytes[bytes.len() - END..]).rotate_left(1)
    };
    let is_copy = |earlier: usize, later: usize| {
        if earlier >= later || unspent.get() == 0 {
            return false;
        }
        let [(source, from), (text, at)] = [earlier, later].map(|place| corpus.around(place));
        let enough = len.max(LONG_COPY.min(stride / 2)).min(text.len());
        let right = text.after(at).take::<FORWARD>(enough).common_with::<FORWARD>(source.after(from), cancel);
        let left =
            || text.before(at).take::<REVERSE>(enough - right).common_with::<REVERSE>(source.before(from), cancel);
        unspent.update(|letters| letters.saturating_sub(right));
        right >= len && right + left() == enough
    };

    let mut dictionary = Dictionary::new(budget, corpus.len(), PROBES * stride, room, cancel)?;
    let mut is_copied = [false; PROBES];
    for (probe, is_copied) in is_copied.iter_mut().enumerate() {
        let first = probe * part_len + split_mix(&mut seed) as usize % (part_len + 1 - stride);
        for place in first..corpus.len().min(first + stride) {
            let Some(string) = string(place) else { continue };
            *is_copied =
                dictionary.get_or_insert(hash(string), place, cancel)?.is_some_and(|known| is_copy(known, place));
            if *is_copied {
                break;
            }
        }
        cancel.spend(stride)?;
    }
    for first in (0..corpus.len()).step_by(BATCH * stride) {
        let places: [usize; BATCH] = std::array::from_fn(|number| (corpus.len() - 1).min(first + number * stride));
        for (place, hash) in places.map(|place| (place, string(place).map(hash))) {
            if let Some(probed) = hash.and_then(|hash| dictionary.get(hash)) {
                is_copied[probed / part_len] = is_copied[probed / part_len] || is_copy(place, probed);
            }
        }
        cancel.spend(BATCH)?;
    }
    dictionary.dissolve();
    Ok(is_copied.iter().filter(|&&is_copied| is_copied).count() as f64 / PROBES as f64)
}
