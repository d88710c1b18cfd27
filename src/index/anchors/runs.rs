//! The ids that do not come from the letters: those of windows in and beside runs.
//!
//! A run here has a period of at most q = tau / 3 and at least tau − 1 letters, so it holds one of
//! the blocks of 2q letters that are probed every tau − 2q positions. Its own windows get
//! [`INFINITE`]. The two that overhang it by a letter get [`BOUNDARY`], the least id; with hashes
//! there, the edge of each run would yield about ln(tau) anchors instead of one or two.

use crate::base::text::{FORWARD, Text};
use crate::kernels::{self, PROBED};
use crate::scan::two_period;
use std::ops::Range;

pub(super) const INFINITE: u16 = u16::MAX;
pub(super) const BOUNDARY: u16 = 0;

/// Finds the runs of a text from left to right, in linear time.
#[derive(Default)]
pub(super) struct RunFinder {
    /// Windows before this are of no interest.
    floor: usize,
    next_probe: usize,
    /// A run that reaches past the windows marked so far.
    unfinished: Option<Range<usize>>,
}

impl RunFinder {
    pub(super) fn from(at: usize) -> Self {
        Self { floor: at, next_probe: at, unfinished: None }
    }

    /// Corrects `ids`, the sketches of the windows from `first` on, which follow those of the last call.
    pub(super) fn mark(&mut self, text: Text<'_>, tau: usize, first: usize, ids: &mut [u16]) {
        let end = first + ids.len();
        while let Some(run) = self.unfinished.take().or_else(|| self.next_run(text, tau, end)) {
            let after = run.end + 1 - tau;
            ids[run.start.clamp(first, end) - first..after.clamp(first, end) - first].fill(INFINITE);
            for window in [run.start.wrapping_sub(1), after] {
                if let Some(id) = ids.get_mut(window.wrapping_sub(first)) {
                    *id = BOUNDARY;
                }
            }
            if after >= end {
                // Runs overlap by less than 2q letters, so the next one touches no window here.
                self.unfinished = Some(run);
                break;
            }
        }
    }

    /// The next run, unless it can touch no window before `end`.
    fn next_run(&mut self, text: Text<'_>, tau: usize, end: usize) -> Option<Range<usize>> {
        let block = tau / 3 * 2;
        let step = tau - block;
        while self.next_probe < end + step && self.next_probe + block <= text.len() {
            let at = self.next_probe;
            // This probe is for the runs that start in the step up to it. A glance may rule out those of two steps.
            if let Some(further) = (tau - block / 2).checked_sub(PROBED + step + 1) {
                let glanced = text.after(text.len().min(at + further)).take::<FORWARD>(block / 2 + PROBED);
                if glanced.len() < block / 2 + PROBED || !kernels::may_have_period(glanced.bytes(), text.letter_size())
                {
                    self.next_probe += further + step;
                    continue;
                }
            }
            self.next_probe += step;
            let Some(period) = two_period(text.slice(at..at + block)) else { continue };
            let start = at - text.slice(self.floor..at).common_suffix(text.before(at + period));
            let end = at + block + text.after(at + block).common_prefix(text.after(at + block - period));
            self.next_probe = self.next_probe.max(end + 1 - block);
            if end - start >= tau - 1 {
                return Some(start..end);
            }
        }
        None
    }
}
