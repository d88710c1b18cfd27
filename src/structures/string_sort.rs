//! Sorting strings that may agree for long, in one word each: a multikey quicksort with cached keys.
//!
//! A group of strings that agree to some depth is split by a *round*. Each is measured against one of them, the
//! *pivot*, and gets a key above its number: on which side of the pivot it lies, where it leaves that, and its next few
//! bytes. The words are sorted, and equal keys make the next groups. So a long tie is crossed in one step, varied
//! strings split as in a radix sort, and as in quicksort a string expects O(log n) rounds.
//!
//! Strings are ordered by their bytes as they are read, a prefix first, and equal ones by their numbers.

use super::packed::{bits_for, members};
use crate::base::cancelling::CancelToken;
use crate::base::error::Error;
use crate::base::random::split_mix;
use crate::base::sort;
use crate::base::work;
use crate::kernels::HEAD_BYTES;
use std::ops::Range;

/// The strings whose cache misses overlap.
const BATCH: usize = 32;
/// The cache lines that are asked for once a string has the whole head of the pivot.
const LINES_OF_A_TIE: usize = 4;

/// Numbered strings with letters of one size. Depths and lengths are in letters.
pub(crate) trait Strings {
    /// Where one of them lies.
    type String: Copy;
    type Error: From<Error>;

    /// log2 of the letter size.
    fn shift(&self) -> u32;
    fn get(&self, number: usize) -> Self::String;
    fn len(&self, string: Self::String) -> usize;
    /// Starts loading the byte that comes `further` after `depth` letters. It need not exist.
    fn prefetch(&self, string: Self::String, depth: usize, further: usize);
    /// How far two agree after `depth` letters that do, up to `most` more. A stop may cut it short.
    fn common(&mut self, a: Self::String, b: Self::String, depth: usize, most: usize) -> usize;
    /// The [`leading_word`](crate::kernels::leading_word) of what follows `depth` letters.
    fn word(&self, string: Self::String, depth: usize) -> (u64, usize);

    /// How many more letters a round may compare, of so many strings that agree for `depth`. It may refuse to go on.
    fn reach(&mut self, _depth: usize, _ties: usize) -> Result<usize, Self::Error> {
        Ok(usize::MAX)
    }

    /// Learns how many letters the string at a place of the order shares with the one before it, if the two differ.
    fn divide(&mut self, _place: usize, _shared: usize) {}
}

/// Sorts `numbers`, which are below `count ≤ 2^31`, by their strings, which agree for `depth` letters.
pub(crate) fn sort_strings<S: Strings>(
    strings: &mut S,
    numbers: &mut [u64],
    count: usize,
    depth: usize,
    mut seed: u64,
    cancel: &CancelToken<'_>,
) -> Result<(), S::Error> {
    let Some(&first) = numbers.first() else { return Ok(()) };
    let keys = Keys::new(bits_for(count - 1) as u32, strings.shift());
    let batch = [strings.get(first as usize); BATCH];
    let all = Group { places: 0..numbers.len(), depth };
    Sort { strings, keys, batch, ends: [0; BATCH], random: split_mix(&mut seed), cancel }.finish(numbers, all)?;
    Ok(cancel.each(numbers.iter_mut(), |word| *word = keys.number(*word) as u64)?)
}

/// The layout of a word. From the top: a *branch*, a *tail*, and the string's number.
///
/// The branch of a lesser string is the letters that it shares with the pivot, up to [`FAR`], and a greater one's
/// counts down likewise from twice [`TIED`]. The tail is the next `step` bytes and how many of them there are. From
/// `FAR` on it is the exact number of shared letters instead.
#[derive(Clone, Copy)]
struct Keys {
    number_bits: u32,
    tail_bits: u32,
    step: usize,
    shift: u32,
}

const BRANCH_BITS: u32 = 8;
/// The branch of the strings that go with the pivot for all of the round's reach, or equal it.
const TIED: usize = (1 << (BRANCH_BITS - 1)) - 1;
const FAR: usize = TIED - 1;
const COUNT_BITS: u32 = 3;

/// What a key says of its strings.
#[derive(Clone, Copy)]
struct Leaving {
    branch: usize,
    /// With the pivot, beyond the round's depth.
    shared: usize,
    /// The next bytes from the top of a word down, and their number. Nothing is known of them from [`FAR`] on.
    next: Option<(u64, usize)>,
}

impl Keys {
    fn new(number_bits: u32, shift: u32) -> Self {
        let tail_bits = u64::BITS - BRANCH_BITS - number_bits;
        Self { number_bits, tail_bits, step: (tail_bits - COUNT_BITS) as usize / 8, shift }
    }

    #[inline(always)]
    fn number(self, word: u64) -> usize {
        word as usize & ((1 << self.number_bits) - 1)
    }

    /// The greatest tail.
    #[inline(always)]
    fn most(self) -> usize {
        (1 << self.tail_bits) - 1
    }

    #[inline(always)]
    fn word(self, branch: usize, tail: usize, number: usize) -> u64 {
        ((branch << self.tail_bits | tail) << self.number_bits | number) as u64
    }

    /// For a string that has `own` after `shared` letters of the pivot, where that has `other`.
    #[inline(always)]
    fn leaving(self, shared: usize, own: (u64, usize), other: (u64, usize), number: usize) -> u64 {
        if own == other {
            return self.word(TIED, 0, number);
        }
        let is_less = (own.0 < other.0) | (own.0 == other.0) & (own.1 < other.1);
        let branch = std::hint::select_unpredictable(is_less, shared.min(FAR), 2 * TIED - shared.min(FAR));
        let tail = match shared {
            ..FAR => (own.0 as usize >> (64 - 8 * self.step)) << COUNT_BITS | own.1.min(self.step),
            _ if is_less => shared,
            _ => self.most() - shared,
        };
        self.word(branch, tail, number)
    }

    #[inline(always)]
    fn read(self, word: u64, reach: usize) -> Leaving {
        let branch = (word >> (u64::BITS - BRANCH_BITS)) as usize;
        let tail = word as usize >> self.number_bits & self.most();
        let (shared, next) = match TIED - TIED.abs_diff(branch) {
            TIED => (reach, None),
            FAR => (if branch < TIED { tail } else { self.most() - tail }, None),
            shared => (shared, Some((((tail >> COUNT_BITS) as u64) << (64 - 8 * self.step), tail % (1 << COUNT_BITS)))),
        };
        Leaving { branch, shared, next }
    }

    /// The letters in which strings with two different keys agree, beyond the round's depth.
    #[inline(always)]
    fn between(self, a: Leaving, b: Leaving) -> usize {
        let bytes = match a.next.zip(b.next).filter(|_| a.branch == b.branch) {
            Some(((a, a_len), (b, b_len))) => ((a ^ b).leading_zeros() as usize / 8).min(a_len).min(b_len),
            None => 0,
        };
        a.shared.min(b.shared) + (bytes >> self.shift)
    }

    /// The same for strings with one key, unless they are equal. The pivot has `rest` letters beyond that depth.
    #[inline(always)]
    fn within(self, key: Leaving, rest: usize) -> Option<usize> {
        match key.next {
            Some((_, len)) => (len == self.step).then_some(key.shared + (len >> self.shift)),
            None => (key.shared <= rest).then_some(key.shared),
        }
    }
}

/// Places of the order whose strings agree for `depth` letters.
struct Group {
    places: Range<usize>,
    depth: usize,
}

struct Sort<'s, S: Strings> {
    strings: &'s mut S,
    keys: Keys,
    batch: [S::String; BATCH],
    /// How far those of the batch that have the pivot's head go with it.
    ends: [usize; BATCH],
    random: u64,
    cancel: &'s CancelToken<'s>,
}

impl<S: Strings> Sort<'_, S> {
    /// It calls itself for all parts but the largest, so the stack stays shallow.
    fn finish(&mut self, all: &mut [u64], mut group: Group) -> Result<(), S::Error> {
        let keys = self.keys;
        while group.places.len() > 1 {
            let Group { places, depth } = std::mem::replace(&mut group, Group { places: 0..0, depth: 0 });
            let (reach, rest) = self.round(&mut all[places.clone()], depth)?;
            let mut previous = None;
            let mut start = places.start;
            while start < places.end {
                let first = all[start];
                let has_key = |&&word: &&u64| (word ^ first) >> keys.number_bits == 0;
                let len = 1 + all[start + 1..places.end].iter().take_while(has_key).count();
                if let Some(previous) = previous.replace(first) {
                    let shared = keys.between(keys.read(previous, reach), keys.read(first, reach));
                    self.strings.divide(start, depth + shared);
                }
                self.cancel.spend(len)?;
                if len > 1
                    && let Some(more) = keys.within(keys.read(first, reach), rest)
                {
                    let mut part = Group { places: start..start + len, depth: depth + more };
                    if len > group.places.len() {
                        std::mem::swap(&mut part, &mut group);
                    }
                    if !part.places.is_empty() {
                        self.finish(all, part)?;
                    }
                }
                start += len;
            }
        }
        Ok(())
    }

    /// Gives the words keys, and sorts them. Returns its reach, and the pivot's letters after `depth`.
    #[inline(never)]
    fn round(&mut self, words: &mut [u64], depth: usize) -> Result<(usize, usize), S::Error> {
        let Self { ref mut strings, keys, ref mut batch, ref mut ends, ref mut random, cancel } = *self;
        let chosen = keys.number(words[((split_mix(random) >> 32) as usize * words.len()) >> 32]);
        let pivot = strings.get(chosen);
        let rest = strings.len(pivot) - depth;
        let reach = strings.reach(depth, words.len())?.min(rest + 1).min(keys.most());
        let head = reach.min(HEAD_BYTES >> keys.shift);
        let leaving = |strings: &S, string, shared: usize, number: usize| {
            keys.leaving(shared, strings.word(string, depth + shared), strings.word(pivot, depth + shared), number)
        };
        work::STEPS.add(words.len());
        for words in words.chunks_mut(BATCH) {
            batch.iter_mut().zip(&*words).for_each(|(string, &word)| *string = strings.get(keys.number(word)));
            for further in [0, HEAD_BYTES + size_of::<u64>() - 1] {
                batch[..words.len()].iter().for_each(|&string| strings.prefetch(string, depth, further));
            }
            let mut unsettled = 0u32;
            for (at, (&string, word)) in batch.iter().zip(&mut *words).enumerate() {
                let number = keys.number(*word);
                let shared = strings.common(string, pivot, depth, head);
                if shared < head {
                    *word = leaving(strings, string, shared, number);
                    continue;
                }
                *word = keys.word(TIED, 0, number);
                if head < reach {
                    unsettled |= u32::from(number != chosen) << at;
                    (1..=LINES_OF_A_TIE).for_each(|line| strings.prefetch(string, depth, 64 * line));
                }
            }
            // The letters at the end of a long tie may not have been read.
            for at in members(unsettled) {
                ends[at] = head + strings.common(batch[at], pivot, depth + head, reach - head);
                [batch[at], pivot].into_iter().for_each(|string| strings.prefetch(string, depth + ends[at], 0));
            }
            for at in members(unsettled).filter(|&at| ends[at] < reach) {
                words[at] = leaving(strings, batch[at], ends[at], keys.number(words[at]));
            }
            // After a stop, the keys may be wrong.
            cancel.spend(words.len())?;
        }
        sort::by_key(words, |&word| word, cancel)?;
        Ok((reach, rest))
    }
}
