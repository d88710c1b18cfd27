//! The q-gram of least hash in every window of a block of letters.
//!
//! Both the hash of a q-gram and the minimum of a window are built by doubling: the value for a
//! stretch comes from those of two or four shorter ones, which may overlap. So each step is one pass
//! of unaligned loads over an array that stays in the first cache. A hash carries its place in its
//! low bits, and so the minimum names the leftmost least q-gram.

use super::prefetch::prefetch;
use super::vector::{Vector, WORDS};
use crate::base::random::GOLDEN_RATIO;
use crate::base::text::Text;

const PLACE_BITS: u32 = 11;
const LEN: usize = 1 << PLACE_BITS;

/// One member of the family of hashes, for q-grams of one length.
#[derive(Clone, Copy)]
pub(crate) struct QGramHash {
    /// Letters per q-gram. They are at least 4 bytes.
    len: usize,
    random: u64,
}

impl QGramHash {
    pub(crate) fn new(len: usize, random: u64) -> Self {
        Self { len, random }
    }

    /// An odd number for each step.
    #[inline(always)]
    fn multiplier(&self, step: usize) -> u32 {
        ((self.random | 1).wrapping_mul(2 * step as u64 + 1).wrapping_mul(GOLDEN_RATIO) >> 32) as u32 | 1
    }
}

/// The result for one block, and the space in which it is made.
#[repr(C, align(64))]
pub(crate) struct Block {
    /// The last vector of a pass reads past the letters.
    values: [u32; LEN + 2 * WORDS],
    /// Bit i tells whether window i + 1 has another least q-gram than window i.
    changes: [u16; LEN / WORDS],
}

impl Block {
    /// The most letters in a block.
    pub(crate) const LEN: usize = LEN;

    pub(crate) fn new() -> Self {
        Self { values: [0; LEN + 2 * WORDS], changes: [0; LEN / WORDS] }
    }

    /// Passes the end of each stretch of the first `windows` that has one least q-gram, and that q-gram's place.
    #[inline(always)]
    pub(crate) fn try_for_each<E>(
        &self,
        windows: usize,
        mut visit: impl FnMut(usize, usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let last = windows - 1;
        for (number, group) in self.changes.as_chunks::<4>().0[..=last / 64].iter().enumerate() {
            let mut changes = group.iter().rev().fold(0, |bits, &part| bits << WORDS | u64::from(part));
            if number == last / 64 {
                changes = changes & ((1 << (last % 64)) - 1) | 1 << (last % 64);
            }
            while changes != 0 {
                let window = 64 * number + changes.trailing_zeros() as usize;
                visit(window + 1, self.values[window] as usize % LEN)?;
                changes &= changes - 1;
            }
        }
        Ok(())
    }

    /// The 16 values from `at`.
    #[inline(always)]
    fn load<V: Vector>(&self, at: usize) -> V {
        V::from_words(self.values[at % LEN..].first_chunk().expect("the array has room after LEN"))
    }

    #[inline(always)]
    fn store<V: Vector>(&mut self, at: usize, values: V) {
        *self.values[at % LEN..].first_chunk_mut().expect("the array has room after LEN") = values.to_words();
    }
}

/// Fills `block` for the windows of `q-grams` q-grams in `text`, which has from one window to `Block::LEN` letters.
#[inline(always)]
pub(super) fn least_qgrams<V: Vector>(hash: &QGramHash, text: &Text<'_>, qgrams: usize, block: &mut Block) {
    let places = text.len() + 1 - hash.len;
    let mut covered = read_words::<V>(text, hash.multiplier(0), block);
    while covered < hash.len {
        let (step, multiplier) = (covered.min(hash.len - covered), V::splat(hash.multiplier(covered)));
        covered += step;
        for at in (0..text.len() + 1 - covered).step_by(WORDS) {
            let product = block.load::<V>(at).mul(multiplier);
            block.store(at, product.xor(product.high_halves()).add(block.load(at + step)));
        }
    }

    let (multiplier, mut numbers) =
        (V::splat(hash.multiplier(covered)), V::from_words(&std::array::from_fn(|i| i as u32)));
    for at in (0..places).step_by(WORDS) {
        // The next block is likely to follow, and the processor does not foresee that across pages.
        prefetch(text.bytes(), (text.len() + at) << text.shift());
        // The offset keeps a q-gram of zeros from being the least under every hash.
        let product = block.load::<V>(at).add(V::splat(hash.random as u32)).mul(multiplier);
        block.store(at, product.and(V::splat(u32::MAX << PLACE_BITS)).or(numbers));
        numbers = numbers.add(V::splat(WORDS as u32));
    }

    let mut covered = 1;
    while covered < qgrams {
        let [a, b, c] = [1, 2, 3].map(|times| (times * covered).min(qgrams - covered));
        covered += c;
        for at in (0..places + 1 - covered).step_by(WORDS) {
            let ends = block.load::<V>(at).min(block.load(at + c));
            let least = if a == c { ends } else { ends.min(block.load::<V>(at + a).min(block.load(at + b))) };
            block.store(at, least);
        }
    }

    for at in (0..places + 1 - qgrams).step_by(WORDS) {
        block.changes[at % LEN / WORDS] = !block.load::<V>(at).equal_words(block.load(at + 1)) as u16;
    }
}

/// Sets each value to the word at a letter, and returns how many letters a word covers.
#[inline(always)]
fn read_words<V: Vector>(text: &Text<'_>, multiplier: u32, block: &mut Block) -> usize {
    let bytes = text.bytes();
    match text.letter_size() {
        1 => {
            let whole = bytes.len().saturating_sub(WORDS) / WORDS * WORDS;
            for at in (0..whole).step_by(WORDS) {
                block.store(at, V::overlapping_words(bytes[at..].first_chunk().expect("32 bytes are left")));
            }
            let words = bytes[whole..].array_windows().map(|&word| u32::from_le_bytes(word));
            block.values[whole..].iter_mut().zip(words).for_each(|(value, word)| *value = word);
        }
        2 => {
            let letters = bytes.as_chunks().0;
            for ((value, &low), &high) in block.values.iter_mut().zip(letters).zip(&letters[1..]) {
                *value = u32::from(u16::from_le_bytes(low)) | u32::from(u16::from_le_bytes(high)) << 16;
            }
        }
        4 => bytemuck::cast_slice_mut(&mut block.values[..text.len()]).copy_from_slice(bytes),
        _ => {
            for (value, &letter) in block.values.iter_mut().zip(bytes.as_chunks().0) {
                let letter = u64::from_le_bytes(letter);
                let product = ((letter >> 32) as u32).wrapping_mul(multiplier);
                *value = (product ^ product >> 16).wrapping_add(letter as u32);
            }
        }
    }
    (4 >> text.shift()).max(1)
}
