//! Myers's bit vectors for several rotations of a pattern at once.

use super::myers::advance_word;
use super::vector::Vector;

/// The rotations that advance together. It divides 64, so their rows begin in one word.
pub(crate) const ROTATIONS: usize = 16;
/// A key is a distance above so many bits of a rotation.
pub(crate) const ROTATION_BITS: u32 = 16;

/// The rows at which one word of a column rises, and those at which it falls, for each rotation.
pub(crate) type Slopes = [[u64; ROTATIONS]; 2];

/// 64 rows of the cyclic pattern, from `offset` into `low`.
#[inline(always)]
pub(crate) fn rows_from(low: u64, high: u64, offset: usize) -> u64 {
    low >> offset | high << 1 << (63 - offset)
}

/// Reads `letters` backward, and lowers the key of each to that of the nearest of the rotations from `first` on.
/// A letter is the place in `matching` of its bits for the reversed, cyclic pattern of `m` letters.
#[inline(always)]
pub(super) fn nearest_rotations<V: Vector>(
    matching: &[u64],
    (m, first): (usize, usize),
    letters: &[u32],
    column: &mut [Slopes],
    keys: &mut [u32],
) {
    column.fill([[u64::MAX; ROTATIONS], [0; ROTATIONS]]);
    let (words, offset) = (column.len(), first % 64 / ROTATIONS * ROTATIONS);
    let mut own: [u32; ROTATIONS] = std::array::from_fn(|lane| (m << ROTATION_BITS | (first + lane)) as u32);
    for (&letter, key) in letters.iter().zip(keys).rev() {
        let bits = &matching[letter as usize + first / 64..][..=words];
        let (mut ups, mut downs) = ([0; ROTATIONS], [0; ROTATIONS]);
        for (word, [rises, falls]) in column.iter_mut().enumerate() {
            let (low, high, last) = (bits[word], bits[word + 1], (m - 1 - 64 * word).min(63));
            for lane in 0..ROTATIONS {
                let (equal, above) = (rows_from(low, high, offset + lane), [ups[lane], downs[lane]]);
                [ups[lane], downs[lane]] = advance_word(equal, &mut rises[lane], &mut falls[lane], above, last);
            }
        }
        for lane in 0..ROTATIONS {
            own[lane] = own[lane].wrapping_add((ups[lane].wrapping_sub(downs[lane]) as u32) << ROTATION_BITS);
            *key = own[lane].min(*key);
        }
    }
}
