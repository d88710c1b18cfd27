//! The seeds' rules, and the stated bounds by counting on hard inputs. The answers are tested from outside.

use super::*;
use crate::common::inputs::{self, Spelled};
use crate::common::{oracles, pick, property};
use crate::kernels::Block;
use crate::sampling::{Mark, Seeder};
use crate::work;
use fastrand::Rng;
use std::ops::ControlFlow;

#[test]
fn a_mark_depends_on_its_window_alone_and_seeds_ascend() {
    property(500, |rng| {
        let (window, size) =
            (pick(rng, &[1, 3, 7, 8, 9, 13, 16, 20, 31, 64, 100, 512, 513, 600]), inputs::letter_size(rng));
        let len = window + rng.usize(..if window > 100 { 900 } else { 2500 });
        let string =
            if rng.bool() { inputs::hard(rng, len) } else { faulty_tandem(rng.usize(1..window / 4 + 2), window, len) };
        let (spelled, seeder) =
            (Spelled::new(&string, size), Seeder::new(window, size.ilog2(), rng.u64(..), rng.u32(..2)));
        let (mut next, mut last_seed) = (0, None);
        let check = |span: crate::sampling::Span| {
            assert!(span.start == next && span.end > next);
            for at in span.start..span.end {
                assert_eq!(seeder.span_of(spelled.text(), at).mark, span.mark, "window {at} of {window} letters");
            }
            match span.mark {
                Mark::Seed(seed) => assert!(
                    last_seed.replace(seed) < Some(seed)
                        && span.end - 1 <= seed
                        && seed + seeder.gram <= span.start + window
                ),
                Mark::Run(period) => assert_eq!(oracles::two_period(&string[span.start..][..window]), Some(period)),
            }
            next = span.end;
            Ok::<_, ()>(())
        };
        seeder.scan(spelled.text(), &mut Block::new(), check).unwrap();
        assert_eq!(next, len + 1 - window);
    });
}

/// A random root repeated, with a fault in about `spacing` letters. The root depends on `period` alone.
fn faulty_tandem(period: usize, spacing: usize, len: usize) -> Vec<u8> {
    let root = inputs::random(&mut Rng::with_seed(period as u64), period, 4);
    inputs::mutate(&mut Rng::with_seed(len as u64), &inputs::repeat(&root, len), len / spacing, false)
}

/// References of `n` letters in which grams repeat ever more often as `n` grows. With another `n` each
/// is a query that keeps leaving them.
fn hard_texts(n: usize) -> [(&'static str, Vec<u8>); 8] {
    let rng = &mut Rng::with_seed(n as u64);
    let with_runs =
        (0..).flat_map(|_| [inputs::random(rng, 50, 3), vec![3; rng.usize(..2000)]].concat()).take(n).collect();
    [
        ("runs of N", with_runs),
        ("runs of growing length", (9..).flat_map(|len| [vec![0; len], vec![1]].concat()).take(n).collect()),
        ("Fibonacci", inputs::mutate(rng, &inputs::fibonacci(n), if n % 2 == 1 { n / 300 } else { 0 }, true)),
        ("Thue-Morse", inputs::mutate(rng, &inputs::thue_morse(n), if n % 2 == 1 { n / 300 } else { 0 }, true)),
        ("short tandem", faulty_tandem(3, 60, n)),
        ("tandem", faulty_tandem(17, 100, n)),
        ("near copies", faulty_tandem(1000, 500, n)),
        ("exact copies", faulty_tandem(1000, if n % 2 == 1 { 500 } else { 2 * n }, n)),
    ]
}

/// Steps and letters, of which a vector compares 64 at once.
fn work_of(task: impl FnOnce()) -> usize {
    let mut letters = 0;
    work::STEPS.during(|| letters = work::LETTERS.during(task)) + letters / 64
}

#[test]
fn space_is_n_over_min_len_words_while_building() {
    for (n, min_len) in [(1 << 15, 20), (1 << 18, 20), (1 << 17, 100), (1 << 20, 100), (1 << 20, 2000)] {
        for (name, text) in hard_texts(n) {
            // A period just above half a gram has 8 seeds to a window, each with a word in a list and two in a table.
            let options = Options::new().memory_limit(8 * 8 * 3 * n / min_len + (16 << 10));
            assert!(Catalog::build(&[(&text).into()], min_len, options).is_ok(), "{name}, n {n}, min_len {min_len}");
        }
    }
}

#[test]
fn work_per_letter_does_not_grow_with_the_repeats() {
    const QUERY: usize = (1 << 15) + 1;
    for min_len in [12, 40, 200] {
        let per_letter = |n: usize| {
            hard_texts(n).into_iter().zip(hard_texts(QUERY)).map(move |((name, reference), (_, query))| {
                let mut built = None;
                let building =
                    work_of(|| built = Catalog::build(&[(&reference).into()], min_len, Options::new().tau(16)).ok());
                let catalog = built.unwrap();
                let querying = work_of(|| {
                    catalog.maximal(&[(&query).into()], 0, Options::new(), |_, _| ControlFlow::Continue(())).unwrap()
                });
                // At most 8 seeds to a window, sorted twice in log n rounds of an LCE query each.
                assert!(building < 8 * n / min_len * 2 * n.ilog2().pow(2) as usize, "{name}, n {n}, min_len {min_len}");
                (name, querying as f64 / QUERY as f64)
            })
        };
        // With 16 times the repeats, a loop over them grows 16-fold, and a logarithm does not double.
        for ((name, small), (_, large)) in per_letter(1 << 15).zip(per_letter(1 << 19)) {
            assert!(large < 2.0 * small + 1.0, "{name}, min_len {min_len}: {small} grew to {large}");
        }
    }
}

#[test]
fn lookups_cost_their_output_and_not_the_repeats() {
    const QUERY: usize = (1 << 11) + 1;
    let per_unit = |n: usize| {
        hard_texts(n).into_iter().zip(hard_texts(QUERY)).map(move |((name, reference), (_, query))| {
            let catalog = Catalog::build(&[(&reference).into()], 24, Options::new().tau(16)).unwrap();
            let (patterns, mut found) = (Vec::from_iter(query.chunks_exact(30).map(Text::from)), [0; 2]);
            let mut tally = |kind: usize| {
                found[kind] += 1;
                ControlFlow::Continue(())
            };
            let counting = work_of(|| catalog.count(&patterns, Options::new(), &mut vec![0; patterns.len()]).unwrap());
            let locating = work_of(|| catalog.locate(&patterns, Options::new(), |_, _| tally(0)).unwrap());
            let pairing = work_of(|| catalog.pairs(&[(&query).into()], 60, Options::new(), |_, _| tally(1)).unwrap());
            (
                name,
                [(counting, 0), (locating, found[0]), (pairing, found[1])]
                    .map(|(work, found)| work as f64 / (QUERY + found) as f64),
            )
        })
    };
    // In a shorter text the copies are too few to make crowds, whose search has a greater constant.
    for ((name, small), (_, large)) in per_unit(1 << 16).zip(per_unit(1 << 20)) {
        assert!(
            small.iter().zip(large).all(|(small, large)| large < 2.0 * small + 1.0),
            "{name}: {small:?} grew to {large:?}"
        );
    }
}

#[test]
fn long_pairs_are_not_read_one_by_one() {
    let work = |n: usize| {
        let text = faulty_tandem(100, 2 * n, n);
        let catalog = Catalog::build(&[(&text).into()], 50, Options::new().tau(16)).unwrap();
        work_of(|| catalog.pairs(&[(&text).into()], 0, Options::new(), |_, _| ControlFlow::Continue(())).unwrap())
    };
    // The pairs grow 8-fold, and their total length 64-fold.
    assert!(work(1 << 19) < 16 * work(1 << 16));
}
