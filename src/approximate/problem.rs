//! What is searched for. Pattern positions are signed, because a circular pattern goes on both ways.

use crate::memory::Budget;
use crate::scan::find_letter;
use crate::{Result, Text};
use std::ops::Range;

/// A range of positions or diagonals.
pub(super) type Span = Range<isize>;

pub(super) fn overlap(a: &Span, b: &Span) -> Span {
    a.start.max(b.start)..a.end.min(b.end)
}

pub(super) fn widened(span: &Span, by: isize) -> Span {
    span.start - by..span.end + by
}

pub(super) fn shifted(span: &Span, by: isize) -> Span {
    span.start + by..span.end + by
}

/// A span in pieces of at most `len`.
pub(super) fn pieces(span: Span, len: isize) -> impl Iterator<Item = Span> {
    let end = span.end;
    span.step_by(len as usize).map(move |start| start..end.min(start + len))
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Kind {
    pub(super) has_indels: bool,
    pub(super) is_circular: bool,
    pub(super) wildcard: Option<u64>,
}

impl Kind {
    pub(super) const HAMMING: Self = Self { has_indels: false, is_circular: false, wildcard: None };
    pub(super) const EDIT: Self = Self { has_indels: true, ..Self::HAMMING };
}

pub(super) struct Problem<'p> {
    pub(super) kind: Kind,
    pub(super) pattern: Text<'p>,
    pub(super) m: isize,
    pub(super) k: isize,
    /// How many wildcards there are, and in how many groups.
    pub(super) wildcards: (isize, isize),
    /// Those groups, once they are listed.
    pub(super) groups: Vec<Span>,
}

/// A part of the pattern that an occurrence holds whole, with at most `k` faults.
#[derive(Clone)]
pub(super) struct Core {
    pub(super) span: Span,
    /// The further letters of an occurrence, which may lie on either side: 0 unless it is circular.
    pub(super) reach: isize,
    pub(super) k: isize,
    /// How far an alignment can stray from its diagonal.
    pub(super) slack: isize,
}

impl Core {
    pub(super) fn len(&self) -> isize {
        self.span.end - self.span.start
    }

    /// The pattern positions that an occurrence may hold.
    pub(super) fn extent(&self) -> Span {
        widened(&self.span, self.reach)
    }

    /// The diagonals of the occurrences that begin at `starts` in a text of `n` letters.
    pub(super) fn diagonals(&self, starts: &Span, n: isize) -> Span {
        let stray = if self.reach > 0 { self.slack } else { 0 };
        let end = (starts.end + self.reach + stray).min(n - self.len() + self.slack + 1);
        shifted(&(starts.start - stray..end), -self.span.start)
    }
}

impl<'p> Problem<'p> {
    pub(super) fn new(kind: Kind, pattern: Text<'p>, k: usize) -> Self {
        let (m, k) = (pattern.len() as isize, k.min(pattern.len()) as isize);
        let kind = Kind { has_indels: kind.has_indels && k > 0, is_circular: kind.is_circular && m > 1, ..kind };
        let wildcards =
            groups(kind, pattern).fold((0, 0), |(sum, count), group| (sum + group.end - group.start, count + 1));
        Self { kind, pattern, m, k, wildcards, groups: Vec::new() }
    }

    pub(super) fn list_wildcards(&mut self, budget: &Budget) -> Result<()> {
        let mut list = budget.buffer(self.wildcards.1 as usize)?;
        groups(self.kind, self.pattern).take(self.wildcards.1 as usize).try_for_each(|group| list.push(group))?;
        self.groups = list.keep();
        Ok(())
    }

    pub(super) fn slack(&self) -> isize {
        if self.kind.has_indels { self.k } else { 0 }
    }

    /// A part of the pattern as a linear pattern of its own.
    pub(super) fn part(&self, span: Span, k: isize) -> Core {
        Core { span, reach: 0, k, slack: if self.kind.has_indels { k } else { 0 } }
    }

    /// The whole pattern, or the two halves of which every rotation holds one.
    pub(super) fn cores(&self, k: isize) -> impl Iterator<Item = Core> {
        let cut = if self.kind.is_circular { self.m / 2 } else { self.m };
        let halves = [0..cut, cut..self.m].into_iter().filter(|span| !span.is_empty());
        halves.map(move |span| Core { reach: self.m - (span.end - span.start), ..self.part(span, k) })
    }

    /// The stretches without wildcards.
    pub(super) fn solid(&self) -> impl Iterator<Item = Span> + Clone {
        let starts = [0].into_iter().chain(self.groups.iter().map(|group| group.end));
        starts.zip(self.groups.iter().map(|group| group.start).chain([self.m])).map(|(start, end)| start..end)
    }

    /// The group that holds a position.
    pub(super) fn group_at(&self, at: isize) -> Option<&Span> {
        self.groups.get(self.groups.partition_point(|group| group.end <= at)).filter(|group| group.start <= at)
    }

    /// A length of which each core has 8(k + 1) disjoint pieces without wildcards.
    pub(super) fn piece_len(&self) -> isize {
        let (core, (wildcards, groups)) = (self.m >> u32::from(self.kind.is_circular), self.wildcards);
        (core - wildcards) / (8 * (self.k + 1) + groups)
    }
}

fn groups(kind: Kind, pattern: Text<'_>) -> impl Iterator<Item = Span> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let wildcard = kind.wildcard?;
        let start = find_letter(pattern, wildcard, end)?;
        end = start + 1 + pattern.after(start).common_prefix(pattern.after(start + 1));
        Some(start as isize..end as isize)
    })
}
