//! Checks of the alignment calls against brute force.

use super::inputs::{self, Spelled};
use super::{gather, oracles};
use pilaster::{Error, Operation, Options, Result, Text};

/// With no limit, or with the one that a refusal names.
fn call<T>(
    a: &[u8],
    b: &[u8],
    size: usize,
    is_tight: bool,
    mut task: impl FnMut(Text, Text, Options) -> Result<T>,
) -> T {
    let (a, b) = (Spelled::new(a, size), Spelled::new(b, size));
    match task(a.text(), b.text(), Options::new().memory_limit(is_tight.into())) {
        Err(Error::Limit { needed, .. }) => task(a.text(), b.text(), Options::new().memory_limit(needed)).unwrap(),
        outcome => outcome.unwrap(),
    }
}

pub fn check_alignment(a: &[u8], b: &[u8], size: usize, k: usize, is_tight: bool) {
    let (expected, mut distance) = (Some(oracles::edit_distance(a, b)).filter(|&distance| distance <= k), None);
    assert_eq!(call(a, b, size, is_tight, |a, b, options| pilaster::edit_distance(a, b, k, options)), expected);
    let steps = gather(|sink| {
        distance = call(a, b, size, is_tight, |a, b, options| {
            pilaster::align(a, b, k, options, |step, count| sink((step, count)))
        });
        Ok(())
    });
    assert!(
        distance == expected
            && steps.windows(2).all(|pair| pair[0].0 != pair[1].0)
            && steps.iter().all(|step| step.1 > 0)
    );
    let Some(distance) = distance else { return assert_eq!(steps, []) };
    let (mut in_a, mut in_b, mut edits) = (a.iter(), b.iter(), 0);
    let may_slip = a.len() != b.len() || a.iter().zip(b).filter(|(a, b)| a != b).count() > distance;
    for step in steps.into_iter().flat_map(|(step, count)| std::iter::repeat_n(step, count)) {
        edits += usize::from(step != Operation::Equal);
        assert!(match step {
            Operation::Insertion => may_slip && in_a.next().is_some(),
            Operation::Deletion => may_slip && in_b.next().is_some(),
            _ => (in_a.next().unwrap() == in_b.next().unwrap()) == (step == Operation::Equal),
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
