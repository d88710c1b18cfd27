//! Saving an index, and loading it.

use super::Index;
use super::anchors::{Anchors, IdRule};
use super::atlas::Atlas;
use super::order::Order;
use crate::base::error::Result;
use crate::base::options::{MAX_TAU, MIN_TAU, Options};
use crate::base::text::Text;
use crate::corpus::Corpus;
use crate::image::{Kind, Reader, Writer};
use crate::structures::Wavelet;
use std::ops::ControlFlow;

impl<'a> Index<'a> {
    /// Passes an image of the index to `on_bytes`, a piece at a time. It has checksums of the texts, and no copy.
    /// The same texts and options always give the same bytes. A loaded index passes on its image unchanged, so
    /// saving never makes a damaged image, or one of other texts, pass the checks.
    pub fn save(&self, mut on_bytes: impl FnMut(&[u8]) -> ControlFlow<()>) -> Result<()> {
        self.corpus.save(Kind::Index, 1, |writer| self.write(writer), &mut on_bytes)
    }

    /// Uses an image in place, which must be aligned to 8 bytes. It reads that and the `texts` that built it once,
    /// unless it may [trust](Options::trust_image) them. The image decides tau, the seed and `fast_find`.
    ///
    /// ```
    /// # use std::ops::ControlFlow;
    /// use pilaster::{Index, Options};
    ///
    /// let (texts, mut saved) = (["abracadabra".into()], Vec::new());
    /// Index::build(&texts, Options::new())?.save(|bytes| ControlFlow::Continue(saved.extend(bytes)))?;
    /// // A mapped file is aligned already.
    /// let aligned: Vec<u64> = saved.as_chunks().0.iter().copied().map(u64::from_ne_bytes).collect();
    /// let index = Index::load(bytemuck::cast_slice(&aligned), &texts, Options::new())?;
    /// assert_eq!(index.lce_at(0, 0, 0, 7)?, 4);
    /// # Ok::<(), pilaster::Error>(())
    /// ```
    pub fn load(image: &'a [u8], texts: &[Text<'a>], options: Options<'_>) -> Result<Self> {
        Self::from_image(image, texts.iter().copied(), options)
    }

    #[allow(unsafe_code)]
    pub(crate) fn from_image(
        image: &'a [u8],
        texts: impl ExactSizeIterator<Item = Text<'a>> + Clone,
        options: Options<'_>,
    ) -> Result<Self> {
        // SAFETY: the arrays stay in the index.
        unsafe { Corpus::load(Kind::Index, image, texts, options, Self::read) }
    }

    pub(crate) fn write(&self, writer: &mut Writer<'_>) -> Result<()> {
        writer.number(self.tau.ilog2() as usize)?;
        writer.number(self.rule.seed as usize)?;
        writer.number(self.rule.attempt as usize)?;
        self.anchors.write(writer)?;
        self.forward.write(writer)?;
        self.reverse.write(writer)?;
        self.by_rank.write(writer)?;
        writer.number(self.atlas.is_some().into())?;
        self.atlas.iter().try_for_each(|atlas| atlas.write(writer))
    }

    pub(crate) fn read(reader: &mut Reader<'_>, corpus: Corpus<'a>) -> Result<Self> {
        let tau = 1 << reader.number(MIN_TAU.ilog2() as usize..=MAX_TAU.ilog2() as usize)?;
        let rule = IdRule::new(tau, corpus.shift(), reader.number(..)? as u64, reader.number(..1 << 32)? as u32);
        let anchors = Anchors::read(reader, corpus.len(), tau)?;
        let count = anchors.len();
        let (forward, reverse) = (Order::read(reader, count)?, Order::read(reader, count)?);
        let by_rank = Wavelet::read(reader, count, count)?;
        let atlas = reader.flag()?.then(|| Atlas::read(reader, count)).transpose()?;
        Ok(Self { corpus, tau, rule, anchors, forward, reverse, by_rank, atlas, bytes: reader.budget.held() })
    }
}
