//! The catalog: an index that finds any outside string of at least L letters, in O(n / L) words.
//!
//! Each window of L letters has a [minimizer](crate::sampling) that its letters alone decide, so a match lines up a
//! minimizer of the query with one of the references. Those are filed in [tables](table) by their q-grams. Where a
//! q-gram is common they are ordered by the letters on either side, so that no search visits them one by one. Windows
//! with a short period have no minimizer, and are kept as [runs].
//!
//! Where the references are mostly copies of one another the catalog [folds](fold): it files only their new
//! windows. A query then [sweeps](sweep) all its windows, and the [secondary] occurrences follow from the others.

mod batch;
mod behind;
mod bisection;
mod build;
mod calls;
mod contents;
mod draft;
mod fold;
#[cfg(test)]
mod folded_tests;
mod gather;
mod heavy;
mod image;
mod lists;
mod maximal;
mod new;
mod pairs;
mod parts;
mod patterns;
mod pending;
mod pieces;
mod runs;
mod secondary;
mod size;
mod sort;
mod source;
mod strands;
mod sweep;
mod table;
#[cfg(test)]
mod tests;
mod ties;

pub(crate) use batch::{Batch, Query, Room};
pub(crate) use build::Builder;
pub(crate) use contents::Contents;
pub(crate) use heavy::Step;
pub(crate) use maximal::{Cursor, Maximal};
pub(crate) use size::Request;
pub(crate) use source::{References, Source};
pub use strands::Strands;

use crate::base::error::Result;
use crate::base::memory::Boxed;
use crate::base::options::Options;
use crate::base::text::Text;
use crate::corpus::Corpus;
use parts::Parts;
use runs::RunTotals;
use std::fmt;

/// An index of borrowed references that finds any outside string of at least `min_len` letters, in
/// O(n / `min_len`) words. Any number of threads may query it at once.
///
/// ```
/// # use std::ops::ControlFlow;
/// use pilaster::{Catalog, Options};
///
/// let catalog = Catalog::build(&["the quick brown fox".into()], 5, Options::new())?;
/// let mut found = Vec::new();
/// catalog.maximal(&["no".into(), "a quick red fox".into()], 0, Options::new(), |query, m| {
///     found.push((query, m.start, m.len, m.offset));
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(found, [(1, 1, 7, 3)]);
/// # Ok::<(), pilaster::Error>(())
/// ```
pub struct Catalog<'a> {
    /// With skipped letters, these are the `parts`.
    references: References<'a>,
    parts: Option<Boxed<Parts<'a>>>,
    strands: Strands,
    contents: Contents,
    totals: RunTotals,
    min_len: usize,
    bytes: usize,
}

impl<'a> Catalog<'a> {
    /// Files `references`, which may be empty or none, without copying them. Any `min_len ≥ 1` is valid.
    /// There is no default memory limit. If they are mostly copies of one another the catalog *folds*, and files only
    /// what is new in them.
    pub fn build(references: &[Text<'a>], min_len: usize, options: Options<'_>) -> Result<Self> {
        Self::build_with(references, min_len, Strands::One, "".into(), options)
    }

    /// The same for one strand or both, and with letters that no match may hold, such as N or an end-of-document
    /// token. `skip` has the references' letter size, unless it is empty. Positions still count from the start of each
    /// reference.
    ///
    /// ```
    /// # use std::ops::ControlFlow;
    /// use pilaster::{Catalog, Options, Strands};
    ///
    /// let catalog = Catalog::build_with(&["NNNNNNNGATTACA".into()], 7, Strands::Both, "N".into(), Options::new())?;
    /// let mut found = Vec::new();
    /// catalog.maximal(&["ATGTAATCNNNNNNN".into()], 0, Options::new(), |_, m| {
    ///     found.push((m.start, m.len, m.text, m.offset));
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(found, [(1, 7, 1, 7)]);
    /// # Ok::<(), pilaster::Error>(())
    /// ```
    pub fn build_with(
        references: &[Text<'a>],
        min_len: usize,
        strands: Strands,
        skip: Text<'_>,
        options: Options<'_>,
    ) -> Result<Self> {
        Self::from_texts(references.iter().copied(), min_len, strands, skip, options)
    }

    /// The strands that it matches.
    pub fn strands(&self) -> Strands {
        self.strands
    }

    /// The references as they were given.
    #[inline]
    fn whole(&self) -> &Corpus<'_> {
        self.parts.as_ref().map_or(self.references.source().corpus, |parts| &parts.whole)
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The `min_len` that built it.
    pub fn min_len(&self) -> usize {
        self.min_len
    }
}

impl fmt::Debug for Catalog<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Catalog").field("min_len", &self.min_len).field("bytes", &self.bytes).finish_non_exhaustive()
    }
}
