//! Strings over the symbols 0 to 3, and their spelling in letters of each size.

use super::pick;
use fastrand::Rng;
use pilaster::Text;

pub const LETTER_SIZES: [usize; 4] = [1, 2, 4, 8];

/// The letter for a symbol. Letters keep the symbols' order, which their first bytes do not, and
/// they share bytes so that matches can seem to begin in the middle of one.
pub fn letter(symbol: u8, size: usize) -> u64 {
    let top = 1 << (8 * size - 8);
    match symbol {
        0 => 0,
        1 => 1,
        2 => top.max(2),
        _ => u64::MAX >> (64 - 8 * size),
    }
}

pub enum Spelled {
    U8(Vec<u8>),
    U16(Vec<u16>),
    U32(Vec<u32>),
    U64(Vec<u64>),
}

impl Spelled {
    pub fn new(symbols: &[u8], size: usize) -> Self {
        Self::of_letters(symbols.iter().map(|&symbol| letter(symbol, size)), size)
    }

    pub fn of_letters(letters: impl Iterator<Item = u64>, size: usize) -> Self {
        match size {
            1 => Self::U8(letters.map(|letter| letter as u8).collect()),
            2 => Self::U16(letters.map(|letter| letter as u16).collect()),
            4 => Self::U32(letters.map(|letter| letter as u32).collect()),
            _ => Self::U64(letters.collect()),
        }
    }

    pub fn text(&self) -> Text<'_> {
        self.part(..)
    }

    pub fn part(&self, range: impl std::ops::RangeBounds<usize>) -> Text<'_> {
        let range = (range.start_bound().cloned(), range.end_bound().cloned());
        match self {
            Self::U8(letters) => letters[range].into(),
            Self::U16(letters) => letters[range].into(),
            Self::U32(letters) => letters[range].into(),
            Self::U64(letters) => letters[range].into(),
        }
    }
}

pub fn letter_size(rng: &mut Rng) -> usize {
    pick(rng, &[1, 1, 1, 2, 4, 8])
}

pub fn random(rng: &mut Rng, len: usize, symbols: u8) -> Vec<u8> {
    (0..len).map(|_| rng.u8(..symbols)).collect()
}

pub fn repeat(root: &[u8], len: usize) -> Vec<u8> {
    root.iter().copied().cycle().take(len).collect()
}

pub fn periodic(rng: &mut Rng, len: usize, period: usize) -> Vec<u8> {
    let symbols = rng.u8(2..=4);
    repeat(&random(rng, period, symbols), len)
}

pub fn fibonacci(len: usize) -> Vec<u8> {
    let (mut word, mut previous) = (vec![0, 1], 1);
    while word.len() < len {
        let current = word.len();
        word.extend_from_within(..previous);
        previous = current;
    }
    word.truncate(len);
    word
}

pub fn thue_morse(len: usize) -> Vec<u8> {
    (0..len).map(|i| i.count_ones() as u8 % 2).collect()
}

/// `faults` substitutions, or edits of every kind.
pub fn mutate(rng: &mut Rng, string: &[u8], faults: usize, edits: bool) -> Vec<u8> {
    let mut string = string.to_vec();
    for _ in 0..faults {
        let at = rng.usize(..=string.len());
        match if edits { rng.u8(..3) } else { 0 } {
            1 => string.insert(at, rng.u8(..4)),
            _ if at == string.len() => {}
            0 => string[at] = (string[at] + rng.u8(1..4)) % 4,
            _ => _ = string.remove(at),
        }
    }
    string
}

/// Runs of a few roots, in any phase and of all lengths, with little or nothing between them.
fn runs(rng: &mut Rng, len: usize) -> Vec<u8> {
    let roots: Vec<_> = (0..rng.usize(1..4))
        .map(|_| {
            let period = rng.usize(1..8);
            random(rng, period, 3)
        })
        .collect();
    let (mut string, longest) = (Vec::new(), pick(rng, &[20, 70, 300]));
    while string.len() < len {
        let root = pick(rng, &roots);
        let phase = rng.usize(..root.len());
        string.extend(&repeat(&root, phase + rng.usize(longest / 2..longest))[phase..]);
        let between = pick(rng, &[0, 1, 1, 9]);
        string.extend(random(rng, between, 4));
    }
    string
}

/// Grown by copying its own parts, as in Lempel–Ziv.
fn repetitive(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut string = random(rng, 20, 4);
    while string.len() < len {
        let from = rng.usize(..string.len());
        (from..from + rng.usize(..len / 4 + 2)).for_each(|at| string.push(string[at]));
        string.push(rng.u8(..4));
    }
    string
}

/// Exactly `len` symbols from one of the families that break string algorithms.
pub fn hard(rng: &mut Rng, len: usize) -> Vec<u8> {
    let (period, faults) = (pick(rng, &[1, 2, 3, 4, 5, 6, 7, 11, 16, 17, 33, 70]), rng.usize(1..6));
    let mut string = match rng.u8(..10) {
        0 => random(rng, len, 4),
        1 => random(rng, len, 2),
        2 | 3 => periodic(rng, len + 6, period),
        4 => fibonacci(len + 6),
        5 => thue_morse(len + 6),
        6 | 7 => runs(rng, len + 6),
        _ => repetitive(rng, len + 6),
    };
    if rng.bool() {
        let edits = rng.bool() && string.len() > len;
        string = mutate(rng, &string, faults, edits);
    }
    string.truncate(len);
    string
}

pub fn rotate(string: &[u8], by: usize) -> Vec<u8> {
    [&string[by..], &string[..by]].concat()
}

/// At least `len` symbols: stretches of the endlessly repeated `pattern` with up to `faults` each,
/// and noise or the continuation of a short period between them.
pub fn planted(rng: &mut Rng, pattern: &[u8], len: usize, faults: usize, edits: bool) -> Vec<u8> {
    let (mut text, m) = (Vec::new(), pattern.len());
    while text.len() < len {
        let (phase, stretch) = (rng.usize(..m) * rng.usize(..2), pick(rng, &[m / 2, m - 1, m, m, m + 3, 2 * m + 1]));
        let count = rng.usize(..=faults);
        text.extend(mutate(rng, &repeat(&rotate(pattern, phase), stretch), count, edits));
        let (between, period) = (pick(rng, &[0, 0, 1, 5, m / 3, 2 * m]), rng.usize(1..8));
        match text.len().checked_sub(period).filter(|_| rng.bool()) {
            Some(from) => (from..from + between).for_each(|at| text.push(text[at])),
            None => text.extend(random(rng, between, 4)),
        }
    }
    text
}

/// Ascending places at which to cut `len` letters, the last of them `len`.
pub fn cuts(rng: &mut Rng, len: usize) -> Vec<usize> {
    let (longest, mut ends) = (pick(rng, &[1, 1, 7, 200, 9000, len.max(1)]), vec![0]);
    while let Some(&at) = ends.last().filter(|&&at| at < len) {
        ends.push(len.min(at + rng.usize(..=longest)));
    }
    ends
}

/// A random root repeated, with a fault in about `spacing` letters. The root depends on `period` alone.
pub fn faulty_tandem(period: usize, spacing: usize, len: usize) -> Vec<u8> {
    let root = random(&mut Rng::with_seed(period as u64), period, 4);
    mutate(&mut Rng::with_seed(len as u64), &repeat(&root, len), len / spacing, false)
}

/// A random genome of `len` letters, and its descendants. Each has so many edits of a random earlier one.
pub fn family(rng: &mut Rng, len: usize, descendants: usize, edits: usize) -> Vec<Vec<u8>> {
    let mut genomes = vec![random(rng, len, 4)];
    for _ in 0..descendants {
        let parent = genomes[rng.usize(..genomes.len())].clone();
        genomes.push(mutate(rng, &parent, edits, true));
    }
    genomes
}
