//! The windows of L letters that occur more than once, in O(n / L) words.
//!
//! Equal windows have equal minimizers at equal places. So the minimizers are [gathered](gather) and dealt to buckets
//! by their q-grams, in as many [passes] as the memory [plan] needs. Most q-grams occur once, and are done. The
//! minimizers of any other are a [group](groups), whose surroundings are compared. What is found goes into a
//! [cover], which is read out in order. To say what each is a copy of, [sources] take the place of that, and a
//! [chain] picks few of them.
//!
//! Where much of the corpus is copies, a parse finds most of them first. The leftmost of any equal windows is new
//! in that parse, so only the new windows are searched.

mod chain;
mod cover;
mod findings;
mod gather;
mod groups;
mod keys;
mod passes;
mod plan;
mod sources;
#[cfg(test)]
mod tests;

use crate::base::cancelling::CancelToken;
use crate::base::error::{Error, Result, proceed};
use crate::base::memory::Budget;
use crate::base::options::Options;
use crate::base::results::{Match, Sink};
use crate::base::text::Text;
use crate::corpus::Corpus;
use crate::parallel::check_letters;
use crate::sampling::{Parse, Phrase, Terms};
use chain::Chain;
use cover::Cover;
use findings::{Findings, Goal};
pub use groups::Copies;
use passes::{Meter, Passes};
use plan::Plan;
use sources::Sources;
use std::cell::Cell;
use std::ops::{ControlFlow, Range};

/// The time to parse a new letter, if it takes 1 to search it.
const PARSING_COST: f64 = 0.5;
/// The parse is the first of so many parts of the progress.
const PARSE_SHARE: usize = 4;

/// Reports, ascending by text and start, each maximal range of a text in which every letter lies in a window
/// that `copies` chooses. A window is `min_len ≥ 1` consecutive letters of one text, and two may overlap.
///
/// It takes O(n log n) expected time and at most 40 n / `min_len` bytes, besides 28 per text and 256 KiB per
/// thread. A tighter memory limit costs more passes over the texts; 1 MiB + 32 bytes per text +
/// 4 n / `min_len` bytes always works.
///
/// ```
/// # use std::ops::ControlFlow;
/// use pilaster::{Copies, Options, repeats};
///
/// let mut found = Vec::new();
/// repeats(&["the quick brown fox".into(), "a quick brown dog".into()], 5, Copies::Later, Options::new(), |m| {
///     found.push((m.text, m.start, m.len));
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(found, [(1, 1, 13)]);
/// # Ok::<(), pilaster::Error>(())
/// ```
pub fn repeats(
    texts: &[Text<'_>],
    min_len: usize,
    copies: Copies,
    options: Options<'_>,
    on_match: impl FnMut(Match) -> ControlFlow<()>,
) -> Result<()> {
    repeats_of(texts.iter().copied(), min_len, copies, options, on_match)
}

pub(crate) fn repeats_of<'a>(
    texts: impl ExactSizeIterator<Item = Text<'a>> + Clone,
    min_len: usize,
    copies: Copies,
    options: Options<'_>,
    mut on_match: impl FnMut(Match) -> ControlFlow<()>,
) -> Result<()> {
    search(texts, min_len, Goal::Cover(copies), options, &mut |passes| {
        report_ranges(passes, &mut |found| proceed(on_match(found)))
    })
}

/// Says what each copy is a copy of. Reports ranges of the texts, each with the number of its text, and with an
/// earlier place (`text`, `offset`) of the same letters. Together they hold the letters that [`repeats`] reports for
/// [`Copies::Later`].
///
/// Each has at least `min_len` letters and could not go on to the right with its source. Starts and ends ascend, and
/// no letter lies in more than two ranges. It takes the time of [`repeats`], and at most twice the memory.
///
/// ```
/// # use std::ops::ControlFlow;
/// let mut found = Vec::new();
/// pilaster::copies(&["one fish, two".into(), "a fish, too".into()], 5, pilaster::Options::new(), |text, m| {
///     found.push((text, m.start, m.len, m.text, m.offset));
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(found, [(1, 1, 8, 0, 3)]);
/// # Ok::<(), pilaster::Error>(())
/// ```
pub fn copies(
    texts: &[Text<'_>],
    min_len: usize,
    options: Options<'_>,
    on_match: impl FnMut(usize, Match) -> ControlFlow<()>,
) -> Result<()> {
    copies_of(texts.iter().copied(), min_len, options, on_match)
}

pub(crate) fn copies_of<'a>(
    texts: impl ExactSizeIterator<Item = Text<'a>> + Clone,
    min_len: usize,
    options: Options<'_>,
    mut on_match: impl FnMut(usize, Match) -> ControlFlow<()>,
) -> Result<()> {
    search(texts, min_len, Goal::Sources, options, &mut |passes| {
        report_copies(passes, &mut |copy| {
            let [own, source] = [copy.start, copy.source].map(|place| passes.corpus.place(place));
            proceed(on_match(
                own.text,
                Match { text: source.text, ..Match::exact(own.start, copy.len(), source.start) },
            ))
        })
    })
}

/// Checks the arguments, parses the texts, and lets `report` make the passes.
fn search<'a>(
    texts: impl ExactSizeIterator<Item = Text<'a>> + Clone,
    min_len: usize,
    goal: Goal,
    mut options: Options<'_>,
    report: &mut dyn FnMut(&Passes<'_>) -> Result<()>,
) -> Result<()> {
    Error::unless_positive("min_len", min_len)?;
    let letters = check_letters("text", texts.clone(), None)?;
    Corpus::expect_len(letters)?;
    let total = letters.max(1);
    if texts.clone().any(|text| text.len() >= min_len) {
        let plan = Plan::new(letters, texts.len(), min_len, goal, &options)?;
        let (budget, meter, seed) = (Budget::new(options.limit_or(usize::MAX)), Meter::default(), options.seed);
        let (corpus, parsed) = (Corpus::new(&budget, texts)?, Cell::new(0));
        CancelToken::during(
            || options.progress.report(meter.done_after(parsed.get() / PARSE_SHARE, total).min(total - 1), total),
            |cancel| {
                let terms = Terms {
                    window: min_len,
                    least_share: worth_parsing(&plan),
                    gives_up: false,
                    room: plan.spare(),
                    seed,
                };
                let (held, mut parse) = (budget.held(), Parse::new(&budget, &corpus, terms, &parsed, cancel)?);
                if goal == Goal::Sources {
                    parse.trace_sources(cancel)?;
                }
                let plan = plan.beside(budget.held() - held);
                cancel.poll()?;
                report(&Passes { corpus: &corpus, parse: &parse, plan, seed, budget: &budget, meter: &meter, cancel })
            },
        )?;
    }
    options.progress.report(total, total)
}

/// The share of copies from which a parse spares more than it costs. It has one thread, and the search has them all.
/// But the parse decides which sources are named, and those must be the same for any number of threads.
fn worth_parsing(plan: &Plan) -> f64 {
    let cost = PARSING_COST * if plan.goal == Goal::Sources { 1.0 } else { plan.threads as f64 };
    cost / (1.0 + cost)
}

/// Fills the cover of each slab in turn, joins the ranges that touch, and cuts them where texts end.
fn report_ranges(passes: &Passes<'_>, on_match: Sink<'_, Match>) -> Result<()> {
    let Passes { corpus, parse, plan, budget, cancel, .. } = *passes;
    let mut flush = |range: Range<usize>| {
        let parts = (!range.is_empty()).then(|| corpus.parts(range));
        parts.into_iter().flatten().filter(|part| part.len > 0).try_for_each(|part| {
            on_match(Match { text: part.text, ..Match::exact(part.start, part.len, 0) })?;
            cancel.spend(1)
        })
    };
    let mut open = 0..0;
    for slab in plan.slabs() {
        let cover = Cover::new(budget, plan.min_len, slab.clone(), plan.threads > 1, cancel)?;
        for phrase in parse.phrases() {
            cover.add_long(phrase.start..phrase.end, cancel)?;
            if plan.goal == Goal::Cover(Copies::All) {
                cover.add_long(phrase.sources(), cancel)?;
            }
        }
        passes.fill(Findings::Cover(&cover), slab.len())?;
        for piece in cover.pieces() {
            cancel.spend(1)?;
            if piece.start <= open.end {
                open.end = open.end.max(piece.end);
            } else if !piece.is_empty() {
                flush(std::mem::replace(&mut open, piece))?;
            }
        }
    }
    flush(open)
}

/// Fills the sources of each slab in turn, and chains their windows and the phrases.
fn report_copies(passes: &Passes<'_>, report: Sink<'_, Phrase>) -> Result<()> {
    let Passes { corpus, parse, plan, budget, cancel, .. } = *passes;
    let (mut chain, mut phrases) =
        (Chain::new(corpus, plan.min_len, cancel, report), parse.phrases().iter().peekable());
    for slab in plan.slabs() {
        let sources = Sources::new(budget, plan.min_len, corpus.len(), slab.clone(), plan.threads > 1, cancel)?;
        passes.fill(Findings::Sources(&sources), slab.len())?;
        sources.for_each(cancel, |window| {
            while let Some(&phrase) = phrases.next_if(|phrase| phrase.start <= window.start) {
                chain.offer(phrase)?;
            }
            chain.offer(window)
        })?;
    }
    phrases.try_for_each(|&phrase| chain.offer(phrase))?;
    chain.flush()
}
