//! A catalog with strands and skipped letters, and the sources of copies, against brute force.

use super::images::Image;
use super::{gather, inputs, oracles, pick};
use fastrand::Rng;
use pilaster::{Catalog, Error, Match, Options, Strands, Text};

/// DNA in letters of one size. A wide one may have a base in its low byte and still be no base.
pub struct Dna(Vec<inputs::Spelled>);

/// Stands for such a letter.
const LOOKALIKE: u8 = b'?';

impl Dna {
    pub fn new(strings: &[Vec<u8>], size: usize) -> Self {
        let spell = |string: &Vec<u8>| {
            let lookalike = if size == 1 { LOOKALIKE.into() } else { 1 << (8 * size - 1) | u64::from(b'N') };
            let letters = string.iter().map(|&byte| if byte == LOOKALIKE { lookalike } else { byte.into() });
            inputs::Spelled::of_letters(letters, size)
        };
        Self(strings.iter().map(spell).collect())
    }

    pub fn texts(&self) -> Vec<Text<'_>> {
        self.0.iter().map(inputs::Spelled::text).collect()
    }
}

/// The bases of some symbols, with a few other letters.
pub fn bases(rng: &mut Rng, symbols: &[u8]) -> Vec<u8> {
    let mut string = Vec::from_iter(symbols.iter().map(|&symbol| b"ACGT"[usize::from(symbol)]));
    for _ in 0..pick(rng, &[0, 0, 1, 4]) {
        let at = rng.usize(..=string.len());
        string.splice(at..at, pick(rng, &[&b"N"[..], &[b'N'; 50], b"R", b"u", &[LOOKALIKE]]).iter().copied());
    }
    string
}

pub fn other_strand(string: &[u8]) -> Vec<u8> {
    let complement =
        |letter: u8| b"ACGTRYua".iter().position(|&code| code == letter).map_or(letter, |at| b"TGCAYRat"[at]);
    string.iter().rev().copied().map(complement).collect()
}

pub fn check_stranded(rng: &mut Rng, references: &[Vec<u8>], queries: &[Vec<u8>], min_len: usize) {
    let (size, skip) = (inputs::letter_size(rng), pick(rng, &[&b""[..], b"N", b"RN?", b"ACGT"]));
    let (strands, count) = (pick(rng, &[Strands::One, Strands::Both, Strands::Both]), references.len());
    let (spelled, skipped, seed) = (Dna::new(references, size), Dna::new(&[skip.to_vec()], size), rng.u64(..));
    let build = |limit| {
        let options = Options::new().tau(16).seed(seed).memory_limit(limit);
        Catalog::build_with(&spelled.texts(), min_len, strands, skipped.texts()[0], options)
    };
    let Err(Error::Limit { needed, .. }) = build(1) else { panic!("one byte was enough") };
    let built = build(pick(rng, &[0, needed])).unwrap();
    let image = Image::saved(|sink| built.save(sink));
    let loaded = Catalog::load(image.bytes(), &spelled.texts(), Options::new()).unwrap();
    assert!(Image::saved(|sink| loaded.save(sink)) == image && loaded.strands() == strands);
    let catalog = if rng.bool() { &built } else { &loaded };

    let mask =
        |string: &Vec<u8>| string.iter().map(|letter| if skip.contains(letter) { b'#' } else { *letter }).collect();
    let masked: Vec<Vec<u8>> = references.iter().map(mask).collect();
    let sides = |string: &[u8]| {
        let all = [(0, string.to_vec()), (count, other_strand(string))];
        all.into_iter().take(if strands == Strands::Both { 2 } else { 1 })
    };
    let mirrored =
        |side: usize, whole: usize, start: usize, len: usize| if side > 0 { whole - start - len } else { start };
    let (asked, threads) = (Dna::new(queries, size), pick(rng, &[1, 1, 3]));
    let refusal =
        catalog.maximal(&asked.texts(), 0, Options::new().memory_limit(1), |_, _| std::ops::ControlFlow::Continue(()));
    let limit = if let Err(Error::Limit { needed, .. }) = refusal { pick(rng, &[0, needed]) } else { 0 };
    let options = || Options::new().threads(threads).memory_limit(limit);
    let rows = |found: Vec<(usize, Match)>| {
        assert!(found.is_sorted_by_key(|&(query, _)| query));
        Vec::from_iter(found.iter().map(|&(query, m)| [query, m.start as usize, m.len as usize, m.text, m.offset]))
    };
    let sorted = |mut rows: Vec<[usize; 5]>| (rows.sort_unstable(), rows).1;

    let found = rows(gather(|sink| catalog.maximal(&asked.texts(), 0, options(), |query, m| sink((query, m)))));
    for &[query, start, len, text, offset] in &found {
        let letters = sides(&queries[query][start..][..len]).nth(text / count).unwrap().1;
        assert!(masked[text % count][offset..][..len] == letters);
    }
    let mut expected = Vec::new();
    for (query, string) in queries.iter().enumerate() {
        let mut ranges = Vec::from_iter(sides(string).flat_map(|(side, letters)| {
            let matches = oracles::maximal_matches(&masked, &letters).into_iter().filter(|&(_, len)| len >= min_len);
            matches.map(move |(start, len)| (mirrored(side, string.len(), start, len), len))
        }));
        ranges.sort_unstable_by_key(|&(start, len)| (start, std::cmp::Reverse(len)));
        ranges.dedup_by(|later, kept| later.0 + later.1 <= kept.0 + kept.1);
        expected.extend(ranges.into_iter().map(|(start, len)| [query, start, len]));
    }
    assert!(found.iter().map(|row| &row[..3]).eq(expected.iter().map(|row| &row[..])), "min_len {min_len}");

    let heads = Vec::from_iter(queries.iter().map(|query| query[..query.len().min(min_len + 60)].to_vec()));
    let mut expected = Vec::new();
    for (query, string) in heads.iter().enumerate() {
        for (side, letters) in sides(string) {
            expected.extend(oracles::pairs(&masked, &letters, min_len).into_iter().map(
                |(start, text, offset, len)| {
                    [query, mirrored(side, string.len(), start, len), len, side + text, offset]
                },
            ));
        }
    }
    let asked = Dna::new(&heads, size);
    let found = rows(gather(|sink| catalog.pairs(&asked.texts(), 0, options(), |query, m| sink((query, m)))));
    assert!(sorted(found) == sorted(expected));

    let patterns =
        Vec::from_iter(queries.iter().filter_map(|query| Some(query.get(..min_len + rng.usize(..4))?.to_vec())));
    let (asked, mut expected, mut counts) = (Dna::new(&patterns, size), Vec::new(), vec![9; patterns.len()]);
    catalog.count(&asked.texts(), options(), &mut counts).unwrap();
    for (number, pattern) in patterns.iter().enumerate() {
        let before = expected.len();
        for ((side, letters), (text, string)) in
            sides(pattern).flat_map(|side| std::iter::repeat(side).zip(masked.iter().enumerate()))
        {
            expected.extend(
                oracles::occurrences(&letters, string)
                    .into_iter()
                    .map(|at| [number, 0, pattern.len(), side + text, at]),
            );
        }
        assert_eq!(counts[number] as usize, expected.len() - before);
    }
    let found = rows(gather(|sink| catalog.locate(&asked.texts(), options(), |query, m| sink((query, m)))));
    assert!(sorted(found) == sorted(expected));
}

/// Holds what `copies` reported to each of its rules.
pub fn check_copies(strings: &[Vec<u8>], min_len: usize, found: &[(usize, Match)]) {
    let (mut joined, mut ranges) = (Vec::<(usize, usize, usize)>::new(), Vec::<(usize, usize, usize)>::new());
    for &(text, m) in found {
        let (start, len) = (m.start as usize, m.len as usize);
        assert!(len >= min_len && (m.text, m.offset) < (text, start));
        assert_eq!(oracles::common_prefix(&strings[text][start..], &strings[m.text][m.offset..]), len);
        let mut before = ranges.iter().rev().take_while(|range| range.0 == text);
        assert!(before.next().is_none_or(|&(_, earlier, end)| earlier < start && end < start + len));
        assert!(before.next().is_none_or(|&(.., end)| end <= start));
        ranges.push((text, start, start + len));
        match joined.last_mut() {
            Some(last) if last.0 == text && start <= last.1 + last.2 => last.2 = start + len - last.1,
            _ => joined.push((text, start, len)),
        }
    }
    assert!(joined == oracles::repeats(strings, min_len, false), "min_len {min_len}");
}
