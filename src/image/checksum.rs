//! The checksums of an image and of its texts: XXH3 with 64 bits.

use crate::base::error::Result;
use crate::base::text::Text;
use std::hash::Hasher;
use twox_hash::xxhash3_64::{RawHasher, SecretBuffer};

/// The texts, end to end, have a checksum for every so many bytes. So a call can be stopped, and a refusal says where.
pub(super) const BLOCK: usize = 1 << 24;

pub(super) fn checksum() -> impl Hasher {
    RawHasher::new(SecretBuffer::default())
}

pub(super) fn checksum_of(bytes: &[u8]) -> u64 {
    twox_hash::XxHash3_64::oneshot(bytes)
}

/// Passes on the checksum of each block of the texts.
pub(super) fn for_each_block<'t>(
    texts: impl Iterator<Item = Text<'t>>,
    mut visit: impl FnMut(u64) -> Result<()>,
) -> Result<()> {
    let (mut sum, mut filled) = (checksum(), 0);
    for mut rest in texts.map(Text::bytes) {
        while let Some(part) = rest.split_off(..rest.len().min(BLOCK - filled)).filter(|part| !part.is_empty()) {
            sum.write(part);
            filled = (filled + part.len()) % BLOCK;
            if filled == 0 {
                visit(std::mem::replace(&mut sum, checksum()).finish())?;
            }
        }
    }
    if filled > 0 { visit(sum.finish()) } else { Ok(()) }
}
