//! A minimizer in one word. From the top: as much of a hash as fits, the global position, and a flag.
//!
//! So sorting words brings equal hashes together, the earliest minimizer first.

use crate::base::random::GOLDEN_RATIO;

/// The flag of a minimizer that a pass holds only for a while.
pub(super) const VISITOR: u64 = 1;

#[derive(Clone, Copy)]
pub(super) struct Keys {
    /// The bits below the hash.
    low: u64,
}

impl Keys {
    pub(super) fn new(letters: usize) -> Self {
        Self { low: 2 * letters.next_power_of_two() as u64 - 1 }
    }

    #[inline(always)]
    pub(super) fn key(self, hash: u64, position: usize) -> u64 {
        self.rehashed((position as u64) << 1, hash)
    }

    #[inline(always)]
    pub(super) fn rehashed(self, key: u64, hash: u64) -> u64 {
        hash & !self.low | key & self.low
    }

    #[inline(always)]
    pub(super) fn position(self, key: u64) -> usize {
        (key & self.low) as usize >> 1
    }

    /// One of so many slots, by its hash alone. The top bits may be those of a bucket, so all are mixed.
    #[inline(always)]
    pub(super) fn slot(self, key: u64, slots: usize) -> usize {
        let hash = key >> self.low.trailing_ones();
        ((hash.wrapping_mul(GOLDEN_RATIO) >> 32) as usize * slots) >> 32
    }

    #[inline(always)]
    pub(super) fn same_hash(self, a: u64, b: u64) -> bool {
        a ^ b <= self.low
    }
}

/// Moves the keys that pass to the front, in their order, and returns those. The others stay in the slice.
#[inline(always)]
pub(super) fn select<E>(
    keys: &mut [u64],
    mut passes: impl FnMut(&mut u64) -> Result<bool, E>,
) -> Result<&mut [u64], E> {
    let mut count = 0;
    for at in 0..keys.len() {
        let passed = passes(&mut keys[at])?;
        keys.swap(count, at);
        count += usize::from(passed);
    }
    Ok(&mut keys[..count])
}
