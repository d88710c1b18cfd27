//! The pattern and one block of text, and how far they agree along a diagonal.

use super::problem::{Problem, Span};
use super::{Halt, Step};
use crate::text::{FORWARD, REVERSE};
use crate::{Fragment, Index, Text, kernels, work};
use std::cell::Cell;

/// Texts of the block's index.
pub(super) const PATTERN: usize = 0;
pub(super) const TEXT: usize = 1;

/// Most extensions end within this many letters, and are quicker read than asked of the index.
const HEAD: usize = 64;

/// Neighbouring diagonals of a periodic text ask for the same long extensions again and again.
const MEMO: usize = 256;

/// Letters of the pattern that agree with the text, up to a mismatch or an end. A stretch that was
/// read in reverse has negated positions.
#[derive(Clone, Copy)]
struct Stretch {
    diagonal: isize,
    from: isize,
    to: isize,
}

pub(super) struct Pair<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) text: Text<'a>,
    /// Only off the fast path.
    index: Option<&'a Index<'a>>,
    /// In units of one short extension.
    fuel: Cell<isize>,
    memo: [Cell<Stretch>; MEMO],
}

pub(super) fn fragment(text: usize, span: Span) -> Fragment {
    Fragment { text, start: span.start as usize, len: (span.end - span.start) as usize }
}

pub(super) fn span(fragment: Fragment) -> Span {
    fragment.start as isize..fragment.end() as isize
}

/// A position at most one turn outside a circular pattern, within it.
#[inline(always)]
fn wrapped(at: isize, m: isize) -> isize {
    at + if at < 0 {
        m
    } else if at >= m {
        -m
    } else {
        0
    }
}

impl<'a> Pair<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, text: Text<'a>, index: Option<&'a Index<'a>>, fuel: isize) -> Self {
        Self {
            problem,
            text,
            index,
            fuel: Cell::new(fuel),
            memo: [const { Cell::new(Stretch { diagonal: 0, from: 1, to: 0 }) }; MEMO],
        }
    }

    pub(super) fn n(&self) -> isize {
        self.text.len() as isize
    }

    pub(super) fn index(&self) -> &'a Index<'a> {
        self.index.expect("the PILLAR path has an index")
    }

    pub(super) fn refuel(&self, fuel: isize) {
        self.fuel.set(fuel);
    }

    pub(super) fn fuel(&self) -> isize {
        self.fuel.get()
    }

    #[inline]
    pub(super) fn spend(&self, fuel: isize) -> Step {
        self.fuel.set(self.fuel.get() - fuel);
        if self.fuel.get() < 0 { Err(Halt::Spent) } else { Ok(()) }
    }

    /// How far the pattern from position `at` agrees with the text on a diagonal, reading this way
    /// for at most `most` letters, all of which the text has.
    #[inline(always)]
    pub(super) fn agreement<const WAY: bool>(&self, diagonal: isize, at: isize, most: isize) -> isize {
        match self.agreement_in_first_word::<WAY>(diagonal, at) {
            Some(len) => most.min(len as isize),
            None => self.long_agreement::<WAY>(diagonal, at, most),
        }
    }

    #[inline(always)]
    fn agreement_in_first_word<const WAY: bool>(&self, diagonal: isize, at: isize) -> Option<usize> {
        let (Problem { pattern, m, kind, .. }, shift) = (self.problem, self.text.shift());
        let (own, other) = ((wrapped(at, *m) as usize) << shift, ((at + diagonal) as usize) << shift);
        let len = match WAY {
            FORWARD => kernels::differing_head(pattern.bytes().get(own..)?, self.text.bytes().get(other..)?)?,
            REVERSE => kernels::differing_tail(pattern.bytes().get(..own)?, self.text.bytes().get(..other)?)?,
        } >> shift;
        let stop = if WAY == FORWARD { (own >> shift) + len } else { (own >> shift) - len - 1 };
        kind.wildcard
            .is_none_or(|wildcard| pattern.letter(stop) != wildcard)
            .then(|| work::QUERIES.add(1))
            .map(|()| len)
    }

    fn long_agreement<const WAY: bool>(&self, diagonal: isize, at: isize, most: isize) -> isize {
        let (Problem { m, .. }, mut len) = (self.problem, 0);
        while len < most {
            let at = if WAY == FORWARD { at + len } else { at - len - 1 };
            let letter = wrapped(at, *m);
            let room = (most - len).min(if WAY == FORWARD { m - letter } else { letter + 1 });
            let back = if WAY == FORWARD { 0 } else { room - 1 };
            let agreed =
                self.common::<WAY>((letter - back) as usize, (at + diagonal - back) as usize, room as usize) as isize;
            len += agreed;
            if agreed < room {
                let stop = if WAY == FORWARD { letter + agreed } else { letter - agreed };
                let Some(group) = self.problem.group_at(stop) else { break };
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
            (HEAD, Some(index)) => self.remembered::<WAY>(index, a, b).min(len),
            (agreed, _) => {
                work::QUERIES.add(1);
                agreed
            }
        }
    }

    /// The whole extension from two fragments that agree for `HEAD` letters.
    fn remembered<const WAY: bool>(&self, index: &Index<'_>, a: Fragment, b: Fragment) -> usize {
        let (diagonal, from) =
            (b.start as isize - a.start as isize, if WAY == FORWARD { a.start as isize } else { -(a.end() as isize) });
        let slot = &self.memo[(kernels::hash_gram(&(diagonal ^ from >> 10 << 32).to_le_bytes()) >> 32) as usize % MEMO];
        let known = slot.get();
        if known.diagonal != diagonal || !(known.from..=known.to).contains(&(from + HEAD as isize)) {
            let len = index.common::<WAY>(index.corpus.onward::<WAY>(a), index.corpus.onward::<WAY>(b));
            slot.set(Stretch { diagonal, from, to: from + len as isize });
        }
        (slot.get().to - from) as usize
    }
}
