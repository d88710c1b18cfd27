//! Which route serves when. Nothing else chooses one.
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
use crate::approximate::filter::classes::Classes;
use crate::approximate::filter::cut::Cut;
use crate::approximate::filter::neighbours::Division;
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
}

/// Whether a search is too small to prepare for. A limit or a tau is checked in the same way whatever the lengths.
pub(crate) fn is_tiny(kind: Kind, pattern: Text<'_>, text: Text<'_>, options: &Options<'_>) -> bool {
    let has_defaults = options.limit_or(0) == 0 && options.chosen_tau().is_none();
    tiny::serves(kind, pattern, text) && has_defaults && Route::forced().is_none_or(|route| route == Route::Tiny)
}

/// The route that carries a pattern's bound. The PILLAR route's index knows no equalities.
pub(crate) fn bounded_route(problem: &Problem<'_>) -> Route {
    let has_pieces = problem.equalities.is_none() && problem.piece_len() >= LEAST_PILLAR_PIECE;
    if has_pieces && Route::forced() != Some(Route::Scan) { Route::Pillar } else { Route::Scan }
}

/// Whether a pattern that goes alone has a q-sample filter with this cut.
pub(crate) fn has_qsamples(problem: &Problem<'_>, cut: &Cut) -> bool {
    let is_outrun = cut.longest_stride() < costs::LEAST_STRIDE && Scan::is_narrow(problem);
    Route::forced().map_or(cut.is_selective(problem) && !is_outrun, |route| route == Route::QSamples)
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
    let forced = Route::forced().map(|route| if rivals.contains(&Some(route)) { route } else { bounded });
    let shares = successors(Some(first_share.unwrap_or(Work::MAX)), |share| Some(share.saturating_mul(2)));
    let round = move |share: Work| {
        let at_once = if may_rise && !is_outdone { share.min(until_dense) } else { share };
        let rising = Turn { route: Route::RisingK, work: share - at_once };
        let rival = |route| Turn { route, work: share.saturating_mul(2 * costs::COUNTING_HEAD_START) };
        [Some(Turn { route: bounded, work: at_once }), (at_once < share).then_some(rising), textbook.map(rival)]
    };
    forced.map(|route| Turn { route, work: Work::MAX }).into_iter().chain(shares.flat_map(round).flatten())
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
        Kind { has_indels: false, .. }
            if Route::forced().map_or(bounded == Route::Pillar, |route| route == Route::Counting) =>
        {
            let cost = counting::linear_cost(oracle, starts).max(for_matches);
            Some((Route::Counting, (cost / costs::COUNTING_HEAD_START).max(1)))
        }
        _ => None,
    }
}

/// A filter that fails again and again sits out ever more of its turns.
#[derive(Clone, Copy, Default)]
pub(crate) struct Backoff {
    rest: usize,
    next_rest: usize,
}

impl Backoff {
    /// Whether it takes this turn.
    pub(crate) fn is_due(&mut self) -> bool {
        let is_due = self.rest == 0;
        self.rest = self.rest.saturating_sub(1);
        is_due
    }

    pub(crate) fn note(&mut self, has_failed: bool) {
        if has_failed {
            self.rest = self.next_rest;
            self.next_rest = (2 * self.next_rest + 1).min(costs::LONGEST_REST);
        } else {
            self.next_rest /= 2;
        }
    }
}

/// The kind of table that a pattern shares with others.
#[derive(Clone, Copy)]
pub(crate) enum Sharing {
    QSamples(Cut),
    Neighbourhoods(Division),
    Alone,
}

impl Sharing {
    /// From this length on, lookups are too rare to matter.
    const LONG_PIECE: usize = 256;
    /// Up to this length, each has a table to itself, so that the q-gram is the whole piece.
    const SHORT_PIECE: usize = 7;
    /// At least the [groups](Self::group).
    pub(crate) const GROUPS: usize = Self::SHORT_PIECE + 2 * Self::LONG_PIECE.ilog2() as usize + 1;

    /// The pattern's neighbourhoods may take `room` bytes.
    pub(crate) fn new(problem: &Problem<'_>, classes: &Classes, room: usize) -> Self {
        // A word must be one piece, as its seeds are taken for matches.
        let serves =
            |cut: &Cut| if problem.is_word() { cut.len() == problem.pattern.len() } else { cut.is_selective(problem) };
        let cut = Cut::new(problem).filter(serves);
        let has_rare_pieces = cut.is_some_and(|cut| problem.is_word() || cut.hits(cut.len()) <= costs::RARE_HITS);
        let wants_neighbours = Route::forced().map_or(!has_rare_pieces, |route| route == Route::Neighbourhoods);
        let divisions = Division::all(classes, problem).filter(|division| division.size() <= room);
        let division = wants_neighbours.then(|| cheapest(divisions, cut.is_some())).flatten();
        match (division, cut) {
            (Some(division), _) => Self::Neighbourhoods(division),
            (_, Some(cut)) => Self::QSamples(cut),
            _ => Self::Alone,
        }
    }

    /// Patterns of one group share a table. Neighbourhoods that serve only short texts are apart from the others.
    pub(crate) fn group(self) -> usize {
        match self {
            Self::Alone => 0,
            Self::Neighbourhoods(division) => 1 + usize::from(division.rate() > costs::ALONE),
            Self::QSamples(cut) if cut.len() <= Self::SHORT_PIECE => 2 + cut.len(),
            // Lengths within a factor of √2 go together.
            Self::QSamples(cut) => Self::SHORT_PIECE + cut.len().min(Self::LONG_PIECE).pow(2).ilog2() as usize,
        }
    }
}

/// The division with the least work to build and to use, unless the pattern does as well without.
fn cheapest(divisions: impl Iterator<Item = Division>, has_cut: bool) -> Option<Division> {
    let total = |division: &Division| {
        division.neighbours() as f64 * costs::NEIGHBOUR + costs::EXPECTED_LETTERS * division.rate().min(costs::ALONE)
    };
    let alone = costs::EXPECTED_LETTERS * costs::ALONE + costs::EXPECTED_TEXTS * costs::START;
    let pays = |division: &Division| total(division) < alone && (division.rate() <= costs::ALONE || !has_cut);
    let mut best = None::<Division>;
    for division in divisions.filter(|division| pays(division) || Route::forced().is_some()) {
        best = best.filter(|best| total(best) <= total(&division)).or(Some(division));
        // Fewer pieces have more neighbours, which so few hits cannot repay.
        if total(&division) <= costs::LEAST_NEIGHBOURS * costs::NEIGHBOUR {
            break;
        }
    }
    best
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
