//! The cut of a pattern that Two-Way search needs.

use crate::base::text::Text;

/// A critical factorisation (Crochemore and Perrin) of a non-empty pattern.
#[derive(Clone, Copy)]
pub(super) struct Factorisation {
    /// Where the right part begins.
    pub(super) split: usize,
    /// How far the pattern may move once its right part has matched.
    pub(super) shift: usize,
    /// How many letters are then known to match.
    pub(super) overlap: usize,
}

impl Factorisation {
    pub(super) fn new(pattern: Text<'_>) -> Self {
        let (split, period) = maximal_suffix(pattern, false).max(maximal_suffix(pattern, true));
        if pattern.before(split).common_prefix(pattern.after(period)) == split {
            Self { split, shift: period, overlap: pattern.len() - period }
        } else {
            Self { split, shift: split.max(pattern.len() - split) + 1, overlap: 0 }
        }
    }
}

/// The start and the period of the greatest suffix, under the usual or the reversed letter order.
fn maximal_suffix(text: Text<'_>, reversed: bool) -> (usize, usize) {
    let (mut best, mut period) = (0, 1);
    loop {
        let rival = best + period;
        let agreed = text.after(rival).common_prefix(text.after(best));
        if rival + agreed == text.len() {
            return (best, period);
        }
        if (text.letter(rival + agreed) < text.letter(best + agreed)) != reversed {
            period += agreed + 1;
        } else {
            (best, period) = (rival + agreed - agreed % period, 1);
        }
    }
}
