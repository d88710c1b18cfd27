//! Hard inputs and obvious answers, shared by the unit tests, the integration tests and the fuzzers.
#![allow(dead_code, reason = "each user needs a part")]

pub mod aligned;
pub mod approximate;
pub mod folded;
pub mod fuzzed;
pub mod images;
pub mod indexed;
pub mod inputs;
pub mod oracles;
pub mod searched;
pub mod stranded;

use fastrand::Rng;
use pilaster::{Match, Progression};
use std::ops::ControlFlow;

/// Runs a property once per seed. `PILASTER_ROUNDS` multiplies the rounds, and `PILASTER_SEED`
/// repeats the one that a failure names.
pub fn property(rounds: u64, check: impl Fn(&mut Rng)) {
    struct NameSeedOnPanic(u64);
    impl Drop for NameSeedOnPanic {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("repeat with PILASTER_SEED={}", self.0);
            }
        }
    }
    let factor = std::env::var("PILASTER_ROUNDS").map_or(1.0, |factor| factor.parse::<f64>().unwrap());
    let seed = std::env::var("PILASTER_SEED").map(|seed| seed.parse::<u64>().unwrap());
    let seeds = seed.map_or(0..(rounds as f64 * factor).ceil() as u64, |seed| seed..seed + 1);
    for seed in seeds {
        let _name = NameSeedOnPanic(seed);
        check(&mut Rng::with_seed(seed));
    }
}

pub fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

/// Everything that `call` passes to its callback.
pub fn gather<T>(call: impl FnOnce(&mut dyn FnMut(T) -> ControlFlow<()>) -> pilaster::Result<()>) -> Vec<T> {
    let mut all = Vec::new();
    call(&mut |item| {
        all.push(item);
        ControlFlow::Continue(())
    })
    .unwrap();
    all
}

/// The values of a progression, which must be in normal form.
pub fn values(progression: Progression) -> Vec<usize> {
    assert_eq!(progression.step == 0, progression.count < 2, "{progression:?}");
    assert!(progression.count > 0 || progression.first == 0, "{progression:?}");
    progression.values().collect()
}

pub fn starts_and_offsets(matches: &[Match]) -> Vec<(usize, usize)> {
    matches.iter().map(|found| (found.start as usize, found.offset)).collect()
}
