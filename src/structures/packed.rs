//! An array of integers, each in as few bits as the greatest needs.

use crate::base::cancelling::CancelToken;
use crate::base::error::Result;
use crate::base::memory::{Budget, Footprint};
use crate::base::work;
use crate::image::{Array, Reader, Writer};

/// The bits needed for every value up to `max`.
pub(crate) fn bits_for(max: usize) -> usize {
    (usize::BITS - max.leading_zeros()) as usize
}

/// A value has at most 56 bits, so one unaligned word always holds it.
pub(crate) const MOST_PACKED: usize = (1 << 56) - 1;

#[derive(Default)]
pub(crate) struct Packed {
    bytes: Array<u8>,
    width: usize,
    len: usize,
}

impl Packed {
    /// The memory for `len` values up to `max`.
    pub(crate) fn size(len: usize, max: usize) -> usize {
        len * bits_for(max) / 8 + 8
    }

    pub(crate) fn zeros(budget: &Budget, len: usize, max: usize, cancel: &CancelToken<'_>) -> Result<Self> {
        Ok(Self { bytes: budget.filled_with(Self::size(len, max), 0, cancel)?.into(), width: bits_for(max), len })
    }

    /// Packs `len` values, none above `max`.
    pub(crate) fn collect(
        budget: &Budget,
        len: usize,
        max: usize,
        values: impl Iterator<Item = usize>,
        cancel: &CancelToken<'_>,
    ) -> Result<Self> {
        let mut packed = Self::zeros(budget, len, max, cancel)?;
        let (bytes, width, mut at, mut pending, mut pending_bits) = (&mut packed.bytes[..], packed.width, 0, 0, 0);
        cancel.each(values, |value| {
            debug_assert!(value <= max);
            pending |= value << pending_bits;
            pending_bits += width;
            bytes[at..at + 8].copy_from_slice(&pending.to_le_bytes());
            at += pending_bits / 8;
            pending >>= pending_bits & !7;
            pending_bits %= 8;
        })?;
        Ok(packed)
    }

    pub(crate) fn write(&self, writer: &mut Writer<'_>) -> Result<()> {
        writer.number(self.width)?;
        writer.array(&self.bytes)
    }

    pub(crate) fn read(reader: &mut Reader<'_>, len: usize) -> Result<Self> {
        let width = reader.number(..=bits_for(MOST_PACKED))?;
        Ok(Self { bytes: reader.array_of(Self::size(len, (1 << width) - 1))?, width, len })
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    fn word(&self, at: usize) -> usize {
        usize::from_le_bytes(self.bytes[at..at + 8].try_into().expect("the range has 8 bytes"))
    }

    #[inline]
    pub(crate) fn get(&self, i: usize) -> usize {
        debug_assert!(i < self.len);
        work::STEPS.add(1);
        let bit = i * self.width;
        self.word(bit / 8) >> (bit % 8) & ((1 << self.width) - 1)
    }

    /// Starts loading an entry, which need not exist.
    #[inline]
    pub(crate) fn prefetch(&self, i: usize) {
        crate::kernels::prefetch(&self.bytes, i * self.width / 8);
    }

    /// Sets an entry that is still zero.
    #[inline]
    pub(crate) fn put(&mut self, i: usize, value: usize) {
        debug_assert!(i < self.len && bits_for(value) <= self.width);
        let bit = i * self.width;
        let word = self.word(bit / 8) | value << (bit % 8);
        self.bytes[bit / 8..bit / 8 + 8].copy_from_slice(&word.to_le_bytes());
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        (0..self.len).map(|i| self.get(i))
    }
}

impl Footprint for Packed {
    fn bytes(&self) -> usize {
        self.bytes.bytes()
    }
}

/// The numbers of the bits that are set, ascending.
#[inline(always)]
pub(crate) fn members(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then_some(set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(member)
    })
}
