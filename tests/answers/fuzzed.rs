//! The fuzzers' checks on seeded bytes.

#[test]
fn random_recipes() {
    crate::common::property(1500, |rng| {
        let bytes: Vec<_> = std::iter::repeat_with(|| rng.u8(..)).take(300).collect();
        crate::common::fuzzed::TARGETS.iter().for_each(|check| check(&bytes));
    });
}
