//! The stated bounds, by counting on hard inputs. The answers are tested from outside.

use super::*;
use crate::base::cancelling::CancelToken;
use crate::base::memory::Budget;
use crate::base::text::{FORWARD, REVERSE};
use crate::base::work;
use crate::common::inputs::{self, faulty_tandem};
use crate::common::property;
use crate::sampling::Scheme;
use fastrand::Rng;
use std::ops::ControlFlow;

/// References of `n` letters in which q-grams repeat ever more often as `n` grows. With another `n` each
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

/// Most of those would fold, and the bounds here are those of a catalog that files everything.
fn unfolded() -> Options<'static> {
    Options::new().tau(16).fast_count(true)
}

/// Steps and letters, of which a vector compares 64 at once.
pub(super) fn work_of(task: impl FnOnce()) -> usize {
    let mut letters = 0;
    work::STEPS.during(|| letters = work::LETTERS.during(task)) + letters / 64
}

#[test]
fn space_is_n_over_min_len_words_while_building() {
    for (n, min_len) in [(1 << 15, 20), (1 << 18, 20), (1 << 17, 100), (1 << 20, 100), (1 << 20, 2000)] {
        for (name, text) in hard_texts(n) {
            // A period just above half a q-gram has 8 minimizers to a window, each with a word in a list and two in a
            // table.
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
                    work_of(|| built = Some(Catalog::build(&[(&reference).into()], min_len, unfolded()).unwrap()));
                let catalog = built.unwrap();
                let querying = work_of(|| {
                    catalog.maximal(&[(&query).into()], 0, Options::new(), |_, _| ControlFlow::Continue(())).unwrap()
                });
                // At most 8 minimizers to a window, sorted twice in log n rounds of an LCE query each.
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
fn slow_lookups_cost_their_output_and_not_the_repeats() {
    const QUERY: usize = (1 << 11) + 1;
    let per_unit = |n: usize| {
        hard_texts(n).into_iter().zip(hard_texts(QUERY)).map(move |((name, reference), (_, query))| {
            let catalog = Catalog::build(&[(&reference).into()], 24, unfolded()).unwrap();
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
    // In a shorter text the copies are too few to make heavy buckets, whose search has a greater constant.
    for ((name, small), (_, large)) in per_unit(1 << 16).zip(per_unit(1 << 20)) {
        assert!(
            small.iter().zip(large).all(|(small, large)| large < 2.0 * small + 1.0),
            "{name}: {small:?} grew to {large:?}"
        );
    }
}

#[test]
fn long_pairs_are_not_read_one_by_one() {
    let work = |n: usize, fast_count| {
        let text = faulty_tandem(100, 2 * n, n);
        let catalog = Catalog::build(&[(&text).into()], 50, unfolded().fast_count(fast_count)).unwrap();
        work_of(|| catalog.pairs(&[(&text).into()], 0, Options::new(), |_, _| ControlFlow::Continue(())).unwrap())
    };
    // The pairs grow 8-fold, and their total length 64-fold.
    assert!([true, false].iter().all(|&fast_count| work(1 << 19, fast_count) < 16 * work(1 << 16, fast_count)));
}

#[test]
fn a_long_pair_is_not_read_again_at_each_common_string() {
    let work = |lines: usize, copies: usize| {
        let rng = &mut Rng::with_seed(1);
        let head = inputs::random(rng, 30, 4);
        let log = Vec::from_iter((0..lines).flat_map(|_| [head.clone(), inputs::random(rng, 40, 4)].concat()));
        let catalog = Catalog::build(&vec![Text::from(&log); copies], 60, Options::new()).unwrap();
        assert!(catalog.references.source().index.is_none() || copies > 1);
        work_of(|| catalog.pairs(&[(&log).into()], 0, Options::new(), |_, _| ControlFlow::Continue(())).unwrap())
    };
    for copies in [1, 2, 8] {
        assert!(work(16_000, copies) < 2 * 8 * work(2000, copies), "{copies} copies");
    }
}

#[test]
fn a_remembered_tie_is_what_reading_finds() {
    fn check<const WAY: bool>(rng: &mut Rng, corpus: &Corpus<'_>, ties: &ties::Ties<'_>, distance: usize) -> usize {
        let (source, mut remembered) = (Source { corpus, index: None, cap: usize::MAX }, 0);
        for _ in 0..300 {
            let first = rng.usize(..corpus.len() - distance);
            let mut places = [first, first + distance];
            rng.shuffle(&mut places);
            let [a, b] = places.map(|place| source.context::<WAY>(place));
            let len = a.common::<WAY>(b);
            if len > 0 {
                let (known, most) = (if rng.bool() { len } else { rng.usize(1..=len) }, rng.usize(1..2000));
                let expected = most.min(len - known);
                remembered += 1;
                let measure = || {
                    remembered -= 1;
                    expected
                };
                assert_eq!(ties.shared::<WAY>(places, known, most, measure), expected);
            }
        }
        remembered
    }
    let remembered = std::cell::Cell::new([0; 2]);
    property(100, |rng| {
        // Where one text ends, the next goes on with the same period.
        let (period, budget) = (rng.usize(1..300), Budget::new(usize::MAX));
        let letters = faulty_tandem(period, rng.usize(50..3000), 2000);
        let texts = Vec::from_iter(letters.chunks(rng.usize(20..2000)).map(Text::from));
        let corpus = Corpus::new(&budget, texts.into_iter()).unwrap();
        let ties = ties::Ties::new(&budget, corpus.len(), 1 << rng.u32(..5), &CancelToken::never()).unwrap();
        for distance in [period, 2 * period, period] {
            let (right, left) =
                (check::<FORWARD>(rng, &corpus, &ties, distance), check::<REVERSE>(rng, &corpus, &ties, distance));
            remembered.update(|[forward, reverse]| [forward + right, reverse + left]);
        }
    });
    assert!(remembered.get().iter().all(|&count| count > 0));
}

#[test]
fn a_long_copy_takes_few_lce_queries_to_sort() {
    let rng = &mut Rng::with_seed(1);
    let head = inputs::random(rng, 60, 4);
    let log = Vec::from_iter((0..4000).flat_map(|_| [head.clone(), inputs::random(rng, 40, 4)].concat()));
    let (texts, options) = ([Text::from(&log); 2], || Options::new().fast_count(true));
    let mut built = None;
    let queries = work::QUERIES.during(|| built = Some(Catalog::build(&texts, 40, options()).unwrap()));
    assert!(built.unwrap().references.source().index.is_some());
    // Each line has minimizers in heavy buckets, and each of those ties with its like in the copy, in both directions.
    assert!((1..4000).contains(&queries), "{queries}");
}

#[test]
fn sections_share_the_wanted_windows_evenly() {
    property(200, |rng| {
        let (len, count, odds) = (rng.usize(..300), rng.usize(1..9), rng.usize(1..20));
        let (is_wanted, letters) = (Vec::from_iter((0..len).map(|_| rng.usize(..odds) == 0)), vec![0u8; len]);
        let wanted = &|range: std::ops::Range<usize>| {
            let start = range.clone().find(|&at| is_wanted[at]).unwrap_or(range.end);
            start..(start..range.end).find(|&at| !is_wanted[at]).unwrap_or(range.end)
        };
        let (budget, scheme) = (Budget::new(usize::MAX), &Scheme::new(8, 0, 0, 0));
        let corpus = &Corpus::new(&budget, [Text::from(&letters)].into_iter()).unwrap();
        let bounds =
            gather::Gatherer { corpus, scheme, wanted }.sections(&budget, count, &CancelToken::never()).unwrap();
        let windows = |range: std::ops::Range<usize>| is_wanted[range].iter().filter(|&&is_wanted| is_wanted).count();
        assert_eq!((bounds.len(), bounds[0], bounds[count]), (count + 1, 0, len));
        assert!(bounds.windows(2).all(|ends| windows(ends[0]..ends[1]) <= windows(0..len).div_ceil(count)));
    });
}
