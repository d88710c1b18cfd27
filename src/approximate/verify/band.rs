//! The last row of the table of edit distances, within a band of diagonals and up to k.
//!
//! The table is crossed in strips of 128 rows, and only the row between two strips is kept, cut down to the
//! columns that are still within k. Every value is the cost of some alignment, and is the least wherever a best
//! alignment within k keeps to the band. It takes a step per strip and column.

use crate::approximate::extensions::Pair;
use crate::approximate::halt::Halt;
use crate::approximate::masks::mask_bits;
use crate::approximate::pattern::Problem;
use crate::approximate::spans::{Span, pieces};
use crate::error::Result;
use crate::kernels::{self, STRIP_ROWS};
use crate::memory::Budget;
use crate::text::{FORWARD, Text};
use std::ops::RangeInclusive;

/// Listing the masks of a strip takes as long as this many columns.
const COLUMNS_PER_SETUP: isize = 64;
/// Masks are kept by byte, or for wide letters in a hash table that is at most half full.
const SLOTS: usize = 256;

/// Both strings are read in one way, and rows and columns count the letters read.
pub(super) struct Table<'t> {
    /// Of the pattern.
    pub(super) rows: Span,
    pub(super) text: Text<'t>,
    /// Of columns less rows. It holds 0.
    pub(super) band: RangeInclusive<isize>,
    pub(super) k: isize,
    /// Whether an alignment begins in column 0, or anywhere.
    pub(super) is_anchored: bool,
}

/// A part of one row.
pub(super) struct Band {
    first_column: isize,
    first_value: isize,
    /// From each value to the next.
    steps: Vec<i8>,
}

impl Band {
    pub(super) fn size(diagonals: usize) -> usize {
        diagonals + STRIP_ROWS
    }

    pub(super) fn new(budget: &Budget, diagonals: usize) -> Result<Self> {
        Ok(Self { first_column: 0, first_value: 0, steps: budget.buffer(Self::size(diagonals))?.keep() })
    }

    /// The most fuel that a table takes.
    pub(super) fn cost(rows: isize, diagonals: isize) -> isize {
        ((rows as usize).div_ceil(STRIP_ROWS) as isize).saturating_mul(diagonals + COLUMNS_PER_SETUP) + rows
    }

    /// Some columns of the last row and their values, among them all that are within k.
    pub(super) fn last_row<const WAY: bool>(
        &mut self,
        pair: &Pair<'_>,
        Table { rows, text, band, k, is_anchored }: Table<'_>,
    ) -> std::result::Result<impl Iterator<Item = (isize, isize)>, Halt> {
        (self.first_column, self.first_value) = (0, 0);
        self.steps.clear();
        self.steps.resize(if is_anchored { 0 } else { *band.end() as usize }, 0);
        for Span { start: row, end: below } in pieces(0..rows.end - rows.start, STRIP_ROWS as isize) {
            let Some(reach) = self.trim(row + band.start(), k) else { break };
            let strip =
                if WAY == FORWARD { rows.start + row..rows.start + below } else { rows.end - below..rows.end - row };
            let end = (reach.min(row + band.end()) + strip.len() as isize).min(text.len() as isize);
            self.steps.resize((end - self.first_column) as usize, 1);
            let columns = text.skip::<WAY>(self.first_column as usize).take::<WAY>(self.steps.len());
            cross::<WAY>(pair.problem, strip, columns, &mut self.steps);
            self.first_value += below - row;
            pair.step(self.steps.len() + COLUMNS_PER_SETUP as usize)?;
        }
        let rest = self.steps.iter().scan(self.first_value, |value, &step| {
            *value += isize::from(step);
            Some(*value)
        });
        Ok((self.first_column..).zip([self.first_value].into_iter().chain(rest)))
    }

    /// Drops the columns before the first from `least` on that is within k, and returns the last column that
    /// is or could be. If there is none it leaves one value above k.
    fn trim(&mut self, least: isize, k: isize) -> Option<isize> {
        let mut dropped = 0;
        while self.first_column < least || self.first_value > k {
            let Some(&step) = self.steps.get(dropped) else {
                self.steps.clear();
                self.first_value = k + 1;
                return None;
            };
            (self.first_column, self.first_value) = (self.first_column + 1, self.first_value + isize::from(step));
            dropped += 1;
        }
        self.steps.drain(..dropped);
        let sum = |steps: &[i8]| steps.iter().map(|&step| i16::from(step)).sum::<i16>() as isize;
        let (mut kept, mut value) =
            (self.steps.len(), self.first_value + self.steps.chunks(i16::MAX as usize).map(sum).sum::<isize>());
        while value > k {
            kept -= 1;
            value -= isize::from(self.steps[kept]);
        }
        Some(self.first_column + kept as isize + k - value)
    }
}

fn cross<const WAY: bool>(problem: &Problem<'_>, strip: Span, columns: Text<'_>, steps: &mut [i8]) {
    let (rows, mut masks) = (strip.len(), [0u128; SLOTS]);
    if columns.shift() == 0 {
        mask_bits::<WAY>(problem, strip).for_each(|(row, letter)| masks[letter as usize] |= 1 << row);
        let columns = columns.bytes().iter().map(|&byte| masks[usize::from(byte)]);
        return match WAY {
            FORWARD => kernels::cross_strip(rows, columns, steps),
            _ => kernels::cross_strip(rows, columns.rev(), steps),
        };
    }
    let mut letters = [0; SLOTS];
    let find = |letters: &[u64; SLOTS], masks: &[u128; SLOTS], letter: u64| {
        let mut slot = kernels::hash_place(kernels::screen_hash(&letter.to_le_bytes(), 8), SLOTS);
        while masks[slot] != 0 && letters[slot] != letter {
            slot = (slot + 1) % SLOTS;
        }
        slot
    };
    for (row, letter) in mask_bits::<WAY>(problem, strip) {
        let slot = find(&letters, &masks, letter);
        (letters[slot], masks[slot]) = (letter, masks[slot] | 1 << row);
    }
    let nth = |at: usize| columns.letter(if WAY == FORWARD { at } else { columns.len() - 1 - at });
    kernels::cross_strip(rows, (0..columns.len()).map(|at| masks[find(&letters, &masks, nth(at))]), steps);
}
