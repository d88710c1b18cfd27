//! Choosing the minimizer of each window, from its letters alone.
//!
//! The minimizer of a window is its q-gram of least hash. If that q-gram has a period of at most half its
//! length, the minimizer moves to an edge of its run: to the q-gram that overhangs it by a letter on the
//! right if the window holds that, else to the one on the left. A window with neither lies in the
//! run, and has no minimizer. So equal windows have equal minimizers, minimizers ascend with their windows, and a
//! run yields two minimizers however long it is.

use crate::base::random::split_mix;
use crate::base::text::Text;
use crate::base::work;
use crate::kernels::{self, Block, QGramHash, WORDS};
use crate::scan::{Hasher, two_period};
use std::ops::Range;

/// Longer q-grams tell no more places apart, even in DNA.
const TELLING_QGRAM: usize = 16;
/// A q-gram is at least this part of its window. Periods above half a q-gram then repeat few times in a
/// window, which bounds the minimizers on every input.
const QGRAMS_PER_WINDOW: usize = 4;
/// With shorter windows, runs would take more room than the minimizers that they save.
const LEAST_WINDOW_FOR_RUNS: usize = 8;
/// Up to here neighbouring blocks of the kernel overlap by less than a quarter.
const LONGEST_FOR_BLOCKS: usize = Block::LEN / 4;
/// Periods and phases have 32 bits. A greater min_len is served by windows of this length.
const LONGEST_WINDOW: usize = 1 << 30;
/// The windows of a scan's first block. Blocks then double, so that a scan that is stopped has wasted
/// no more work than it has used.
const FIRST_BLOCK: usize = 192;
/// Minimizers per window's length: text has 2 to 4, and a period just above half a q-gram has 8. Beyond this
/// the hash is to blame.
const TOO_DENSE: usize = 24;

/// The minimizer scheme: the rule by which minimizers are chosen.
#[derive(Clone, Copy)]
pub(crate) struct Scheme {
    /// Letters per window, and per q-gram.
    pub(crate) window: usize,
    pub(crate) q: usize,
    /// What chose the hash.
    pub(crate) seed: u64,
    pub(crate) attempt: u32,
    hash: Hash,
}

#[derive(Clone, Copy)]
enum Hash {
    /// A window is one q-gram.
    Needless,
    InBlocks(QGramHash),
    Rolling(Hasher),
}

/// Consecutive windows, named by their first letters, that have the same mark.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) mark: Mark,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Mark {
    /// Where the minimizer starts.
    Minimizer(usize),
    /// The windows have this period, and no minimizer.
    Run(usize),
}

impl Span {
    #[inline(always)]
    pub(crate) fn minimizer(self) -> Option<usize> {
        if let Mark::Minimizer(minimizer) = self.mark { Some(minimizer) } else { None }
    }

    /// The same span in a text that has `by` more letters in front.
    #[inline(always)]
    pub(crate) fn moved(self, by: usize) -> Self {
        let mark = self.minimizer().map_or(self.mark, |at| Mark::Minimizer(at + by));
        Self { start: self.start + by, end: self.end + by, mark }
    }
}

impl Scheme {
    /// Each `attempt` has another hash.
    pub(crate) fn new(min_len: usize, shift: u32, seed: u64, attempt: u32) -> Self {
        let window = min_len.min(LONGEST_WINDOW);
        if window > LONGEST_FOR_BLOCKS {
            let q = (window / QGRAMS_PER_WINDOW).next_power_of_two();
            return Self { window, q, seed, attempt, hash: Hash::Rolling(Hasher::new(q, shift, seed, attempt)) };
        }
        // Short windows trade size for q-grams that still tell something. A wide letter tells more.
        let affordable = if shift == 0 { window / 2 + 4 } else { window / 2 + 1 };
        let q = affordable.min(TELLING_QGRAM).max(window / QGRAMS_PER_WINDOW).min(window);
        let hash = QGramHash::new(q, split_mix(&mut (seed ^ u64::from(attempt) << 32)));
        Self { window, q, seed, attempt, hash: if q == window { Hash::Needless } else { Hash::InBlocks(hash) } }
    }

    /// Q-grams per window.
    fn qgrams(&self) -> usize {
        self.window + 1 - self.q
    }

    /// The minimizers of so many letters of ordinary text.
    pub(crate) fn likely_minimizers(&self, letters: usize) -> usize {
        2 * letters / (self.qgrams() + 1)
    }

    /// The minimizers and runs beyond which an attempt is given up. Each text has a minimizer of its own.
    pub(crate) fn most_minimizers(&self, letters: usize) -> usize {
        TOO_DENSE * letters.div_ceil(self.window)
    }

    /// The windows to scan at a time, as a scan reads to the end of a run before it says anything. Starting
    /// again then costs little.
    pub(crate) fn stretch(&self) -> usize {
        (1 << 20).max(16 * self.window)
    }

    /// The hash under which a minimizer is filed. The ends of a long q-gram are enough for that.
    #[inline(always)]
    pub(crate) fn filing_hash(&self, text: Text<'_>, minimizer: usize) -> u64 {
        const END: usize = 32;
        let qgram = text.slice(minimizer..minimizer + self.q).bytes();
        match qgram.len() {
            len if len <= 2 * END => kernels::hash_qgram(qgram),
            len => kernels::hash_qgram(&qgram[..END]) ^ kernels::hash_qgram(&qgram[len - END..]).rotate_left(1),
        }
    }

    /// A quick test that every q-gram with a short period passes, and few others. Such a period has a
    /// multiple in the second quarter of the q-gram, where the first word then comes again.
    #[inline(always)]
    fn may_have_short_period(&self, text: Text<'_>, qgram: usize) -> bool {
        if self.window < LEAST_WINDOW_FOR_RUNS {
            return false;
        }
        let (bytes, half) = (&text.bytes()[qgram << text.shift()..], self.q / 2);
        if let (0, 4..=8, Some(head)) = (text.shift(), half, bytes.first_chunk::<16>()) {
            let word = |at: usize| u64::from_le_bytes(*head[at..].first_chunk().expect("the head has 16 bytes"));
            let (least, mask) = ((half - 3).min(5), u64::MAX >> (64 - 8 * half));
            return (0..4).any(|more| (word(least + more) ^ word(0)) & mask == 0);
        }
        let word = |at: usize| bytes[at << text.shift()..].first_chunk::<4>();
        (half / 2 + 1..half + 1).any(|period| word(period) == word(0))
    }

    /// The period of a window's letters, if it has no minimizer.
    pub(crate) fn short_period(&self, window: Text<'_>) -> Option<usize> {
        let period = self.may_have_short_period(window, 0).then(|| two_period(window.before(self.q)))??;
        (period + window.after(period).common_prefix(window) == window.len()).then_some(period)
    }

    /// The span of just one window.
    #[cold]
    pub(crate) fn span_of(&self, text: Text<'_>, window: usize) -> Span {
        self.span_in(text, window, &mut Block::new())
    }

    pub(crate) fn span_in(&self, text: Text<'_>, window: usize, block: &mut Block) -> Span {
        let first = self.scan(text.slice(window..window + self.window), block, Err);
        first.expect_err("a window has a span").moved(window)
    }

    /// Passes the spans of all the windows of `text` to `visit`, in order, until that fails.
    #[inline]
    pub(crate) fn scan<E>(
        &self,
        text: Text<'_>,
        block: &mut Block,
        visit: impl FnMut(Span) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some(windows) = (text.len() + 1).checked_sub(self.window).filter(|&count| count > 0) else { return Ok(()) };
        let span = Span { start: 0, end: 0, mark: Mark::Run(0) };
        let mut scan = Scan { scheme: self, text, windows, span, run: 0..0, period: 0, visit };
        match &self.hash {
            Hash::Needless => (0..windows).try_for_each(|at| scan.assign(at + 1, at))?,
            Hash::InBlocks(hash) => scan.in_blocks(hash, block)?,
            Hash::Rolling(hasher) => scan.by_rolling(hasher)?,
        }
        (scan.visit)(scan.span)
    }
}

struct Scan<'s, F> {
    scheme: &'s Scheme,
    text: Text<'s>,
    windows: usize,
    /// The latest span, which may yet grow. Windows from its end have no mark so far.
    span: Span,
    /// The latest run that held a least q-gram.
    run: Range<usize>,
    period: usize,
    visit: F,
}

impl<E, F: FnMut(Span) -> Result<(), E>> Scan<'_, F> {
    #[inline(always)]
    fn in_blocks(&mut self, hash: &QGramHash, block: &mut Block) -> Result<(), E> {
        let (overlap, mut most) = (self.scheme.window - 1, FIRST_BLOCK);
        while self.span.end < self.windows {
            let first = self.span.end;
            let count = (self.windows - first).min(most);
            work::LETTERS.add(count + overlap);
            kernels::least_qgrams(hash, &self.text.slice(first..first + count + overlap), self.scheme.qgrams(), block);
            block.try_for_each(count, |end, qgram| self.assign(first + end, first + qgram))?;
            most = (2 * most).min(Block::LEN - overlap);
        }
        Ok(())
    }

    /// In constant space: a least q-gram lasts until a lesser one comes, and if it leaves first, the
    /// window is hashed again. Either happens about once per window's length.
    fn by_rolling(&mut self, hasher: &Hasher) -> Result<(), E> {
        let (text, qgrams) = (self.text, self.scheme.qgrams());
        while self.span.end < self.windows {
            let mut seen = self.span.end + qgrams;
            let mut least = least_qgram(hasher, text, self.span.end..seen);
            loop {
                // In a run, the copies of the least q-gram take over from each other.
                let mut last_copy = least.at;
                if self.is_in_run(least.at) {
                    let qgrams_end = self.run.end + 1 - self.scheme.q;
                    let best = least_qgram(hasher, text, least.at..qgrams_end.min(least.at + self.period));
                    last_copy = best.at + (qgrams_end - 1 - best.at) / self.period * self.period;
                    (least.hash, seen) = (best.hash, seen.max(qgrams_end));
                }
                let last_window = last_copy.min(self.windows - 1);
                let lesser = first_lesser(hasher, text, seen..last_window + qgrams, least.hash);
                self.assign(lesser.map_or(last_window + 1, |lesser| lesser.at + 1 - qgrams), least.at)?;
                let Some(lesser) = lesser else { break };
                (least, seen) = (lesser, lesser.at + 1);
            }
        }
        Ok(())
    }

    /// Whether a q-gram has a short period. If so, its run is the latest.
    #[inline(always)]
    fn is_in_run(&mut self, qgram: usize) -> bool {
        qgram + self.scheme.q <= self.run.end
            || self.scheme.may_have_short_period(self.text, qgram) && self.find_run(qgram)
    }

    #[inline(never)]
    fn find_run(&mut self, qgram: usize) -> bool {
        let (text, end) = (self.text, qgram + self.scheme.q);
        let Some(period) = two_period(text.slice(qgram..end)) else { return false };
        let before = text.before(qgram).common_suffix(text.before(qgram + period));
        let after = text.after(end).common_prefix(text.after(end - period));
        (self.run, self.period) = (qgram - before..end + after, period);
        true
    }

    /// Marks the windows up to `end`, whose least q-gram is at `q-gram`.
    #[inline(always)]
    fn assign(&mut self, end: usize, qgram: usize) -> Result<(), E> {
        if end <= self.span.end {
            Ok(())
        } else if self.is_in_run(qgram) {
            self.assign_beside_run(end)
        } else {
            self.extend(end, Mark::Minimizer(qgram))
        }
    }

    #[cold]
    fn assign_beside_run(&mut self, end: usize) -> Result<(), E> {
        let Range { start, end: run_end } = self.run;
        let first_overhanging = (run_end + 1).saturating_sub(self.scheme.window);
        self.extend(end.min(start).min(first_overhanging), Mark::Minimizer(start.saturating_sub(1)))?;
        if end > start {
            self.extend(first_overhanging, Mark::Run(self.period))?;
        }
        self.extend(end, Mark::Minimizer(run_end + 1 - self.scheme.q))
    }

    /// Gives a mark to those windows before `end` that have none.
    #[inline(always)]
    fn extend(&mut self, end: usize, mark: Mark) -> Result<(), E> {
        if end > self.span.end {
            if mark != self.span.mark && self.span.end > 0 {
                (self.visit)(self.span)?;
                self.span.start = self.span.end;
            }
            (self.span.end, self.span.mark) = (end, mark);
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct QGram {
    at: usize,
    hash: u32,
}

/// Passes the hashes of the q-grams at `places` to `visit`, some at a time, until it finds something.
fn search_hashes(
    hasher: &Hasher,
    text: Text<'_>,
    places: Range<usize>,
    mut visit: impl FnMut(usize, &[u32]) -> Option<QGram>,
) -> Option<QGram> {
    const CHUNK: usize = 256;
    let (mut state, mut hashes) =
        ((!places.is_empty()).then(|| hasher.start(text.after(places.start)))?, [[0; WORDS]; CHUNK / WORDS]);
    places.clone().step_by(CHUNK).find_map(|at| {
        let count = CHUNK.min(places.end - at);
        hasher.roll(&mut state, text.after(at), &mut hashes[..count.div_ceil(WORDS)]);
        visit(at, &hashes.as_flattened()[..count])
    })
}

/// The leftmost least of some q-grams.
fn least_qgram(hasher: &Hasher, text: Text<'_>, places: Range<usize>) -> QGram {
    let mut least = QGram { at: places.start, hash: u32::MAX };
    search_hashes(hasher, text, places, |first, hashes| {
        let hash = kernels::minimum(hashes);
        if hash < least.hash {
            least = QGram { at: first + kernels::first_at_most(hashes, hash)?, hash };
        }
        None
    });
    least
}

fn first_lesser(hasher: &Hasher, text: Text<'_>, places: Range<usize>, bound: u32) -> Option<QGram> {
    search_hashes(hasher, text, places, |first, hashes| {
        kernels::first_at_most(hashes, bound - 1).map(|at| QGram { at: first + at, hash: hashes[at] })
    })
}
