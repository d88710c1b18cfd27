//! Saving. It allocates nothing, and passes the arrays on as they lie.

use super::array::{Array, WORD};
use super::checksum::{checksum, for_each_block};
use super::header::{Header, Kind};
use crate::base::error::{Result, proceed};
use crate::base::text::Text;
use bytemuck::Pod;
use std::hash::Hasher;
use std::ops::ControlFlow;

/// The most bytes of one callback. They are still in the cache from their checksum.
pub(crate) const PIECE: usize = 1 << 18;

pub(crate) struct Writer<'w> {
    sink: &'w mut dyn FnMut(&[u8]) -> Result<()>,
    len: usize,
}

impl Writer<'_> {
    pub(crate) fn number(&mut self, number: usize) -> Result<()> {
        self.bytes(&number.to_le_bytes())
    }

    /// Its length, and its items, aligned as they were built.
    pub(crate) fn array<T: Pod, Own: Pod>(&mut self, array: &Array<T, Own>) -> Result<()> {
        self.number(array.len())?;
        self.align(align_of::<Own>())?;
        self.bytes(bytemuck::cast_slice(array))?;
        self.align(WORD)
    }

    fn align(&mut self, to: usize) -> Result<()> {
        self.bytes(&[0; 64][..self.len.next_multiple_of(to) - self.len])
    }

    fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.len += bytes.len();
        bytes.chunks(PIECE).try_for_each(&mut *self.sink)
    }
}

/// Passes on the image that has this `body`, which is run twice: first to measure it.
pub(crate) fn save<'t>(
    kind: Kind,
    version: usize,
    texts: impl Iterator<Item = Text<'t>> + Clone,
    body: impl Fn(&mut Writer<'_>) -> Result<()>,
    on_bytes: &mut dyn FnMut(&[u8]) -> ControlFlow<()>,
) -> Result<()> {
    let mut measure = Writer { sink: &mut |_| Ok(()), len: size_of::<Header>() };
    body(&mut measure)?;
    let header = Header::new(kind, texts.clone())?.completed(version, measure.len);
    let mut sum = checksum();
    let mut sink = |bytes: &[u8]| {
        sum.write(bytes);
        proceed(on_bytes(bytes))
    };
    let mut writer = Writer { sink: &mut sink, len: 0 };
    writer.bytes(bytemuck::bytes_of(&header))?;
    body(&mut writer)?;
    for_each_block(texts, |of_block| writer.bytes(&of_block.to_le_bytes()))?;
    proceed(on_bytes(&sum.finish().to_le_bytes()))
}
