//! The pattern and one block of text, and how far they agree along a diagonal.

use super::halt::{Halt, Step};
use super::pattern::Problem;
use super::spans::{Diagonal, Position, Span};
use crate::index::{Fragment, Index};
use crate::kernels;
use crate::parallel::Pulse;
use crate::text::{FORWARD, REVERSE, Text};
use crate::work;
use std::cell::Cell;

/// Texts of the block's index.
pub(crate) const PATTERN: usize = 0;
pub(crate) const TEXT: usize = 1;

/// Most extensions end within this many letters, and are quicker read than asked of the index.
const HEAD: usize = 64;

/// Neighbouring diagonals of a periodic text ask for the same long extensions again and again.
const MEMO: usize = 256;

/// Letters of the pattern that agree with the text, up to a mismatch or an end. A stretch that was
/// read in reverse has negated positions.
#[derive(Clone, Copy)]
struct Stretch {
    diagonal: Diagonal,
    from: isize,
    to: isize,
}

pub(crate) struct Pair<'a> {
    pub(crate) problem: &'a Problem<'a>,
    pub(crate) text: Text<'a>,
    /// Only off the fast path.
    index: Option<&'a Index<'a>>,
    pub(crate) pulse: &'a Pulse<'a>,
    /// In units of one short extension.
    fuel: Cell<isize>,
    memo: [Cell<Stretch>; MEMO],
}

pub(crate) fn fragment(text: usize, span: Span) -> Fragment {
    Fragment { text, start: span.start as usize, len: (span.end - span.start) as usize }
}

pub(crate) fn span(fragment: Fragment) -> Span {
    fragment.start as isize..fragment.end() as isize
}

/// A position at most one turn outside a circular pattern, within it.
#[inline(always)]
fn wrapped(at: Position, m: isize) -> isize {
    at + if at < 0 {
        m
    } else if at >= m {
        -m
    } else {
        0
    }
}

impl<'a> Pair<'a> {
    pub(crate) fn new(
        problem: &'a Problem<'a>,
        text: Text<'a>,
        index: Option<&'a Index<'a>>,
        fuel: isize,
        pulse: &'a Pulse<'a>,
    ) -> Self {
        Self {
            pulse,
            problem,
            text,
            index,
            fuel: Cell::new(fuel),
            memo: [const { Cell::new(Stretch { diagonal: 0, from: 1, to: 0 }) }; MEMO],
        }
    }

    pub(crate) fn n(&self) -> isize {
        self.text.len() as isize
    }

    pub(crate) fn index(&self) -> &'a Index<'a> {
        self.index.expect("the PILLAR path has an index")
    }

    pub(crate) fn refuel(&self, fuel: isize) {
        self.fuel.set(fuel);
    }

    pub(crate) fn fuel(&self) -> isize {
        self.fuel.get()
    }

    #[inline]
    pub(crate) fn spend(&self, fuel: isize) -> Step {
        self.fuel.set(self.fuel.get() - fuel);
        self.pulse.spend(fuel as usize).map_err(|_| Halt::Stopped)?;
        if self.fuel.get() < 0 { Err(Halt::Spent) } else { Ok(()) }
    }

    /// How far the pattern from position `at` agrees with the text on a diagonal, reading this way
    /// for at most `most` letters, all of which the text has.
    #[inline(always)]
    pub(crate) fn agreement<const WAY: bool>(&self, diagonal: Diagonal, at: Position, most: isize) -> isize {
        match self.agreement_in_first_word::<WAY>(diagonal, at) {
            Some(len) => most.min(len as isize),
            None => self.long_agreement::<WAY>(diagonal, at, most),
        }
    }

    /// Whether a span of the pattern lies within the text on a diagonal, with at most `most` mismatches.
    pub(crate) fn has_few_mismatches(&self, diagonal: Diagonal, span: &Span, most: isize) -> bool {
        let mut at = span.start;
        span.end + diagonal <= self.n()
            && (0..=most).any(|_| {
                at += self.agreement::<FORWARD>(diagonal, at, span.end - at) + 1;
                at > span.end
            })
    }

    #[inline(always)]
    fn agreement_in_first_word<const WAY: bool>(&self, diagonal: Diagonal, at: Position) -> Option<usize> {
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

    fn long_agreement<const WAY: bool>(&self, diagonal: Diagonal, at: Position, most: isize) -> isize {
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
