//! Which places of a corpus stand for the rest: what the catalog, repeats and streams share.
//!
//! Each window of L letters has a [seed](seeds), a minimizer that its letters alone decide.

mod seeds;

pub(crate) use seeds::{Mark, Seeder, Span};
