//! The filter for large k: Myers' bit vectors, or counting mismatches at many places at once.
//!
//! It reads bytes. Wider letters are hashed to bytes, which can only let more candidates through.
//! Every rotation of a circular pattern holds one of its halves. Where a half with k faults would
//! occur by chance, the quarters serve: a rotation holds three, one with a third of the faults at most.

use crate::approximate::halt::Step;
use crate::approximate::pattern::Problem;
use crate::approximate::spans::{Span, pieces};
use crate::approximate::votes::Joiner;
use crate::error::Result;
use crate::kernels::{self, BitPattern, Columns, Deltas, LANES, PLACES};
use crate::memory::Budget;
use crate::text::Text;

/// Wide letters are hashed this many at a time, besides an overlap.
const SLAB: isize = 1 << 14;
/// Counting looks at no more letters than this per fault allowed, however many the pattern has.
const LETTERS_PER_FAULT: isize = 256;

pub(crate) struct Sieve {
    /// The rank of each byte among the pattern's, times the words of a part; 0 for the rest.
    places: [u32; 256],
    /// Under edits, the matching rows of each part and byte. Otherwise each part's letters to count.
    matching: Vec<u64>,
    letters: Vec<(usize, u8)>,
    shape: Shape,
}

/// One thread's working memory.
pub(crate) struct Mesh {
    words: Vec<Deltas>,
    bytes: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Shape {
    parts: usize,
    len: usize,
    k: usize,
    /// Words per column under edits, and letters to count otherwise. The other is 0.
    words: usize,
    letters: usize,
    hashed: usize,
}

impl Shape {
    fn new(problem: &Problem<'_>) -> Self {
        let (parts, k) = match problem.kind.is_circular {
            false => (1, problem.k),
            true if 6 * problem.k <= problem.m => (2, problem.k),
            true => (4, problem.k / 3),
        };
        let (len, letters) =
            (problem.m / parts, (problem.m / parts - problem.wildcards.0).min(LETTERS_PER_FAULT * (k + 1)));
        let (words, letters) = if problem.kind.has_indels { ((len + 63) / 64, 0) } else { (0, letters) };
        let hashed = if problem.pattern.shift() > 0 { SLAB + 8 * (len + k) + 64 } else { 0 };
        let [parts, len, k, words, letters, hashed] =
            [parts, len, k, words, letters, hashed].map(|value| value as usize);
        Self { parts, len, k, words, letters, hashed }
    }
}

fn byte(text: Text<'_>, at: usize) -> u8 {
    let letter = text.letter(at);
    if text.shift() == 0 { letter as u8 } else { (kernels::hash_gram(&letter.to_le_bytes()) >> 56) as u8 }
}

/// The rank of each byte among the pattern's, and one more than the greatest rank.
fn ranks(pattern: Text<'_>) -> ([usize; 256], usize) {
    let (mut ranks, mut count) = ([0; 256], 1);
    for at in 0..pattern.len() {
        let rank = &mut ranks[usize::from(byte(pattern, at))];
        if *rank == 0 {
            (*rank, count) = (count, count + 1);
        }
    }
    (ranks, count)
}

impl Mesh {
    pub(crate) fn size(problem: &Problem<'_>) -> usize {
        let shape = Shape::new(problem);
        shape.words * size_of::<Deltas>() + shape.hashed
    }

    pub(crate) fn new(budget: &Budget, sieve: Option<&Sieve>) -> Result<Self> {
        let (words, hashed) = sieve.map_or((0, 0), |sieve| (sieve.shape.words, sieve.shape.hashed));
        Ok(Self { words: budget.filled(words, Deltas::default())?.keep(), bytes: budget.buffer(hashed)?.keep() })
    }
}

impl Sieve {
    pub(crate) fn size(problem: &Problem<'_>) -> usize {
        let Shape { parts, words, letters, .. } = Shape::new(problem);
        parts * (8 * words * ranks(problem.pattern).1 + letters * size_of::<(usize, u8)>())
    }

    pub(crate) fn new(budget: &Budget, problem: &Problem<'_>) -> Result<Self> {
        let (shape, pattern) = (Shape::new(problem), problem.pattern);
        let (Shape { parts, len, words, .. }, (ranks, rows)) = (shape, ranks(pattern));
        let (mut matching, mut letters) =
            (budget.filled(parts * rows * words, 0)?, budget.buffer(parts * shape.letters)?);
        for (part, matching) in matching.chunks_mut((rows * words).max(1)).enumerate() {
            let padding = 64 * words - len;
            (0..rows).for_each(|row| matching[row * words] = (1 << padding) - 1);
            for (row, at) in (padding..).zip(part * len..(part + 1) * len) {
                matching[ranks[usize::from(byte(pattern, at))] * words + row / 64] |= 1 << (row % 64);
            }
        }
        for part in 0..parts {
            let solid = problem.solid().flatten().take(shape.letters).map(|offset| offset as usize);
            solid.into_iter().try_for_each(|offset| letters.push((offset, byte(pattern, part * len + offset))))?;
        }
        Ok(Self {
            places: ranks.map(|rank| (rank * words) as u32),
            matching: matching.keep(),
            letters: letters.keep(),
            shape,
        })
    }

    /// The fuel that sifting a letter costs, in 64ths.
    pub(crate) fn cost(&self) -> isize {
        let Shape { parts, k, words, .. } = self.shape;
        (parts * if words > 0 { 16 + k / 4 } else { 4 + k / 5 }) as isize
    }

    /// Reports the position in the pattern, and diagonals, of each part that may lie within `range`.
    pub(crate) fn seeds(
        &self,
        mesh: &mut Mesh,
        text: Text<'_>,
        range: Span,
        mut report: impl FnMut(isize, Span) -> Step,
    ) -> Step {
        let Shape { parts, len, k, words, letters, hashed } = self.shape;
        let span = (len + k) as isize;
        for slab in pieces(range.clone(), if hashed > 0 { hashed as isize - span } else { range.end + 1 }) {
            let letters_read = text.slice(slab.start as usize..range.end.min(slab.end + span) as usize);
            mesh.bytes.clear();
            mesh.bytes.extend((0..letters_read.len().min(hashed)).map(|at| byte(letters_read, at)));
            let bytes = if hashed > 0 { &mesh.bytes } else { letters_read.bytes() };
            for part in 0..parts {
                let at = (part * len) as isize;
                let report =
                    &mut |starts: Span| report(at, slab.start + starts.start - at..slab.start + starts.end - at);
                if k >= if words > 0 { len } else { letters } {
                    report(-span..bytes.len() as isize + 1)?;
                } else if words > 0 {
                    self.sift_edits(part, bytes, &mut mesh.words, report)?;
                } else {
                    self.sift_mismatches(&self.letters[part * letters..][..letters], bytes, report)?;
                }
            }
        }
        Ok(())
    }

    /// Reports the ends of the matches, less the part's length.
    fn sift_edits(
        &self,
        part: usize,
        bytes: &[u8],
        words: &mut [Deltas],
        report: &mut dyn FnMut(Span) -> Step,
    ) -> Step {
        let (Shape { parts, len, k, .. }, size) = (self.shape, self.matching.len());
        let pattern = BitPattern {
            places: &self.places,
            matching: &self.matching[part * size / parts..][..size / parts],
            k: k as u64,
        };
        // Each lane rereads as much of the one before it as a match can span.
        let own = bytes.len().saturating_sub(len + k).div_ceil(LANES);
        let read = bytes.len().min(own + len + k);
        let starts: [usize; LANES] = std::array::from_fn(|lane| (lane * own).min(bytes.len() - read));
        let (lanes, padding) = (starts.map(|start| &bytes[start..start + read]), 64 * words.len() - len);
        let (mut columns, mut joiners) = (Columns::new(words, padding), [(); LANES].map(|()| Joiner::new(k as isize)));
        let mut report_any = |starts: Span| if starts.is_empty() { Ok(()) } else { report(starts) };
        while let matching @ 1.. = kernels::next_within_edits(&pattern, &lanes, &mut columns) {
            for lane in (0..LANES).filter(|lane| matching >> lane & 1 == 1) {
                let at = (starts[lane] + columns.read) as isize - len as isize;
                report_any(joiners[lane].push(at..at + 1))?;
            }
        }
        joiners.iter().map(Joiner::rest).try_for_each(report_any)
    }

    fn sift_mismatches(&self, letters: &[(usize, u8)], bytes: &[u8], report: &mut dyn FnMut(Span) -> Step) -> Step {
        let all = (bytes.len() + 1).saturating_sub(self.shape.len);
        if all < PLACES {
            return report(0..all as isize);
        }
        // The last block overlaps the one before it.
        let (k, mut differing) = (self.shape.k, [0; PLACES]);
        for mut places in [0..all / PLACES * PLACES, all - PLACES..all] {
            while let Some(at) = kernels::next_within_mismatches(letters, k, bytes, places.clone(), &mut differing) {
                let mut within = (at as isize..).zip(differing).filter(|&(_, count)| count as usize <= k);
                within.try_for_each(|(place, _)| report(place..place + 1))?;
                places.start = at + PLACES;
            }
        }
        Ok(())
    }
}
