//! A check of the searcher against brute force.

use super::gather;
use super::inputs::{self, Spelled};
use pilaster::{Equality, Error, Match, Mode, Options, Result, Searcher};

pub const MISMATCHES_ONLY: usize = 1;
pub const CIRCULAR_PATTERNS: usize = 2;
pub const CIRCULAR_TEXTS: usize = 4;
pub const VALLEYS: usize = 8;
pub const NEAREST: usize = 16;
/// With this bit the symbols are spelled A, C, G and T, so that their complements are symbols too.
pub const BOTH_STRANDS: usize = 32;

/// The patterns that a mode looks for.
pub fn with_other_strands(patterns: &[Vec<u8>], mode: usize) -> Vec<Vec<u8>> {
    let turned = patterns.iter().map(|pattern| pattern.iter().rev().map(|symbol| 3 - symbol).collect());
    patterns.iter().cloned().chain(turned.filter(|_| mode & BOTH_STRANDS != 0)).collect()
}

#[derive(Debug)]
pub struct Case {
    pub patterns: Vec<Vec<u8>>,
    pub texts: Vec<Vec<u8>>,
    pub k: usize,
    pub mode: usize,
    /// Pairs of symbols.
    pub equalities: Vec<(u8, u8)>,
    pub size: usize,
    pub threads: usize,
    /// For preparing and for running: so many times the limit that a refusal names, or 0 for none.
    pub room: [usize; 2],
}

fn within<T>(room: usize, threads: usize, mut call: impl FnMut(Options) -> Result<T>) -> T {
    let options = |limit| Options::new().tau(16).threads(threads).memory_limit(limit);
    match call(options(room.min(1))) {
        Err(Error::Limit { needed, .. }) => call(options(room * needed)).unwrap(),
        outcome => outcome.unwrap(),
    }
}

impl Case {
    fn has(&self, bit: usize) -> bool {
        self.mode & bit != 0
    }

    /// Each match after its text's number.
    pub fn run(&self) -> Vec<(usize, Match)> {
        let mode =
            Mode::new().mismatches_only(self.has(MISMATCHES_ONLY)).circular_patterns(self.has(CIRCULAR_PATTERNS));
        let mode = mode.circular_texts(self.has(CIRCULAR_TEXTS)).valleys(self.has(VALLEYS)).nearest(self.has(NEAREST));
        let mode = mode.both_strands(self.has(BOTH_STRANDS));
        let letter = |symbol: u8| match self.has(BOTH_STRANDS) {
            true => b"ACGT"[usize::from(symbol)].into(),
            false => inputs::letter(symbol, self.size),
        };
        let spell = |string: &Vec<u8>| Spelled::of_letters(string.iter().copied().map(letter), self.size);
        let pairs = self
            .equalities
            .iter()
            .map(|&(own, other)| Equality { pattern_letter: letter(own), text_letter: letter(other) });
        let (patterns, pairs): (Vec<_>, Vec<_>) = (self.patterns.iter().map(spell).collect(), pairs.collect());
        let patterns: Vec<_> = patterns.iter().map(Spelled::text).collect();
        let searcher = within(self.room[0], 1, |options| Searcher::new(&patterns, self.k, mode, &pairs, options));
        let spelled: Vec<_> = self.texts.iter().map(spell).collect();
        let texts: Vec<_> = spelled.iter().map(Spelled::text).collect();
        gather(|sink| {
            within(self.room[1], self.threads, |options| {
                searcher.run(&texts, options, |text, found| sink((text, found)))
            });
            Ok(())
        })
    }

    fn cost(&self, own: u8, other: u8) -> usize {
        usize::from(own != other && !self.equalities.contains(&(own, other)))
    }

    fn mismatches(&self, pattern: &[u8], facing: &[u8]) -> usize {
        pattern.iter().zip(facing).map(|(&own, &other)| self.cost(own, other)).sum()
    }

    /// From each start to any end, or only to the text's.
    fn linear_distances(&self, pattern: &[u8], text: &[u8], to_any_end: bool) -> Vec<usize> {
        if self.has(MISMATCHES_ONLY) {
            return text.windows(pattern.len()).map(|facing| self.mismatches(pattern, facing)).collect();
        }
        let costs: [[usize; 4]; 4] =
            std::array::from_fn(|own| std::array::from_fn(|other| self.cost(own as u8, other as u8)));
        super::oracles::weighted_distances(pattern, text, to_any_end, |own, other| {
            costs[usize::from(own)][usize::from(other)]
        })
    }

    fn unrolled(&self, text: &[u8], pattern: &[u8]) -> Vec<u8> {
        inputs::repeat(text, text.len() + if self.has(CIRCULAR_TEXTS) { 2 * pattern.len() } else { 0 })
    }

    /// The starts that the mode reports, and their distances.
    fn expected(&self, pattern: &[u8], text: &[u8]) -> Vec<(usize, usize)> {
        let unrolled = self.unrolled(text, pattern);
        let linear = |pattern: &[u8]| self.linear_distances(pattern, &unrolled, true);
        let mut all =
            if self.has(CIRCULAR_PATTERNS) { super::oracles::over_rotations(pattern, linear) } else { linear(pattern) };
        all.truncate(text.len());
        let (n, is_round) = (all.len(), self.has(CIRCULAR_TEXTS));
        let is_valley = |start: usize| {
            let before =
                if is_round { Some(all[(start + n - 1) % n]) } else { start.checked_sub(1).map(|before| all[before]) };
            let mut later = (start..if is_round { start + n } else { n }).map(|at| all[at % n]);
            if before == Some(all[start]) {
                return start == 0 && later.all(|distance| distance == all[0]);
            }
            [before, later.find(|&distance| distance != all[start])]
                .into_iter()
                .flatten()
                .all(|distance| distance > all[start])
        };
        let most = all.iter().copied().filter(|_| self.has(NEAREST)).fold(self.k, usize::min);
        (0..n)
            .filter(|&start| all[start] <= most && (!self.has(VALLEYS) || is_valley(start)))
            .map(|start| (start, all[start]))
            .collect()
    }

    pub fn check(&self) {
        let (found, mut expected) = (self.run(), Vec::new());
        for (query, text) in self.texts.iter().enumerate() {
            for (number, pattern) in with_other_strands(&self.patterns, self.mode).iter().enumerate() {
                expected.extend(
                    self.expected(pattern, text).into_iter().map(|(start, distance)| [query, start, number, distance]),
                );
            }
        }
        expected.sort_unstable();
        let rows: Vec<_> =
            found.iter().map(|&(query, found)| [query, found.start as usize, found.text, found.distance]).collect();
        let first = rows.iter().zip(&expected).take_while(|(a, b)| a == b).count();
        assert_eq!(rows.get(first), expected.get(first), "mode {}, k = {}, {:?}", self.mode, self.k, self.equalities);
        found
            .iter()
            .step_by(found.len() / 6 + 1)
            .for_each(|(query, found)| self.check_witness(&self.texts[*query], found));
    }

    fn check_witness(&self, text: &[u8], found: &Match) {
        let pattern = &with_other_strands(&self.patterns, self.mode)[found.text];
        let rest = &self.unrolled(text, pattern)[found.start as usize..];
        let is_whole = !self.has(CIRCULAR_PATTERNS)
            && rest.len() >= pattern.len()
            && self.mismatches(pattern, rest) == found.distance;
        assert!(found.len as usize == pattern.len() || !is_whole && !self.has(MISMATCHES_ONLY), "{found:?}");
        assert!(found.offset < if self.has(CIRCULAR_PATTERNS) { pattern.len() } else { 1 }, "{found:?}");
        let distances =
            self.linear_distances(&inputs::rotate(pattern, found.offset), &rest[..found.len as usize], false);
        assert_eq!(distances[0], found.distance, "{found:?}");
    }
}
