//! The suffix array of a string of integers, by induced sorting (Nong, Zhang and Chan), in linear
//! time and 6 bytes per symbol besides the result.
//!
//! A suffix is *small* if it sorts before the next one, and a *valley* if it is small and the one
//! before it is not. The order of the valleys induces the order of all the rest.

use crate::Result;
use crate::memory::{Budget, Buffer};

const EMPTY: u32 = u32::MAX;

/// The symbols are below `alphabet`, which is at most their number.
pub(crate) fn suffix_array<'b>(budget: &'b Budget, string: &[u32], alphabet: usize) -> Result<Buffer<'b, u32>> {
    let mut order = budget.filled(string.len(), EMPTY)?;
    sort(budget, string, alphabet, &mut order)?;
    Ok(order)
}

/// Where the suffixes that start with each symbol begin, or end.
fn bucket_edges<'b>(budget: &'b Budget, string: &[u32], alphabet: usize, ends: bool) -> Result<Buffer<'b, u32>> {
    let mut edges = budget.filled(alphabet, 0)?;
    string.iter().for_each(|&symbol| edges[symbol as usize] += 1);
    let mut total = 0;
    for edge in edges.iter_mut() {
        total += *edge;
        *edge = if ends { total } else { total - *edge };
    }
    Ok(edges)
}

/// Sorts by the first symbol, and compares the few suffixes that share one. It gives up, still in
/// linear time, if they are many or agree for long.
fn sort_nearly_distinct(budget: &Budget, string: &[u32], alphabet: usize, order: &mut [u32]) -> Result<bool> {
    let mut edges = bucket_edges(budget, string, alphabet, true)?;
    string.iter().enumerate().for_each(|(at, &symbol)| place_last(order, &mut edges[symbol as usize], at));
    let mut fuel = 8 * string.len();
    for (&start, end) in edges.iter().zip(edges.iter().skip(1).copied().chain([string.len() as u32])) {
        let ties = &mut order[start as usize..end as usize];
        for next in 1..ties.len() {
            for at in (0..next).rev() {
                let (a, b) = (&string[ties[at] as usize..], &string[ties[at + 1] as usize..]);
                let common = a.iter().zip(b).take_while(|(x, y)| x == y).count();
                let Some(left) = fuel.checked_sub(common) else { return Ok(false) };
                fuel = left;
                if a.get(common) < b.get(common) {
                    break;
                }
                ties.swap(at, at + 1);
            }
        }
    }
    Ok(true)
}

fn sort(budget: &Budget, string: &[u32], alphabet: usize, order: &mut [u32]) -> Result<()> {
    if 4 * alphabet >= 3 * string.len() && sort_nearly_distinct(budget, string, alphabet, order)? {
        return Ok(());
    }
    let sorter = Sorter::new(budget, string, alphabet)?;

    // Sort the substrings from each valley to the next, and name them.
    order.fill(EMPTY);
    let mut ends = bucket_edges(budget, string, alphabet, true)?;
    sorter.valleys().for_each(|at| place_last(order, &mut ends[string[at] as usize], at));
    drop(ends);
    sorter.induce(budget, order)?;
    let (count, names) = sorter.name_valleys(order);

    // The suffixes of the string of names sort the valleys.
    let (sorted, rest) = order.split_at_mut(count);
    sort(budget, &rest[..count], names, sorted)?;
    sorter.valleys().zip(&mut *rest).for_each(|(at, slot)| *slot = at as u32);
    sorted.iter_mut().for_each(|valley| *valley = rest[*valley as usize]);

    rest.fill(EMPTY);
    let mut ends = bucket_edges(budget, string, alphabet, true)?;
    for rank in (0..count).rev() {
        let at = std::mem::replace(&mut order[rank], EMPTY) as usize;
        place_last(order, &mut ends[string[at] as usize], at);
    }
    drop(ends);
    sorter.induce(budget, order)
}

fn place_last(order: &mut [u32], end: &mut u32, at: usize) {
    *end -= 1;
    order[*end as usize] = at as u32;
}

struct Sorter<'a> {
    string: &'a [u32],
    alphabet: usize,
    small: Buffer<'a, bool>,
}

impl<'a> Sorter<'a> {
    fn new(budget: &'a Budget, string: &'a [u32], alphabet: usize) -> Result<Self> {
        let mut small = budget.filled(string.len(), false)?;
        for at in (1..string.len()).rev() {
            small[at - 1] = (string[at - 1] < string[at]) | ((string[at - 1] == string[at]) & small[at]);
        }
        Ok(Self { string, alphabet, small })
    }

    fn is_valley(&self, at: usize) -> bool {
        at > 0 && self.small[at] & !self.small[at - 1]
    }

    fn valleys(&self) -> impl Iterator<Item = usize> {
        (0..self.string.len()).filter(|&at| self.is_valley(at))
    }

    /// From the valleys, places the large suffixes left to right, then the small ones right to left.
    fn induce(&self, budget: &Budget, order: &mut [u32]) -> Result<()> {
        let len = self.string.len();
        let mut starts = bucket_edges(budget, self.string, self.alphabet, false)?;
        for rank in 0..=len {
            // The empty suffix comes before all.
            let at = if rank == 0 { len } else { order[rank - 1] as usize }.wrapping_sub(1);
            if at < len && !self.small[at] {
                let start = &mut starts[self.string[at] as usize];
                order[*start as usize] = at as u32;
                *start += 1;
            }
        }
        drop(starts);
        let mut ends = bucket_edges(budget, self.string, self.alphabet, true)?;
        for rank in (0..len).rev() {
            let at = (order[rank] as usize).wrapping_sub(1);
            if at < len && self.small[at] {
                place_last(order, &mut ends[self.string[at] as usize], at);
            }
        }
        Ok(())
    }

    /// Writes the string of names to `order[count..2 * count]`. Returns `count`, the number of
    /// valleys, and the number of distinct names.
    fn name_valleys(&self, order: &mut [u32]) -> (usize, usize) {
        let count = retain(order, |at| self.is_valley(at as usize));
        let (sorted, rest) = order.split_at_mut(count);
        rest.fill(EMPTY);
        let mut names = 0;
        for (rank, &at) in sorted.iter().enumerate() {
            names += u32::from(rank == 0 || !self.same_substring(sorted[rank - 1] as usize, at as usize));
            rest[at as usize / 2] = names - 1;
        }
        retain(rest, |name| name != EMPTY);
        (count, names as usize)
    }

    fn same_substring(&self, a: usize, b: usize) -> bool {
        for step in 0..self.string.len() - a.max(b) {
            if self.string[a + step] != self.string[b + step] {
                return false;
            }
            if step > 0 && (self.is_valley(a + step) || self.is_valley(b + step)) {
                return self.is_valley(a + step) && self.is_valley(b + step);
            }
        }
        false
    }
}

/// Moves the values that pass `keep` to the front, and counts them.
fn retain(values: &mut [u32], keep: impl Fn(u32) -> bool) -> usize {
    let mut count = 0;
    for i in 0..values.len() {
        let value = values[i];
        values[count] = value;
        count += usize::from(keep(value));
    }
    count
}
