//! The stated bounds, by counting on hard inputs. The answers are tested from outside.

use super::*;
use crate::base::work;
use crate::common::inputs::{self, faulty_tandem};
use crate::common::property;
use fastrand::Rng;
use std::collections::BTreeSet;

/// Texts in which q-grams repeat ever more often as `n` grows.
fn hard_texts(n: usize, min_len: usize) -> [(&'static str, Vec<u8>); 7] {
    let rng = &mut Rng::with_seed(n as u64);
    let short_runs =
        (0..).flat_map(|_| [inputs::random(rng, 9, 3), vec![3; rng.usize(..2 * min_len)]].concat()).take(n).collect();
    [
        ("one run", vec![0; n]),
        ("short runs", short_runs),
        ("Fibonacci", inputs::fibonacci(n)),
        ("short tandem", faulty_tandem(3, min_len / 2, n)),
        ("tandem", faulty_tandem(min_len / 6 + 1, min_len, n)),
        ("near copies", faulty_tandem(1000, min_len, n)),
        ("close copies", faulty_tandem(1000, 10 * min_len, n)),
    ]
}

/// Steps and letters, of which a vector compares 64 at once, for each letter of the text.
fn work_per_letter(text: &[u8], min_len: usize, limit: usize) -> f64 {
    let (options, mut letters) = (Options::new().memory_limit(limit), 0);
    let task = || repeats(&[text.into()], min_len, Copies::All, options, |_| ControlFlow::Continue(())).unwrap();
    let steps = work::STEPS.during(|| letters = work::LETTERS.during(task));
    (steps + letters / 64) as f64 / text.len() as f64
}

#[test]
fn work_per_letter_does_not_grow_with_the_repeats() {
    for (min_len, n) in [(12, 1 << 14), (40, 1 << 15), (200, 1 << 16), (1000, 1 << 17)] {
        for ((name, small), (_, large)) in hard_texts(n, min_len).into_iter().zip(hard_texts(16 * n, min_len)) {
            let [small, large] = [small, large].map(|text| work_per_letter(&text, min_len, 0));
            // With 16 times the repeats, a loop over them grows 16-fold.
            assert!(large < 3.0 * small + 1.0 && large < 16.0, "{name}, min_len {min_len}: {small} grew to {large}");
        }
    }
}

#[test]
fn slow_the_least_limit_costs_a_constant_factor() {
    for (min_len, n) in [(40, 1 << 15), (300, 1 << 17)] {
        for ((name, small), (_, large)) in hard_texts(n, min_len).into_iter().zip(hard_texts(16 * n, min_len)) {
            let [small, large] =
                [small, large].map(|text| work_per_letter(&text, min_len, 600 + 4 * text.len() / min_len));
            assert!(large < 4.0 * small + 4.0, "{name}, min_len {min_len}: {small} grew to {large}");
        }
    }
}

#[test]
fn a_stop_is_heard_at_every_report() {
    let text = faulty_tandem(7, 40, 1 << 14);
    let run = |last: usize| {
        let mut reports = 0;
        let mut listen = |_, _| {
            reports += 1;
            if reports == last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let options = Options::new().memory_limit(4000).on_progress(&mut listen);
        (repeats(&[(&text).into()], 40, Copies::Later, options, |_| ControlFlow::Continue(())), reports)
    };
    (1..=run(0).1).for_each(|last| assert_eq!(run(last), (Err(Error::Stopped), last)));
}

/// Searches the q-grams at some places as one bucket in which all hashes collide, and returns the covered letters.
fn covered(text: &[u8], places: &[usize], min_len: usize, q: usize, copies: Copies) -> BTreeSet<usize> {
    let (budget, cancel) = (Budget::new(usize::MAX), &CancelToken::never());
    let corpus = &Corpus::new(&budget, [Text::from(text)].into_iter()).unwrap();
    let cover = Cover::new(&budget, min_len, 0..text.len(), false, cancel).unwrap();
    let (keys, wants_originals) = (keys::Keys::new(text.len()), copies == Copies::All);
    let groups = groups::Groups { corpus, findings: Findings::Cover(&cover), keys, min_len, q, wants_originals };
    groups.search(&mut Vec::from_iter(places.iter().map(|&at| keys.key(0, at))), cancel).unwrap();
    cover.pieces().flatten().collect()
}

/// The letters of the chosen windows among those at `starts`, which ascend.
fn chosen(text: &[u8], starts: &[usize], min_len: usize, copies: Copies) -> BTreeSet<usize> {
    let is_chosen = |&&at: &&usize| {
        let mut others = starts.iter().filter(|&&other| other < at || other > at && copies == Copies::All);
        others.any(|&other| text[other..][..min_len] == text[at..][..min_len])
    };
    starts.iter().filter(is_chosen).flat_map(|&at| at..at + min_len).collect()
}

#[test]
fn minimizers_whose_hashes_collide_are_told_apart_by_their_letters() {
    property(200, |rng| {
        let (min_len, q) = (rng.usize(6..50), 4);
        let text = faulty_tandem(rng.usize(1..60), rng.usize(5..80), rng.usize(min_len..500));
        let [places, starts] = [q, min_len].map(|len| Vec::from_iter(0..=text.len() - len));
        assert_eq!(covered(&text, &places, min_len, q, Copies::Later), chosen(&text, &starts, min_len, Copies::Later));
    });
}

/// Distinct records of `2 * slack + 4` letters. Only their middles have the q-gram 9, 9, 9, 9.
fn records(rng: &mut Rng, count: usize, slack: usize) -> Vec<Vec<u8>> {
    let mut records = BTreeSet::new();
    while records.len() < count {
        let mut flank = || Vec::from_iter((0..slack).map(|_| u8::from(rng.usize(..slack) < 2)));
        records.insert([flank(), vec![9; 4], flank()].concat());
    }
    records.into_iter().collect()
}

#[test]
fn a_crowd_with_twins_has_the_windows_of_brute_force() {
    property(100, |rng| {
        let (slack, copies) = (rng.usize(6..14), if rng.bool() { Copies::All } else { Copies::Later });
        let mut all = records(rng, groups::CROWD + 8, slack);
        (0..30).for_each(|_| all.push(all[rng.usize(..all.len())].clone()));
        rng.shuffle(&mut all);
        // The first and the last record are cut short.
        let (front, back, min_len) = (rng.usize(..=slack), rng.usize(..=slack), slack + 4);
        let text = all.concat();
        let text = &text[front..text.len() - back];
        let places = Vec::from_iter((0..all.len()).map(|number| number * all[0].len() + slack - front));
        let starts = places.iter().flat_map(|&at| at.saturating_sub(slack)..=at.min(text.len() - min_len));
        assert_eq!(covered(text, &places, min_len, 4, copies), chosen(text, &Vec::from_iter(starts), min_len, copies));
    });
}

#[test]
fn a_twin_goes_through_no_division() {
    const SLACK: usize = 60;
    let all = records(&mut Rng::with_seed(1), 1000, SLACK);
    let steps = |times: usize| {
        let text = all.concat().repeat(times);
        let places = Vec::from_iter((SLACK..text.len()).step_by(all[0].len()));
        work::STEPS.during(|| drop(covered(&text, &places, SLACK + 4, 4, Copies::Later)))
    };
    // It is sorted once, and compared with the earliest of all and with its like.
    assert!(steps(1) > 10 * all.len() && steps(2) - steps(1) <= 3 * all.len(), "{}, {}", steps(1), steps(2));
}

#[test]
fn more_threads_parse_only_for_more_copies_unless_sources_are_named() {
    let share =
        |goal, threads| worth_parsing(&Plan::new(1 << 30, 1, 50, goal, &Options::new().threads(threads)).unwrap());
    assert!(share(Goal::Cover(Copies::Later), 1) < share(Goal::Cover(Copies::Later), 2));
    assert_eq!(share(Goal::Sources, 1), share(Goal::Sources, 8));
}

#[test]
fn under_a_limit_the_sources_are_the_same_on_any_threads() {
    let genomes = inputs::family(&mut Rng::with_seed(1), 50_000, 80, 300);
    let texts = Vec::from_iter(genomes.iter().map(Text::from));
    let options = |threads| Options::new().memory_limit(1_400_000).threads(threads);
    assert!(Plan::new(81 * 50_000, 81, 50, Goal::Sources, &options(4)).unwrap().threads > 1);
    let [alone, shared] = [1, 4].map(|threads| {
        let mut found = Vec::new();
        let keep = |text, copy| {
            found.push((text, copy));
            ControlFlow::Continue(())
        };
        copies(&texts, 50, options(threads), keep).unwrap();
        found
    });
    assert!(!alone.is_empty() && alone == shared);
}
