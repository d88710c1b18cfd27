//! Which table a pattern shares with others, if any.

use super::costs;
use super::route::Route;
use crate::approximate::filter::classes::Classes;
use crate::approximate::filter::cut::Cut;
use crate::approximate::filter::neighbours::Division;
use crate::approximate::pattern::Problem;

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
        let wants_neighbours = Route::Neighbourhoods.is_chosen_if(!has_rare_pieces);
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
