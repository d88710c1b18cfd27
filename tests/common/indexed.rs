//! A few related hard texts, and fragments of them that are likely to share long parts.

use super::inputs::{self, Spelled};
use super::{oracles, pick};
use fastrand::Rng;
use pilaster::{Fragment, Index, Options};

pub struct Texts {
    pub strings: Vec<Vec<u8>>,
    pub letter_size: usize,
    spelled: Vec<Spelled>,
}

impl Texts {
    pub fn new(strings: Vec<Vec<u8>>, letter_size: usize) -> Self {
        let spelled = strings.iter().map(|string| Spelled::new(string, letter_size)).collect();
        Self { strings, letter_size, spelled }
    }

    pub fn hard(rng: &mut Rng) -> Self {
        let len = pick(rng, &[30, 500, 2000, 2000, 9000]);
        let mut strings = vec![inputs::hard(rng, len)];
        for _ in 0..rng.usize(..4) {
            let (base, cut) = (&strings[0], rng.usize(..len));
            let variants =
                [vec![], base.clone(), base[cut..].to_vec(), base[..cut].to_vec(), inputs::mutate(rng, base, 4, true)];
            strings.push(pick(rng, &variants));
        }
        Self::new(strings, inputs::letter_size(rng))
    }

    /// A query: parts of the texts, with faults or repeated, and other hard strings.
    pub fn patchwork(&self, rng: &mut Rng) -> Vec<u8> {
        let mut stream = Vec::new();
        for _ in 0..rng.usize(..12) {
            let (piece, len, faults) = (self.read(self.any(rng)), rng.usize(..400), rng.usize(..3));
            let piece = &piece[..piece.len().min(900)];
            stream.extend(match rng.u8(..5) {
                0 => inputs::hard(rng, len),
                1 if !piece.is_empty() => inputs::repeat(&piece[..piece.len().min(1 + len % 7)], len),
                _ => inputs::mutate(rng, piece, faults, true),
            });
        }
        stream
    }

    pub fn texts(&self) -> Vec<pilaster::Text<'_>> {
        self.spelled.iter().map(Spelled::text).collect()
    }

    pub fn index(&self, rng: &mut Rng) -> Index<'_> {
        let options = Options::new().tau(pick(rng, &[16, 16, 16, 32, 64])).seed(rng.u64(..));
        Index::build(&self.texts(), options.threads(pick(rng, &[1, 1, 3])).fast_find(rng.u8(..3) > 0)).unwrap()
    }

    pub fn read(&self, fragment: Fragment) -> &[u8] {
        &self.strings[fragment.text][fragment.start..][..fragment.len]
    }

    /// The part of `start..end` that lies within a text.
    pub fn clip(&self, text: usize, start: isize, end: isize) -> Fragment {
        let len = self.strings[text].len() as isize;
        let start = start.clamp(0, len);
        Fragment { text, start: start as usize, len: (end.clamp(start, len) - start) as usize }
    }

    pub fn any(&self, rng: &mut Rng) -> Fragment {
        let text = rng.usize(..self.strings.len());
        let (start, longest) =
            (rng.isize(-40..=self.strings[text].len() as isize), pick(rng, &[10, 100, 200, 600, 9000]));
        self.clip(text, start, start + rng.isize(0..longest))
    }

    /// The text and start of some occurrence of `letters`, or of anything if there is none.
    pub fn twin(&self, rng: &mut Rng, letters: &[u8]) -> (usize, isize) {
        let text = rng.usize(..self.strings.len());
        (text, rng.choice(oracles::occurrences(letters, &self.strings[text])).unwrap_or(0) as isize)
    }
}
