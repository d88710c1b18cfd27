//! Making the parse, left to right. Inside a phrase it only compares letters, and hashes nothing.
//!
//! Where a phrase breaks off, the next is the first of these that is long enough:
//!
//! - The q-gram that ends with the breaking letter is looked up among earlier breaks. That finds the text in
//!   which this variant first arose, so the source soon becomes the nearest relative.
//! - The same diagonal goes on after a few mismatches, or a near one after a short insertion or deletion.
//!
//! Otherwise the letters are new, and their minimizers are looked up and entered until one
//! leads to a phrase. Any parse gives right answers, so all of this bears on size and speed alone.

use super::dictionary::Dictionary;
use super::minimizers::{Mark, Scheme};
use super::parse::{Parse, Phrase};
use super::survey::copied_share;
use crate::base::cancelling::CancelToken;
use crate::base::error::Result;
use crate::base::memory::{Budget, Buffer, sparing_growth};
use crate::base::text::{FORWARD, REVERSE, Text};
use crate::corpus::Corpus;
use crate::kernels::{self, Block};
use std::cell::Cell;

/// The letters of a q-gram in the dictionary, and the least of a phrase.
const QGRAM: usize = 32;
/// Windows of this length have one minimizer in 16 letters.
const LEAST_SAMPLED_WINDOW: usize = 47;
/// How many mismatches a diagonal may pass between two phrases.
const MOST_MISMATCHES: usize = 8;
const LONGEST_INDEL: usize = 16;
/// How far back a break may be moved.
const LONGEST_SHIFT: usize = 256;
/// The lookups whose cache misses overlap.
const BATCH: usize = 16;
/// In fewer letters there is nothing to save, and in less room nothing can be remembered.
const LEAST_LETTERS: usize = 1 << 11;
const LEAST_ROOM: usize = 1 << 11;
/// The survey has a sampling error, and a phrase has more letters than windows.
const BENEFIT_OF_THE_DOUBT: f64 = 0.9;

/// What a caller asks of a parse.
#[derive(Clone, Copy)]
pub(crate) struct Terms {
    /// L.
    pub(crate) window: usize,
    /// The share of the letters that must be in phrases for a parse to be of use.
    pub(crate) least_share: f64,
    /// Whether parsing is abandoned once it is sure to fall short of that. Otherwise only the survey decides.
    pub(crate) gives_up: bool,
    /// The bytes that parsing may take. The result takes at most a quarter.
    pub(crate) room: usize,
    pub(crate) seed: u64,
}

impl<'b> Parse<'b> {
    /// It has no phrases if the corpus has too few copies, which a survey nearly always tells in advance.
    /// `done` follows the letters that have been parsed.
    pub(crate) fn new(
        budget: &'b Budget,
        corpus: &Corpus<'_>,
        terms: Terms,
        done: &Cell<usize>,
        cancel: &CancelToken<'_>,
    ) -> Result<Self> {
        let Terms { window, least_share, gives_up, room, seed } = terms;
        let (none, least_len) = (Self { phrases: budget.buffer(0)?, window }, window.saturating_mul(2).max(QGRAM));
        if corpus.len() < LEAST_LETTERS.max(least_len)
            || room < LEAST_ROOM
            || copied_share(budget, corpus, window.max(QGRAM), room, seed, cancel)? < BENEFIT_OF_THE_DOUBT * least_share
        {
            return Ok(none);
        }
        let mut parser = Parser {
            corpus,
            window,
            least_len,
            // Nearly every phrase has a whole q-gram at one of these minimizers.
            scheme: Scheme::new((least_len - QGRAM / 2).max(LEAST_SAMPLED_WINDOW), corpus.shift(), seed, 0),
            dictionary: Dictionary::new(budget, corpus.len(), 0, room / 2, cancel)?,
            phrases: budget.buffer(0)?,
            most_phrases: room / 4 / size_of::<Phrase>(),
            spare_letters: if gives_up { ((1.0 - least_share) * corpus.len() as f64) as usize } else { corpus.len() },
            done,
            cancel,
        };
        let mut block = Block::new();
        for (number, letters) in corpus.texts().enumerate() {
            if !parser.parse_text(letters, corpus.start(number), &mut block)? {
                return Ok(none);
            }
        }
        Ok(Self { phrases: parser.phrases, window })
    }
}

struct Parser<'p, 'b> {
    corpus: &'p Corpus<'p>,
    window: usize,
    least_len: usize,
    scheme: Scheme,
    dictionary: Dictionary<'b>,
    phrases: Buffer<'b, Phrase>,
    /// Once there is no room for more, the rest of the corpus counts as new.
    most_phrases: usize,
    /// How many more letters may lie outside the phrases.
    spare_letters: usize,
    done: &'p Cell<usize>,
    cancel: &'p CancelToken<'p>,
}

/// The letters of a text in which its next phrase may lie.
#[derive(Clone, Copy)]
struct Rest<'t> {
    letters: Text<'t>,
    /// Their global position.
    origin: usize,
}

impl Parser<'_, '_> {
    /// Returns false if it has too many new letters.
    fn parse_text(&mut self, text: Text<'_>, origin: usize, block: &mut Block) -> Result<bool> {
        let (mut at, mut latest) = (0, None::<Phrase>);
        while sparing_growth(self.phrases.len()) <= self.most_phrases {
            // The window that ends with the breaking letter stays new.
            let floor = if latest.is_some() { (at + 2 - self.window).min(text.len()) } else { 0 };
            let rest = Rest { letters: text.after(floor), origin: origin + floor };
            if rest.letters.len() < self.least_len {
                break;
            }
            let resumed = match latest {
                Some(broken) => self.resume(text.before(at + 1), broken, rest)?,
                None => None,
            };
            latest = match resumed {
                None => self.pass_new_letters(at.saturating_sub(floor), rest, block)?,
                found => found,
            };
            let Some(phrase) = latest else { break };
            let Some(spare) = self.spare_letters.checked_sub(phrase.start.saturating_sub(origin + at)) else {
                return Ok(false);
            };
            self.push(phrase, text, origin)?;
            (at, self.spare_letters) = (phrase.end - origin, spare);
            self.done.set(phrase.end);
        }
        self.cancel.spend(1)?;
        Ok(self.spare_letters.checked_sub(text.len() - at).map(|spare| self.spare_letters = spare).is_some())
    }

    /// Where two phrases could overlap further, any window in the overlap will do as the new one between them. A
    /// text that copies itself may be a tandem repeat, whose breaks would then fill the bucket of every q-gram of
    /// its period. So there the window with the least hash is taken, and the breaks gather in a few buckets.
    fn push(&mut self, mut phrase: Phrase, text: Text<'_>, origin: usize) -> Result<()> {
        if let Some(previous) = self.phrases.last_mut()
            && phrase.source >= origin
            && phrase.start + self.window == previous.end + 2
        {
            let (at, most) = (phrase.start - origin, LONGEST_SHIFT.min(previous.len().saturating_sub(self.least_len)));
            let overlap = text.before(at).take::<REVERSE>(most).common_suffix(text.before(phrase.source - origin));
            let hash = |shift: &usize| kernels::hash_qgram(&text.after(at - shift).bytes()[..size_of::<u64>()]);
            let shift = (0..overlap + 1).min_by_key(hash).expect("the range has 0");
            previous.end -= shift;
            (phrase.start, phrase.source) = (phrase.start - shift, phrase.source - shift);
        }
        self.phrases.push_sparingly(phrase)
    }

    /// The phrase that aligns a global position of the rest with an earlier one, if it is long enough. Otherwise
    /// the letters that agree from there on.
    #[inline]
    fn extend(&self, rest: Rest<'_>, place: usize, source: usize) -> std::result::Result<Phrase, usize> {
        let at = place - rest.origin;
        if source >= place || at >= rest.letters.len() {
            return Err(0);
        }
        let (earlier, there) = self.corpus.around(source);
        let right = rest.letters.after(at).common_with::<FORWARD>(earlier.after(there), self.cancel);
        let left = rest.letters.before(at).common_with::<REVERSE>(earlier.before(there), self.cancel);
        let phrase = Phrase { start: place - left, end: place + right, source: source - left };
        if phrase.len() >= self.least_len { Ok(phrase) } else { Err(right) }
    }

    /// A phrase soon after one that is `broken` by the last of `letters`.
    fn resume(&mut self, letters: Text<'_>, broken: Phrase, rest: Rest<'_>) -> Result<Option<Phrase>> {
        let (place, source) = (broken.end, broken.sources().end);
        let hash = kernels::hash_qgram(letters.take::<REVERSE>(QGRAM).bytes());
        let qgram = self.dictionary.get_or_insert(hash, place + 1 - QGRAM, self.cancel)?;
        let relative = qgram.and_then(|qgram| self.extend(rest, place + 1, qgram + QGRAM).ok());
        let phrase = relative
            .or_else(|| self.after_mismatches(rest, place, source))
            .or_else(|| self.after_indel(rest, place, source));
        self.cancel.check().map(|()| phrase)
    }

    fn after_mismatches(&self, rest: Rest<'_>, place: usize, source: usize) -> Option<Phrase> {
        let mut passed = 1;
        for _ in 0..MOST_MISMATCHES {
            match self.extend(rest, place + passed, source + passed) {
                Ok(phrase) => return Some(phrase),
                Err(agreed) => passed += agreed + 1,
            }
        }
        None
    }

    /// Each diagonal is tried a little way on, so that the edit may lie anywhere before that.
    fn after_indel(&self, rest: Rest<'_>, place: usize, source: usize) -> Option<Phrase> {
        let (place, source) = (place + LONGEST_INDEL, source + LONGEST_INDEL);
        let mut sources = (1..=LONGEST_INDEL).flat_map(|len| [source - len, source + len]);
        sources.find_map(|source| self.extend(rest, place, source).ok())
    }

    /// Enters the minimizers of the rest, from `at` on, until one leads to a phrase or the letters are too many.
    fn pass_new_letters(&mut self, at: usize, rest: Rest<'_>, block: &mut Block) -> Result<Option<Phrase>> {
        let (scheme, letters) = (self.scheme, rest.letters);
        for first in (at..letters.len().min(at + self.spare_letters + 1)).step_by(scheme.stretch()) {
            let end = letters.len().min(first + scheme.stretch() + scheme.window - 1);
            let (mut batch, mut len) = ([Sample::Run { start: 0, period: 0 }; BATCH], 0);
            self.done.set(rest.origin + first);
            // It fails with the outcome of a batch, unless that found nothing.
            let scanned = scheme.scan(letters.slice(first..end), block, |span| {
                let span = span.moved(first);
                batch[len] = match span.mark {
                    Mark::Minimizer(minimizer) if minimizer + QGRAM > letters.len() => return Ok(()),
                    Mark::Minimizer(minimizer) => {
                        let hash = kernels::hash_qgram(letters.slice(minimizer..minimizer + QGRAM).bytes());
                        Sample::QGram { start: rest.origin + minimizer, hash }
                    }
                    Mark::Run(period) => Sample::Run { start: rest.origin + span.start, period },
                };
                len = (len + 1) % BATCH;
                if len > 0 { Ok(()) } else { self.look_up(&batch, rest).transpose().map_or(Ok(()), Err) }
            });
            if let Some(outcome) = scanned.err().or_else(|| self.look_up(&batch[..len], rest).transpose()) {
                return outcome.map(Some);
            }
            self.cancel.spend(CancelToken::reading(end - first))?;
        }
        Ok(None)
    }

    #[inline(never)]
    fn look_up(&mut self, samples: &[Sample], rest: Rest<'_>) -> Result<Option<Phrase>> {
        self.cancel.spend(samples.len() * CancelToken::reading(self.scheme.window))?;
        for sample in samples {
            if let Sample::QGram { hash, .. } = *sample {
                self.dictionary.prefetch(hash);
            }
        }
        for &sample in samples {
            let (place, source) = match sample {
                Sample::QGram { start, hash } => (start, self.dictionary.get_or_insert(hash, start, self.cancel)?),
                Sample::Run { start, period } => (start + period, Some(start)),
            };
            if let Some(phrase) = source.and_then(|source| self.extend(rest, place, source).ok()) {
                return self.cancel.check().map(|()| Some(phrase));
            }
        }
        Ok(None)
    }
}

/// A global position at which a copy may be found.
#[derive(Clone, Copy)]
enum Sample {
    QGram { start: usize, hash: u64 },
    Run { start: usize, period: usize },
}
