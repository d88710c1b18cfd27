//! Positions, diagonals and ranges of them. They are signed, because a circular pattern goes on both ways.

use crate::base::memory::Kept;
use std::ops::Range;

/// A position in the pattern, or in a block of the text.
pub(crate) type Position = isize;
/// A position in the text, less the position in the pattern that faces it.
pub(crate) type Diagonal = isize;
/// A range of positions.
pub(crate) type Span = Range<Position>;
pub(crate) type Diagonals = Range<Diagonal>;

pub(crate) fn overlap(a: &Span, b: &Span) -> Span {
    a.start.max(b.start)..a.end.min(b.end)
}

pub(crate) fn widened(span: &Span, by: isize) -> Span {
    span.start - by..span.end + by
}

pub(crate) fn shifted(span: &Span, by: isize) -> Span {
    span.start + by..span.end + by
}

/// A span in pieces of at most `len`.
pub(crate) fn pieces(span: Span, len: isize) -> impl Iterator<Item = Span> {
    let end = span.end;
    span.step_by(len as usize).map(move |start| start..end.min(start + len))
}

/// Sorts spans, and joins those at most `gap` apart.
pub(crate) fn join(spans: &mut Kept<Span>, gap: isize) {
    spans.sort_unstable_by_key(|span| span.start);
    spans.dedup_by(|next, kept| {
        let is_near = next.start <= kept.end + gap;
        kept.end = kept.end.max(if is_near { next.end } else { kept.end });
        is_near
    });
}

/// How many places to take at a time: fewer after a list has filled up, and more again while it has room.
pub(crate) struct Width {
    now: isize,
    most: isize,
}

impl Width {
    pub(crate) fn new(most: isize) -> Self {
        Self { now: most, most }
    }

    pub(crate) fn first_of(&self, span: &Span) -> Span {
        span.start..span.end.min(span.start + self.now)
    }

    /// To a quarter of a part that did not fit.
    pub(crate) fn narrow(&mut self, part: &Span) {
        self.now = (part.end - part.start + 3) / 4;
    }

    /// To a part that did fit.
    pub(crate) fn narrow_to(&mut self, part: &Span) {
        self.now = part.end - part.start;
    }

    pub(crate) fn widen_if(&mut self, was_roomy: bool) {
        self.now = (self.now << u32::from(was_roomy)).min(self.most);
    }
}
