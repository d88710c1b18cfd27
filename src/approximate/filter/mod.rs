//! The fast ways to candidates, which serve wherever the pattern does not repeat itself.

pub(super) mod candidates;
pub(super) mod sampler;
pub(super) mod sieve;
