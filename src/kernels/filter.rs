//! Skipping to the next place where a few chosen letters of a pattern match.

use super::vector::{BYTES, Vector};
use crate::base::text::Text;

/// A rare letter filters DNA poorly; six letters let one place in 4,096 through.
pub(crate) const PROBES: usize = 6;

/// The least `at < places` with `text[at + offset] == pattern[offset]` for each of the `offsets`.
#[inline(always)]
pub(super) fn next_candidate<V: Vector>(
    pattern: &Text<'_>,
    offsets: &[usize; PROBES],
    text: &Text<'_>,
    places: usize,
) -> Option<usize> {
    match pattern.shift() {
        0 => filter::<V, 1>(pattern.bytes(), offsets, text.bytes(), places),
        1 => filter::<V, 2>(pattern.bytes(), offsets, text.bytes(), places),
        2 => filter::<V, 4>(pattern.bytes(), offsets, text.bytes(), places),
        _ => filter::<V, 8>(pattern.bytes(), offsets, text.bytes(), places),
    }
}

#[inline(always)]
fn filter<V: Vector, const SIZE: usize>(
    pattern: &[u8],
    offsets: &[usize; PROBES],
    text: &[u8],
    places: usize,
) -> Option<usize> {
    let (pattern, text) = (pattern.as_chunks::<SIZE>().0, text.as_chunks::<SIZE>().0);
    let Some(last) = places.checked_sub(BYTES / SIZE) else {
        return (0..places).find(|&at| offsets.iter().fold(true, |all, &i| all & (text[at + i] == pattern[i])));
    };
    let (mut rows, mut wanted) = ([text; PROBES], [V::splat(0); PROBES]);
    for (i, &offset) in offsets.iter().enumerate() {
        rows[i] = &text[offset..][..places];
        wanted[i] = V::splat_letter(pattern[offset]);
    }
    let mut at = 0;
    loop {
        let mut differences = V::splat(0);
        for i in 0..PROBES {
            // SAFETY: each row has `places` letters, and a vector's worth of them follows `last`.
            let bytes = unsafe { &*rows[i].as_ptr().add(at).cast() };
            differences = differences.or(V::load(bytes).xor(wanted[i]));
        }
        let passed = differences.zero_letters::<SIZE>();
        if passed != 0 {
            return Some(at + passed.trailing_zeros() as usize / SIZE);
        }
        if at == last {
            return None;
        }
        at = last.min(at + BYTES / SIZE);
    }
}
