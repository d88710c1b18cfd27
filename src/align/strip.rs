//! Some rows of a table of distances, and the way across them.
//!
//! Their masks are made afresh for each strip, so they take constant space whatever the letters.

use crate::equalities::Rows;
use crate::error::Result;
use crate::kernels::{self, Front, STRIP_ROWS, StripBits, WORDS};
use crate::memory::{Budget, Footprint};
use crate::parallel::Pulse;
use crate::text::{FORWARD, Text};
use crate::work;

/// A quarter full at most.
const SLOTS: usize = 4 * STRIP_ROWS;
/// The columns of one call of the kernel.
const TILE: usize = 1024;

pub(super) struct Strip {
    /// By a letter's value if it is a byte, and else by its number. Numbers count from 1.
    masks: Vec<StripBits>,
    /// Those before this may have bits.
    used: usize,
    letters: Vec<u64>,
    /// A hash table of the numbers of wide letters.
    slots: Vec<u16>,
    rows: usize,
}

impl Strip {
    /// The lengths of `masks`, `letters` and `slots`.
    fn lens(shift: u32) -> [usize; 3] {
        if shift == 0 { [256, 0, 0] } else { [STRIP_ROWS + 1, STRIP_ROWS + 1, SLOTS] }
    }

    /// For letters of `1 << shift` bytes.
    pub(super) fn size(shift: u32) -> usize {
        let [masks, letters, slots] = Self::lens(shift);
        masks * size_of::<StripBits>() + letters * size_of::<u64>() + slots * size_of::<u16>()
    }

    pub(super) fn new(budget: &Budget, shift: u32) -> Result<Self> {
        let [masks, letters, slots] = Self::lens(shift);
        let (masks, letters, slots) =
            (budget.filled(masks, StripBits::default())?, budget.filled(letters, 0)?, budget.filled(slots, 0)?);
        Ok(Self { masks: masks.keep(), used: 0, letters: letters.keep(), slots: slots.keep(), rows: 0 })
    }

    /// The slot that has a wide letter, or would.
    #[inline(always)]
    fn slot(&self, letter: u64) -> usize {
        let mut slot = kernels::hash_place(kernels::screen_hash(&letter.to_le_bytes(), 8, 0), SLOTS);
        while self.slots[slot] != 0 && self.letters[usize::from(self.slots[slot])] != letter {
            slot = (slot + 1) % SLOTS;
        }
        slot
    }

    /// Takes up to [`STRIP_ROWS`] rows. Only bytes may have equalities.
    pub(super) fn fill<const WAY: bool>(&mut self, rows: Rows<'_>) {
        self.masks[..self.used].fill(StripBits::default());
        (self.rows, self.used) = (rows.letters.len(), if rows.letters.shift() == 0 { 256 } else { 1 });
        if rows.letters.shift() == 0 {
            return rows.for_each_match::<WAY>(|row, letter| self.masks[usize::from(letter as u8)].set(row));
        }
        self.slots.fill(0);
        rows.for_each_match::<WAY>(|row, letter| {
            let slot = self.slot(letter);
            if self.slots[slot] == 0 {
                (self.slots[slot], self.letters[self.used], self.used) = (self.used as u16, letter, self.used + 1);
            }
            self.masks[usize::from(self.slots[slot])].set(row);
        });
    }

    /// The place of each letter's mask.
    fn number<const WAY: bool>(&self, letters: Text<'_>, numbers: &mut [u16]) {
        let widen = |(number, &byte): (&mut u16, &u8)| *number = byte.into();
        match (letters.shift(), WAY) {
            (0, FORWARD) => numbers.iter_mut().zip(letters.bytes()).for_each(widen),
            (0, _) => numbers.iter_mut().zip(letters.bytes().iter().rev()).for_each(widen),
            _ => (0..letters.len()).for_each(|at| numbers[at] = self.slots[self.slot(letters.nth::<WAY>(at))]),
        }
    }

    /// Turns the `deltas` along the row above into those along the last row, for as many of the `columns`. The
    /// column before them rises all the way. If there is room for it, `edge` gets the deltas down the last one.
    pub(super) fn cross<const WAY: bool>(
        &self,
        columns: Text<'_>,
        deltas: &mut [i8],
        edge: &mut [i8],
        pulse: &Pulse<'_>,
    ) -> Result<()> {
        let (mut front, mut numbers, mut late) = (Front::new(self.rows), [0; TILE], [0; WORDS]);
        for (at, deltas) in (0..).step_by(TILE).zip(deltas.chunks_mut(TILE)) {
            self.number::<WAY>(columns.skip::<WAY>(at).take::<WAY>(deltas.len()), &mut numbers);
            kernels::cross_strip(&mut front, &self.masks, &numbers[..deltas.len()], deltas);
            work::STEPS.add(deltas.len() * self.rows.div_ceil(64));
            pulse.spend(deltas.len())?;
        }
        // Each further step takes one more lane to the last column.
        let (lag, rows) = (front.lag, self.rows.min(edge.len()));
        if rows == 0 {
            kernels::cross_strip(&mut front, &self.masks, &numbers[..lag], &mut late);
        }
        for (row, delta) in edge[..rows].iter_mut().enumerate() {
            let lane = Front::lane_of(row);
            if lane > Front::lane_of(row.saturating_sub(1)) {
                kernels::cross_strip(&mut front, &self.masks, &numbers[..1], &mut late[lane - 1..]);
            }
            *delta = i8::from(front.rises.get(row)) - i8::from(front.falls.get(row));
        }
        let (early, len) = (deltas.len().saturating_sub(lag), deltas.len());
        deltas.copy_within(len - early.., 0);
        deltas[early..].copy_from_slice(&late[lag - (len - early)..lag]);
        Ok(())
    }
}

impl Footprint for Strip {
    fn bytes(&self) -> usize {
        self.masks.bytes() + self.letters.bytes() + self.slots.bytes()
    }
}
