//! Construction: the choice of folding, of a hash, of threads and of passes, and the index where it is needed.

use super::contents::Contents;
use super::draft::Draft;
use super::fold::Fold;
use super::runs::RunTotals;
use super::size::{Plan, Request};
use super::source::References;
use crate::base::cancelling::CancelToken;
use crate::base::error::{Error, Result};
use crate::base::memory::Budget;
use crate::base::options::Options;
use crate::base::results::Sink;
use crate::index::Index;
use crate::sampling::{Parse, Terms};
use std::cell::Cell;
use std::ops::{ControlFlow, Range};

/// A catalog folds if this share of its letters is in phrases. Below it, the gain is not worth a slower `count`.
const WORTH_FOLDING: f64 = 0.75;
/// Each break has minimizers, so short phrases spare fewer minimizers than letters. They must spare this part of that
/// share.
const LEAST_YIELD: f64 = 2.0 / 3.0;
/// A matcher never counts, and folds for this share if it has no room otherwise.
const WORTH_FOLDING_TO_FIT: f64 = 0.25;

pub(crate) struct Builder<'b> {
    pub(crate) request: Request,
    pub(crate) may_fold: bool,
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
            let (references, mut is_folded) = (references(&budget)?, false);
            let outcome = self.parse(&budget, &references).and_then(|parse| {
                is_folded = parse.is_some();
                self.attempt(&budget, references, parse, attempt)
            });
            match outcome {
                Ok(None) => attempt += 1,
                Err(Error::Limit { .. }) if self.threads > 1 => self.threads = 1,
                Err(Error::Limit { .. }) if is_folded => self.may_fold = false,
                outcome => return outcome.map(|built| built.expect("None is matched above")),
            }
        }
    }

    /// The parse of the references, if the catalog is to fold. It is the first quarter of the progress.
    fn parse<'b>(&mut self, budget: &'b Budget, references: &References<'_>) -> Result<Option<Parse<'b>>> {
        if !self.may_fold {
            return Ok(None);
        }
        let (request, corpus, done) = (self.request, references.source().corpus, Cell::new(0));
        let scheme = request.plan(0).scheme;
        let is_tight = references.is_lent() && request.likely_peak() > budget.room();
        let least_share = if is_tight { WORTH_FOLDING_TO_FIT } else { WORTH_FOLDING };
        let terms =
            Terms { window: scheme.window, least_share, gives_up: true, room: budget.room(), seed: request.seed };
        let parse = CancelToken::during(
            || (self.progress)(done.get() / 2),
            |cancel| {
                let mut parse = Parse::new(budget, corpus, terms, &done, cancel)?;
                parse.keep_runs_whole(corpus, &scheme, cancel).map(|()| parse)
            },
        )?;
        self.may_fold = !parse.phrases().is_empty()
            && request.folded(&parse).windows as f64 <= (1.0 - LEAST_YIELD * least_share) * request.letters as f64;
        Ok(self.may_fold.then_some(parse))
    }

    /// Nothing if the attempt's hash yields too many minimizers.
    fn attempt<'a>(
        &mut self,
        budget: &Budget,
        mut references: References<'a>,
        parse: Option<Parse<'_>>,
        attempt: u32,
    ) -> Result<Option<Built<'a>>> {
        let request = parse.as_ref().map_or(self.request, |parse| self.request.folded(parse));
        let (plan, letters) = (request.plan(attempt), request.letters);
        // A matcher can do without a catalog, and does not try one that is unlikely to fit.
        if references.is_lent() && request.likely_peak() > budget.room() {
            return Err(budget.refusal(request.likely_peak()));
        }
        // Few minimizers of a folded catalog need tie for long, and yet a query may meet one of them again and again.
        if parse.is_some()
            && !references.is_lent()
            && references.source().corpus.texts().any(|text| text.len() > plan.deep())
        {
            references = self.indexed(budget, references, plan, letters / 2..letters * 3 / 2)?;
        }
        let wanted = |range| match &parse {
            Some(parse) => parse.first_new(range),
            None => range,
        };
        let (mut draft, mut tables) = (Draft::new(budget, plan, self.threads)?, 0..0);
        while tables.end < plan.tables() {
            tables = tables.end..plan.tables().min(tables.end + plan.pass(budget.room()));
            let (before, share, corpus) = (2 * tables.start * letters, tables.len(), references.source().corpus);
            let scaled = |half: usize, done: usize| (before + share * (half * letters + done)) / plan.tables();
            if !draft.gather(corpus, &wanted, tables.clone(), &mut |done| (self.progress)(scaled(0, done)))? {
                return Ok(None);
            }
            while !draft.sort(references.source(), tables.clone(), &mut |done| (self.progress)(scaled(1, done)))? {
                references = self.indexed(budget, references, plan, scaled(1, 0)..scaled(1, 0))?;
            }
        }
        let finish = |cancel: &CancelToken<'_>| {
            let corpus = references.source().corpus;
            let fold = parse.map(|parse| Fold::new(budget, parse.phrases(), letters, plan.scheme.window, cancel));
            let fold = fold.map(|fold| budget.boxed(fold?)).transpose()?;
            let contents = draft.finish(corpus, fold, cancel)?;
            let totals = (!references.is_lent()).then(|| RunTotals::new(budget, &contents.runs, cancel));
            Ok((totals.transpose()?, contents))
        };
        let (totals, contents) = CancelToken::during(|| (self.progress)(2 * letters), finish)?;
        Ok(Some(Built { references, contents, totals, bytes: budget.held() }))
    }

    /// Gives the references an index, while the progress goes through a range.
    fn indexed<'a>(
        &mut self,
        budget: &Budget,
        references: References<'a>,
        plan: Plan,
        progress: Range<usize>,
    ) -> Result<References<'a>> {
        let References::Plain(corpus) = references else { return Err(Error::Internal("an index was not enough")) };
        let options = Options::new().tau(plan.tau()).threads(self.threads).seed(self.request.seed);
        let mut relay = |done: u64, total: u64| {
            let share = u128::from(done) * progress.len() as u128 / u128::from(total);
            (self.progress)(progress.start + share as usize).map_or(ControlFlow::Break(()), ControlFlow::Continue)
        };
        Index::from_corpus(budget, corpus, options.relaying(&mut relay)).map(References::Indexed)
    }
}
