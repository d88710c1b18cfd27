//! The catalog: an index that finds any outside string of at least L letters, in O(n / L) words.
//!
//! Each window of L letters has a [seed](seeds) that its letters alone decide, so a match lines up a seed
//! of the query with one of the references. Those are filed in [tables](table) by their grams. Where a
//! gram is common they are ordered by the letters on either side, so that no search visits them one by
//! one. Windows with a short period have no seed, and are kept as [runs].

mod batch;
mod build;
mod contents;
mod crowd;
mod draft;
mod gather;
mod maximal;
mod pieces;
mod queries;
mod runs;
mod seeds;
mod size;
mod sort;
mod source;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use batch::{Batch, Room};
pub(crate) use build::{Builder, Built};
pub(crate) use contents::Contents;
pub(crate) use maximal::{Cursor, Maximal, Step};
pub(crate) use queries::Queries;
pub(crate) use seeds::Seeder;
pub(crate) use size::Request;
pub(crate) use source::{References, Source};

use crate::error::{Error, Result, proceed};
use crate::index::Corpus;
use crate::memory::Budget;
use crate::options::Options;
use crate::parallel::Pulse;
use crate::results::Match;
use crate::text::Text;
use pieces::MaximalTask;
use std::fmt;
use std::ops::ControlFlow;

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
    min_len: usize,
    bytes: usize,
}

impl<'a> Catalog<'a> {
    /// Files `references`, which may be empty or none, without copying them. Any `min_len ≥ 1` is valid.
    /// There is no default memory limit.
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
        let letters = queries::check_letters("reference", texts.clone(), Some(shift))?;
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
        let references = |budget: &Budget| {
            budget.charge(size_of::<Self>())?;
            Corpus::new(budget, texts.clone()).map(References::Plain)
        };
        let progress = &mut |twice: usize| options.progress.report((twice / 2).min(total - 1), total);
        progress(0)?;
        match (Builder { request, wanted: &|all| all, threads, progress }).build(limit, references) {
            Ok(Built { references, contents, bytes }) => {
                options.progress.report(total, total).map(|()| Self { references, contents, min_len, bytes })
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

    /// Reports, ascending by query and start, every range of a query of at least `min_len` letters that
    /// occurs in a reference and does not once it is extended by a letter, with any witness. `min_len` is
    /// at least the catalog's, or 0 for that.
    ///
    /// A query letter takes O(log n) comparisons at worst, however often its surroundings repeat.
    pub fn maximal(
        &self,
        queries: &[Text<'_>],
        min_len: usize,
        options: Options<'_>,
        on_match: impl FnMut(usize, Match) -> ControlFlow<()>,
    ) -> Result<()> {
        self.maximal_of(Queries { count: queries.len(), get: &|number| queries[number] }, min_len, options, on_match)
    }

    pub(crate) fn maximal_of(
        &self,
        queries: Queries<'_>,
        min_len: usize,
        options: Options<'_>,
        mut on_match: impl FnMut(usize, Match) -> ControlFlow<()>,
    ) -> Result<()> {
        let (source, min_len) = (self.references.source(), self.least(min_len)?);
        let letters = self.check("query", queries)?;
        // Without references no letter size is right, and no length is short enough.
        let min_len = if source.corpus.count() == 0 { usize::MAX } else { min_len };
        MaximalTask { contents: &self.contents, source: &source, min_len }.run(
            queries,
            letters,
            options,
            |number, step| {
                let place = source.corpus.place(step.witness);
                proceed(on_match(
                    number,
                    Match { text: place.text, ..Match::exact(step.start, step.end - step.start, place.start) },
                ))
            },
        )
    }

    /// The `min_len` that a query's argument stands for.
    fn least(&self, min_len: usize) -> Result<usize> {
        match min_len {
            0 => Ok(self.min_len),
            value if value >= self.min_len => Ok(value),
            value => {
                Err(Error::TooSmall { name: "min_len", value, least: self.min_len, reason: "the catalog's min_len" })
            }
        }
    }

    /// Refuses queries with other letters than the references. Returns their total length.
    fn check(&self, name: &'static str, queries: Queries<'_>) -> Result<usize> {
        let corpus = self.references.source().corpus;
        queries::check_letters(name, (0..queries.count).map(queries.get), (corpus.count() > 0).then(|| corpus.shift()))
    }
}

impl fmt::Debug for Catalog<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Catalog").field("min_len", &self.min_len).field("bytes", &self.bytes).finish_non_exhaustive()
    }
}
