//! Many matches in a few words.

use super::halt::Step;
use super::spans::{Span, overlap};

const SOLID: isize = isize::MAX;

pub(crate) type Emit<'a> = &'a mut dyn FnMut(Run) -> Step;

/// Matches of one distance and length, at the first `width` of every `step` starts. The rotation
/// goes up with the start, and begins again at each step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub(crate) start: isize,
    pub(crate) end: isize,
    pub(crate) width: isize,
    pub(crate) step: isize,
    pub(crate) distance: isize,
    pub(crate) len: isize,
    pub(crate) rotation: isize,
}

impl Run {
    pub(crate) fn solid(starts: Span, distance: isize, len: isize, rotation: isize) -> Self {
        Self { start: starts.start, end: starts.end, width: SOLID, step: SOLID, distance, len, rotation }
    }

    pub(super) fn is_solid(&self) -> bool {
        self.step == SOLID
    }

    /// The part that lies in `starts`, if any. A repeating run may keep less than a step before them.
    #[inline]
    pub(crate) fn within(mut self, starts: &Span) -> Option<Self> {
        self.end = self.end.min(starts.end);
        if !self.is_solid() {
            self.start += (starts.start - self.start).max(0) / self.step * self.step;
            if self.end - self.start > self.step {
                return Some(self);
            }
            self.end = self.end.min(self.start + self.width);
        }
        let start = self.start.max(starts.start);
        (start < self.end)
            .then(|| Self::solid(start..self.end, self.distance, self.len, self.rotation + start - self.start))
    }

    /// A solid run, and its copies at every `step` that start before `end`.
    pub(crate) fn repeated(self, step: isize, end: isize) -> Self {
        Self { end, width: self.end - self.start, step, ..self }
    }

    /// Its stretches of neighbouring starts that meet a span.
    pub(crate) fn stretches(self, span: Span) -> impl Iterator<Item = Span> {
        let (first, span) = (
            self.start + (span.start - self.start).max(0) / self.step * self.step,
            overlap(&span, &(self.start..self.end)),
        );
        (first..span.end)
            .step_by(self.step as usize)
            .map(move |start| overlap(&(start..start.saturating_add(self.width)), &span))
    }

    /// Lowers the keys of its starts in a tile.
    pub(super) fn paint(self, tile: &Span, key: u64, keys: &mut [u64]) {
        let whole = if self.width >= self.step { Self { width: SOLID, step: SOLID, ..self } } else { self };
        for stretch in whole.stretches(tile.clone()).filter(|stretch| !stretch.is_empty()) {
            let keys = &mut keys[(stretch.start - tile.start) as usize..(stretch.end - tile.start) as usize];
            keys.iter_mut().for_each(|least| *least = key.min(*least));
        }
    }
}
