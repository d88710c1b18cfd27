//! Repeats, against brute force.

use crate::common::folded::population;
use crate::common::inputs::{self, Spelled};
use crate::common::stranded::check_copies;
use crate::common::{gather, oracles, pick, property};
use fastrand::Rng;
use pilaster::{Copies, Error, Options, Text, copies, repeats};
use std::ops::ControlFlow;

const MIN_LENS: [usize; 18] = [1, 2, 3, 5, 7, 8, 9, 10, 12, 14, 16, 20, 31, 64, 100, 255, 256, 520];

fn least_limit(texts: &[Text], min_len: usize) -> usize {
    match repeats(texts, min_len, Copies::All, Options::new().memory_limit(1), |_| ControlFlow::Continue(())) {
        Err(Error::Limit { needed, .. }) => needed,
        outcome => outcome.map(|()| 1).unwrap(),
    }
}

/// In any letter size and on any threads, with no limit, the least one or one between.
fn check(rng: &mut Rng, strings: &[Vec<u8>], min_len: usize) {
    let size = inputs::letter_size(rng);
    let spelled = Vec::from_iter(strings.iter().map(|string| Spelled::new(string, size)));
    let texts = Vec::from_iter(spelled.iter().map(Spelled::text));
    let (least, letters) = (least_limit(&texts, min_len), strings.iter().map(Vec::len).sum::<usize>());
    assert!(least <= (1 << 20) + 32 * texts.len() + 4 * letters / min_len);
    for copies in [Copies::Later, Copies::All] {
        let expected = oracles::repeats(strings, min_len, copies == Copies::All);
        for limit in [0, pick(rng, &[least, least, 3 * least, least + (1 << 20)])] {
            let options = Options::new().seed(rng.u64(..)).threads(pick(rng, &[1, 1, 3])).memory_limit(limit);
            let found = gather(|keep| repeats(&texts, min_len, copies, options, keep));
            assert!(found.iter().all(|found| found.offset == 0 && found.distance == 0));
            let found =
                Vec::from_iter(found.iter().map(|found| (found.text, found.start as usize, found.len as usize)));
            assert_eq!(found, expected, "min_len {min_len}, {copies:?}, limit {limit}");
        }
    }
    let go_on = |_, _| ControlFlow::Continue(());
    let least_with_sources = match copies(&texts, min_len, Options::new().memory_limit(1), go_on) {
        Err(Error::Limit { needed, .. }) => needed,
        outcome => outcome.map(|()| 1).unwrap(),
    };
    assert!(least_with_sources <= 2 * least);
    let limit = pick(rng, &[0, 0, least_with_sources, 3 * least]);
    let options = Options::new().seed(rng.u64(..)).threads(pick(rng, &[1, 1, 3])).memory_limit(limit);
    check_copies(strings, min_len, &gather(|keep| copies(&texts, min_len, options, |text, found| keep((text, found)))));
}

/// `string` in pieces, some of them empty.
fn cut(rng: &mut Rng, string: &[u8]) -> Vec<Vec<u8>> {
    inputs::cuts(rng, string.len()).windows(2).map(|ends| string[ends[0]..ends[1]].to_vec()).collect()
}

#[test]
fn hard_texts_and_their_near_copies() {
    property(600, |rng| {
        let (min_len, len, faults) = (pick(rng, &MIN_LENS), rng.usize(..3000), rng.usize(..40));
        let string = inputs::hard(rng, len);
        let mut strings = cut(rng, &string);
        if rng.bool() {
            strings.push(inputs::mutate(rng, &string, faults, true));
        }
        rng.shuffle(&mut strings);
        check(rng, &strings, min_len);
    });
}

#[test]
fn collections_of_near_copies() {
    property(150, |rng| {
        let (strings, min_len) = (population(rng), pick(rng, &MIN_LENS));
        check(rng, &strings, min_len);
    });
}

#[test]
fn crowds_of_one_gram() {
    property(100, |rng| {
        let min_len = pick(rng, &MIN_LENS[5..]);
        let (len, period) = (60 * min_len, rng.usize(1..2 * min_len) / pick(rng, &[1, 4, 16]) + 1);
        let (tandem, faults) = (inputs::periodic(rng, len, period), pick(rng, &[30, 100, 300]));
        let string = inputs::mutate(rng, &tandem, faults, true);
        let strings = if rng.bool() { cut(rng, &string) } else { vec![string] };
        check(rng, &strings, min_len);
    });
}

#[test]
fn texts_of_many_jobs() {
    property(12, |rng| {
        let (min_len, len) = (pick(rng, &[3, 8, 13, 31]), rng.usize(70_000..150_000));
        let string = inputs::hard(rng, len);
        let string = inputs::mutate(rng, &string, len / 100, false);
        let strings = if rng.bool() { cut(rng, &string) } else { vec![string] };
        check(rng, &strings, min_len);
    });
}

#[test]
fn a_window_may_be_very_long() {
    let (rng, min_len) = (&mut Rng::with_seed(1), 70_000);
    let string = inputs::random(rng, 200_000, 4);
    let texts = [&string[..], &string[1000..][..min_len - 1], &string[5..][..min_len + 7]].map(Text::from);
    let found = gather(|keep| repeats(&texts, min_len, Copies::All, Options::new(), keep));
    assert_eq!(Vec::from_iter(found.iter().map(|m| (m.text, m.start, m.len))), [(0, 5, 70_007), (2, 0, 70_007)]);
    assert!(gather(|keep| repeats(&texts, usize::MAX, Copies::All, Options::new(), keep)).is_empty());
}

#[test]
fn progress_rises_to_the_letters() {
    let (string, mut reports) = (inputs::fibonacci(1 << 20), Vec::new());
    let mut listen = |done, total| {
        reports.push((done, total));
        ControlFlow::Continue(())
    };
    gather(|keep| repeats(&[(&string).into()], 31, Copies::Later, Options::new().on_progress(&mut listen), keep));
    assert!(reports.len() > 8 && reports.is_sorted() && reports.last() == Some(&(1 << 20, 1 << 20)), "{reports:?}");
}

#[test]
fn bad_arguments_are_refused_and_a_callback_stops() {
    let call =
        |texts: &[Text], min_len| repeats(texts, min_len, Copies::All, Options::new(), |_| ControlFlow::Break(()));
    assert!(matches!(call(&[], 0), Err(Error::Argument { name: "min_len", .. })));
    assert!(matches!(call(&["ab".into(), (&[1u16]).into()], 1), Err(Error::Item { number: 1, .. })));
    assert_eq!(call(&["abab".into()], 2), Err(Error::Stopped));
    assert_eq!(call(&[], 1), Ok(()));
}

fn sources(strings: &[Vec<u8>], min_len: usize) -> Vec<(usize, usize)> {
    let texts = Vec::from_iter(strings.iter().map(Text::from));
    gather(|keep| copies(&texts, min_len, Options::new(), |_, found| keep((found.text, found.offset))))
}

#[test]
fn the_copies_of_a_footer_all_name_the_first() {
    let rng = &mut Rng::with_seed(1);
    let footer = inputs::random(rng, 200, 200);
    // Short pages are parsed, and long ones searched. No two have the same letter on either side of a footer.
    for body in [5, 2000] {
        let pages = Vec::from_iter((0..50).map(|page| {
            [vec![200 + page], inputs::random(rng, body - 1, 200), vec![200 + page], footer.clone()].concat()
        }));
        assert_eq!(sources(&pages, 40), [(0, body + 1); 49]);
        let joined = pages.join(&255);
        assert_eq!(sources(&[joined], 40), [(0, body + 1); 49]);
    }
}

#[test]
fn a_run_that_outgrew_its_source_takes_few_ranges() {
    property(60, |rng| {
        let (period, min_len) = (pick(rng, &[1, 2, 3, 7, 19, 171]), pick(rng, &[8, 32, 100]));
        let root = inputs::random(rng, period, 200);
        // With much other text there is no parse.
        let other = pick(rng, &[0, 600_000]);
        let strings = [
            inputs::repeat(&root, 1000),
            inputs::random(rng, other, 255),
            inputs::repeat(&inputs::rotate(&root, period / 2), 100_000),
        ];
        assert!(sources(&strings, min_len).len() <= 5, "period {period}, min_len {min_len}");
    });
}
