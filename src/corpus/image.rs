//! Saving and loading a handle that is built on a corpus.

use super::texts::Corpus;
use crate::base::error::{Result, proceed};
use crate::base::options::Options;
use crate::base::text::Text;
use crate::image::{self, Kind, PIECE, Reader, Writer};
use crate::parallel::check_letters;
use std::ops::ControlFlow;

impl<'a> Corpus<'a> {
    /// Passes on the image of these texts that has this `body`.
    ///
    /// A loaded handle passes on the image that it has. That may never have been checked, and new checksums would
    /// vouch for damage, or for texts that did not build it.
    pub(crate) fn save(
        &self,
        kind: Kind,
        version: usize,
        body: impl Fn(&mut Writer<'_>) -> Result<()>,
        on_bytes: &mut dyn FnMut(&[u8]) -> ControlFlow<()>,
    ) -> Result<()> {
        match self.image {
            Some(image) => image.chunks(PIECE).try_for_each(|piece| proceed(on_bytes(piece))),
            None => image::save(kind, version, self.texts(), body, on_bytes),
        }
    }

    /// Checks an image against its texts, and makes a handle of their corpus and its `body`.
    ///
    /// # Safety
    /// As for [`image::load`].
    pub(crate) unsafe fn load<Handle>(
        kind: Kind,
        image: &'a [u8],
        texts: impl ExactSizeIterator<Item = Text<'a>> + Clone,
        options: Options<'_>,
        body: impl FnOnce(&mut Reader<'_>, Self) -> Result<Handle>,
    ) -> Result<Handle> {
        Self::expect_len(check_letters("text", texts.clone(), None)?)?;
        let with_corpus = |reader: &mut Reader<'_>| {
            let mut corpus = Self::new(reader.budget, texts.clone())?;
            corpus.image = Some(image);
            body(reader, corpus)
        };
        // SAFETY: the caller's promise.
        unsafe { image::load(kind, image, texts.clone(), options, Self::size, with_corpus) }
    }
}
