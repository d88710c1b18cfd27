//! Images in aligned memory, and every query on a handle that may be damaged.

use super::indexed::Texts;
use fastrand::Rng;
use pilaster::{Catalog, Fragment, Index, Options, Result};
use std::cell::Cell;
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

#[derive(Clone, PartialEq, Debug)]
pub struct Image {
    words: Vec<u64>,
    pub len: usize,
}

impl Image {
    pub fn new(bytes: &[u8]) -> Self {
        let mut image = Self { words: vec![0; bytes.len().div_ceil(8)], len: bytes.len() };
        image.bytes_mut().copy_from_slice(bytes);
        image
    }

    pub fn saved(save: impl FnOnce(&mut dyn FnMut(&[u8]) -> ControlFlow<()>) -> Result<()>) -> Self {
        let mut all = Vec::new();
        save(&mut |bytes| {
            all.extend_from_slice(bytes);
            ControlFlow::Continue(())
        })
        .unwrap();
        Self::new(&all)
    }

    pub fn bytes(&self) -> &[u8] {
        &bytemuck::cast_slice(&self.words)[..self.len]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut bytemuck::cast_slice_mut(&mut self.words)[..self.len]
    }

    /// Gives it the checksum of what it now holds, as a forger would.
    pub fn seal(&mut self) {
        let (covered, checksum) = self.bytes_mut().split_last_chunk_mut().unwrap();
        *checksum = twox_hash::XxHash3_64::oneshot(covered).to_le_bytes();
    }
}

/// Nothing if it panics, which a query on a damaged image may. Any other panic is still reported.
fn quietly<T>(query: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static IS_EXPECTED: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_EXPECTED.get() {
                usual(info)
            }
        }));
    });
    IS_EXPECTED.set(true);
    (panic::catch_unwind(AssertUnwindSafe(query)).ok(), IS_EXPECTED.set(false)).0
}

/// What a call passes to its callback. It has to end of itself.
fn listed<T: std::fmt::Debug>(
    most: usize,
    call: impl FnOnce(&mut dyn FnMut(T) -> ControlFlow<()>) -> Result<()>,
) -> String {
    let (mut first, mut count) = (Vec::new(), 0);
    let outcome = quietly(|| {
        call(&mut |item| {
            count += 1;
            first.extend((count < 50).then_some(item));
            if count <= most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
    });
    assert!(count <= most, "a query does not end");
    format!("{outcome:?} {count} {first:?}")
}

/// The answers of every query, for fragments that depend on the seed alone.
pub fn ask_index(index: &Index<'_>, texts: &Texts, seed: u64) -> Vec<String> {
    let rng = &mut Rng::with_seed(seed);
    let mut ask = |_| {
        let a = texts.any(rng);
        let (text, at) = texts.twin(rng, &texts.read(a)[..a.len.min(50)]);
        let (b, whole) = (texts.clip(text, at, at + 2 * a.len as isize), texts.clip(text, 0, isize::MAX));
        let (cut, next) = (Fragment { len: a.len.min(b.len), ..b }, rng.bool().then(|| rng.u64(..2)));
        [
            format!("{:?}", quietly(|| (index.lce(a, b), index.lce_reverse(a, cut), index.compare(a, b)))),
            format!("{:?}", quietly(|| index.ipm(a, b))),
            format!("{:?}", quietly(|| index.find(a, next, whole))),
            format!("{:?}", quietly(|| (index.run(a), index.rotations(a, cut)))),
            listed(whole.len + 1, |sink| index.occurrences(a, whole, sink)),
            listed(64, |sink| index.periods(a, sink)),
            listed(64, |sink| index.overlaps(a, whole, sink)),
        ]
    };
    (0..6).flat_map(&mut ask).collect()
}

/// The same for a catalog.
pub fn ask_catalog(catalog: &Catalog<'_>, texts: &Texts, seed: u64) -> Vec<String> {
    let rng = &mut Rng::with_seed(seed);
    let parts = (0..4).map(|_| texts.read(texts.any(rng))).map(|part| part[..part.len().min(150)].to_vec());
    let queries = Texts::new(parts.collect(), texts.letter_size);
    let (queries, letters) = (queries.texts(), texts.strings.iter().map(Vec::len).sum::<usize>());
    let patterns: Vec<_> = queries.iter().copied().filter(|query| query.len() >= catalog.min_len()).collect();
    // Every run may claim the whole corpus.
    let (most, mut counts) = (600 * (letters + 1) * (letters + 1), vec![0; patterns.len()]);
    vec![
        listed(600, |sink| catalog.maximal(&queries, 0, Options::new(), |query, found| sink((query, found)))),
        listed(most, |sink| catalog.pairs(&queries, 0, Options::new(), |query, found| sink((query, found)))),
        listed(most, |sink| catalog.locate(&patterns, Options::new(), |query, found| sink((query, found)))),
        format!("{:?} {counts:?}", quietly(|| catalog.count(&patterns, Options::new(), &mut counts))),
    ]
}

/// An index or a catalog, behind one set of calls.
pub enum Handle<'a> {
    Index(Box<Index<'a>>),
    Catalog(Box<Catalog<'a>>),
}

impl<'a> Handle<'a> {
    /// An index unless there is a `min_len`.
    pub fn build(texts: &'a Texts, min_len: Option<usize>, options: Options<'_>) -> Self {
        match min_len {
            None => Self::Index(Index::build(&texts.texts(), options).unwrap().into()),
            Some(min_len) => Self::Catalog(Catalog::build(&texts.texts(), min_len, options).unwrap().into()),
        }
    }

    pub fn load(image: &'a Image, texts: &'a Texts, is_catalog: bool, trust: bool) -> Result<Self> {
        let (image, texts, options) = (image.bytes(), &texts.texts(), Options::new().trust_image(trust));
        let (bytes, handle) = match is_catalog {
            true => Catalog::load(image, texts, options).map(|new| (new.bytes(), Self::Catalog(new.into())))?,
            false => Index::load(image, texts, options).map(|new| (new.bytes(), Self::Index(new.into())))?,
        };
        assert!(bytes <= (64 << 10) + 32 * texts.len());
        Ok(handle)
    }

    pub fn image(&self) -> Image {
        Image::saved(|sink| match self {
            Self::Index(index) => index.save(sink),
            Self::Catalog(catalog) => catalog.save(sink),
        })
    }

    pub fn answers(&self, texts: &Texts, seed: u64) -> Vec<String> {
        match self {
            Self::Index(index) => ask_index(index, texts, seed),
            Self::Catalog(catalog) => ask_catalog(catalog, texts, seed),
        }
    }
}
