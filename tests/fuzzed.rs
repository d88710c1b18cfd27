//! The fuzzers' checks on seeded bytes.

mod common;

#[test]
fn random_recipes() {
    common::property(1500, |rng| {
        let bytes: Vec<_> = std::iter::repeat_with(|| rng.u8(..)).take(300).collect();
        common::fuzzed::TARGETS.iter().for_each(|check| check(&bytes));
    });
}
