//! The fast ways to candidates, which serve wherever the pattern does not repeat itself.

mod bytes;
pub(super) mod candidates;
mod cut;
mod opening;
pub(super) mod sampler;
pub(super) mod sieve;
#[cfg(test)]
mod tests;
