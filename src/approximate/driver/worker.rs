//! The search for one pattern in one block of starts: it takes the turns that the policy gives it.

use super::window::Window;
use crate::approximate::envelope::Runs;
use crate::approximate::filter::candidates::{Candidates, Report, Seed, verify_seeds};
use crate::approximate::filter::own::Filters;
use crate::approximate::filter::scan::ScanScratch;
use crate::approximate::halt::{Halt, Step};
use crate::approximate::oracle::LceOracle;
use crate::approximate::pattern::Problem;
use crate::approximate::patterns::Patterns;
use crate::approximate::periodic::analysis::Analysis;
use crate::approximate::periodic::search::Periodic;
use crate::approximate::plan::backoff::Backoff;
use crate::approximate::plan::memory::WorkerPlan;
use crate::approximate::plan::policy::{self, Turn};
use crate::approximate::plan::route::Route;
use crate::approximate::spans::{Position, Span, Width, shifted, widened};
use crate::approximate::verify::Verifier;
use crate::approximate::votes::DifferenceArray;
use crate::approximate::{counting, rotations};
use crate::base::cancelling::CancelToken;
use crate::base::error::{Error, Result};
use crate::base::memory::{Boxed, Budget, Share};
use crate::base::options::Options;
use crate::base::results::Match;
use crate::base::text::Text;
use crate::index::Index;
use std::ops::ControlFlow;

/// One pattern, and what is wanted of it now.
#[derive(Clone, Copy)]
pub(crate) struct Goal<'g> {
    pub(crate) number: usize,
    /// As its filters were prepared for it.
    pub(crate) prepared: Problem<'g>,
    /// No greater than the prepared k.
    pub(crate) k: isize,
    pub(crate) candidates: Candidates<'g>,
    /// See [`Problem::wants_least_only`].
    pub(crate) wants_least_only: bool,
}

impl<'g> Goal<'g> {
    /// All matches within the pattern's k at a stage.
    #[inline]
    pub(super) fn new(patterns: &'g Patterns<'_>, number: usize, stage: usize, candidates: Candidates<'g>) -> Self {
        let prepared = patterns.problem(number, stage);
        Self { number, prepared, k: prepared.k, candidates, wants_least_only: false }
    }
}

/// It serves for the pattern that it was made for, and for any that is no longer and has no greater k. With k = 0, a
/// search for edits is one for mismatches, so the lists serve for both.
pub(crate) struct Worker<'w> {
    pub(super) plan: &'w WorkerPlan,
    /// The call's, in which the plan has left room for this thread's filters and index.
    budget: &'w Budget,
    /// What `lists` are charged to. They may grow in the rest, and textbook methods use it too.
    share: Share<'w>,
    lists: Lists,
    /// The number and the prepared k of the latest pattern. The back-off and the made filters belong to it.
    latest: Option<(usize, isize)>,
    backoff: Backoff,
    made_filters: Option<(Boxed<Filters>, Share<'w>)>,
}

struct Lists {
    runs: Runs,
    votes: DifferenceArray,
    verifier: Verifier,
    scan: ScanScratch,
    pillar: Option<(Analysis, Periodic)>,
    /// The starts to try at once: fewer where matches are so dense that they fill `runs`.
    width: Width,
}

/// Where the seeds of a turn come from.
#[derive(Clone, Copy)]
enum Source<'s> {
    /// Their hits count from `origin` letters before the block.
    Listed {
        seeds: &'s [Seed],
        origin: Position,
    },
    Everywhere,
    QSamples(&'s Filters),
    /// The scan if there is one, and else the PILLAR analysis.
    Bounded(&'s Filters),
}

impl<'w> Worker<'w> {
    pub(crate) fn new(budget: &'w Budget, problem: &Problem<'_>, plan: &'w WorkerPlan) -> Result<Self> {
        let share = budget.share(plan.lists_size(problem) + plan.spare)?;
        let pillar = |_| {
            let analysis = Analysis::new(&share, problem.k, plan.capacity)?;
            Ok((analysis, Periodic::new(&share, problem, plan.capacity)?))
        };
        let lists = Lists {
            runs: Runs::new(&share, plan.capacity)?,
            votes: DifferenceArray::new(&share, plan.capacity)?,
            verifier: Verifier::new(&share, problem, plan.capacity)?,
            scan: plan.needs.scan.scratch(&share)?,
            pillar: plan.tau.map(pillar).transpose()?,
            width: Width::new(plan.block as isize),
        };
        Ok(Self { plan, budget, share, lists, latest: None, backoff: Backoff::default(), made_filters: None })
    }

    /// Reports the matches of at most a block of starts, ascending, with the pattern's number as their `text`.
    /// The start −1 of a circular text wraps.
    pub(crate) fn search(
        &mut self,
        goal: Goal<'_>,
        window: Window<'_>,
        starts: &Span,
        cancel: &CancelToken<'_>,
        sink: &mut impl FnMut(Match) -> Result<()>,
    ) -> Result<()> {
        if starts.is_empty() {
            return Ok(());
        }
        if let Candidates::Seeds(route @ Route::SharedQSamples, seeds) = goal.candidates
            && goal.prepared.is_word()
        {
            // Its one piece is all of it, so each seed is a match.
            route.record();
            return Seed::within(seeds, window.local(starts)).try_for_each(|seed| {
                cancel.spend(1)?;
                let found = Match::exact((window.origin + seed.hit) as usize, goal.prepared.m as usize, 0);
                sink(Match { text: goal.number, ..found })
            });
        }
        let problem = &Problem { wants_least_only: goal.wants_least_only, ..goal.prepared.with_k(goal.k) };
        let origin = starts.start - window.origin;
        let text = window.letters.after(origin as usize);
        let text = text.before(text.len().min(starts.len() + problem.reach() as usize));
        let sink = &mut |found: Match| {
            cancel.spend(1)?;
            sink(Match { start: found.start.wrapping_add_signed(starts.start as i64), text: goal.number, ..found })
        };
        let rest = &mut (0..starts.end - starts.start);
        let oracle = LceOracle::new(problem, text, None, cancel).with_room(&self.share);

        let given = match goal.candidates {
            Candidates::Seeds(route, seeds) => Some((route, Source::Listed { seeds, origin })),
            Candidates::Everywhere => Some((Route::Unfiltered, Source::Everywhere)),
            Candidates::Own(_) => None,
        };
        if let Some((route, source)) = given
            && let Some(turn) = policy::for_seeds(route, problem, rest)
        {
            self.lists.take(turn, source, &oracle, rest, sink)?;
            if Span::is_empty(rest) {
                return Ok(());
            }
        }

        let pattern = Some((goal.number, goal.prepared.k));
        if std::mem::replace(&mut self.latest, pattern) != pattern {
            self.backoff = Backoff::default();
            self.made_filters = None;
        }
        let filters: &Filters = match (goal.candidates, &mut self.made_filters) {
            (Candidates::Own(Some(filters)), _) => filters,
            (_, Some((filters, _))) => filters,
            (_, none) => {
                let room = self.budget.share(self.plan.filter_room)?;
                let letters = self.plan.sole_letters.unwrap_or(starts.len());
                let filters = Filters::new(&room, &goal.prepared, letters, room.room() - size_of::<Filters>(), cancel)?;
                &none.insert((room.boxed(filters)?, room)).0
            }
        };
        if let Some(turn) = policy::for_qsamples(problem, filters, rest).filter(|_| self.backoff.is_due()) {
            let mut has_match = false;
            let sink = &mut |found| sink(found).map(|()| has_match = true);
            self.lists.take(turn, Source::QSamples(filters), &oracle, rest, sink)?;
            let was_wasteful = !has_match && oracle.work_left() < policy::work_for_matches(problem);
            self.backoff.note(was_wasteful || !Span::is_empty(rest));
            if Span::is_empty(rest) {
                return Ok(());
            }
        }

        let bounded = if filters.scan.is_some() { Route::Scan } else { Route::Pillar };
        let (room, index);
        let mut oracle = LceOracle::new(problem, text, None, cancel).with_room(&self.share);
        if bounded == Route::Pillar {
            room = self.budget.share(self.plan.index_room(problem))?;
            index = self.plan.index(problem, text, &room, cancel)?;
            oracle = LceOracle::new(problem, text, Some(&index), cancel).with_room(&self.share);
        }
        for turn in policy::bounded_turns(bounded, &oracle, rest) {
            self.lists.take(turn, Source::Bounded(filters), &oracle, rest, sink)?;
            if Span::is_empty(rest) {
                break;
            }
        }
        Ok(())
    }
}

impl WorkerPlan {
    /// The index of a pattern and a block, within `room`.
    fn index<'t>(
        &self,
        problem: &Problem<'t>,
        text: Text<'t>,
        room: &Budget,
        cancel: &CancelToken<'_>,
    ) -> Result<Index<'t>> {
        let mut relay = |_, _| cancel.poll().map_or(ControlFlow::Break(()), ControlFlow::Continue);
        let options = Options::new().relaying(&mut relay).tau(self.tau.unwrap_or(0)).seed(self.seed);
        Index::build(&[problem.pattern, text], options.memory_limit(room.room()))
    }
}

impl Lists {
    /// Reports the matches of `starts`, which it uses up as far as the turn's work lasts.
    fn take(
        &mut self,
        turn: Turn,
        source: Source<'_>,
        oracle: &LceOracle<'_>,
        starts: &mut Span,
        sink: &mut impl FnMut(Match) -> Result<()>,
    ) -> Result<()> {
        turn.route.record();
        oracle.allow_work(turn.work);
        match turn.route {
            Route::Counting => return counting::search_linear(oracle, starts, sink),
            Route::SlidingCounts => return counting::search_sliding(oracle, starts, sink),
            Route::AllRotations => return rotations::search(oracle, starts, sink),
            _ => {}
        }
        let Problem { m, k, kind, .. } = *oracle.problem;
        while !Span::is_empty(starts) {
            let chunk = self.width.first_of(starts);
            // Down to m starts, narrower chunks cost a constant factor. Below that the list grows instead.
            self.runs.restart(chunk.clone(), chunk.end - chunk.start <= m, kind.is_circular);
            let outcome = match turn.route {
                Route::RisingK => self.verify_with_rising_k(source, oracle, &chunk),
                _ => self.verify(source, oracle, &chunk, k),
            };
            match outcome {
                Err(Halt::Spent) => break,
                Err(Halt::Stopped) => return Err(Error::Stopped),
                Err(Halt::Full) => self.width.narrow(&chunk),
                Ok(()) => {
                    starts.start = chunk.end;
                    self.runs.drain(oracle.cancel, |start, run, rotation| {
                        let rotation = if kind.is_circular { rotation.rem_euclid(m) } else { 0 };
                        let found = Match::exact(start as usize, run.len as usize, rotation as usize);
                        sink(Match { distance: run.distance as usize, ..found })
                    })?;
                    self.width.widen_if(self.runs.was_roomy());
                }
            }
        }
        Ok(())
    }

    fn verify_with_rising_k(&mut self, source: Source<'_>, oracle: &LceOracle<'_>, starts: &Span) -> Step {
        let Problem { m, k, .. } = *oracle.problem;
        for halvings in (0..=k.ilog2()).rev() {
            let mut from = starts.start;
            while let Some(unmatched) = self.runs.next_unmatched(from, 4 * m, oracle.cancel)? {
                from = unmatched.end;
                self.verify(source, oracle, &unmatched, k >> halvings)?;
            }
        }
        Ok(())
    }

    /// Adds to `runs` the matches of some starts within `k`.
    fn verify(&mut self, source: Source<'_>, oracle: &LceOracle<'_>, starts: &Span, k: isize) -> Step {
        let Self { runs, votes, verifier, scan: scratch, pillar, .. } = self;
        let problem = oracle.problem;
        let emit = &mut |run| runs.add(run, oracle);
        let mut near = |quorum, seeds: &mut dyn FnMut(Span, Report<'_>) -> Step| {
            verify_seeds((votes, verifier), emit, oracle, starts, (k, quorum), seeds)
        };
        match source {
            Source::Listed { seeds, origin } => near(seeds[0].quorum as isize, &mut |range, report| {
                Seed::within(seeds, shifted(&range, origin)).try_for_each(|seed| {
                    let diagonal = seed.hit - origin - seed.at;
                    report(seed.at, widened(&(diagonal..diagonal + 1), problem.slack()))
                })
            }),
            Source::Everywhere => near(1, &mut |range, report| report(0, widened(&range, problem.m + problem.reach()))),
            Source::QSamples(filters) => {
                let qsamples = filters.qsamples.as_ref().expect("the policy has seen them");
                near(qsamples.quorum(), &mut |range, report| qsamples.seeds(oracle, range, report))
            }
            Source::Bounded(Filters { scan: Some(scan), .. }) => {
                near(1, &mut |range, report| scan.seeds(scratch, oracle, range, report))
            }
            Source::Bounded(_) => {
                let (analysis, periodic) = pillar.as_mut().expect("the plan provides for the PILLAR route");
                problem.cores(k).try_for_each(|core| {
                    analysis.search(oracle, &core, core.diagonals(starts, oracle.n()), (periodic, verifier), emit)
                })
            }
        }
    }
}
