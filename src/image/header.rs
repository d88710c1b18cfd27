//! The first words of an image, which every version of the format keeps: what it is, and of which texts.

use super::array::WORD;
use super::checksum::{BLOCK, checksum, checksum_of};
use crate::base::error::{Error, Result};
use crate::base::text::Text;
use bytemuck::{Pod, Zeroable};
use std::hash::Hasher;

const MAGIC: [u8; 8] = *b"PILASTER";
/// The latest. It rises with any change to a stored structure, or to the choice of anchors or seeds. An image is
/// written in the oldest version that can hold it.
const VERSION: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Index = 1,
    Catalog = 2,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Header {
    magic: [u8; 8],
    version: usize,
    kind: usize,
    image_len: usize,
    texts: usize,
    letter_size: usize,
    letters: usize,
    /// The checksum of the texts' lengths.
    lengths: u64,
    /// That of the words above.
    own: u64,
}

impl Header {
    /// The texts have one letter size, and fewer than 2^48 letters.
    pub(super) fn new<'t>(kind: Kind, texts: impl Iterator<Item = Text<'t>>) -> Result<Self> {
        if cfg!(target_endian = "big") {
            return Err(Error::Image("needs a little-endian processor"));
        }
        let mut header = Self { magic: MAGIC, kind: kind as usize, letter_size: 1, ..Self::zeroed() };
        let mut lengths = checksum();
        for text in texts {
            lengths.write(&text.len().to_le_bytes());
            (header.texts, header.letter_size) = (header.texts + 1, text.letter_size());
            header.letters += text.len();
        }
        Ok(Self { lengths: lengths.finish(), ..header })
    }

    /// The header as it is written, once the bytes up to the end of the body are known.
    pub(super) fn completed(self, version: usize, body_end: usize) -> Self {
        let header = Self { version, image_len: body_end + self.trailer_len(), ..self };
        Self { own: header.checksum(), ..header }
    }

    fn checksum(&self) -> u64 {
        checksum_of(&bytemuck::bytes_of(self)[..size_of::<Self>() - WORD])
    }

    /// The bytes of the texts.
    pub(super) fn text_bytes(&self) -> usize {
        self.letters * self.letter_size
    }

    /// The bytes of the checksums with which an image ends: those of the texts, and its own.
    pub(super) fn trailer_len(&self) -> usize {
        WORD * (self.text_bytes().div_ceil(BLOCK) + 1)
    }

    /// Refuses an image that does not begin with this header, and says why. Returns its version.
    pub(super) fn expect_in(&self, image: &[u8]) -> Result<usize> {
        let differs = |cause, name, found, expected| Err(Error::ImageDiffers { cause, name, found, expected });
        if !MAGIC.starts_with(&image[..image.len().min(MAGIC.len())]) {
            return Err(Error::Image("is damaged, or is not one: it does not begin with PILASTER"));
        }
        let Some(bytes) = image.get(..size_of::<Self>()) else {
            return Err(Error::Image("is cut short in its header"));
        };
        let stored: Self = bytemuck::pod_read_unaligned(bytes);
        if stored.own != stored.checksum() || stored.version == 0 {
            return Err(Error::Image("is damaged: its header fails its checksum"));
        }
        if stored.version > VERSION {
            return differs("has a newer format than this library reads", "its version", stored.version, VERSION);
        }
        if stored.kind != self.kind {
            return Err(Error::Image(match stored.kind {
                kind if kind == Kind::Index as usize => "is of another kind: an index, not a catalog",
                kind if kind == Kind::Catalog as usize => "is of another kind: a catalog, not an index",
                _ => "is of another kind, which this library does not know",
            }));
        }
        if stored.image_len != image.len() {
            let cause = if image.len() < stored.image_len { "is cut short" } else { "has bytes after its end" };
            return differs(cause, "image_len", image.len(), stored.image_len);
        }
        for (name, found, expected) in [
            ("the number of texts", self.texts, stored.texts),
            ("their letter_size", self.letter_size, stored.letter_size),
            ("their total len", self.letters, stored.letters),
        ] {
            if found != expected {
                return differs("is of other texts", name, found, expected);
            }
        }
        if stored.lengths != self.lengths {
            return Err(Error::Image("is of other texts: their lengths differ, or their order"));
        }
        Ok(stored.version)
    }
}
