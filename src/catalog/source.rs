//! The letters on either side of a seed, its *contexts*, and how far they agree.
//!
//! The right context begins with the seed's gram, and the left one is read away from it. Contexts are
//! ordered by their bytes as they are read, a shorter one first.

use crate::index::{Corpus, Fragment, Index, sort_key};
use crate::kernels;
use crate::parallel::Pulse;
use crate::text::{FORWARD, Text};

/// Reading this many letters costs about as much as asking the index.
const NEAR: usize = 512;

#[expect(clippy::large_enum_variant, reason = "there is one to a catalog")]
pub(crate) enum References<'a> {
    Plain(Corpus<'a>),
    /// They have so many long repeats that comparing them takes LCE queries.
    Indexed(Index<'a>),
    /// Their index belongs to a matcher.
    Lent(&'a Index<'a>),
}

impl References<'_> {
    pub(super) fn source(&self) -> Source<'_> {
        match self {
            Self::Plain(corpus) => Source { corpus, index: None, cap: usize::MAX },
            Self::Indexed(index) => Source::indexed(index),
            Self::Lent(index) => Source::indexed(index),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Source<'s> {
    pub(crate) corpus: &'s Corpus<'s>,
    pub(crate) index: Option<&'s Index<'s>>,
    /// Contexts are ordered by this many letters, so longer matches may be found in pieces.
    pub(crate) cap: usize,
}

impl<'s> Source<'s> {
    pub(crate) fn indexed(index: &'s Index<'s>) -> Self {
        Self { corpus: &index.corpus, index: Some(index), cap: usize::MAX }
    }

    /// The context of the seed at a global position, whatever the cap.
    #[inline(always)]
    pub(super) fn context<const WAY: bool>(&self, seed: usize) -> Text<'s> {
        let (letters, at) = self.corpus.around(seed);
        if WAY == FORWARD { letters.after(at) } else { letters.before(at) }
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, seed: usize) {
        let (letters, at) = self.corpus.around(seed);
        kernels::prefetch(letters.bytes(), at << letters.shift());
    }

    /// How far the contexts of two seeds agree after `known` letters that do, up to `most` more. A stop
    /// may cut it short.
    #[inline]
    pub(super) fn shared<const WAY: bool>(
        &self,
        seeds: [usize; 2],
        known: usize,
        most: usize,
        pulse: &Pulse<'_>,
    ) -> usize {
        let [a, b] = seeds.map(|seed| self.context::<WAY>(seed).skip::<WAY>(known));
        let Some(index) = self.index.filter(|_| most > NEAR) else {
            return pulse.common::<WAY>(a.take::<WAY>(most), b);
        };
        match a.take::<WAY>(NEAR).common::<WAY>(b) {
            NEAR => {
                let rest = |seed| -> Fragment {
                    self.corpus
                        .onward::<WAY>(self.corpus.place(seed))
                        .skip::<WAY>(known + NEAR)
                        .take::<WAY>(most - NEAR)
                };
                let _stopped = pulse.spend(Pulse::reading(most.min(3 * index.tau())));
                NEAR + index.common::<WAY>(rest(seeds[0]), rest(seeds[1]))
            }
            len => len,
        }
    }
}

/// Where the letter after the first `len` of a context stands in their order.
#[inline(always)]
pub(super) fn next_key<const WAY: bool>(context: Text<'_>, len: usize) -> Option<u64> {
    (len < context.len())
        .then(|| sort_key::<WAY>(context.letter(if WAY == FORWARD { len } else { context.len() - 1 - len })))
}

/// Measures contexts against one context of a query. With an index it reads each letter of that about
/// once: a long agreement makes it a fragment of the references, which an LCE query compares. After a
/// stop its measures may fall short.
pub(super) struct Ruler<'r, const WAY: bool> {
    source: &'r Source<'r>,
    query: Text<'r>,
    pulse: &'r Pulse<'r>,
    /// The longest that it has measured.
    pub(super) longest: usize,
    /// A place of the references, and the letters in which it is known to agree with the query.
    known_seed: usize,
    known: usize,
}

impl<'r, const WAY: bool> Ruler<'r, WAY> {
    #[inline(always)]
    pub(super) fn new(source: &'r Source<'r>, query: Text<'r>, pulse: &'r Pulse<'r>) -> Self {
        Self { source, query: query.take::<WAY>(source.cap), pulse, longest: 0, known_seed: 0, known: 0 }
    }

    /// The most that `measure` can give.
    pub(super) fn len(&self) -> usize {
        self.query.len()
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, seed: usize) {
        self.source.prefetch(seed);
    }

    #[inline(always)]
    pub(super) fn measure(&mut self, seed: usize) -> usize {
        let len = if self.known > NEAR && self.source.index.is_some() {
            self.measure_by_index(seed)
        } else {
            self.pulse.common::<WAY>(self.source.context::<WAY>(seed), self.query)
        };
        self.longest = self.longest.max(len);
        self.learn(seed, len);
        len
    }

    /// Notes that the context at a global position agrees with the query's for at least `len` letters.
    #[inline(always)]
    pub(super) fn learn(&mut self, seed: usize, len: usize) {
        if len > self.known {
            (self.known, self.known_seed) = (len, seed);
        }
    }

    #[inline(never)]
    fn measure_by_index(&self, seed: usize) -> usize {
        match self.source.shared::<WAY>([seed, self.known_seed], 0, self.known, self.pulse) {
            len if len < self.known => len,
            len => {
                len + self
                    .pulse
                    .common::<WAY>(self.source.context::<WAY>(seed).skip::<WAY>(len), self.query.skip::<WAY>(len))
            }
        }
    }

    /// Whether a seed's context, which measures `len`, comes before the query's and all that begin with it.
    #[inline(always)]
    pub(super) fn is_before(&self, seed: usize, len: usize) -> bool {
        next_key::<WAY>(self.source.context::<WAY>(seed), len) < next_key::<WAY>(self.query, len)
    }
}
