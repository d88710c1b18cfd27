//! The maximal matches of a query, read from the suffix and LCP arrays of the query and the
//! references together. One sort gives the peer's time, and the answers for every `min_len` and every
//! way of cutting the query.

use crate::abi::{Match, QueryMatch, Texts};
use crate::{measure, peers};
use libsais::{SmallAlphabet, SupportsPlcpOutputFor};
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Once witnesses of this length add up to the whole text, the rest of them are checked by fingerprints, which take
/// 8 bytes per letter. A run of one letter can have a million maximal matches of a million letters each.
const LONG_MATCH: usize = 1 << 14;

/// The suffix and LCP arrays of an oracle's text.
pub struct Arrays {
    pub suffixes: Vec<i32>,
    pub lcp: Vec<i32>,
}

pub struct Oracle<L> {
    /// The query, and then the references, with a letter that the query lacks between any two.
    joined: Vec<L>,
    references: Vec<Range<usize>>,
    /// For each start in the query, how many letters from there occur in a reference. They may run
    /// past the query's end.
    longest: Vec<i32>,
    /// The letters of the long witnesses so far.
    long_letters: AtomicUsize,
    fingerprints: OnceLock<Fingerprints>,
    /// Seconds for the two arrays, without the pass that reads the matches from them.
    pub libsais: f64,
}

impl<L: SmallAlphabet + From<u8>> Oracle<L> {
    pub fn new(references: &[&[L]], query: &[L]) -> Self
    where
        i32: SupportsPlcpOutputFor<L>,
    {
        Self::with_arrays(references, query).0
    }

    pub fn with_arrays(references: &[&[L]], query: &[L]) -> (Self, Arrays)
    where
        i32: SupportsPlcpOutputFor<L>,
    {
        let separator = (0..=u8::MAX).map(<L as From<u8>>::from).find(|letter| !query.contains(letter));
        let (mut joined, mut ranges) = (query.to_vec(), Vec::new());
        for reference in references {
            if !ranges.is_empty() {
                joined.push(separator.expect("the query leaves no letter to separate the references"));
            }
            ranges.push(joined.len()..joined.len() + reference.len());
            joined.extend(*reference);
        }
        let ((suffixes, lcp), libsais) = measure::once(|| peers::suffix_and_lcp_arrays(&joined));
        let oracle = Self {
            joined,
            references: ranges,
            longest: longest_matches(&suffixes, &lcp, query.len()),
            long_letters: AtomicUsize::new(0),
            fingerprints: OnceLock::new(),
            libsais,
        };
        (oracle, Arrays { suffixes, lcp })
    }

    pub fn query(&self) -> &[L] {
        &self.joined[..self.longest.len()]
    }

    pub fn reference(&self, number: usize) -> &[L] {
        &self.joined[self.references[number].clone()]
    }

    pub fn references(&self) -> Texts<'_> {
        Texts::new((0..self.references.len()).map(|number| self.reference(number)))
    }

    pub fn reference_letters(&self) -> usize {
        self.references.iter().map(Range::len).sum()
    }

    /// The reference that holds a position of the sorted text, and the offset in it.
    pub fn place(&self, position: usize) -> Option<(usize, usize)> {
        let number = self.references.partition_point(|range| range.end <= position);
        Some((number, position.checked_sub(self.references.get(number)?.start)?))
    }

    /// Checks the answer for the query cut into pieces of `piece_len` letters, each a query of its own.
    pub fn check(&self, found: impl IntoIterator<Item = QueryMatch>, min_len: usize, piece_len: usize) {
        self.check_part(0..self.longest.len(), found, min_len, piece_len);
    }

    /// The same for a part of the query.
    pub fn check_part(
        &self,
        part: Range<usize>,
        found: impl IntoIterator<Item = QueryMatch>,
        min_len: usize,
        piece_len: usize,
    ) {
        let mut found = found.into_iter();
        for (number, piece) in self.longest[part.clone()].chunks(piece_len).enumerate() {
            for range in maximal_ranges(piece).filter(|range| range.len() >= min_len) {
                let (query, ours) = found.next().unwrap_or_else(|| panic!("query {number} lacks {range:?}"));
                assert_eq!((query, ours.start..ours.start + ours.len), (number, range));
                self.check_witness(Match { start: part.start + number * piece_len + ours.start, ..ours });
            }
        }
        assert_eq!(found.next(), None);
    }

    /// Checks the answer of a matcher for the longest common substring.
    pub fn check_longest(&self, found: &[Match]) {
        let expected = maximal_ranges(&self.longest).min_by_key(|range| std::cmp::Reverse(range.len()));
        assert!(found.iter().map(|ours| ours.start..ours.start + ours.len).eq(expected));
        found.iter().for_each(|&ours| self.check_witness(ours));
    }

    fn check_witness(&self, ours: Match) {
        let reference = &self.references[ours.text];
        assert!(ours.offset + ours.len <= reference.len(), "{ours:?} leaves its reference");
        let starts = [ours.start, reference.start + ours.offset];
        let [in_query, in_reference] = starts.map(|start| &self.joined[start..][..ours.len]);
        let agree =
            if ours.len < LONG_MATCH || self.long_letters.fetch_add(ours.len, Ordering::Relaxed) < self.joined.len() {
                in_query == in_reference
            } else {
                self.fingerprints.get_or_init(|| Fingerprints::new(&self.joined)).agree(starts, ours.len)
            };
        assert!(agree, "the witness of {ours:?} differs");
    }
}

impl Oracle<u8> {
    /// Every maximal exact match of any queries, ascending, as the query, start, reference, offset and length.
    pub fn pairs(&self, Arrays { suffixes, .. }: &Arrays, queries: &[&[u8]], min_len: usize) -> Vec<[usize; 5]> {
        let prefix = |&suffix: &i32| &self.joined[suffix as usize..self.joined.len().min(suffix as usize + min_len)];
        let mut rows = Vec::new();
        for (number, query) in queries.iter().enumerate() {
            for (start, window) in query.windows(min_len).enumerate() {
                let first = suffixes.partition_point(|suffix| prefix(suffix) < window);
                let equal = suffixes[first..].iter().take_while(|suffix| prefix(suffix) == window);
                for (text, offset) in equal.filter_map(|&suffix| self.place(suffix as usize)) {
                    let reference = self.reference(text);
                    if start == 0 || offset == 0 || query[start - 1] != reference[offset - 1] {
                        let len = query[start..].iter().zip(&reference[offset..]).take_while(|(a, b)| a == b).count();
                        rows.extend((len >= min_len).then_some([number, start, text, offset, len]));
                    }
                }
            }
        }
        rows.sort_unstable();
        rows
    }
}

/// Karp-Rabin fingerprints of every prefix of a text.
struct Fingerprints(Vec<u64>);

impl Fingerprints {
    const PRIME: u128 = (1 << 61) - 1;
    const BASE: u64 = 0x0b50_4f33_3f9d_e649;

    fn new<L: SmallAlphabet>(text: &[L]) -> Self {
        let prefixes = text.iter().scan(0, |hash, letter| {
            *hash = Self::multiply_add(*hash, Self::BASE, letter.to_u64()?);
            Some(*hash)
        });
        Self(std::iter::once(0).chain(prefixes).collect())
    }

    fn multiply_add(a: u64, b: u64, c: u64) -> u64 {
        ((u128::from(a) * u128::from(b) + u128::from(c)) % Self::PRIME) as u64
    }

    fn agree(&self, [a, b]: [usize; 2], len: usize) -> bool {
        let shift = (0..=len.ilog2()).rev().fold(1, |power, bit| {
            let squared = Self::multiply_add(power, power, 0);
            if len >> bit & 1 == 1 { Self::multiply_add(squared, Self::BASE, 0) } else { squared }
        });
        Self::multiply_add(self.0[a], shift, self.0[b + len]) == Self::multiply_add(self.0[b], shift, self.0[a + len])
    }
}

/// A suffix of the query shares the most with the nearest suffix of a reference, above or below it.
fn longest_matches(suffixes: &[i32], lcp: &[i32], query_len: usize) -> Vec<i32> {
    let mut longest = vec![0; query_len];
    let mut visit = |suffix: i32, shared: i32| match longest.get_mut(suffix as usize) {
        Some(most) => {
            *most = shared.max(*most);
            shared
        }
        None => i32::MAX,
    };
    let ranks = || suffixes.iter().copied().zip(lcp.iter().copied());
    ranks().fold(0, |shared, (suffix, with_previous)| visit(suffix, shared.min(with_previous)));
    ranks().rfold(0, |shared, (suffix, with_previous)| visit(suffix, shared).min(with_previous));
    longest
}

/// The non-empty matches, cut off at the end of the piece, that end later than all before them.
fn maximal_ranges(longest: &[i32]) -> impl Iterator<Item = Range<usize>> {
    let end = |start: usize| longest.len().min(start + longest[start] as usize);
    let starts = (0..longest.len()).filter(move |&start| start == 0 || end(start - 1) < end(start));
    starts.map(move |start| start..end(start)).filter(|range| !range.is_empty())
}
