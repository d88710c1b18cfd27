//! Reading the references for their minimizers and runs.

use super::runs::{Root, Run};
use crate::base::cancelling::CancelToken;
use crate::base::error;
use crate::base::memory::{Budget, Buffer};
use crate::base::text::FORWARD;
use crate::corpus::Corpus;
use crate::kernels::Block;
use crate::sampling::{Mark, Scheme};
use std::ops::Range;

/// Which windows to file: the first stretch of them in a range of global positions, or an empty one.
pub(crate) type Wanted<'w> = &'w (dyn Fn(Range<usize>) -> Range<usize> + Sync);

#[derive(Clone, Copy)]
pub(super) enum Entry {
    /// The hash of its q-gram, and its global position.
    Minimizer(u64, usize),
    Run(Run),
}

impl Entry {
    /// Of the q-gram or the root.
    #[inline(always)]
    pub(super) fn hash(self) -> u64 {
        match self {
            Self::Minimizer(hash, _) => hash,
            Self::Run(run) => run.root_hash,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Gatherer<'g> {
    pub(super) corpus: &'g Corpus<'g>,
    pub(super) scheme: &'g Scheme,
    pub(super) wanted: Wanted<'g>,
}

impl Gatherer<'_> {
    /// The stretches of wanted windows in a range.
    #[inline(always)]
    fn stretches(&self, mut range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        std::iter::from_fn(move || {
            let stretch = Some((self.wanted)(range.clone())).filter(|stretch| !stretch.is_empty())?;
            range.start = stretch.end;
            Some(stretch)
        })
    }

    /// Cuts the corpus into `count` ranges that have about as many wanted windows each, and returns their bounds.
    pub(super) fn sections<'b>(
        &self,
        budget: &'b Budget,
        count: usize,
        cancel: &CancelToken<'_>,
    ) -> error::Result<Buffer<'b, usize>> {
        let (len, mut total) = (self.corpus.len(), 0);
        let mut bounds = budget.collect((0..count + 1).map(|number| if number == 0 { 0 } else { len }))?;
        if count > 1 {
            cancel.each(self.stretches(0..len), |stretch| total += stretch.len())?;
            let (share, mut passed) = (total.div_ceil(count), 0usize);
            cancel.each(self.stretches(0..len), |stretch| {
                for number in passed.div_ceil(share).max(1)..(passed + stretch.len()).div_ceil(share) {
                    bounds[number] = stretch.start + (number * share - passed);
                }
                passed += stretch.len();
            })?;
        }
        Ok(bounds)
    }

    /// Passes on the entry of each span of wanted windows in a range, with its first window. If
    /// `continues`, a span that begins before the range is left to whoever reads that. A stop cuts
    /// runs short.
    #[inline]
    pub(super) fn gather<E>(
        &self,
        range: Range<usize>,
        continues: bool,
        block: &mut Block,
        cancel: &CancelToken<'_>,
        mut visit: impl FnMut(usize, Entry) -> Result<(), E>,
    ) -> Result<(), E> {
        let (Self { corpus, scheme, wanted }, first) = (self, range.start);
        let continues = continues && first > 0 && !wanted(first - 1..first).is_empty();
        for stretch in self.stretches(range) {
            for part in corpus.parts(stretch) {
                let (text, origin) = (corpus.letters(part.text), corpus.start(part.text));
                let from = part.start - usize::from(continues && part.start > 0 && origin + part.start == first);
                let letters = text.slice(from..text.len().min(part.end() + scheme.window - 1));
                scheme.scan(
                    letters,
                    block,
                    #[inline(always)]
                    |span| {
                        let span = span.moved(from);
                        let entry = match span.mark {
                            _ if span.start < part.start => return Ok(()),
                            Mark::Minimizer(minimizer) => {
                                Entry::Minimizer(scheme.filing_hash(text, minimizer), origin + minimizer)
                            }
                            Mark::Run(period) => {
                                let last = span.end - 1;
                                let end = last
                                    + period
                                    + text.after(last + period).common_with::<FORWARD>(text.after(last), cancel);
                                Entry::Run(Run::new(
                                    origin + span.start,
                                    end - span.start,
                                    Root::of(text.after(span.start), period),
                                ))
                            }
                        };
                        visit(origin + span.start, entry)
                    },
                )?;
            }
        }
        Ok(())
    }
}
