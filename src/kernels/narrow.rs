//! Myers' algorithm for up to 32 rows, on 16 stretches of the text at once.
//!
//! Three bits of a byte name its *class*, and one shuffle fetches the matching rows of every lane's class. Bytes
//! that share a class share their rows, so a distance is never too high, and is exact if no two bytes do.

use super::prefetch::prefetch;
use super::vector::{BYTES, Vector, WORDS};
use std::array::from_fn;

pub(crate) const NARROW_ROWS: usize = 32;
/// The letters that each lane reads between two looks at the distances: one for each bit of a report.
pub(crate) const NARROW_TILE: usize = BYTES;
pub(super) const CLASSES: usize = 8;
/// Sixteen streams are more than the processor follows by itself.
const PREFETCH: usize = 3 * BYTES;

/// It is padded at the top with rows that cost nothing.
pub(crate) struct NarrowPattern {
    matching: [u32; CLASSES],
    /// The bits of a byte below its class.
    shift: u32,
    rows: u32,
    k: u32,
}

impl NarrowPattern {
    /// Bit i of `masks[byte]` tells whether the byte matches row i, of 1 to 32. The classes are those that
    /// tell the rows apart best.
    pub(crate) fn new(masks: &[u32; 256], rows: usize, k: usize) -> Self {
        let padding = NARROW_ROWS - rows;
        let with_shift = |shift: u32| {
            let mut matching = [(1 << padding) - 1; CLASSES];
            masks.iter().enumerate().for_each(|(byte, mask)| matching[(byte >> shift) % CLASSES] |= mask << padding);
            Self { matching, shift, rows: rows as u32, k: k as u32 }
        };
        let crowding = |pattern: &Self| pattern.matching.iter().map(|mask| mask.count_ones().pow(2)).sum::<u32>();
        (0..=u8::BITS - CLASSES.ilog2()).map(with_shift).min_by_key(crowding).expect("there are shifts")
    }
}

/// The latest column of each lane.
pub(crate) struct NarrowColumns {
    rises: [u32; WORDS],
    falls: [u32; WORDS],
    bottom: [u32; WORDS],
    /// The tiles that each lane has read.
    pub(crate) read: usize,
}

impl NarrowColumns {
    pub(crate) fn new(pattern: &NarrowPattern) -> Self {
        let rises = [u32::MAX << (u32::BITS - pattern.rows); WORDS];
        Self { rises, falls: [0; WORDS], bottom: [pattern.rows; WORDS], read: 0 }
    }
}

/// [`advance_word`](super::advance_word) in each lane. It returns all the rows that went up, and down.
#[inline(always)]
pub(super) fn advance_rows<V: Vector>(equal: V, rises: &mut V, falls: &mut V, above: [V; 2]) -> [V; 2] {
    let (equal, ones) = (equal.or(*falls).or(above[1]), V::splat(u32::MAX));
    let level = equal.and(*rises).add(*rises).xor(*rises).or(equal);
    let (up, down) = (falls.or(level.or(*rises).xor(ones)), rises.and(level));
    let shifted_up = up.add(up).or(above[0]);
    (*rises, *falls) = (down.add(down).or(above[1]).or(level.or(shifted_up).xor(ones)), shifted_up.and(level));
    [up, down]
}

/// The same where an alignment may begin anywhere. It returns the distance in the last row.
#[inline(always)]
pub(super) fn advance_lanes<V: Vector>(equal: V, [rises, falls, bottom]: &mut [V; 3]) -> V {
    let [up, down] = advance_rows(equal, rises, falls, [V::splat(0); 2]);
    *bottom = bottom.add(up.shift_right(31)).sub(down.shift_right(31));
    *bottom
}

/// Reads on in every lane, all of one length, until the pattern ends within k edits in a tile of some.
/// Bit i of a lane's word tells whether it does with letter i of that tile.
#[inline(always)]
pub(super) fn next_narrow_ends<V: Vector>(
    pattern: &NarrowPattern,
    lanes: &[&[[u8; NARROW_TILE]]; WORDS],
    state: &mut NarrowColumns,
) -> Option<[u64; WORDS]> {
    let (table, above_k) = (V::from_words(&from_fn(|i| pattern.matching[i % CLASSES])), V::splat(pattern.k + 1));
    let mut column = [V::from_words(&state.rises), V::from_words(&state.falls), V::from_words(&state.bottom)];
    let (mut bottoms, mut letters) = ([[above_k; 4]; WORDS], [above_k; WORDS]);
    for tile in state.read..lanes[0].len() {
        for (lane, letters) in lanes.iter().zip(&mut letters) {
            prefetch(&lane[tile], PREFETCH);
            *letters = V::load(&lane[tile]);
        }
        V::transpose(&mut letters);
        let mut least = above_k;
        for (four, bottoms) in letters.iter().zip(&mut bottoms) {
            let mut classes = four.shift_right(pattern.shift);
            for kept in bottoms {
                let bottom = advance_lanes(table.look_up(classes), &mut column);
                (*kept, least, classes) = (bottom, least.min(bottom), classes.shift_right(8));
            }
        }
        if least.equal_words(above_k) != u32::from(u16::MAX) {
            let (rises, falls, bottom) = (column[0].to_words(), column[1].to_words(), column[2].to_words());
            *state = NarrowColumns { rises, falls, bottom, read: tile + 1 };
            let mut ends = [0; WORDS];
            for (at, bottom) in bottoms.as_flattened().iter().enumerate() {
                let mut within = bottom.min(V::splat(pattern.k)).equal_words(*bottom);
                while within != 0 {
                    ends[within.trailing_zeros() as usize] |= 1 << at;
                    within &= within - 1;
                }
            }
            return Some(ends);
        }
    }
    None
}
