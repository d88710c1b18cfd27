//! How the sampler cuts a pattern into pieces, and which grams of them it looks for.
//!
//! k faults leave t of k + t pieces whole, or of k + t + 1 in a circular pattern. Short pieces occur in every
//! copy of a repeat, so it pays to have more of them, and to ask for a *quorum* of t near one diagonal.

use super::bytes::byte;
use crate::approximate::pattern::Problem;
use crate::structures::partition_point;
use std::ops::Range;

/// Shorter pieces occur everywhere.
const LEAST_PIECE_BYTES: usize = 5;
/// Pieces of these lengths give up a sixth to raise the quorum. Shorter ones have nothing to spare, and longer
/// ones are rare as they are.
const TRIMMED: Range<usize> = 12..48;
/// With fewer faults, verifying a piece costs no more than the further lookups would.
const LEAST_K_TO_TRIM: isize = 8;
/// A gram that is found costs some tens of lookups, and real text has several times the hits of random text.
const HITS_PER_LOOKUP: f64 = 1.0 / 120.0;
/// A gram takes half of its piece, so that few repeats hold it, up to the letters that, as bytes, have the
/// quickest hash. Wide letters get as many, since they may tell no more.
const QUICK_GRAM: usize = 16;
/// From this length of a piece on, lookups are so rare that a slower hash of twice the letters costs nothing.
const LONG_PIECE: usize = 128;
/// The letters of the pattern from which its alphabet is judged.
const SAMPLE: usize = 1024;
/// The chance that two letters are equal is taken to be at most that of DNA: a pattern that repeats itself
/// says nothing about the text, and the fuel limits the harm.
const MOST_CHANCE: f64 = 0.26;
/// Letters depend on their neighbours, so the chance is taken to be at least that of the grams of prose,
const LEAST_CHANCE: f64 = 1.0 / 5.0;
/// or of its tokens, if some letter does not fit a byte.
const LEAST_CHANCE_OF_TOKENS: f64 = 1.0 / 32.0;
/// A quorum must be so many times the votes that a diagonal gets by chance, which vary with the text.
const QUORUM_OVER_CHANCE: f64 = 1.5;
/// Pieces that occur by chance less often than this are no burden, even a million of them.
const RARE_HITS: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(crate) struct Cut {
    pub(super) count: usize,
    pub(crate) len: usize,
    pub(super) quorum: usize,
    /// That two letters are equal.
    chance: f64,
}

impl Cut {
    /// Nothing if chance alone would elect most diagonals.
    pub(crate) fn new(problem: &Problem<'_>) -> Option<Self> {
        let (spoiled, shift) = (problem.k as usize + usize::from(problem.kind.is_circular), problem.pattern.shift());
        let fitting = |len: usize| problem.solid().map(|solid| solid.len() / len).sum::<usize>();
        let mut len = partition_point(1..problem.pattern.len() / (spoiled + 1) + 1, |len| fitting(len) > spoiled) - 1;
        if TRIMMED.contains(&len) && problem.k >= LEAST_K_TO_TRIM {
            len -= len / 6;
        }
        if len << shift < LEAST_PIECE_BYTES {
            return None;
        }
        let count = fitting(len).min(2 * spoiled + 1);
        let cut = Self { count, len, quorum: count - spoiled, chance: chance_of_equal_letters(problem) };
        let chance_votes = cut.hits(len) * (2 * problem.slack() + 1) as f64;
        (QUORUM_OVER_CHANCE * chance_votes < cut.quorum as f64).then_some(cut)
    }

    /// The pieces of both, as far as one table of them goes.
    pub(super) fn beside(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            len: self.len.min(other.len),
            chance: self.chance.max(other.chance),
            ..self
        }
    }

    /// How often so many letters of some piece occur at a place by chance.
    fn hits(&self, letters: usize) -> f64 {
        self.count as f64 * self.chance.powi(letters.min(LONG_PIECE) as i32)
    }

    pub(crate) fn is_rare(&self) -> bool {
        self.hits(self.len) <= RARE_HITS
    }

    /// In letters, like `len`.
    pub(super) fn gram(&self) -> usize {
        let rare = (1..self.len).find(|&gram| self.hits(gram) * (self.len + 1 - gram) as f64 <= HITS_PER_LOOKUP);
        rare.unwrap_or(self.len).max((self.len / 2).min(QUICK_GRAM << u32::from(self.len >= LONG_PIECE)))
    }
}

fn chance_of_equal_letters(problem: &Problem<'_>) -> f64 {
    let (mut counts, mut letters, mut equal) = ([0u32; 256], 0u32, 0);
    let sample = problem.solid().flatten().take(SAMPLE).map(|at| problem.pattern.letter(at as usize));
    let least =
        if sample.clone().all(|letter| letter <= u8::MAX.into()) { LEAST_CHANCE } else { LEAST_CHANCE_OF_TOKENS };
    for letter in sample {
        let count = &mut counts[usize::from(byte(letter))];
        (equal, letters, *count) = (equal + *count, letters + 1, *count + 1);
    }
    let pairs = (letters * (letters - 1) / 2).max(1);
    (f64::from(equal) / f64::from(pairs)).clamp(least, MOST_CHANCE)
}
