//! Which route serves when. Nothing else chooses one, except that [`sharing`](super::sharing) picks a
//! pattern's shared table.
//!
//! A block of text goes through [`Turn`]s until no start is left. The quick filters come first, and have no bound, so
//! each gets the work that the next route would take. Then the scan or the PILLAR route takes turns with a textbook
//! method, on budgets that double. A block therefore costs a small multiple of what its best route would.
//!
//! | Turn | Route | Budget |
//! |---|---|---|
//! | [`for_seeds`] | `SharedQSamples`, `Neighbourhoods` or `Unfiltered` | the PILLAR route's |
//! | [`for_qsamples`] | `QSamples` | the bounded route's, less the lookups |
//! | [`bounded_turns`] | `Scan` or `Pillar`, then `RisingK` | a share of the textbook method's |
//! | | `Counting`, `SlidingCounts` or `AllRotations` | twice its own estimate |

use super::costs::{self, Work, over};
use super::route::Route;
use crate::approximate::filter::cut::Cut;
use crate::approximate::filter::own::Filters;
use crate::approximate::filter::scan::Scan;
use crate::approximate::oracle::LceOracle;
use crate::approximate::pattern::{Kind, Problem};
use crate::approximate::spans::Span;
use crate::approximate::{counting, rotations, tiny};
use crate::base::options::Options;
use crate::base::text::Text;
use std::iter::successors;

/// Shorter pieces make no breaks, and the scan's O(m / 64) per letter is then O(k).
const LEAST_PILLAR_PIECE: isize = 8;

/// A route, and the work after which it gives up.
#[derive(Clone, Copy)]
pub(crate) struct Turn {
    pub(crate) route: Route,
    pub(crate) work: Work,
}

impl Turn {
    /// A forced route has no limit, and no other has a turn.
    fn unless_overruled(route: Route, work: Work) -> Option<Self> {
        match Route::forced() {
            None => Some(Self { route, work }),
            Some(forced) => (forced == route).then_some(Self { route, work: Work::MAX }),
        }
    }

    /// If a route is forced, a turn without limit: its own if it is one of the `rivals`, or else the `bounded` route's.
    fn forced(bounded: Route, rivals: [Option<Route>; 2]) -> Option<Self> {
        let forced = Route::forced()?;
        let route = if rivals.contains(&Some(forced)) { forced } else { bounded };
        Some(Self { route, work: Work::MAX })
    }
}

/// Whether a search is too small to prepare for. A limit or a tau is checked in the same way whatever the lengths.
pub(crate) fn is_tiny(kind: Kind, pattern: Text<'_>, text: Text<'_>, options: &Options<'_>) -> bool {
    let has_defaults = options.limit_or(0) == 0 && options.chosen_tau().is_none();
    tiny::serves(kind, pattern, text) && has_defaults && Route::Tiny.is_chosen_if(true)
}

/// The route that carries a pattern's bound. The PILLAR route's index knows no equalities.
pub(crate) fn bounded_route(problem: &Problem<'_>) -> Route {
    let has_pieces = problem.equalities.is_none() && problem.piece_len() >= LEAST_PILLAR_PIECE;
    if has_pieces && Route::forced() != Some(Route::Scan) { Route::Pillar } else { Route::Scan }
}

/// Whether a pattern that goes alone has a q-sample filter with this cut.
pub(crate) fn has_qsamples(problem: &Problem<'_>, cut: &Cut) -> bool {
    let is_outrun = cut.longest_stride() < costs::LEAST_STRIDE && Scan::is_narrow(problem);
    Route::QSamples.is_chosen_if(cut.is_selective(problem) && !is_outrun)
}

/// What verifying a few true matches takes. A filter is not blamed for that.
pub(crate) fn work_for_matches(problem: &Problem<'_>) -> Work {
    let wavefronts = (problem.k + 1).saturating_mul(8 * problem.slack() + 4);
    let one_match = wavefronts.saturating_add(problem.wildcards.1 + problem.m / 32);
    one_match.saturating_mul(if problem.kind.is_circular { 24 } else { 4 })
}

/// The turn of seeds that were found elsewhere.
pub(crate) fn for_seeds(route: Route, problem: &Problem<'_>, starts: &Span) -> Option<Turn> {
    Turn::unless_overruled(route, work_for_matches(problem).saturating_add(over(starts.len(), costs::PILLAR)))
}

/// The turn of a pattern's own q-samples, if it has any.
pub(crate) fn for_qsamples(problem: &Problem<'_>, filters: &Filters, starts: &Span) -> Option<Turn> {
    let saving = filters.scan.as_ref().map_or(costs::PILLAR, Scan::rate) - filters.qsamples.as_ref()?.rate();
    Turn::unless_overruled(Route::QSamples, work_for_matches(problem).saturating_add(over(starts.len(), saving)))
}

/// The endless turns of a `bounded` route and its rival.
pub(crate) fn bounded_turns(
    bounded: Route,
    oracle: &LceOracle<'_>,
    starts: &Span,
) -> impl Iterator<Item = Turn> + use<> {
    let problem = oracle.problem;
    let (textbook, first_share) = textbook(bounded, oracle, starts).unzip();
    // Verifying a circular pattern takes a power of k for each diagonal. Where nearly all of them match, though, the
    // distances are far below k. Sliding counts are quicker still.
    let may_rise = problem.kind.is_circular && problem.k >= costs::LEAST_K_TO_RISE;
    let is_outdone = textbook == Some(Route::SlidingCounts);
    let until_dense = work_for_matches(problem).saturating_add(over(starts.len(), costs::DENSE_VERIFYING));
    let rivals = [textbook, may_rise.then_some(Route::RisingK)];
    let shares = successors(Some(first_share.unwrap_or(Work::MAX)), |share| Some(share.saturating_mul(2)));
    let round = move |share: Work| {
        let at_once = if may_rise && !is_outdone { share.min(until_dense) } else { share };
        let rising = Turn { route: Route::RisingK, work: share - at_once };
        let rival = |route| Turn { route, work: share.saturating_mul(2 * costs::COUNTING_HEAD_START) };
        [Some(Turn { route: bounded, work: at_once }), (at_once < share).then_some(rising), textbook.map(rival)]
    };
    Turn::forced(bounded, rivals).into_iter().chain(shares.flat_map(round).flatten())
}

/// The textbook method for a problem, and the work that the bounded route may do before it.
fn textbook(bounded: Route, oracle: &LceOracle<'_>, starts: &Span) -> Option<(Route, Work)> {
    let for_matches = work_for_matches(oracle.problem);
    match oracle.problem.kind {
        Kind { is_circular: true, has_indels: true, .. } => {
            Some((Route::AllRotations, rotations::cost(oracle, starts)? / costs::ROTATIONS_HEAD_START))
        }
        Kind { is_circular: true, .. } => {
            let share = counting::sliding_cost(oracle, starts)? / costs::COUNTING_HEAD_START;
            Some((Route::SlidingCounts, for_matches.saturating_add(share)))
        }
        // Under edits the verifier has the bit vectors. The scan for mismatches is counting itself.
        Kind { has_indels: false, .. } if Route::Counting.is_chosen_if(bounded == Route::Pillar) => {
            let cost = counting::linear_cost(oracle, starts).max(for_matches);
            Some((Route::Counting, (cost / costs::COUNTING_HEAD_START).max(1)))
        }
        _ => None,
    }
}

/// The most starts for which a table of so many steps per letter is quicker than its short `members` alone.
pub(crate) fn longest_window(members: usize, rate: f64) -> usize {
    let excess = rate / members as f64 - costs::ALONE;
    if excess > 0.0 && Route::forced().is_none() { (costs::START / excess) as usize } else { usize::MAX }
}

/// The work after which a shared q-sample filter leaves a window to its members.
pub(crate) fn for_shared_hits(members: usize, for_matches: Work, letters: usize) -> Work {
    for_matches.saturating_add(over(members.saturating_mul(letters), costs::PILLAR))
}

/// Whether a pattern is tried with the k of a rung before the `whole` k.
pub(crate) fn is_rung_worthwhile(k: isize, whole: usize) -> bool {
    k >= costs::LEAST_RUNG && (costs::LEAST_SAVING * k) as usize <= whole
}

/// How many starts to take next, where many match and so many are `done`.
pub(crate) fn dense_width(problem: &Problem<'_>, done: isize) -> isize {
    let overlap = if problem.kind.has_indels { problem.reach() } else { 0 };
    let most = (costs::MOST_OVERLAPS * overlap).max(costs::AMPLE_STARTS);
    (costs::GROWTH * done).min(most).max(costs::FIRST_CELLS / problem.m + 1)
}

/// Whether many starts of any text match.
pub(crate) fn is_dense(m: isize, k: isize) -> bool {
    costs::DENSE_SHARE * k > m
}
