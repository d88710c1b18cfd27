//! What every bit-parallel method knows of the pattern: which letters of the text each of its rows matches.

use super::pattern::Problem;
use super::spans::Span;
use crate::text::FORWARD;

/// The bits to set in the masks of a span of the pattern, as a row and a letter. Rows count from 0, this way.
#[inline(always)]
pub(crate) fn mask_bits<const WAY: bool>(problem: &Problem<'_>, span: Span) -> impl Iterator<Item = (usize, u64)> {
    let rows = problem.pattern.slice(span.start as usize..span.end as usize);
    (0..rows.len()).map(move |row| (row, rows.letter(if WAY == FORWARD { row } else { rows.len() - 1 - row })))
}
