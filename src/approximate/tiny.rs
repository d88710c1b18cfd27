//! A short pattern in a short text, where preparing any filter would take longer than the search.
//!
//! Myers's bit-parallel columns, run backward, give the distance of every start. A second pass from each
//! match gives its length. Nothing is allocated.

use super::pattern::Kind;
use crate::base::error::Result;
use crate::base::results::{Match, Sink};
use crate::base::text::Text;
use crate::kernels::Column;

const LONGEST_PATTERN: usize = 64;
const LONGEST_TEXT: usize = 256;

pub(super) fn serves(kind: Kind, pattern: Text<'_>, text: Text<'_>) -> bool {
    !kind.is_circular && pattern.len() <= LONGEST_PATTERN && text.len() <= LONGEST_TEXT
}

pub(super) fn search(kind: Kind, pattern: Text<'_>, text: Text<'_>, k: usize, sink: Sink<'_, Match>) -> Result<()> {
    let (m, n) = (pattern.len(), text.len());
    // For each letter of the text, the places of the pattern that match it: read forward, and backward.
    let (mut by_low_byte, mut wild) = ([[0u64; 2]; 256], 0);
    for at in 0..m {
        let (letter, [forward, backward]) = (pattern.letter(at), &mut by_low_byte[pattern.letter(at) as u8 as usize]);
        (*forward, *backward) = (*forward | 1 << at, *backward | 1 << (m - 1 - at));
        wild |= u64::from(Some(letter) == kind.wildcard) << at;
    }
    let equal = |at: usize| {
        let letter = text.letter(at);
        let mut both = by_low_byte[letter as u8 as usize];
        let mut doubtful = if text.shift() == 0 { 0 } else { both[0] };
        while let Some(place) = doubtful.checked_ilog2().map(|place| place as usize) {
            let differs = u64::from(pattern.letter(place) != letter);
            (both[0], both[1], doubtful) =
                (both[0] ^ differs << place, both[1] ^ differs << (m - 1 - place), doubtful ^ 1 << place);
        }
        both
    };
    let mismatches = |start: usize| {
        (start + m <= n).then(|| {
            (0..m).filter(|&at| (equal(start + at)[0] | wild) >> at & 1 == 0).take(k.saturating_add(1)).count()
        })
    };
    let mut report = |start, len, distance| sink(Match { distance, ..Match::exact(start, len, 0) });
    if !kind.has_indels {
        return (0..n).try_for_each(|start| {
            mismatches(start).filter(|&distance| distance <= k).map_or(Ok(()), |distance| report(start, m, distance))
        });
    }
    let (mut column, mut distances) = (Column::new(m), [0u8; LONGEST_TEXT]);
    (0..n).rev().for_each(|start| distances[start] = column.advance(equal(start)[1], false) as u8);
    for (start, distance) in
        distances[..n].iter().map(|&distance| usize::from(distance)).enumerate().filter(|&(_, distance)| distance <= k)
    {
        let mut column = Column::new(m);
        let mut by_edits =
            || (start..n).position(|at| column.advance(equal(at)[0], true) == distance).map_or(0, |last| last + 1);
        report(start, if mismatches(start) == Some(distance) { m } else { by_edits() }, distance)?;
    }
    Ok(())
}
