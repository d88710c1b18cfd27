//! Differential checks driven by raw bytes, for the fuzzers and for short seeded runs.
//!
//! The bytes are a recipe of letters and copies, as in LZ77, so that small changes to them make
//! small changes to periodic and repetitive strings.

use super::approximate::Search;
use super::images::Handle;
use super::indexed::Texts;
use super::inputs::{self, Spelled};
use super::{aligned, gather, oracles, searched, starts_and_offsets, stranded, values};
use pilaster::{Catalog, Copies, CpmOnline, Error, Fragment, Index, Match, Matcher, Options, Result};
use std::ops::ControlFlow;

pub const TARGETS: [fn(&[u8]); 11] =
    [index, circular, streams, catalog, strands, repeats, approximate, searcher, align, checked_image, trusted_image];

struct Recipe<'a> {
    bytes: std::slice::Iter<'a, u8>,
    /// All the strings so far, which later ones copy from.
    written: Vec<u8>,
}

impl<'a> Recipe<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self { bytes: bytes.iter(), written: vec![0] }
    }

    fn below(&mut self, bound: usize) -> usize {
        let bytes = self.bytes.by_ref().take(if bound > 256 { 2 } else { 1 });
        bytes.fold(0, |value, &byte| value << 8 | usize::from(byte)) % bound
    }

    fn letter_size(&mut self) -> usize {
        1 << self.below(4)
    }

    fn string(&mut self, most: usize) -> Vec<u8> {
        let start = self.written.len();
        for _ in 0..self.below(16) {
            let (kind, len) = (self.below(8), self.below(most) >> self.below(4));
            match kind {
                0..4 => self.written.push(kind as u8),
                4 => self.written.extend(inputs::random(&mut fastrand::Rng::with_seed(len as u64), len, 3)),
                _ => {
                    let back = 1 + self.below(self.written.len().min(if kind == 5 { 24 } else { usize::MAX }));
                    (0..len).for_each(|_| self.written.push(self.written[self.written.len() - back]));
                }
            }
        }
        self.written.truncate(start + most);
        self.written[start..].to_vec()
    }

    /// So many strings of `most` letters in all, and at times enough near copies of them for a parse.
    fn collection(&mut self, count: usize, most: usize) -> Vec<Vec<u8>> {
        let copies = [0, 0, 6, 14][self.below(4)];
        let mut strings = Vec::from_iter((0..count).map(|_| self.string(most / count / (1 + copies / 6))));
        for _ in 0..copies {
            let parent = strings[self.below(strings.len())].clone();
            let rng = &mut fastrand::Rng::with_seed(self.below(256) as u64);
            strings.push(inputs::mutate(rng, &parent, self.below(3), true));
        }
        strings
    }

    fn fragment(&mut self, texts: &Texts) -> Fragment {
        let text = self.below(texts.strings.len());
        let start = self.below(texts.strings[text].len() + 1);
        Fragment { text, start, len: self.below(texts.strings[text].len() - start + 1) }
    }

    /// Two parts of each string that has `min_len` letters, most of them little longer than that.
    fn patterns(&mut self, strings: &[Vec<u8>], min_len: usize) -> Vec<Vec<u8>> {
        let sources = strings.iter().filter(|string| string.len() >= min_len).flat_map(|string| [string; 2]);
        let part = |string: &Vec<u8>| {
            let len = min_len + (self.below(string.len() - min_len + 1) >> self.below(8));
            string[self.below(string.len() - len + 1)..][..len].to_vec()
        };
        sources.map(part).collect()
    }

    /// Makes something with the default limit or one near the least.
    fn within_a_limit<T>(&mut self, make: impl Fn(Options) -> Result<T>) -> T {
        let tau = 16 * self.below(3);
        let Err(Error::Limit { needed, .. }) = make(Options::new().tau(tau).memory_limit(1)) else { panic!("1 byte") };
        make(Options::new().tau(tau).memory_limit(needed * self.below(4))).unwrap()
    }

    fn stream(&mut self, matcher: &Matcher, letters: &[u8], size: usize) -> Vec<Match> {
        let (mut stream, chunk) = (matcher.open().unwrap(), 1 + self.below(300));
        gather(|sink| {
            letters.chunks(chunk).try_for_each(|chunk| stream.feed(Spelled::new(chunk, size).text(), &mut *sink))?;
            stream.finish(sink)
        })
    }
}

pub fn index(bytes: &[u8]) {
    let mut recipe = Recipe::new(bytes);
    let texts = Texts::new(vec![recipe.string(1200), recipe.string(1200)], recipe.letter_size());
    let options = Options::new().tau(16 << (recipe.below(4) / 3)).seed(recipe.below(4) as u64);
    let index = Index::build(&texts.texts(), options.fast_find(recipe.below(4) > 0)).unwrap();
    let all = |progressions: Vec<_>| progressions.into_iter().flat_map(values).collect::<Vec<_>>();
    for _ in 0..3 {
        let (a, b, next) = (recipe.fragment(&texts), recipe.fragment(&texts), recipe.below(4) as u8);
        let (x, y) = (texts.read(a), texts.read(b));
        assert_eq!(index.lce(a, b), Ok(oracles::common_prefix(x, y)));
        let suffixes = oracles::common_prefix(&texts.strings[a.text][a.start..], &texts.strings[b.text][b.start..]);
        assert_eq!(index.lce_at(a.text, a.start, b.text, b.start), Ok(suffixes));
        assert_eq!(index.lce_reverse(a, b), Ok(oracles::common_suffix(x, y)));
        assert_eq!(index.two_period(a), Ok(oracles::two_period(x)));
        assert_eq!(all(gather(|sink| index.periods(a, sink))), oracles::periods(x));
        assert_eq!(all(gather(|sink| index.overlaps(a, b, sink))), oracles::overlaps(x, y));
        let (cut, window) = (Fragment { len: a.len.min(b.len), ..b }, Fragment { len: b.len.min(2 * a.len), ..b });
        assert_eq!(values(index.rotations(a, cut).unwrap()), oracles::rotations(x, texts.read(cut)));
        let followed = oracles::occurrences(&[x, &[next]].concat(), y);
        assert_eq!(index.find(a, Some(inputs::letter(next, texts.letter_size)), b), Ok(followed.first().copied()));
        if a.len > 0 {
            assert_eq!(all(gather(|sink| index.occurrences(a, b, sink))), oracles::occurrences(x, y));
            assert_eq!(values(index.ipm(a, window).unwrap()), oracles::occurrences(x, texts.read(window)));
        }
    }
}

pub fn circular(bytes: &[u8]) {
    let mut recipe = Recipe::new(bytes);
    let (pattern, text, size) = (recipe.string(400), recipe.string(1500), recipe.letter_size());
    let (p, t) = (Spelled::new(&pattern, size), Spelled::new(&text, size));
    assert_eq!(pilaster::least_rotation(p.text()), oracles::least_rotation(&pattern));
    let Ok(mut online) = CpmOnline::new(p.text()) else { return assert!(pattern.is_empty()) };
    let found = gather(|sink| pilaster::cpm(p.text(), t.text(), sink));
    assert_eq!(starts_and_offsets(&found), oracles::circular(&pattern, &text));
    let mut ends = (0..text.len()).step_by(1 + recipe.below(40)).chain([text.len()]);
    assert_eq!(gather(|sink| ends.try_for_each(|end| online.advance(t.part(0..end), &mut *sink))), found);
    let matcher = recipe.within_a_limit(|options| Matcher::circular(p.text(), options));
    assert_eq!(recipe.stream(&matcher, &text, size), found);
}

pub fn streams(bytes: &[u8]) {
    let mut recipe = Recipe::new(bytes);
    let texts = Texts::new(recipe.collection(2, 1200), recipe.letter_size());
    let (stream, min_len) = (recipe.string(900), recipe.below(200));
    let mut expected = oracles::maximal_matches(&texts.strings, &stream);
    let matcher = if min_len == 0 {
        expected = Vec::from_iter(expected.into_iter().rev().max_by_key(|&(_, len)| len));
        recipe.within_a_limit(|options| Matcher::longest(&texts.texts(), options))
    } else {
        expected.retain(|&(_, len)| len >= min_len);
        recipe.within_a_limit(|options| Matcher::maximal(&texts.texts(), min_len, options))
    };
    let found = recipe.stream(&matcher, &stream, texts.letter_size);
    assert_eq!(found.iter().map(|found| (found.start as usize, found.len as usize)).collect::<Vec<_>>(), expected);
    for (found, (start, len)) in found.iter().zip(expected) {
        assert_eq!(texts.strings[found.text][found.offset..][..len], stream[start..][..len]);
    }
}

pub fn catalog(bytes: &[u8]) {
    let mut recipe = Recipe::new(bytes);
    // The settings come first, so that a recipe that runs out still varies them.
    let (size, min_len) = (recipe.letter_size(), 1 + (recipe.below(200) >> recipe.below(4)));
    let asked = [0, 0, min_len, min_len + recipe.below(60)][recipe.below(4)];
    let (seed, threads) = (recipe.below(4) as u64, 1 + recipe.below(16) / 15);
    let (tau, room) = ([16, 16, 16, 0][recipe.below(4)], recipe.below(3));
    let (reference_count, query_count) = (1 + recipe.below(4), 1 + recipe.below(3));
    let references = Texts::new(recipe.collection(reference_count, 1600), size);
    let queries = Texts::new((0..query_count).map(|_| recipe.string(900 / query_count)).collect(), size);

    // There is no limit, or the one that a refusal names, or twice that.
    let options = |limit| Options::new().tau(tau).seed(seed).threads(threads).memory_limit(limit);
    let build = |limit| Catalog::build(&references.texts(), min_len, options(limit));
    let Err(Error::Limit { needed, .. }) = build(1) else { panic!("1 byte") };
    let limit = room * needed;
    let catalog = build(limit).unwrap();
    assert!(catalog.min_len() == min_len && (limit == 0 || catalog.bytes() <= limit));
    let found =
        gather(|sink| catalog.maximal(&queries.texts(), asked, options(limit), |query, found| sink((query, found))));

    let mut expected = Vec::new();
    for (query, string) in queries.strings.iter().enumerate() {
        let all = oracles::maximal_matches(&references.strings, string).into_iter();
        expected.extend(all.filter(|&(_, len)| len >= asked.max(min_len)).map(|(start, len)| (query, start, len)));
    }
    let ranges = found.iter().map(|&(query, found)| (query, found.start as usize, found.len as usize));
    assert_eq!(ranges.collect::<Vec<_>>(), expected);
    for ((_, found), (query, start, len)) in found.iter().zip(expected) {
        assert_eq!(references.strings[found.text][found.offset..][..len], queries.strings[query][start..][..len]);
    }

    let found = places(|sink| catalog.pairs(&queries.texts(), asked, options(limit), sink));
    let expected = queries.strings.iter().enumerate().flat_map(|(query, string)| {
        let pairs = oracles::pairs(&references.strings, string, asked.max(min_len));
        pairs.into_iter().map(move |(start, text, offset, len)| [query, start, text, offset, len])
    });
    assert_eq!(found, expected.collect::<Vec<_>>());

    let patterns = Texts::new(recipe.patterns(&[&references.strings[..], &queries.strings].concat(), min_len), size);
    let (mut expected, mut counts) = (Vec::new(), vec![u64::MAX; patterns.strings.len()]);
    catalog.count(&patterns.texts(), options(limit), &mut counts).unwrap();
    for (number, pattern) in patterns.strings.iter().enumerate() {
        let before = expected.len();
        for (text, reference) in references.strings.iter().enumerate() {
            let offsets = oracles::occurrences(pattern, reference).into_iter();
            expected.extend(offsets.map(|offset| [number, 0, text, offset, pattern.len()]));
        }
        assert_eq!(counts[number], (expected.len() - before) as u64, "pattern {number}");
    }
    assert_eq!(places(|sink| catalog.locate(&patterns.texts(), options(limit), sink)), expected);
}

/// The sorted `[query, start, text, offset, len]` of a call whose queries must ascend.
fn places(call: impl FnOnce(&mut dyn FnMut(usize, Match) -> ControlFlow<()>) -> Result<()>) -> Vec<[usize; 5]> {
    let mut all = gather(|sink| {
        call(&mut |query, found| sink([query, found.start as usize, found.text, found.offset, found.len as usize]))
    });
    assert!(all.is_sorted_by_key(|&[query, ..]| query));
    all.sort_unstable();
    all
}

pub fn repeats(bytes: &[u8]) {
    let mut recipe = Recipe::new(bytes);
    let (size, min_len) = (recipe.letter_size(), 1 + (recipe.below(200) >> recipe.below(4)));
    let (seed, threads) = (recipe.below(4) as u64, 1 + recipe.below(16) / 15);
    let (all, room, count) = (recipe.below(2) == 1, recipe.below(3), 1 + recipe.below(5));
    let texts = Texts::new(recipe.collection(count, 2000), size);

    let options = Options::new().seed(seed).threads(threads);
    let found = gather(|sink| pilaster::copies(&texts.texts(), min_len, options, |text, found| sink((text, found))));
    stranded::check_copies(&texts.strings, min_len, &found);

    let run = |limit, sink: &mut dyn FnMut(Match) -> ControlFlow<()>| {
        let options = Options::new().seed(seed).threads(threads).memory_limit(limit);
        pilaster::repeats(&texts.texts(), min_len, if all { Copies::All } else { Copies::Later }, options, sink)
    };
    // There is no limit, or the one that a refusal names, or twice that.
    let needed = match run(1, &mut |_| ControlFlow::Break(())) {
        Err(Error::Limit { needed, .. }) => needed,
        outcome => return assert!(outcome.is_ok() && texts.strings.iter().all(|string| string.len() < min_len)),
    };
    let found = gather(|sink| run(room * needed, sink));
    let ranges = found.iter().map(|found| (found.text, found.start as usize, found.len as usize));
    assert_eq!(ranges.collect::<Vec<_>>(), oracles::repeats(&texts.strings, min_len, all));
}

pub fn approximate(bytes: &[u8]) {
    let mut recipe = Recipe::new(bytes);
    let (search, k) = (Search::ALL[recipe.below(5)], recipe.below(40) >> recipe.below(6));
    // Brute force is nearly all the time, and over the rotations it is cubic. The PILLAR path begins at 64(k + 1).
    let most = if search.is_circular() {
        16
    } else if k < 2 {
        70 * (k + 1)
    } else {
        70
    };
    let (pattern, text, size) = (recipe.string(most), recipe.string(2 * most), recipe.letter_size());
    if !pattern.is_empty() {
        let limit = search.least_limit(&pattern, &text, size, k, 16) * recipe.below(3);
        search.check(&pattern, &text, size, k, Options::new().tau(16).memory_limit(limit));
    }
}

pub fn searcher(bytes: &[u8]) {
    let mut recipe = Recipe::new(bytes);
    let (mode, k, size) = (recipe.below(64), recipe.below(40) >> recipe.below(6), recipe.letter_size());
    let (room, counts) = ([0; 2].map(|_| recipe.below(6).saturating_sub(3)), [0; 3].map(|_| recipe.below(3)));
    let equalities = (0..counts[0]).map(|_| (recipe.below(4) as u8, recipe.below(4) as u8)).collect();
    let most = if mode & searched::CIRCULAR_PATTERNS == 0 { 70 } else { 20 };
    let patterns = (0..=counts[1]).map(|_| recipe.string(most)).filter(|pattern| !pattern.is_empty()).collect();
    let texts = (0..=counts[2] / 2).map(|_| recipe.string(2 * most)).collect();
    searched::Case { patterns, texts, k, mode, equalities, size, threads: 1, room }.check();
}

pub fn align(bytes: &[u8]) {
    let mut recipe = Recipe::new(bytes);
    let (call, size, is_tight) = (recipe.below(3), recipe.letter_size(), recipe.below(4) == 0);
    let (number, most) = (recipe.below(600) >> recipe.below(8), if call == 0 { 70 } else { 600 });
    let pairs: Vec<_> =
        (0..recipe.below(8).saturating_sub(3)).map(|_| (recipe.below(4) as u8, recipe.below(4) as u8)).collect();
    let (a, b, k) = (recipe.string(most), recipe.string(most), number.wrapping_sub(1));
    match call {
        0 => aligned::check_rotation(&a, &b, size, k, is_tight),
        1 => aligned::check_alignment(&a, &b, size, k, &pairs, is_tight),
        _ => aligned::check_overlap(&a, &b, size, number + 1, is_tight),
    }
}

pub fn checked_image(bytes: &[u8]) {
    damaged_image(bytes, false);
}

pub fn trusted_image(bytes: &[u8]) {
    damaged_image(bytes, true);
}

/// A checked load refuses any change. If the checksum is forged or skipped, all that matters is that calls end.
fn damaged_image(bytes: &[u8], trust: bool) {
    let mut recipe = Recipe::new(bytes);
    let (size, is_catalog, seed) = (recipe.letter_size(), recipe.below(2) == 1, recipe.below(256) as u64);
    let min_len = is_catalog.then(|| 1 + (recipe.below(100) >> recipe.below(4)));
    let changes: Vec<_> = (0..recipe.below(6)).map(|_| [1 << 16, 256, 40].map(|bound| recipe.below(bound))).collect();
    let texts = Texts::new(recipe.collection(2, 2400), size);
    let built = Handle::build(&texts, min_len, Options::new().tau(16).seed(seed).fast_find(seed % 4 > 0));
    let (whole, mut image) = (built.image(), built.image());
    for [at, value, len] in changes {
        image.bytes_mut()[at % whole.len..]
            .iter_mut()
            .take(len.saturating_sub(20).max(1))
            .for_each(|byte| *byte = value as u8);
    }
    if image == whole {
        let loaded = Handle::load(&image, &texts, is_catalog, trust).unwrap();
        return assert_eq!(loaded.answers(&texts, seed), built.answers(&texts, seed));
    }
    if !trust {
        assert!(Handle::load(&image, &texts, is_catalog, false).is_err_and(Error::is_about_image));
        image.seal();
    }
    // Trusted, it also meets other letters.
    let others = Texts::new(
        texts
            .strings
            .iter()
            .map(|string| inputs::rotate(string, usize::from(trust && seed < 32 && !string.is_empty())))
            .collect(),
        size,
    );
    match Handle::load(&image, &others, is_catalog, trust) {
        Ok(loaded) => drop((loaded.answers(&others, seed), loaded.image())),
        Err(error) => assert!(error.is_about_image(), "{error}"),
    }
}

pub fn strands(bytes: &[u8]) {
    let mut recipe = Recipe::new(bytes);
    let (min_len, rng) =
        (2 + (recipe.below(80) >> recipe.below(3)), &mut fastrand::Rng::with_seed(recipe.below(1 << 16) as u64));
    let references = Vec::from_iter(recipe.collection(2, 900).iter().map(|string| stranded::bases(rng, string)));
    let mut query = |_| {
        let string = stranded::bases(rng, &recipe.string(300));
        let (same, other) = string.split_at(recipe.below(string.len() + 1));
        [same, &stranded::other_strand(other)].concat()
    };
    let queries = [0; 2].map(&mut query);
    stranded::check_stranded(rng, &references, &queries, min_len);
}
