//! The fast filter, which looks for the exact pieces of a [`Cut`].
//!
//! A table holds the grams at the first `stride` places of each piece, so it is enough to look up
//! the text every `stride` letters.

use super::cut::Cut;
use super::sieve::Sieve;
use crate::approximate::extensions::Pair;
use crate::approximate::halt::{Halt, Step};
use crate::approximate::pattern::Problem;
use crate::approximate::spans::{Span, pieces};
use crate::error::Result;
use crate::kernels::{self, Screen, hash_place};
use crate::memory::Budget;
use crate::text::FORWARD;

/// With lookups closer than this, a sieve with narrow lanes is quicker.
const LEAST_STRIDE_TO_COMPETE: usize = 3;
/// Beyond this, lookups are too rare to matter.
const LONGEST_STRIDE: usize = 512;
/// The lookups between two pulses.
const LOOKUPS_AT_ONCE: usize = 1 << 14;
/// The screen has at least so many bytes for each gram, so that one lookup in 64 passes by chance. Where there is
/// room it has more, as long as it stays in the nearest cache.
const SCREEN_BYTES_PER_GRAM: usize = 8;
const AMPLE_SCREEN: usize = 1 << 15;
/// Clearing a screen should take no longer than reading the text, nor should it take more of the room.
const SCREEN_SHARE: usize = 16;
/// The pieces whose latest seeds are remembered.
const RECENT: usize = 64;
/// A link, up to two heads, and up to 128 bits of the screen.
const BYTES_PER_GRAM: usize = 28;
const NO_GRAM: u32 = u32::MAX;

pub(crate) struct Sampler {
    /// Where each piece starts.
    pieces: Vec<isize>,
    piece_len: isize,
    quorum: isize,
    gram: usize,
    stride: usize,
    /// One bit per hash, which turns nearly every lookup away.
    screen: Screen,
    /// Chains of grams, numbered through the pieces.
    heads: Vec<u32>,
    links: Vec<u32>,
}

impl Sampler {
    /// A table of at most `room` bytes for a text of `n` letters, unless the pieces are too short.
    pub(crate) fn new(budget: &Budget, problem: &Problem<'_>, n: usize, room: usize) -> Result<Option<Self>> {
        let Some(Cut { count, len, gram, quorum }) = Cut::new(problem) else { return Ok(None) };
        let affordable = (room.min(1 << 31) / 8 * 7 / count).saturating_sub(size_of::<isize>()) / BYTES_PER_GRAM;
        // Filling the table should not take longer than using it.
        let stride = (len + 1 - gram).min(LONGEST_STRIDE).min((n / count).isqrt() + 1).min(affordable);
        if stride == 0 || len + 1 - gram < LEAST_STRIDE_TO_COMPETE && Sieve::is_narrow(problem) {
            return Ok(None);
        }
        let (grams, mut starts) = (count * stride, budget.buffer(count)?);
        let all = problem.solid().flat_map(|solid| pieces(solid, len as isize)).filter(|piece| piece.len() == len);
        all.take(count).try_for_each(|piece| starts.push(piece.start))?;
        let cells =
            (SCREEN_BYTES_PER_GRAM * grams).max(AMPLE_SCREEN.min(room.min(n) / SCREEN_SHARE)).next_power_of_two();
        let (screen, heads) = (budget.filled(cells, 0)?, budget.filled(grams.next_power_of_two(), NO_GRAM)?);
        let (pieces, links) = (starts.keep(), budget.filled(grams, NO_GRAM)?.keep());
        let mut table = Self {
            pieces,
            piece_len: len as isize,
            quorum: quorum as isize,
            gram,
            stride,
            screen: Screen::new(screen.keep()),
            heads: heads.keep(),
            links,
        };
        table.fill(problem);
        Ok(Some(table))
    }

    fn fill(&mut self, problem: &Problem<'_>) {
        let places = self.pieces.iter().flat_map(|&start| start as usize..start as usize + self.stride);
        for (number, at) in places.enumerate() {
            let hash = kernels::screen_hash(problem.pattern.after(at).bytes(), self.gram << problem.pattern.shift());
            let head = hash_place(hash, self.heads.len());
            self.screen.insert(hash);
            self.links[number] = std::mem::replace(&mut self.heads[head], number as u32);
        }
    }

    /// The fuel that its lookups cost per letter, in 64ths.
    pub(crate) fn cost(&self) -> isize {
        16 / self.stride as isize
    }

    /// How many pieces an occurrence holds whole.
    pub(crate) fn quorum(&self) -> isize {
        self.quorum
    }

    /// Reports the position in the pattern of each piece that lies within `range`, and the diagonals near it.
    pub(crate) fn seeds(&self, pair: &Pair<'_>, range: Span, mut report: impl FnMut(isize, Span) -> Step) -> Step {
        let (shift, slack) = (pair.text.shift(), pair.problem.slack());
        let (bytes, step, gram) = (pair.text.bytes(), self.stride << shift, self.gram << shift);
        let end = (((range.end as usize) << shift) + 1).saturating_sub(gram);
        let (mut at, mut recent) =
            ((range.start as usize + self.stride - 1) << shift, [const { (usize::MAX, 0..0) }; RECENT]);
        while at < end {
            let lookups = (end - at).div_ceil(step).min(LOOKUPS_AT_ONCE);
            let until = at + lookups * step;
            while let Some((hit, hash)) = self.screen.next(bytes, at..until.min(end), step, gram) {
                self.pieces_at(pair, (hit >> shift) as isize, hash, range.end, |number, diagonal| {
                    // In a run, a piece occurs again and again, and should not make a quorum by itself.
                    let (mut near, (voter, voted)) =
                        (diagonal - slack..diagonal + slack + 1, &mut recent[number % RECENT]);
                    if *voter == number && voted.contains(&near.start) {
                        near = voted.end..near.end.max(voted.end);
                        voted.end = near.end;
                    } else {
                        (*voter, *voted) = (number, near.clone());
                    }
                    report(self.pieces[number], near)
                })?;
                at = hit + step;
            }
            pair.pulse.spend(lookups).map_err(|_| Halt::Stopped)?;
            at = until;
        }
        Ok(())
    }

    /// Visits the number and diagonal of each piece that holds the gram at `hit`, and occurs there before `end`.
    #[inline]
    fn pieces_at(
        &self,
        pair: &Pair<'_>,
        hit: isize,
        hash: u64,
        end: isize,
        mut visit: impl FnMut(usize, isize) -> Step,
    ) -> Step {
        let (mut gram, stride) = (self.heads[hash_place(hash, self.heads.len())], self.stride as u32);
        pair.pulse.spend(1).map_err(|_| Halt::Stopped)?;
        while gram != NO_GRAM {
            let (number, start) = ((gram / stride) as usize, hit - (gram % stride) as isize);
            let piece = self.pieces[number];
            let agreed = pair.agreement::<FORWARD>(start - piece, piece, self.piece_len.min(end - start));
            pair.spend(3 + agreed / 128)?;
            if agreed == self.piece_len {
                visit(number, start - piece)?;
            }
            gram = self.links[gram as usize];
        }
        Ok(())
    }
}
