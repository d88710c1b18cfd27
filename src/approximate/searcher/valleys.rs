//! Picking the valleys from the ascending matches of one pattern.
//!
//! A valley belongs to whoever searches its first start. That search begins one start earlier, and goes on for as
//! long as the valley may.

use crate::approximate::spans::{Position, Span};
use crate::base::results::Match;

pub(super) struct Valleys {
    /// The starts whose valleys are wanted.
    own: Span,
    /// The length of the text, if it is circular.
    turn: Option<isize>,
    /// The start after the latest match, and that match's distance.
    latest: Option<(Position, usize)>,
    open: Option<Floor>,
}

/// A stretch of one distance that may yet be a valley.
#[derive(Clone, Copy)]
struct Floor {
    first: Match,
    /// It is start 0, and has the distance of the start before it. So it is a valley only if it goes all round.
    must_go_round: bool,
}

impl Valleys {
    pub(super) fn new(own: Span, turn: Option<isize>) -> Self {
        Self { own, turn, latest: None, open: None }
    }

    /// Takes the next match, and returns the valley that it ends.
    pub(super) fn push(&mut self, start: Position, found: Match) -> Option<Match> {
        let before = self.latest.replace((start + 1, found.distance)).filter(|&(next, _)| next == start);
        let floor = |must_go_round| Floor { first: Match { start: start as u64, ..found }, must_go_round };
        match before.map(|(_, distance)| distance) {
            None => std::mem::replace(&mut self.open, self.own.contains(&start).then(|| floor(false)))?.valley(),
            Some(before) if before < found.distance => self.close(),
            Some(before) if before > found.distance => {
                self.open = self.own.contains(&start).then(|| floor(false));
                None
            }
            Some(_) if start == 0 && self.own.contains(&0) => {
                self.open = Some(floor(true));
                None
            }
            Some(_) => {
                let has_gone_round = |floor: &mut Floor| floor.must_go_round && Some(start) == self.turn;
                self.open.take_if(has_gone_round).map(|floor| floor.first)
            }
        }
    }

    /// The distance of a floor that runs up to `end`, and so needs a look at the starts from there.
    pub(super) fn undecided(&self, end: Position) -> Option<usize> {
        self.latest.filter(|&(next, _)| next == end && self.open.is_some()).map(|(_, distance)| distance)
    }

    /// The next start is farther, or does not exist.
    pub(super) fn close(&mut self) -> Option<Match> {
        self.open.take()?.valley()
    }
}

impl Floor {
    fn valley(self) -> Option<Match> {
        (!self.must_go_round).then_some(self.first)
    }
}
