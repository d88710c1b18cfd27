//! Bit-parallel and byte-parallel comparison of a pattern with every place of a text.
//!
//! These are plain loops over small arrays, which the compiler turns into each level's vectors.

use super::vector::{BYTES, Vector};
use std::array::from_fn;
use std::ops::Range;

/// Stretches of the text that Myers' algorithm reads side by side.
pub(crate) const LANES: usize = 8;

type Lanes = [u64; LANES];

/// The rises and falls down 64 rows of a column, in each lane.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Deltas {
    rises: Lanes,
    falls: Lanes,
}

/// A pattern for Myers' algorithm. It is padded at the top with rows that cost nothing.
pub(crate) struct BitPattern<'a> {
    /// Where the words of each byte's matching rows begin.
    pub(crate) places: &'a [u32; 256],
    pub(crate) matching: &'a [u64],
    pub(crate) k: u64,
}

/// The state of Myers' algorithm, with Ukkonen's cut-off.
pub(crate) struct Columns<'a> {
    words: &'a mut [Deltas],
    /// Below these words, every lane's distance is above k.
    active: usize,
    /// The distance at the bottom of the last active word.
    bottom: Lanes,
    /// The letters that each lane has read.
    pub(crate) read: usize,
}

const FRESH: Deltas = Deltas { rises: [u64::MAX; LANES], falls: [0; LANES] };

impl<'a> Columns<'a> {
    pub(crate) fn new(words: &'a mut [Deltas], padding: usize) -> Self {
        words[0] = Deltas { rises: [u64::MAX << padding; LANES], ..FRESH };
        Self { words, active: 1, bottom: [64 - padding as u64; LANES], read: 0 }
    }
}

/// Reads on in every lane, all of one length, until some have the pattern ending within k edits.
/// Returns those lanes as bits, or 0 at the end, from which it can go on in longer lanes.
#[inline(always)]
#[allow(clippy::extra_unused_type_parameters, reason = "every kernel takes its level's vector")]
pub(super) fn next_within_edits<V: Vector>(
    pattern: &BitPattern<'_>,
    lanes: &[&[u8]; LANES],
    state: &mut Columns<'_>,
) -> u32 {
    let (k, len, words) = (pattern.k, lanes[0].len(), &mut *state.words);
    let (lanes, mut active, mut bottom): ([&[u8]; LANES], _, _) =
        (from_fn(|lane| &lanes[lane][..len]), state.active, state.bottom);
    let any_below =
        |bottom: &Lanes, bound: u64| bottom.iter().fold(0, |any, score| any | score.wrapping_sub(bound)) >> 63 == 1;
    #[allow(clippy::needless_range_loop, reason = "it indexes every lane")]
    for at in state.read..len {
        while active < words.len() && any_below(&bottom, k + 1) {
            (words[active], active, bottom) = (FRESH, active + 1, bottom.map(|score| score + 64));
        }
        let places: [usize; LANES] = from_fn(|lane| pattern.places[usize::from(lanes[lane][at])] as usize);
        let (mut rise_in, mut fall_in, last) =
            ([0; LANES], [0; LANES], pattern.matching.len().checked_sub(1).expect("there are words"));
        for (word, Deltas { rises, falls }) in words[..active].iter_mut().enumerate() {
            let matching: Lanes = from_fn(|lane| pattern.matching[last.min(places[lane] + word)]);
            for lane in 0..LANES {
                let (vertical, equal) = (matching[lane] | falls[lane], matching[lane] | fall_in[lane]);
                let horizontal = ((equal & rises[lane]).wrapping_add(rises[lane]) ^ rises[lane]) | equal;
                let (rise, fall) = (falls[lane] | !(horizontal | rises[lane]), rises[lane] & horizontal);
                let (rise_below, fall_below) = (rise << 1 | rise_in[lane], fall << 1 | fall_in[lane]);
                (rises[lane], falls[lane]) = (fall_below | !(vertical | rise_below), rise_below & vertical);
                (rise_in[lane], fall_in[lane]) = (rise >> 63, fall >> 63);
            }
        }
        bottom = from_fn(|lane| bottom[lane] + rise_in[lane] - fall_in[lane]);
        if active == words.len() && any_below(&bottom, k + 1) {
            (state.active, state.bottom, state.read) = (active, bottom, at + 1);
            return (0..LANES).map(|lane| u32::from(bottom[lane] <= k) << lane).sum();
        }
        while at % 16 == 0 && active > 1 {
            let Deltas { rises, falls } = words[active - 1];
            // No row of the word lies further below its bottom than it has rises.
            let floor: Lanes = from_fn(|lane| bottom[lane].saturating_sub(rises[lane].count_ones().into()));
            if any_below(&floor, k + 1) {
                break;
            }
            (active, bottom) = (active - 1, from_fn(|lane| floor[lane] + u64::from(falls[lane].count_ones())));
        }
    }
    (state.active, state.bottom, state.read) = (active, bottom, len);
    0
}

/// Places that are counted together: enough vectors to share the work of fetching a letter.
pub(crate) const PLACES: usize = 4 * BYTES;

/// The first block of the `places` at some of which at most k of the `letters` differ from
/// the text, and how many do at each. Each letter comes with its offset. The blocks must be whole.
#[inline(always)]
pub(super) fn next_within_mismatches<V: Vector>(
    letters: &[(usize, u8)],
    k: usize,
    text: &[u8],
    places: Range<usize>,
    differing: &mut [u32; PLACES],
) -> Option<usize> {
    // Unrelated DNA is hopeless after about this many.
    let enough = 3 * k / 2 + 2 * k.isqrt() + 6;
    'places: for at in places.step_by(PLACES) {
        let (text, mut done) = (&text[at..], 0);
        *differing = [0; PLACES];
        while done < letters.len() {
            // A count has to fit a byte.
            let now = &letters[done..letters.len().min(done + enough.saturating_sub(done).max(8 + k / 8).min(255))];
            let mut equal = [V::splat(0); PLACES / BYTES];
            for &(offset, letter) in now {
                let (facing, letter) =
                    (text[offset..offset + PLACES].as_chunks().0, V::splat(u32::from_ne_bytes([letter; 4])));
                for (equal, facing) in equal.iter_mut().zip(facing) {
                    *equal = equal.count_equal(V::load(facing), letter);
                }
            }
            let mut least = u32::MAX;
            for (equal, differing) in equal.iter().zip(differing.as_chunks_mut::<BYTES>().0) {
                for (&equal, count) in bytemuck::cast::<_, [u8; BYTES]>(equal.to_words()).iter().zip(differing) {
                    *count += now.len() as u32 - u32::from(equal);
                    least = least.min(*count);
                }
            }
            done += now.len();
            if least as usize > k {
                continue 'places;
            }
        }
        return Some(at);
    }
    None
}
