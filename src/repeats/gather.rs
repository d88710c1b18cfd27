//! Reading the new windows of the texts for their minimizers.
//!
//! The windows of a run have no minimizers, but each equals the one a period before it, which is arithmetic. That
//! leaves the run's first period of windows, and they are given minimizers here.

use super::groups::Groups;
use super::plan::{Plan, QUEUE_LEN};
use crate::base::error::Result;
use crate::base::memory::Budget;
use crate::base::results::Sink;
use crate::base::text::Text;
use crate::corpus::Fragment;
use crate::kernels::Block;
use crate::parallel::{Jobs, Outlet, Output, Parcel};
use crate::sampling::{Mark, Parse, Phrase, Scheme};
use crate::scan::Cycle;
use std::ops::Range;

pub(super) struct Gatherer<'g> {
    pub(super) groups: &'g Groups<'g>,
    pub(super) parse: &'g Parse<'g>,
    pub(super) scheme: Scheme,
    pub(super) plan: Plan,
    pub(super) budget: &'g Budget,
}

impl Gatherer<'_> {
    /// At 2 to 4 minimizers per window's length, a job fills a third of a queue at most.
    fn job_len(&self) -> usize {
        let min_len = self.plan.min_len;
        min_len.saturating_mul(QUEUE_LEN).min(self.scheme.stretch()).max(16 * min_len)
    }

    pub(super) fn jobs(&self) -> usize {
        self.groups.corpus.len().div_ceil(self.job_len())
    }

    /// Passes on the keys of some buckets, in the same order every time, and covers the repeats within runs. A
    /// minimizer whose windows two jobs share comes twice.
    pub(super) fn gather(&self, buckets: Range<usize>, consume: Sink<'_, Output<Parcel>>) -> Result<()> {
        let (corpus, job_len) = (self.groups.corpus, self.job_len());
        let job = |block: &mut Block, number: usize, outlet: &mut Outlet<'_, Parcel>| {
            let mut range = number * job_len..corpus.len().min((number + 1) * job_len);
            let mut parcel = Parcel::default();
            while let Some(new) = Some(self.parse.first_new(range.clone())).filter(|new| !new.is_empty()) {
                range.start = new.end;
                corpus.parts(new).try_for_each(|part| self.read(part, &buckets, block, &mut parcel, outlet))?;
            }
            outlet.send(parcel)
        };
        let jobs = Jobs { count: self.jobs(), threads: self.plan.threads, queue_len: QUEUE_LEN };
        jobs.run(self.budget, || Ok(Block::new()), job, consume)
    }

    /// Reads the windows that start in `part`.
    #[inline(never)]
    fn read(
        &self,
        part: Fragment,
        buckets: &Range<usize>,
        block: &mut Block,
        parcel: &mut Parcel,
        outlet: &mut Outlet<'_, Parcel>,
    ) -> Result<()> {
        let Groups { corpus, keys, min_len, .. } = *self.groups;
        let (text, origin) = (corpus.letters(part.text), corpus.global(part));
        let text = text.slice(part.start..text.len().min(part.end() + min_len - 1));
        let (scheme, plan, first, count) = (self.scheme, self.plan, buckets.start, buckets.len());
        let key = |minimizer: usize| keys.key(scheme.filing_hash(text, minimizer), origin + minimizer);
        let mut send =
            |key: u64| parcel.add_if(plan.bucket(key).wrapping_sub(first) < count, key, |full| outlet.send(*full));
        self.scheme.scan(
            text,
            block,
            #[inline(always)]
            |span| match span.mark {
                Mark::Minimizer(minimizer) => send(keys.key(scheme.filing_hash(text, minimizer), origin + minimizer)),
                Mark::Run(period) => {
                    self.cover_run(origin + span.start..origin + span.end - 1 + self.scheme.window, period);
                    self.minimizers_of_run(text, span.start..span.end, period).map(key).try_for_each(&mut send)
                }
            },
        )
    }

    fn cover_run(&self, run: Range<usize>, period: usize) {
        let Groups { findings, wants_originals, min_len, .. } = *self.groups;
        if run.len() >= period + min_len {
            let start = if wants_originals { run.start } else { run.start + period };
            findings.add(Phrase { start, end: run.end, source: run.start });
        }
    }

    /// The minimizers of the first period of some periodic windows. A window's is where the least rotation of its
    /// period first starts. In windows so short that a q-gram might not fit there, it is their first letter.
    #[cold]
    fn minimizers_of_run(&self, text: Text<'_>, windows: Range<usize>, period: usize) -> impl Iterator<Item = usize> {
        let Range { start, end } = windows;
        let end = end.min(start + period);
        if period - 1 + self.scheme.q > self.scheme.window {
            return (start..end).step_by(1);
        }
        let first = start + Cycle(text.slice(start..start + period)).least_rotation();
        (first..end + period - 1).step_by(period)
    }
}
