//! Checks of the alignment calls against brute force.

use super::inputs::{self, Spelled};
use super::{gather, oracles};
use pilaster::{Equality, Error, Operation, Options, Result, Text};
use std::array::from_fn;

/// With no limit, or with the one that a refusal names.
fn call<T>(
    a: &[u8],
    b: &[u8],
    size: usize,
    is_tight: bool,
    mut task: impl FnMut(Text, Text, Options) -> Result<T>,
) -> T {
    let (a, b) = (Spelled::new(a, size), Spelled::new(b, size));
    within(is_tight, |options| task(a.text(), b.text(), options))
}

fn within<T>(is_tight: bool, mut task: impl FnMut(Options) -> Result<T>) -> T {
    match task(Options::new().memory_limit(is_tight.into())) {
        Err(Error::Limit { needed, .. }) => task(Options::new().memory_limit(needed)).unwrap(),
        outcome => outcome.unwrap(),
    }
}

/// The `pairs` are equalities of symbols.
pub fn check_alignment(a: &[u8], b: &[u8], size: usize, k: usize, pairs: &[(u8, u8)], is_tight: bool) {
    let letter = |symbol| inputs::letter(symbol, size);
    let equalities: Vec<_> = pairs
        .iter()
        .map(|&(own, other)| Equality { pattern_letter: letter(own), text_letter: letter(other) })
        .collect();
    let table: [[bool; 4]; 4] =
        from_fn(|own| from_fn(|other| own == other || pairs.contains(&(own as u8, other as u8))));
    let matches = |own: usize, other: usize| table[usize::from(a[own])][usize::from(b[other])];
    check_steps(Spelled::new(a, size).text(), Spelled::new(b, size).text(), k, &equalities, is_tight, matches);
}

/// `matches` tells whether the letters at a place of `a` and one of `b` do.
pub fn check_steps(
    a: Text,
    b: Text,
    k: usize,
    equalities: &[Equality],
    is_tight: bool,
    matches: impl Fn(usize, usize) -> bool,
) {
    let mut row: Vec<_> = (0..=b.len()).collect();
    for own in 0..a.len() {
        let mut diagonal = std::mem::replace(&mut row[0], own + 1);
        for other in 0..b.len() {
            let least = (diagonal + usize::from(!matches(own, other))).min(row[other].min(row[other + 1]) + 1);
            diagonal = std::mem::replace(&mut row[other + 1], least);
        }
    }
    let (expected, mut distance) = (Some(row[b.len()]).filter(|&distance| distance <= k), None);
    if equalities.is_empty() {
        assert_eq!(within(is_tight, |options| pilaster::edit_distance(a, b, k, options)), expected);
    }
    let steps = gather(|sink| {
        distance = within(is_tight, |options| match equalities {
            [] => pilaster::align(a, b, k, options, |step, count| sink((step, count))),
            _ => pilaster::align_with(a, b, k, equalities, options, |step, count| sink((step, count))),
        });
        Ok(())
    });
    assert!(
        distance == expected
            && steps.windows(2).all(|pair| pair[0].0 != pair[1].0)
            && steps.iter().all(|step| step.1 > 0)
    );
    let Some(distance) = distance else { return assert_eq!(steps, []) };
    let (mut in_a, mut in_b, mut edits) = (0..a.len(), 0..b.len(), 0);
    let may_slip = a.len() != b.len() || (0..a.len()).filter(|&at| !matches(at, at)).count() > distance;
    for step in steps.into_iter().flat_map(|(step, count)| std::iter::repeat_n(step, count)) {
        edits += usize::from(step != Operation::Equal);
        assert!(match step {
            Operation::Insertion => may_slip && in_a.next().is_some(),
            Operation::Deletion => may_slip && in_b.next().is_some(),
            _ => matches(in_a.next().unwrap(), in_b.next().unwrap()) == (step == Operation::Equal),
        });
    }
    assert_eq!((in_a.len(), in_b.len(), edits), (0, 0, distance));
}

pub fn check_rotation(a: &[u8], b: &[u8], size: usize, k: usize, is_tight: bool) {
    let distance = |shift| oracles::edit_distance(&inputs::rotate(a, shift), b);
    let expected = (0..a.len().max(1)).map(distance).min().filter(|&least| least <= k);
    let found = call(a, b, size, is_tight, |a, b, options| pilaster::best_rotation(a, b, k, options));
    assert_eq!(found.map(|found| found.distance), expected);
    assert!(found.is_none_or(|found| found.shift < a.len().max(1) && distance(found.shift) == found.distance));
}

pub fn check_overlap(a: &[u8], b: &[u8], size: usize, penalty: usize, is_tight: bool) {
    let found = call(a, b, size, is_tight, |a, b, options| pilaster::best_overlap(a, b, penalty, options));
    assert_eq!((found.start as usize, found.distance), oracles::best_overlap(a, b, penalty), "penalty {penalty}");
    assert_eq!(oracles::edit_distance(&a[found.start as usize..], &b[..found.len as usize]), found.distance);
}
