//! The fast filter: k faults leave one of k + 1 pieces whole, or of k + 2 in a circular pattern.
//!
//! A table holds the grams at the first `stride` places of each piece, so it is enough to look up
//! the text every `stride` letters.

use crate::approximate::extensions::Pair;
use crate::approximate::halt::Step;
use crate::approximate::pattern::Problem;
use crate::approximate::spans::{Span, pieces};
use crate::error::Result;
use crate::kernels;
use crate::memory::Budget;
use crate::structures::partition_point;
use crate::text::FORWARD;

/// Shorter pieces occur everywhere.
const LEAST_PIECE_BYTES: isize = 5;
/// Beyond this, lookups are too rare to matter.
const LONGEST_STRIDE: usize = 512;
/// Lookups ahead whose letters are already on their way from memory.
const LOOKAHEAD: usize = 24;
/// A link, up to two heads, and up to 128 bits of the screen.
const BYTES_PER_GRAM: usize = 28;
const NO_GRAM: u32 = u32::MAX;

pub(crate) struct Sampler {
    /// Where each piece starts.
    pieces: Vec<isize>,
    piece_len: isize,
    gram: usize,
    stride: usize,
    /// One bit per hash, which turns nearly every lookup away.
    screen: Vec<u64>,
    /// Chains of grams, numbered through the pieces.
    heads: Vec<u32>,
    links: Vec<u32>,
}

/// The high bits of a hash, as a place in a table whose length is a power of two.
#[inline(always)]
fn place(hash: u64, len: usize) -> usize {
    (hash >> 1 >> (63 - len.trailing_zeros())) as usize
}

/// The usual grams get two multiplications side by side, as the text's lookups are nearly all the work.
#[inline(always)]
fn quick_hash(gram: &[u8]) -> u64 {
    let (Some(&head), Some(&tail), ..=16) = (gram.first_chunk(), gram.last_chunk(), gram.len()) else {
        return kernels::hash_gram(gram);
    };
    let (head, tail) = (u64::from_le_bytes(head), u64::from_be_bytes(tail));
    head.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(tail.wrapping_mul(0xbf58_476d_1ce4_e5b9))
}

impl Sampler {
    /// A table of at most `room` bytes for a text of `n` letters, unless the pieces are too short.
    pub(crate) fn new(budget: &Budget, problem: &Problem<'_>, n: usize, room: usize) -> Result<Option<Self>> {
        let (count, shift) = (problem.k as usize + 1 + usize::from(problem.kind.is_circular), problem.pattern.shift());
        let fitting = |len: usize| problem.solid().map(|solid| solid.len() / len).sum::<usize>();
        let len = partition_point(1..problem.pattern.len() / count + 1, |len| fitting(len) >= count) - 1;
        let gram = (len / 2).clamp((10 >> shift).max(2), if len < 128 { 16 } else { 32 }).min(len - len / 8);
        let affordable = (room.min(1 << 31) / 8 * 7 / count).saturating_sub(size_of::<isize>()) / BYTES_PER_GRAM;
        // Filling the table should not take longer than using it.
        let stride = (len + 1 - gram).min(LONGEST_STRIDE).min((n / count).isqrt() + 1).min(affordable);
        if ((len << shift) as isize) < LEAST_PIECE_BYTES || stride == 0 {
            return Ok(None);
        }
        let (grams, mut starts) = (count * stride, budget.buffer(count)?);
        let all = problem.solid().flat_map(|solid| pieces(solid, len as isize)).filter(|piece| piece.len() == len);
        all.take(count).try_for_each(|piece| starts.push(piece.start))?;
        let words = grams.next_power_of_two().max((room / 64).min(n / 64).clamp(1, 2048).next_power_of_two() / 2);
        let (screen, heads) = (budget.filled(words, 0)?, budget.filled(grams.next_power_of_two(), NO_GRAM)?);
        let (pieces, links) = (starts.keep(), budget.filled(grams, NO_GRAM)?.keep());
        let mut table =
            Self { pieces, piece_len: len as isize, gram, stride, screen: screen.keep(), heads: heads.keep(), links };
        table.fill(problem);
        Ok(Some(table))
    }

    fn fill(&mut self, problem: &Problem<'_>) {
        let places = self.pieces.iter().flat_map(|&start| start as usize..start as usize + self.stride);
        for (number, at) in places.enumerate() {
            let hash = quick_hash(problem.pattern.slice(at..at + self.gram).bytes());
            let (word, head) = (place(hash, self.screen.len()), place(hash, self.heads.len()));
            self.screen[word] |= 1 << (hash >> 36 & 63);
            self.links[number] = std::mem::replace(&mut self.heads[head], number as u32);
        }
    }

    /// The fuel that its lookups cost per letter, in 64ths.
    pub(crate) fn cost(&self) -> isize {
        16 / self.stride as isize
    }

    /// Reports the position in the pattern and the diagonal of each piece that lies within `range`.
    pub(crate) fn seeds(&self, pair: &Pair<'_>, range: Span, mut report: impl FnMut(isize, Span) -> Step) -> Step {
        let (shift, mut at) = (pair.text.shift(), range.start as usize + self.stride - 1);
        let bytes = pair.text.before(range.end as usize).bytes();
        while let Some((hit, hash)) = self.next_hit(bytes, at << shift, shift) {
            let mut number = self.heads[place(hash, self.heads.len())];
            while number != NO_GRAM {
                let (piece, offset) = (self.pieces[number as usize / self.stride], number as usize % self.stride);
                let start = ((hit >> shift) - offset) as isize;
                let agreed = pair.agreement::<FORWARD>(start - piece, piece, self.piece_len.min(range.end - start));
                pair.spend(3 + agreed / 128)?;
                if agreed == self.piece_len {
                    report(piece, start - piece..start - piece + 1)?;
                }
                number = self.links[number as usize];
            }
            at = (hit >> shift) + self.stride;
        }
        Ok(())
    }

    /// The next sampled byte position that passes the screen, and its hash.
    #[inline(never)]
    fn next_hit(&self, bytes: &[u8], from: usize, shift: u32) -> Option<(usize, u64)> {
        // Each arm compiles to a loop without the hash's branches on the length.
        kernels::with_bit_instructions(
            #[inline(always)]
            || match self.gram << shift {
                len @ 8..=16 => self.scan(bytes, from, len, self.stride << shift),
                32 => self.scan(bytes, from, 32, self.stride << shift),
                len => self.scan(bytes, from, len, self.stride << shift),
            },
        )
    }

    #[inline(always)]
    fn scan(&self, bytes: &[u8], mut at: usize, len: usize, step: usize) -> Option<(usize, u64)> {
        let (ahead, screen, last) = (LOOKAHEAD * step.max(64), &self.screen[..], bytes.len().checked_sub(len)?);
        while at <= last {
            kernels::prefetch(bytes, at + ahead);
            let hash = quick_hash(&bytes[at..][..len]);
            if screen[place(hash, screen.len())] >> (hash >> 36 & 63) & 1 == 1 {
                return Some((at, hash));
            }
            at += step;
        }
        None
    }
}
