//! The pattern and one block of text, and how far they agree along a diagonal.

use super::problem::{Problem, Span};
use super::{Halt, Step};
use crate::text::FORWARD;
use crate::{Fragment, Index, Text, work};
use std::cell::Cell;

/// Texts of the block's index.
pub(super) const PATTERN: usize = 0;
pub(super) const TEXT: usize = 1;

/// Most extensions end within this many letters, and are quicker read than asked of the index.
const HEAD: usize = 64;

pub(super) struct Pair<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) text: Text<'a>,
    /// Only off the fast path.
    index: Option<&'a Index<'a>>,
    /// In units of one short extension.
    fuel: Cell<isize>,
}

pub(super) fn fragment(text: usize, span: Span) -> Fragment {
    Fragment { text, start: span.start as usize, len: (span.end - span.start) as usize }
}

pub(super) fn span(fragment: Fragment) -> Span {
    fragment.start as isize..fragment.end() as isize
}

impl<'a> Pair<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, text: Text<'a>, index: Option<&'a Index<'a>>, fuel: isize) -> Self {
        Self { problem, text, index, fuel: Cell::new(fuel) }
    }

    pub(super) fn n(&self) -> isize {
        self.text.len() as isize
    }

    pub(super) fn index(&self) -> &'a Index<'a> {
        self.index.expect("the PILLAR path has an index")
    }

    #[inline]
    pub(super) fn spend(&self, fuel: isize) -> Step {
        self.fuel.set(self.fuel.get() - fuel);
        if self.fuel.get() < 0 { Err(Halt::Spent) } else { Ok(()) }
    }

    /// How far the pattern from position `at` agrees with the text on a diagonal, reading this way
    /// for at most `most` letters, all of which the text has.
    #[inline]
    pub(super) fn agreement<const WAY: bool>(&self, diagonal: isize, at: isize, most: isize) -> isize {
        let (Problem { m, groups, .. }, mut len) = (self.problem, 0);
        while len < most {
            let at = if WAY == FORWARD { at + len } else { at - len - 1 };
            let letter = at
                + if at < 0 {
                    *m
                } else if at >= *m {
                    -m
                } else {
                    0
                };
            let room = (most - len).min(if WAY == FORWARD { m - letter } else { letter + 1 });
            let back = if WAY == FORWARD { 0 } else { room - 1 };
            let agreed =
                self.common::<WAY>((letter - back) as usize, (at + diagonal - back) as usize, room as usize) as isize;
            len += agreed;
            if agreed < room {
                let stop = if WAY == FORWARD { letter + agreed } else { letter - agreed };
                let Some(group) = (!groups.is_empty()).then(|| self.problem.group_at(stop)).flatten() else { break };
                len += if WAY == FORWARD { group.end - stop } else { stop + 1 - group.start };
            }
        }
        len.min(most)
    }

    #[inline]
    fn common<const WAY: bool>(&self, in_pattern: usize, in_text: usize, len: usize) -> usize {
        let (a, b) = (Fragment { text: PATTERN, start: in_pattern, len }, Fragment { text: TEXT, start: in_text, len });
        let read = |len: usize| {
            let (a, b) = (a.take::<WAY>(len), b.take::<WAY>(len));
            self.problem.pattern.slice(a.start..a.end()).common::<WAY>(self.text.slice(b.start..b.end()))
        };
        match (read(if self.index.is_some() { HEAD } else { len }), self.index) {
            (HEAD, Some(index)) => index.common::<WAY>(a, b),
            (agreed, _) => {
                work::QUERIES.add(1);
                agreed
            }
        }
    }
}
