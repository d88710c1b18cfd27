//! Which places of a corpus stand for the rest: what the catalog, repeats and streams share.
//!
//! Each window of L letters has a [seed](seeds), a minimizer that its letters alone decide. Where a [survey]
//! finds that the corpus is largely copies, a Lempel–Ziv [parse] tells which windows need no seed at all.

mod dictionary;
mod parse;
mod parser;
mod seeds;
mod survey;
#[cfg(test)]
mod tests;

pub(crate) use parse::{Parse, Phrase, first_outside};
pub(crate) use parser::Terms;
pub(crate) use seeds::{Mark, Seeder, Span};
