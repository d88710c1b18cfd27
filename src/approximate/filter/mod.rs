//! The fast ways to candidates, which serve wherever the pattern does not repeat itself.

mod bytes;
pub(super) mod candidates;
pub(super) mod choice;
pub(super) mod classes;
pub(super) mod cut;
mod grams;
pub(super) mod neighbours;
mod opening;
pub(super) mod sampler;
pub(super) mod sieve;
#[cfg(test)]
mod tests;
mod trial;
