//! Myers's bit vectors: a column of a table of distances, as the rows at which it rises and falls.

/// Moves a word on by a letter that matches the rows `equal`. It takes whether the row above went up or down,
/// and returns the same of its own row `last`.
#[inline(always)]
pub(crate) fn advance_word(equal: u64, rises: &mut u64, falls: &mut u64, above: [u64; 2], last: usize) -> [u64; 2] {
    let equal = equal | *falls | above[1];
    let level = ((equal & *rises).wrapping_add(*rises) ^ *rises) | equal;
    let (up, down) = (*falls | !(level | *rises), *rises & level);
    let shifted_up = up << 1 | above[0];
    (*rises, *falls) = (down << 1 | above[1] | !(level | shifted_up), shifted_up & level);
    [up >> last & 1, down >> last & 1]
}

/// A column of 1 to 64 rows.
pub(crate) struct Column {
    rises: u64,
    falls: u64,
    last_row: usize,
    /// The distance in that row.
    distance: usize,
}

impl Column {
    #[inline(always)]
    pub(crate) fn new(rows: usize) -> Self {
        Self { rises: u64::MAX, falls: 0, last_row: (rows - 1) % 64, distance: rows }
    }

    /// Takes a letter that matches the rows `equal`. Letters before the pattern are free unless `is_anchored`.
    #[inline(always)]
    pub(crate) fn advance(&mut self, equal: u64, is_anchored: bool) -> usize {
        let [up, down] = advance_word(equal, &mut self.rises, &mut self.falls, [is_anchored.into(), 0], self.last_row);
        self.distance = self.distance + up as usize - down as usize;
        self.distance
    }
}
