//! Construction: the choice of a hash, of threads and of passes, and the index where it is needed.

use super::contents::Contents;
use super::draft::Draft;
use super::gather::Wanted;
use super::runs::RunTotals;
use super::size::{Plan, Request};
use super::source::References;
use crate::error::{Error, Result};
use crate::index::Index;
use crate::memory::Budget;
use crate::options::Options;
use crate::parallel::Pulse;
use crate::results::Sink;
use std::ops::ControlFlow;

pub(crate) struct Builder<'b> {
    pub(crate) request: Request,
    pub(crate) wanted: Wanted<'b>,
    pub(crate) threads: usize,
    /// Takes up to twice the letters.
    pub(crate) progress: Sink<'b, usize>,
}

pub(crate) struct Built<'a> {
    pub(crate) references: References<'a>,
    pub(crate) contents: Contents,
    /// Nothing for a matcher, which does not count.
    pub(crate) totals: Option<RunTotals>,
    pub(crate) bytes: usize,
}

impl Builder<'_> {
    /// Files what `references` makes, within `limit` bytes. If that is too small, the limit named in the
    /// error need not be enough: see [`Request::sure_peak`].
    pub(crate) fn build<'a>(
        mut self,
        limit: usize,
        references: impl Fn(&Budget) -> Result<References<'a>>,
    ) -> Result<Built<'a>> {
        let mut attempt = 0;
        loop {
            let budget = Budget::new(limit);
            match self.attempt(&budget, references(&budget)?, self.request.plan(attempt)) {
                Ok(None) => attempt += 1,
                Err(Error::Limit { .. }) if self.threads > 1 => self.threads = 1,
                outcome => return outcome.map(|built| built.expect("None is matched above")),
            }
        }
    }

    /// Nothing if the plan's hash yields too many seeds.
    fn attempt<'a>(
        &mut self,
        budget: &Budget,
        mut references: References<'a>,
        plan: Plan,
    ) -> Result<Option<Built<'a>>> {
        let (letters, mut draft, mut tables) = (self.request.letters, Draft::new(budget, plan, self.threads)?, 0..0);
        while tables.end < plan.tables() {
            tables = tables.end..plan.tables().min(tables.end + plan.pass(budget.room()));
            let (before, share, corpus) = (2 * tables.start * letters, tables.len(), references.source().corpus);
            let mut progress =
                |half: usize, done: usize| (self.progress)((before + share * (half * letters + done)) / plan.tables());
            if !draft.gather(corpus, self.wanted, tables.clone(), &mut |done| progress(0, done))? {
                return Ok(None);
            }
            while !draft.sort(references.source(), tables.clone(), &mut |done| progress(1, done))? {
                let References::Plain(corpus) = references else {
                    return Err(Error::Internal("an index was not enough"));
                };
                let mut pulse = |_, _| progress(1, 0).map_or(ControlFlow::Break(()), ControlFlow::Continue);
                let options = Options::new().tau(plan.tau()).threads(self.threads).seed(self.request.seed);
                references = References::Indexed(Index::from_corpus(budget, corpus, options.relaying(&mut pulse))?);
            }
        }
        let finish = |pulse: &Pulse<'_>| {
            let contents = draft.finish(references.source().corpus, pulse)?;
            let is_lent = matches!(references, References::Lent(_));
            Ok(((!is_lent).then(|| RunTotals::new(budget, &contents.runs, pulse)).transpose()?, contents))
        };
        let (totals, contents) = Pulse::during(|| (self.progress)(2 * letters), finish)?;
        Ok(Some(Built { references, contents, totals, bytes: budget.held() }))
    }
}
