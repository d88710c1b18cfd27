//! Looking up evenly spaced q-grams of a text in a bit prefilter: a bit per hash, which turns nearly all of them away.

use super::dispatch::with_bit_instructions;
use super::prefetch::prefetch;
use crate::base::memory::Kept;
use crate::base::random::GOLDEN_RATIO;
use std::ops::Range;

const MULTIPLIERS: [u64; 2] = [GOLDEN_RATIO, 0xbf58_476d_1ce4_e5b9];
/// Each word of a long q-gram turns the sum of those before it. An odd turn brings the low bits of the words, which
/// are all that a small alphabet has, to different places.
const TURN: u32 = 11;
/// The lookups whose outcomes share a byte.
const GROUP: usize = 8;
/// Lookups, or else cache lines, ahead whose letters are already on their way from memory.
const LOOKAHEAD: usize = 24;
const LINE: usize = 64;
/// With so many cells for each hash, each needs only its lowest bit.
const SPARSE_CELLS_PER_HASH: usize = 256;
/// The most lookups of one call.
pub(crate) const PREFILTER_BATCH: usize = 1024;

/// The high bits of a hash, as a place in a table whose length is a power of two.
#[inline(always)]
pub(crate) fn hash_place(hash: u64, len: usize) -> usize {
    (hash >> 1 >> (63 - len.trailing_zeros())) as usize
}

/// The hash of the first `len` bytes, with the bits of `blur` set in each word. Those that follow only make it
/// quicker. The usual q-grams take one multiplication, or two side by side.
#[inline(always)]
pub(crate) fn prefilter_hash(bytes: &[u8], len: usize, blur: u64) -> u64 {
    let word = |at: usize| u64::from_le_bytes(bytes[at..at + 8].try_into().expect("the range has 8 bytes")) | blur;
    let mix = |head: u64| head.wrapping_mul(MULTIPLIERS[0]).wrapping_add(word(len - 8).wrapping_mul(MULTIPLIERS[1]));
    match len {
        ..=8 => {
            let short = || bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
            // The shift pushes the further bytes out of the product.
            if bytes.len() < 8 { short() | blur } else { word(0) }.wrapping_mul(MULTIPLIERS[0] << (64 - 8 * len))
        }
        9..=16 => mix(word(0)),
        _ => {
            let words = bytes[..len - 1].as_chunks().0.iter().map(|&word| u64::from_le_bytes(word) | blur);
            mix(words.fold(0, |sum: u64, word| sum.rotate_left(TURN).wrapping_add(word)))
        }
    }
}

/// A set of hashes, with some more by chance.
pub(crate) struct BitPrefilter {
    cells: Kept<u8>,
    /// The last bit of a cell that is used: 0 or 7.
    last_bit: u32,
    /// As in [`prefilter_hash`].
    pub(crate) blur: u64,
}

impl BitPrefilter {
    /// For so many `hashes`. The cells are zeros, and their number is a power of two from 2 on.
    pub(crate) fn new(cells: Kept<u8>, hashes: usize, blur: u64) -> Self {
        assert!(cells.len().is_power_of_two() && cells.len() > 1);
        let last_bit = if hashes <= cells.len() / SPARSE_CELLS_PER_HASH { 0 } else { u8::BITS - 1 };
        Self { cells, last_bit, blur }
    }

    /// The bit of a hash within its cell. It comes from below the bits that choose the cell.
    #[inline(always)]
    fn bit(&self, hash: u64) -> u32 {
        (hash >> 32) as u32 & self.last_bit
    }

    #[inline]
    pub(crate) fn insert(&mut self, hash: u64) {
        let place = hash_place(hash, self.cells.len());
        self.cells[place] |= 1 << self.bit(hash);
    }

    /// 1 if a hash passes, and else 0.
    #[inline(always)]
    fn passes<const SPARSE: bool>(&self, hash: u64) -> u32 {
        // SAFETY: the shift leaves as many bits as the logarithm of the number of cells, which is not 0.
        let cell = *unsafe { self.cells.get_unchecked((hash >> (64 - self.cells.len().trailing_zeros())) as usize) };
        if SPARSE { cell.into() } else { u32::from(cell) >> self.bit(hash) & 1 }
    }

    /// Those of every `step` of the `places` whose q-grams of `len` bytes pass. There are [`PREFILTER_BATCH`] lookups at
    /// most. Their outcomes are gathered as bits, so neither a branch nor the address of a store waits for one.
    #[inline]
    pub(crate) fn passing(
        &self,
        bytes: &[u8],
        places: Range<usize>,
        (step, len): (usize, usize),
    ) -> impl Iterator<Item = usize> + use<> {
        let mut outcomes = [0; PREFILTER_BATCH / GROUP];
        let first = places.start;
        self.look_up(bytes, places, (step, len), &mut outcomes);
        set_bits(bytemuck::cast::<_, [u64; PREFILTER_BATCH / 64]>(outcomes)).map(move |lookup| first + lookup * step)
    }

    #[inline(never)]
    fn look_up(&self, bytes: &[u8], places: Range<usize>, (step, len): (usize, usize), outcomes: &mut [u8]) {
        assert!(step < usize::MAX / LOOKAHEAD);
        let lookups = Lookups { prefilter: self, bytes, places, step, outcomes };
        // Each arm compiles to a loop without the hash's branches on the length.
        with_bit_instructions(
            #[inline(always)]
            || match (len, step <= 2 * LINE / GROUP, self.last_bit == 0) {
                _ if self.blur != 0 => lookups.run::<false, false, true>(len, len.max(8)),
                (1..=8, true, true) => lookups.run::<true, true, false>(len, 8),
                (1..=8, true, false) => lookups.run::<true, false, false>(len, 8),
                (9..=16, true, true) => lookups.run::<true, true, false>(len, len),
                (9..=16, true, false) => lookups.run::<true, false, false>(len, len),
                (9..=16, false, _) => lookups.run::<false, false, false>(len, len),
                (32, ..) => lookups.run::<false, false, false>(32, 32),
                (17.., ..) => lookups.run::<false, false, false>(len, len),
                _ => lookups.run::<false, false, false>(len, 8),
            },
        );
    }
}

/// The places of the set bits of some little-endian words, ascending.
#[inline(always)]
pub(crate) fn set_bits<const WORDS: usize>(words: [u64; WORDS]) -> impl Iterator<Item = usize> {
    let mut occupied = words.iter().rev().fold(0u64, |bits, &word| bits << 1 | u64::from(word != 0));
    let mut words = words.map(u64::from_le);
    std::iter::from_fn(move || {
        let number = occupied.trailing_zeros() as usize;
        let word = words.get_mut(number)?;
        let place = 64 * number + word.trailing_zeros() as usize;
        *word &= *word - 1;
        occupied &= occupied - u64::from(*word == 0);
        Some(place)
    })
}

struct Lookups<'l> {
    prefilter: &'l BitPrefilter,
    bytes: &'l [u8],
    places: Range<usize>,
    step: usize,
    /// A byte for each group.
    outcomes: &'l mut [u8],
}

impl Lookups<'_> {
    /// Each reads `read` bytes. If they are `CLOSE`, a group of them lies within two cache lines.
    #[inline(always)]
    fn run<const CLOSE: bool, const SPARSE: bool, const BLURRED: bool>(self, len: usize, read: usize) {
        let Self { prefilter, bytes, places: Range { start: mut at, end }, step, outcomes } = self;
        let ahead = LOOKAHEAD * step.max(LINE);
        let blur = if BLURRED { prefilter.blur } else { 0 };
        let lookups = end.min((bytes.len() + 1).saturating_sub(read)).saturating_sub(at).div_ceil(step);
        let (groups, rest) = outcomes.split_at_mut(lookups / GROUP);
        for outcome in groups {
            if CLOSE {
                prefetch(bytes, at + ahead);
                prefetch(bytes, at + ahead + LINE);
            }
            let mut bits = 0;
            // Doubling the bits is quickest from the last lookup, but memory is best read from the first.
            for lookup in (0..GROUP).map(|lookup| if CLOSE { GROUP - 1 - lookup } else { lookup }) {
                let at = at + lookup * step;
                if !CLOSE {
                    prefetch(bytes, at + ahead);
                }
                // Such a q-gram often reaches into the next line.
                if read > LINE / 4 {
                    prefetch(bytes, at + ahead + read - 1);
                }
                // SAFETY: each of the `lookups` has `read` bytes.
                let hash = prefilter_hash(unsafe { bytes.get_unchecked(at..at + read) }, len, blur);
                let passes = prefilter.passes::<SPARSE>(hash);
                bits = if CLOSE { 2 * bits + passes } else { bits | passes << lookup };
            }
            *outcome = bits as u8;
            at += GROUP * step;
        }
        for (lookup, at) in (at..end).step_by(step).enumerate() {
            let passes = prefilter.passes::<SPARSE>(prefilter_hash(&bytes[at..], len, blur));
            rest[lookup / GROUP] |= (passes as u8) << (lookup % GROUP);
        }
    }
}
