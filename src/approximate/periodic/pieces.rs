//! The votes of exact pieces.

use crate::approximate::extensions::{PATTERN, Pair, TEXT, fragment};
use crate::approximate::halt::Step;
use crate::approximate::spans::{Span, overlap, widened};
use crate::approximate::votes::Tally;
use std::ops::ControlFlow;

/// Gives one vote to the diagonals within `slack` of an exact occurrence of a piece.
pub(super) fn vote_by_piece(pair: &Pair<'_>, piece: &Span, slack: isize, diagonals: &Span, votes: &mut Tally) -> Step {
    let range =
        overlap(&widened(&(diagonals.start + piece.start..diagonals.end + piece.end - 1), slack), &(0..pair.n()));
    if range.is_empty() {
        return Ok(());
    }
    // The search takes a query for each stretch as long as the piece.
    pair.spend(1 + (range.end - range.start) / (piece.end - piece.start))?;
    let stopped =
        pair.index().all_matches(fragment(PATTERN, piece.clone()), fragment(TEXT, range.clone()), |offsets| {
            let mut found = offsets.values().map(|offset| range.start + offset as isize - piece.start);
            let voted = found.try_for_each(|diagonal| {
                pair.step(1).and_then(|()| votes.vote(diagonal - slack..diagonal + slack + 1, 1))
            });
            voted.map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
    stopped.break_value().map_or_else(|| votes.close_vote(), Err)
}
