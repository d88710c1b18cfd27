//! Sorting minimizers by their contexts, and telling when that takes an index.

use super::source::{NEAR, Source};
use super::ties::Ties;
use crate::base::cancelling::CancelToken;
use crate::base::error::Error;
use crate::base::text::Text;
use crate::kernels;
use crate::structures::{Strings, sort_strings};

/// Without an index, so many contexts may agree beyond a source's depth. That bounds a query's work.
const DEEP_TIES: usize = 64;
/// Many ties end within so many letters, which are quicker to read than a tie is to look up.
const GLANCE: usize = 96;

/// Why a sort did not finish.
pub(super) enum Unsorted {
    /// Too many contexts agree for too long to compare them by reading.
    NeedsIndex,
    Failed(Error),
}

impl From<Error> for Unsorted {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(super) type Outcome<T> = std::result::Result<T, Unsorted>;

/// What the sorts of one table share.
#[derive(Clone, Copy)]
pub(super) struct Sorter<'s> {
    source: Source<'s>,
    /// Ties of this many letters are for the index.
    deep: usize,
    /// The letters that may yet be read in such ties.
    work_budget: usize,
    ties: Option<&'s Ties<'s>>,
    pub(super) cancel: &'s CancelToken<'s>,
}

impl<'s> Sorter<'s> {
    pub(super) fn new(source: Source<'s>, deep: usize, minimizers: usize, cancel: &'s CancelToken<'s>) -> Self {
        // Even spent, the work budget takes no longer than building the index.
        Self { source, deep, work_budget: minimizers.saturating_mul(deep / 8), ties: None, cancel }
    }

    /// For a source that has an index and no cap.
    pub(super) fn remembering(self, ties: Option<&'s Ties<'s>>) -> Self {
        Self { ties, ..self }
    }

    /// Sets `words` to the numbers below its length, in the order of the contexts at `position(number)`.
    pub(super) fn sort<const WAY: bool>(
        &mut self,
        words: &mut [u64],
        position: impl Fn(usize) -> usize,
    ) -> Outcome<()> {
        self.cancel.each(words.iter_mut().zip(0..), |(word, number)| *word = number)?;
        let mut contexts = Contexts::<_, WAY> { sorter: *self, position, is_deep: false };
        let count = words.len();
        sort_strings(&mut contexts, words, count, 0, count as u64, self.cancel)?;
        *self = contexts.sorter;
        if contexts.is_exhausted() { Err(Unsorted::NeedsIndex) } else { Ok(()) }
    }
}

struct Contexts<'s, F, const WAY: bool> {
    sorter: Sorter<'s>,
    position: F,
    /// Whether the latest round reads ties that are for the index.
    is_deep: bool,
}

/// The bytes of a context, and its minimizer's global position.
type Context<'s> = (&'s [u8], usize);

impl<F, const WAY: bool> Contexts<'_, F, WAY> {
    /// How far two agree after `known` letters that do, up to `most` more.
    #[inline(always)]
    fn measure(&self, [a, b]: [Context<'_>; 2], known: usize, most: usize) -> usize {
        let Sorter { ref source, cancel, .. } = self.sorter;
        let rest = |bytes| Text::from_bytes(bytes, source.corpus.shift()).skip::<WAY>(known);
        source.shared_by::<WAY>([rest(a.0), rest(b.0)], [a.1, b.1], known, most, cancel)
    }

    /// The same for an agreement that may be long.
    #[inline(never)]
    fn recall(&self, ties: &Ties<'_>, both: [Context<'_>; 2], known: usize, most: usize) -> usize {
        let len = self.measure(both, known, GLANCE);
        if len < GLANCE {
            return len;
        }
        let (minimizers, known, most) = (both.map(|(_, minimizer)| minimizer), known + len, most - len);
        len + ties.shared::<WAY>(minimizers, known, most, || self.measure(both, known, most))
    }

    fn is_exhausted(&self) -> bool {
        self.is_deep && self.sorter.work_budget == 0
    }
}

impl<'s, F: Fn(usize) -> usize, const WAY: bool> Strings for Contexts<'s, F, WAY> {
    type String = Context<'s>;
    type Error = Unsorted;

    #[inline(always)]
    fn shift(&self) -> u32 {
        self.sorter.source.corpus.shift()
    }

    #[inline(always)]
    fn get(&self, number: usize) -> Self::String {
        let (source, position) = (&self.sorter.source, (self.position)(number));
        (source.context::<WAY>(position).take::<WAY>(source.cap).bytes(), position)
    }

    #[inline(always)]
    fn len(&self, (bytes, _): Self::String) -> usize {
        bytes.len() >> self.shift()
    }

    #[inline(always)]
    fn prefetch(&self, (bytes, _): Self::String, depth: usize, further: usize) {
        kernels::prefetch_from::<WAY>(bytes, (depth << self.shift()) + further);
    }

    #[inline(always)]
    fn common(&mut self, a: Self::String, b: Self::String, depth: usize, most: usize) -> usize {
        if let Some(ties) = self.sorter.ties.filter(|_| most > NEAR) {
            return self.recall(ties, [a, b], depth, most);
        }
        let len = self.measure([a, b], depth, most);
        if self.is_deep {
            self.sorter.work_budget = self.sorter.work_budget.saturating_sub(len);
        }
        len
    }

    #[inline(always)]
    fn word(&self, (bytes, _): Self::String, depth: usize) -> (u64, usize) {
        kernels::leading_word::<WAY>(Text::from_bytes(bytes, self.shift()).skip::<WAY>(depth).bytes())
    }

    #[inline(always)]
    fn reach(&mut self, depth: usize, ties: usize) -> Outcome<usize> {
        let Sorter { source, deep, .. } = self.sorter;
        if source.index.is_some() {
            return Ok(usize::MAX);
        }
        if self.is_exhausted() || depth >= deep && ties > DEEP_TIES {
            return Err(Unsorted::NeedsIndex);
        }
        self.is_deep = depth >= deep;
        Ok(deep.max(depth / 8))
    }
}
