//! The stated bounds, by counting. The answers are tested from outside.

use super::*;
use crate::common::inputs;
use crate::work;
use fastrand::Rng;

#[test]
fn an_alignment_takes_the_lesser_of_waves_and_a_band_and_o_of_d_words() {
    let rng = &mut Rng::with_seed(1);
    for (n, edits) in [(1 << 14, 100), (1 << 20, 100), (1 << 20, 800), (1 << 14, 4000), (1 << 16, 4000)] {
        for a in [inputs::random(rng, n, 4), inputs::fibonacci(n), inputs::periodic(rng, n, 3)] {
            let (b, mut d) = (inputs::mutate(rng, &a, edits, true), 0);
            // A try is below 4 times the distance, and takes two words and a byte for each edit. The masks take 16 KiB.
            let options = Options::new().memory_limit(4 * 18 * edits + (19 << 10));
            let steps = work::STEPS.during(|| {
                d = align((&a).into(), (&b).into(), usize::MAX, options, |_, _| ControlFlow::Continue(()))
                    .unwrap()
                    .unwrap()
            });
            // The tries sum to 4 times the distance, and the cuts to twice the first. Each level of cuts sweeps a strip's width.
            let (waves, band) = (d * d, n * d / 64 + n * 512 / 64 * d.ilog2() as usize / 3);
            assert!(steps < 6 * waves.min(band), "n = {n}, d = {d}: {steps}");
        }
    }
}

#[test]
fn a_missing_piece_does_not_make_every_shift_a_candidate() {
    let rng = &mut Rng::with_seed(1);
    let a = inputs::random(rng, 20_000, 4);
    let b = inputs::mutate(rng, &inputs::rotate(&a, 7000)[..18_000], 400, true);
    let aligning = work::STEPS
        .during(|| edit_distance((&inputs::rotate(&a, 7000)).into(), (&b).into(), usize::MAX, Options::new()));
    let rotating = work::STEPS.during(|| best_rotation((&a).into(), (&b).into(), usize::MAX, Options::new()));
    // Some 2,000 shifts tie.
    assert!(rotating < 40 * aligning, "{rotating} against {aligning}");
}
