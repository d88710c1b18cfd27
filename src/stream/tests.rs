//! The stated bounds, by counting work on hard inputs. The answers are tested from outside.

use super::*;
use crate::common::inputs;
use crate::work;
use fastrand::Rng;

const N: usize = 1 << 18;
/// What the tracker may take per letter. Runs of growing length make it turn at nearly every one.
const TRACKING: usize = 2 * N.ilog2().pow(2) as usize;

/// References, and streams that keep leaving them.
fn hard_pairs() -> Vec<(Vec<u8>, Vec<u8>)> {
    let rng = &mut Rng::with_seed(1);
    let runs = (60..).flat_map(|len| [vec![0; len], vec![1]].concat()).take(N).collect();
    let texts =
        [inputs::fibonacci(N), inputs::thue_morse(N), inputs::random(rng, N, 2), inputs::periodic(rng, N, 7), runs];
    let mut pairs = Vec::from(texts.map(|text| (inputs::mutate(rng, &text, N / 300, true), text)).map(|(a, b)| (b, a)));
    pairs.push(([vec![0; N / 2], vec![1]].concat(), vec![0; N]));
    pairs
}

/// Steps taken per letter of the stream. Letters are read by vectors, so four count as a step.
fn work_per_letter(matcher: &Matcher<'_>, letters: &[u8]) -> usize {
    let mut stream = matcher.open().unwrap();
    let mut pass = || {
        stream.reset();
        stream.feed(letters.into(), |_| ControlFlow::Continue(())).unwrap();
    };
    (work::LETTERS.during(&mut pass) / 4 + work::STEPS.during(&mut pass)) / letters.len()
}

#[test]
fn long_matches_never_rescan_the_reference() {
    for (number, (reference, stream)) in hard_pairs().iter().enumerate() {
        let options = || Options::new().tau(16).memory_limit(usize::MAX);
        let maximal = Matcher::maximal(&[reference.into()], 100, options()).unwrap();
        for matcher in [maximal, Matcher::circular(reference.into(), options()).unwrap()] {
            let work = work_per_letter(&matcher, stream);
            assert!(work < TRACKING, "pair {number}: {work}");
        }
    }
}

#[test]
fn short_matches_take_n_over_s_per_letter() {
    for (number, (reference, stream)) in hard_pairs().iter().enumerate() {
        for (min_len, limit) in [(1, 1 << 18), (1, 1 << 21), (30, 1 << 18), (30, 1 << 21)] {
            let matcher = Matcher::maximal(&[reference.into()], min_len, Options::new().memory_limit(limit)).unwrap();
            let work = work_per_letter(&matcher, &stream[..N / 8]);
            assert!(work < 6000 * N / limit + TRACKING, "pair {number}, min_len {min_len}, limit {limit}: {work}");
        }
    }
}
