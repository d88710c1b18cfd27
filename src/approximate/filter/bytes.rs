//! Letters of any size as bytes. Equal letters give equal bytes, so a filter can only let more through.

use crate::base::memory::Kept;
use crate::base::random::GOLDEN_RATIO;
use crate::base::text::Text;

/// A letter below 256 is itself, so a small alphabet filters alike in letters of every size.
#[inline(always)]
pub(super) fn byte(letter: u64) -> u8 {
    letter as u8 ^ ((letter >> 8).wrapping_mul(GOLDEN_RATIO) >> 56) as u8
}

/// Appends the byte of each letter.
pub(super) fn extend_with_bytes(bytes: &mut Kept<u8>, text: Text<'_>) {
    let wide = text.bytes();
    match text.shift() {
        0 => bytes.extend_from_slice(wide),
        1 => bytes.extend(wide.as_chunks().0.iter().map(|&letter| byte(u16::from_ne_bytes(letter).into()))),
        2 => bytes.extend(wide.as_chunks().0.iter().map(|&letter| byte(u32::from_ne_bytes(letter).into()))),
        _ => bytes.extend(wide.as_chunks().0.iter().map(|&letter| byte(u64::from_ne_bytes(letter)))),
    }
}
