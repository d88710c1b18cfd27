//! Extended IPM, periods and cyclic equivalence.

use crate::abi::{Callback, DEFAULTS, Fragment, Handle, Index, Options, Progression, answer, gather};
use crate::inputs::{self, Inputs};
use crate::measure::{figure, race, races, seconds, seconds_each, table};
use crate::peers;
use fastrand::Rng;
use memchr::memmem;

#[allow(improper_ctypes, reason = "the vector is an opaque context")]
unsafe extern "C" {
    fn pilaster_find(index: Handle, pattern: Fragment, next: Option<&u64>, text: Fragment, at: &mut usize) -> i32;
    fn pilaster_periods(index: Handle, of: Fragment, report: Callback<Progression>, all: &mut Vec<Progression>) -> i32;
    fn pilaster_rotations(index: Handle, a: Fragment, b: Fragment, shifts: &mut Progression) -> i32;
}

const FAST_FIND: Options = Options { flags: 1, ..DEFAULTS };

pub fn find(inputs: &Inputs) {
    table("Index with `PILASTER_FAST_FIND`", &["Text", "Size, n/τ bytes", "Time / plain index"]);
    for (name, text) in &inputs.real {
        let size = Index::new(&[text], FAST_FIND).bytes() as f64 * 1024.0 / text.len() as f64;
        let time = |options| seconds(|| Index::new(&[text], options));
        println!("| {name} | {} | {} |", figure(size), figure(time(FAST_FIND) / time(DEFAULTS)));
    }
    races("`find`, m = 8,000, in half of the text");
    let (name, real) = &inputs.real[inputs.real.len() - 1];
    for (name, text) in [("Fibonacci", &inputs::fibonacci(100_000_000)), (name, real)] {
        let large = &text[..text.len().min(100_000_000)];
        for (case, is_present) in [("present", true), ("absent", false)] {
            let ((ours, theirs), (in_small, _)) =
                (time_find(large, is_present), time_find(&text[..1_000_000], is_present));
            let case = format!("{name}, {} MB, {case}", large.len() / 1_000_000);
            race(&case, ours, "itself on 1 MB", in_small);
            race(&case, ours, "memmem", theirs);
        }
    }
}

/// Ours and memmem's. An absent pattern is a near miss: it differs in its last letter.
fn time_find(text: &[u8], is_present: bool) -> (f64, f64) {
    let (index, mut rng, (m, half)) = (Index::new(&[text], FAST_FIND), Rng::with_seed(1), (8000, text.len() / 2));
    let ours = |&(start, next): &(usize, u8)| {
        let (pattern, range) = (Fragment(0, start, m), Fragment(0, half, text.len() - half));
        answer(|at| unsafe { pilaster_find(index.0, pattern, Some(&next.into()), range, at) })
    };
    let theirs = |&(start, next): &(usize, u8)| {
        memmem::find(&text[half..], &[&text[start..start + m], &[next]].concat()).unwrap_or(usize::MAX)
    };
    let queries = std::iter::repeat_with(|| rng.usize(half..text.len() - m - 1)).map(|start| {
        (start, if is_present { text[start + m] } else { inputs::with_faults(&text[start + m..][..1], [0])[0] })
    });
    let queries: Vec<_> = queries.filter(|query| (ours(query) != usize::MAX) == is_present).take(2000).collect();
    assert!(queries[..10].iter().all(|query| ours(query) == theirs(query)));
    (seconds_each(&queries, ours), seconds_each(&queries[..10], theirs))
}

pub fn periods(inputs: &Inputs) {
    races("Periods and rotations of 10 MB");
    let len = inputs.plain.len().min(10_000_000);
    let made = [("Fibonacci", inputs::fibonacci(len)), ("period 1,000", inputs::periodic(&inputs.plain[..1000], len))];
    for (name, text) in
        [("real", &inputs.plain[..len])].into_iter().chain(made.iter().map(|(name, text)| (*name, &text[..])))
    {
        let (turned, doubled) = ([&text[len / 3..], &text[..len / 3]].concat(), text.repeat(2));
        let (index, a, b) = (Index::new(&[text, &turned], DEFAULTS), Fragment(0, 0, len), Fragment(1, 0, len));
        let periods = || gather(|report, all| unsafe { pilaster_periods(index.0, a, report, all) });
        let values = periods().into_iter().flat_map(|all| (0..all.count).map(move |i| all.first + i * all.step));
        assert!(values.eq(peers::periods(text)));
        race(&format!("`periods`, {name}"), seconds(periods), "KMP table", seconds(|| peers::periods(text)));
        let ours = || answer(|shifts| unsafe { pilaster_rotations(index.0, a, b, shifts) }).first;
        let theirs = || memmem::find(&doubled, &turned);
        assert_eq!(Some(ours()), theirs());
        race(&format!("`rotations`, {name}"), seconds(ours), "memmem", seconds(theirs));
    }
}
