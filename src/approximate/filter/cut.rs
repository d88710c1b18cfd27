//! How the q-sample filter cuts a pattern into pieces, and which q-grams of them it looks for.
//!
//! k errors leave t of k + t pieces whole. The pieces are as long as they can be for t = 1. Where more of that length fit,
//! the filter asks for a *quorum* of t near one diagonal. The origin of a circular pattern spoils the piece that it cuts.
//! Where the filter [checks what follows](checks_following) a piece, it spoils the one before that too.

use super::bytes::byte;
use crate::approximate::pattern::Problem;
use crate::approximate::plan::costs;
use crate::structures::partition_point;

/// Longer q-grams lie in fewer repeats, and up to this length their hash is as quick.
const QUICK_Q: usize = 16;
/// From this length of a piece on, lookups are so rare that a slower hash of twice the letters costs nothing.
const LONG_PIECE: usize = 128;
/// The letters of the pattern from which its alphabet is judged.
const SAMPLE: usize = 1024;
/// The chance that two letters are equal is taken to be at most that of DNA: a pattern that repeats itself
/// says nothing about the text, and the work budget limits the harm.
const MOST_CHANCE: f32 = 0.26;
/// Letters depend on their neighbours, so the chance is taken to be at least that of the q-grams of prose,
const LEAST_CHANCE: f32 = 1.0 / 5.0;
/// or of its tokens, if some letter does not fit a byte.
const LEAST_CHANCE_OF_TOKENS: f32 = 1.0 / 32.0;
/// A quorum must be so many times the votes that a diagonal gets by chance, which vary with the text.
const QUORUM_OVER_CHANCE: f64 = 1.5;

/// Whether a piece counts only if the letters after it nearly match too. What holds for one k holds for any greater.
pub(super) fn checks_following(problem: &Problem<'_>) -> bool {
    !problem.kind.is_circular || problem.k >= costs::LEAST_K_TO_SPARE
}

/// A searcher holds one for each pattern while it prepares, so the fields are narrow.
#[derive(Clone, Copy)]
pub(crate) struct Cut {
    count: u32,
    len: u32,
    pub(super) quorum: u32,
    /// That two letters are equal.
    chance: f32,
}

impl Cut {
    /// Nothing if chance alone would elect most diagonals, or no table could hold it.
    pub(crate) fn new(problem: &Problem<'_>) -> Option<Self> {
        let origin = if problem.kind.is_circular { 1 + usize::from(checks_following(problem)) } else { 0 };
        let spoiled = problem.k as usize + origin;
        let fitting = |len: usize| problem.solid().map(|solid| solid.len() / len).sum::<usize>();
        let len = partition_point(1..problem.pattern.len() / (spoiled + 1) + 1, |len| fitting(len) > spoiled) - 1;
        if len == 0 {
            return None;
        }
        let count = u32::try_from(fitting(len).min(2 * spoiled + 1)).ok()?;
        let cut = Self {
            count,
            len: u32::try_from(len).unwrap_or(u32::MAX),
            quorum: count - spoiled as u32,
            chance: chance_of_equal_letters(problem),
        };
        let chance_votes = cut.hits(len) * (2 * problem.slack() + 1) as f64;
        (QUORUM_OVER_CHANCE * chance_votes < cut.quorum.into()).then_some(cut)
    }

    /// Of its pieces.
    pub(super) fn count(&self) -> usize {
        self.count as usize
    }

    /// Of each piece.
    pub(crate) fn len(&self) -> usize {
        self.len as usize
    }

    /// Whether its pieces have enough bytes not to occur everywhere.
    pub(crate) fn is_selective(&self, problem: &Problem<'_>) -> bool {
        self.len() << problem.pattern.shift() >= costs::LEAST_PIECE_BYTES
    }

    /// The pieces of both, as far as one table of them goes.
    pub(super) fn beside(self, other: Self) -> Self {
        Self {
            count: self.count.saturating_add(other.count),
            len: self.len.min(other.len),
            chance: self.chance.max(other.chance),
            ..self
        }
    }

    /// How often so many letters of some piece occur at a place by chance.
    pub(crate) fn hits(&self, letters: usize) -> f64 {
        f64::from(self.count) * f64::from(self.chance).powi(letters.min(LONG_PIECE) as i32)
    }

    /// The greatest distance between q-samples at which each piece still holds one.
    pub(crate) fn longest_stride(&self) -> usize {
        self.len() + 1 - self.q()
    }

    /// The length of the q-grams: the least at which hits cost less than lookups, and q ≥ min(len / 2, 16).
    pub(super) fn q(&self) -> usize {
        let len = self.len();
        let is_rare = |&q: &usize| self.hits(q) * (len + 1 - q) as f64 * costs::QSAMPLE_HIT <= costs::LOOKUP;
        let least = (len / 2).min(QUICK_Q << u32::from(len >= LONG_PIECE));
        (1..len).find(is_rare).unwrap_or(len).max(least)
    }
}

fn chance_of_equal_letters(problem: &Problem<'_>) -> f32 {
    let mut counts = [0u16; 256];
    let mut letters = 0u32;
    let mut equal_pairs = 0;
    let mut least = LEAST_CHANCE;
    for at in problem.solid().flatten().take(SAMPLE) {
        let letter = problem.pattern.letter(at as usize);
        let count = &mut counts[usize::from(byte(letter))];
        equal_pairs += u32::from(*count);
        *count += 1;
        letters += 1;
        if letter > u8::MAX.into() {
            least = LEAST_CHANCE_OF_TOKENS;
        }
    }
    let pairs = (letters * (letters - 1) / 2).max(1);
    (equal_pairs as f32 / pairs as f32).clamp(least, MOST_CHANCE)
}
