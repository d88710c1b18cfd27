//! The catalog: an index that finds any outside string of at least L letters, in O(n / L) words.
//!
//! Each window of L letters has a [seed](crate::sampling) that its letters alone decide, so a match lines up a seed
//! of the query with one of the references. Those are filed in [tables](table) by their grams. Where a
//! gram is common they are ordered by the letters on either side, so that no search visits them one by
//! one. Windows with a short period have no seed, and are kept as [runs].
//!
//! Where the references are mostly copies of one another the catalog [folds](fold): it files only their new
//! windows. A query then [sweeps](sweep) all its windows, and the [secondary] occurrences follow from the others.

mod batch;
mod build;
mod calls;
mod contents;
mod crowd;
mod draft;
mod fold;
#[cfg(test)]
mod folded_tests;
mod gather;
mod image;
mod maximal;
mod pairs;
mod patterns;
mod pending;
mod pieces;
mod runs;
mod secondary;
mod size;
mod sort;
mod source;
mod sweep;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use batch::{Batch, Query, Room};
pub(crate) use build::{Builder, Built};
pub(crate) use contents::Contents;
pub(crate) use crowd::Step;
pub(crate) use maximal::{Cursor, Maximal};
pub(crate) use size::Request;
pub(crate) use source::{References, Source};

use crate::error::{Error, Result};
use crate::index::Corpus;
use crate::memory::Budget;
use crate::options::Options;
use crate::parallel::{Pulse, check_letters};
use crate::text::Text;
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
    references: References<'a>,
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
        Self::from_texts(references.iter().copied(), min_len, options)
    }

    pub(crate) fn from_texts(
        texts: impl ExactSizeIterator<Item = Text<'a>> + Clone,
        min_len: usize,
        mut options: Options<'_>,
    ) -> Result<Self> {
        Error::unless_positive("min_len", min_len)?;
        let shift = texts.clone().next().map_or(0, Text::shift);
        let letters = check_letters("reference", texts.clone(), Some(shift))?;
        Corpus::expect_len(letters)?;
        let request = Request {
            min_len,
            letters,
            texts: texts.len(),
            shift,
            windows: letters,
            seed: options.seed,
            tau: options.chosen_tau(),
        };
        let (limit, threads, total) = (options.limit_or(usize::MAX), options.thread_count(), letters.max(1));
        let may_fold = !options.fast_count;
        let references = |budget: &Budget| {
            budget.charge(size_of::<Self>())?;
            Corpus::new(budget, texts.clone()).map(References::Plain)
        };
        let progress = &mut |twice: usize| options.progress.report((twice / 2).min(total - 1), total);
        progress(0)?;
        match (Builder { request, may_fold, threads, progress }).build(limit, references) {
            Ok(Built { references, contents, totals, bytes }) => {
                let totals = totals.expect("the references are not lent");
                options.progress.report(total, total).map(|()| Self { references, contents, totals, min_len, bytes })
            }
            Err(Error::Limit { .. }) => {
                let peak = Pulse::during(|| progress(0), |pulse| request.sure_peak(texts.clone(), pulse))?
                    + request.index_peak();
                Err(Error::Limit { limit, needed: size_of::<Self>() + Corpus::size(texts.len()) + peak })
            }
            Err(error) => Err(error),
        }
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
