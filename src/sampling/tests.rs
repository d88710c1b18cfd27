//! The rules of the minimizers and of the parse.

use super::*;
use crate::base::cancelling::CancelToken;
use crate::base::memory::Budget;
use crate::base::work;
use crate::common::folded::population;
use crate::common::indexed::Texts;
use crate::common::inputs::{self, Spelled, faulty_tandem};
use crate::common::{oracles, pick, property};
use crate::corpus::Corpus;
use crate::kernels::Block;
use fastrand::Rng;
use std::cell::Cell;

#[test]
fn a_mark_depends_on_its_window_alone_and_minimizers_ascend() {
    property(500, |rng| {
        let (window, size) =
            (pick(rng, &[1, 3, 7, 8, 9, 13, 16, 20, 31, 64, 100, 512, 513, 600]), inputs::letter_size(rng));
        let len = window + rng.usize(..if window > 100 { 900 } else { 2500 });
        let string =
            if rng.bool() { inputs::hard(rng, len) } else { faulty_tandem(rng.usize(1..window / 4 + 2), window, len) };
        let (spelled, scheme) =
            (Spelled::new(&string, size), Scheme::new(window, size.ilog2(), rng.u64(..), rng.u32(..2)));
        let (mut next, mut last_minimizer) = (0, None);
        let check = |span: Span| {
            assert!(span.start == next && span.end > next);
            for at in span.start..span.end {
                assert_eq!(scheme.span_of(spelled.text(), at).mark, span.mark, "window {at} of {window} letters");
            }
            match span.mark {
                Mark::Minimizer(minimizer) => assert!(
                    last_minimizer.replace(minimizer) < Some(minimizer)
                        && span.end - 1 <= minimizer
                        && minimizer + scheme.q <= span.start + window
                ),
                Mark::Run(period) => assert_eq!(oracles::two_period(&string[span.start..][..window]), Some(period)),
            }
            next = span.end;
            Ok::<_, ()>(())
        };
        scheme.scan(spelled.text(), &mut Block::new(), check).unwrap();
        assert_eq!(next, len + 1 - window);
    });
}

fn with_parse<T>(texts: &Texts, terms: Terms, task: impl FnOnce(&Corpus<'_>, Parse<'_>) -> T) -> T {
    let (unlimited, budget) = (Budget::new(usize::MAX), Budget::new(terms.room));
    let corpus = Corpus::new(&unlimited, texts.texts().into_iter()).unwrap();
    task(&corpus, Parse::new(&budget, &corpus, terms, &Cell::new(0), &CancelToken::never()).unwrap())
}

#[test]
fn phrases_are_copies_with_a_new_window_between_them_and_runs_stay_whole() {
    let phrases = Cell::new(0);
    property(300, |rng| {
        let (texts, window) =
            (Texts::new(population(rng), inputs::letter_size(rng)), pick(rng, &[1, 2, 8, 13, 31, 100]));
        let terms = Terms {
            window,
            least_share: 0.0,
            gives_up: true,
            room: pick(rng, &[2100, 9000, 1 << 30]),
            seed: rng.u64(..),
        };
        with_parse(&texts, terms, |corpus, mut parse| {
            let scheme = Scheme::new(window, corpus.shift(), 0, 0);
            parse.keep_runs_whole(corpus, &scheme, &CancelToken::never()).unwrap();
            phrases.update(|count| count + parse.phrases().len());
            let letters = |start: usize, len: usize| {
                let place = corpus.place(start);
                texts.strings[place.text].get(place.start..place.start + len)
            };
            for phrase in parse.phrases() {
                assert!(phrase.source < phrase.start && phrase.len() >= 2 * window - 1);
                assert_eq!(letters(phrase.start, phrase.len()).unwrap(), letters(phrase.source, phrase.len()).unwrap());
                let (held, place) = (phrase.windows(window), corpus.place(phrase.start));
                assert!(parse.first_new(held.clone()).is_empty());
                let text = corpus.letters(place.text);
                for at in place.start.checked_sub(1).into_iter().chain([place.start + held.len()]) {
                    if at + window <= text.len() {
                        let global = corpus.start(place.text) + at;
                        assert_eq!(parse.first_new(global..global + 1), global..global + 1);
                        assert!(scheme.span_of(text, at).minimizer().is_some());
                    }
                }
            }
        });
    });
    assert!(phrases.get() > 0);
}

#[test]
fn a_genome_costs_a_phrase_for_each_variant_of_its_own() {
    let genomes = inputs::family(&mut Rng::with_seed(1), 50_000, 200, 20);
    let terms = Terms { window: 20, least_share: 0.75, gives_up: true, room: 1 << 30, seed: 0 };
    let phrases = with_parse(&Texts::new(genomes, 1), terms, |_, parse| parse.phrases().len());
    // A genome differs from the first one in five times as many places as from its parent.
    assert!((200 * 20 / 2..200 * 20 * 3 / 2).contains(&phrases), "{phrases}");
}

#[test]
fn a_parse_that_falls_short_is_kept_unless_it_gives_up() {
    let rng = &mut Rng::with_seed(1);
    let original = inputs::random(rng, 1 << 16, 4);
    let texts = Texts::new(vec![original.clone(), original], 1);
    // The survey gives a share of one half the benefit of the doubt.
    let terms = |gives_up| Terms { window: 31, least_share: 0.52, gives_up, room: 1 << 30, seed: 0 };
    let phrases = [true, false].map(|gives_up| with_parse(&texts, terms(gives_up), |_, parse| parse.phrases().len()));
    assert_eq!(phrases, [0, 1]);
}

#[test]
fn text_without_copies_is_only_surveyed() {
    let work = |n: usize| {
        let texts = Texts::new(vec![inputs::random(&mut Rng::with_seed(1), n, 4)], 1);
        let (terms, mut letters) = (Terms { window: 31, least_share: 0.3, gives_up: true, room: 1 << 30, seed: 0 }, 0);
        let parse = || with_parse(&texts, terms, |_, parse| assert!(parse.phrases().is_empty()));
        work::STEPS.during(|| letters = work::LETTERS.during(parse)) + letters
    };
    // It grows as the square root.
    assert!(work(1 << 22) < 5 * work(1 << 18) && work(1 << 22) < (1 << 22) / 100);
}

#[test]
fn the_survey_is_linear_for_any_window() {
    let letters_read = |n: usize| {
        let runs = Vec::from_iter((0..n).map(|at| u8::from(at % (n / 5) == 77)));
        let terms = Terms { window: n / 4, least_share: 0.3, gives_up: true, room: 1 << 30, seed: 0 };
        work::LETTERS.during(|| with_parse(&Texts::new(vec![runs], 1), terms, |_, _| ()))
    };
    assert!(letters_read(1 << 20) < 2 * 16 * letters_read(1 << 16));
}
