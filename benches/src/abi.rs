//! The part of `pilaster.h` that the benchmarks call, and thin wrappers for it.

use std::ffi::{CStr, c_char, c_void};
use std::marker::PhantomData;
use std::ptr::null_mut;

pub type Handle = *mut c_void;
#[allow(improper_ctypes_definitions, reason = "the vector is an opaque context")]
pub type Callback<T> = extern "C" fn(&mut Vec<T>, &T) -> i32;
#[allow(improper_ctypes_definitions, reason = "the vector is an opaque context")]
type QueryCallback = extern "C" fn(&mut Vec<QueryMatch>, usize, &Match) -> i32;

#[allow(improper_ctypes_definitions, reason = "the vector is an opaque context")]
type OnBytes = unsafe extern "C" fn(&mut Vec<u8>, *const u8, usize) -> i32;

/// A match, after the number of its query.
pub type QueryMatch = (usize, Match);

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Text(*const u8, usize, usize);

/// Text, start and length.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Fragment(pub usize, pub usize, pub usize);

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Progression {
    pub first: usize,
    pub step: usize,
    pub count: usize,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Match {
    pub start: usize,
    pub len: usize,
    pub text: usize,
    pub offset: usize,
    pub distance: usize,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct Options {
    pub struct_size: usize,
    pub tau: usize,
    pub memory_limit: usize,
    pub threads: usize,
    pub seed: u64,
    pub flags: u64,
    pub progress: [usize; 2],
}

#[repr(u32)]
#[derive(Clone, Copy, PartialEq)]
pub enum Copies {
    Later,
    All,
}

pub const DEFAULTS: Options = Options {
    struct_size: size_of::<Options>(),
    tau: 0,
    memory_limit: 0,
    threads: 0,
    seed: 0,
    flags: 0,
    progress: [0; 2],
};

#[link(name = "pilaster", kind = "dylib")]
#[allow(improper_ctypes, reason = "the vectors are opaque contexts")]
unsafe extern "C" {
    safe fn pilaster_kernels() -> *const c_char;
    safe fn pilaster_last_error() -> *const c_char;
    fn pilaster_index_build(texts: *const Text, count: usize, options: &Options, index: &mut Handle) -> i32;
    fn pilaster_index_free(index: Handle);
    fn pilaster_index_bytes(index: Handle) -> usize;
    fn pilaster_lce(index: Handle, a: Fragment, b: Fragment, len: &mut usize) -> i32;
    fn pilaster_lce_batch(index: Handle, a: *const Fragment, b: *const Fragment, count: usize, lens: *mut usize)
    -> i32;
    fn pilaster_ipm(index: Handle, pattern: Fragment, text: Fragment, offsets: &mut Progression) -> i32;
    fn pilaster_cpm(pattern: Text, text: Text, on_match: Callback<Match>, all: &mut Vec<Match>) -> i32;
    fn pilaster_catalog_build(
        texts: *const Text,
        count: usize,
        min_len: usize,
        options: &Options,
        new: &mut Handle,
    ) -> i32;
    fn pilaster_catalog_build_with(
        texts: *const Text,
        count: usize,
        min_len: usize,
        mode: u64,
        skip: Text,
        options: &Options,
        new: &mut Handle,
    ) -> i32;
    fn pilaster_copies(
        texts: *const Text,
        count: usize,
        min_len: usize,
        options: &Options,
        on_match: QueryCallback,
        all: &mut Vec<QueryMatch>,
    ) -> i32;
    fn pilaster_catalog_free(catalog: Handle);
    fn pilaster_catalog_bytes(catalog: Handle) -> usize;
    fn pilaster_catalog_maximal(
        catalog: Handle,
        queries: *const Text,
        count: usize,
        min_len: usize,
        options: &Options,
        on_match: QueryCallback,
        all: &mut Vec<QueryMatch>,
    ) -> i32;
    fn pilaster_catalog_pairs(
        catalog: Handle,
        queries: *const Text,
        count: usize,
        min_len: usize,
        options: &Options,
        on_match: QueryCallback,
        all: &mut Vec<QueryMatch>,
    ) -> i32;
    fn pilaster_catalog_locate(
        catalog: Handle,
        patterns: *const Text,
        count: usize,
        options: &Options,
        on_match: QueryCallback,
        all: &mut Vec<QueryMatch>,
    ) -> i32;
    fn pilaster_catalog_count(
        catalog: Handle,
        patterns: *const Text,
        count: usize,
        options: &Options,
        counts: *mut u64,
    ) -> i32;
    fn pilaster_searcher_new(
        patterns: *const Text,
        count: usize,
        k: usize,
        mode: u64,
        equalities: *const [u64; 2],
        equality_count: usize,
        options: &Options,
        new: &mut Handle,
    ) -> i32;
    fn pilaster_searcher_free(searcher: Handle);
    fn pilaster_searcher_run(
        searcher: Handle,
        texts: *const Text,
        count: usize,
        options: &Options,
        on_match: QueryCallback,
        all: &mut Vec<QueryMatch>,
    ) -> i32;
    fn pilaster_index_save(index: Handle, on_bytes: OnBytes, all: &mut Vec<u8>) -> i32;
    fn pilaster_catalog_save(catalog: Handle, on_bytes: OnBytes, all: &mut Vec<u8>) -> i32;
    fn pilaster_index_load(
        image: *const u64,
        len: usize,
        texts: *const Text,
        count: usize,
        options: &Options,
        new: &mut Handle,
    ) -> i32;
    fn pilaster_catalog_load(
        image: *const u64,
        len: usize,
        texts: *const Text,
        count: usize,
        options: &Options,
        new: &mut Handle,
    ) -> i32;
    fn pilaster_repeats(
        texts: *const Text,
        count: usize,
        min_len: usize,
        copies: Copies,
        options: &Options,
        on_match: Callback<Match>,
        all: &mut Vec<Match>,
    ) -> i32;
}

pub fn text<L>(letters: &[L]) -> Text {
    Text(letters.as_ptr().cast(), letters.len(), size_of::<L>())
}

/// Descriptors of borrowed texts, made ahead of a timed call.
pub struct Texts<'a>(Vec<Text>, PhantomData<&'a [u8]>);

impl<'a> Texts<'a> {
    pub fn new<L: 'a>(texts: impl IntoIterator<Item = &'a [L]>) -> Self {
        Self(texts.into_iter().map(text).collect(), PhantomData)
    }

    pub fn raw(&self) -> &[Text] {
        &self.0
    }
}

#[inline]
pub fn ok(status: i32) {
    assert!(status == 0, "{:?}", unsafe { CStr::from_ptr(pilaster_last_error()) });
}

/// The value that `call` stores.
#[inline]
pub fn answer<T: Default>(call: impl FnOnce(&mut T) -> i32) -> T {
    let mut result = T::default();
    ok(call(&mut result));
    result
}

/// All that `call` passes to its callback.
#[allow(improper_ctypes_definitions, reason = "the vector is an opaque context")]
pub fn gather<T: Copy>(call: impl FnOnce(Callback<T>, &mut Vec<T>) -> i32) -> Vec<T> {
    extern "C" fn push<T: Copy>(all: &mut Vec<T>, item: &T) -> i32 {
        all.push(*item);
        0
    }
    answer(|all| call(push, all))
}

/// The image that `call` saves, aligned.
#[allow(improper_ctypes_definitions, reason = "the vector is an opaque context")]
fn image(call: impl FnOnce(OnBytes, &mut Vec<u8>) -> i32) -> Vec<u64> {
    unsafe extern "C" fn append(all: &mut Vec<u8>, bytes: *const u8, len: usize) -> i32 {
        all.extend_from_slice(unsafe { std::slice::from_raw_parts(bytes, len) });
        0
    }
    answer(|all| call(append, all)).as_chunks().0.iter().copied().map(u64::from_ne_bytes).collect()
}

pub fn kernels() -> String {
    unsafe { CStr::from_ptr(pilaster_kernels()) }.to_string_lossy().into_owned()
}

pub fn cpm(pattern: &[u8], letters: &[u8]) -> Vec<Match> {
    gather(|callback, all| unsafe { pilaster_cpm(text(pattern), text(letters), callback, all) })
}

pub fn repeats(Texts(texts, _): &Texts, min_len: usize, copies: Copies, options: Options) -> Vec<Match> {
    gather(|callback, all| unsafe {
        pilaster_repeats(texts.as_ptr(), texts.len(), min_len, copies, &options, callback, all)
    })
}

pub fn copies(Texts(texts, _): &Texts, min_len: usize) -> Vec<QueryMatch> {
    answer(|all| unsafe { pilaster_copies(texts.as_ptr(), texts.len(), min_len, &DEFAULTS, push_numbered, all) })
}

/// `repeats` with its ranges dropped, so that all the memory is the library's.
#[allow(improper_ctypes_definitions, reason = "the vector is an opaque context")]
pub fn repeats_unheard(Texts(texts, _): &Texts, min_len: usize, copies: Copies, options: Options) {
    extern "C" fn ignore(_: &mut Vec<Match>, _: &Match) -> i32 {
        0
    }
    answer(|none| unsafe { pilaster_repeats(texts.as_ptr(), texts.len(), min_len, copies, &options, ignore, none) });
}

pub struct Index<'a>(pub Handle, PhantomData<&'a [u8]>);

impl<'a> Index<'a> {
    pub fn new(texts: &[&'a [u8]], options: Options) -> Self {
        let (texts, mut handle): (Vec<_>, _) = (texts.iter().copied().map(text).collect(), null_mut());
        ok(unsafe { pilaster_index_build(texts.as_ptr(), texts.len(), &options, &mut handle) });
        Self(handle, PhantomData)
    }

    pub fn save(&self) -> Vec<u64> {
        image(|append, all| unsafe { pilaster_index_save(self.0, append, all) })
    }

    pub fn load(image: &'a [u64], Texts(texts, _): &Texts<'a>, options: Options) -> Self {
        let mut handle = null_mut();
        ok(unsafe {
            pilaster_index_load(image.as_ptr(), size_of_val(image), texts.as_ptr(), texts.len(), &options, &mut handle)
        });
        Self(handle, PhantomData)
    }

    pub fn bytes(&self) -> usize {
        unsafe { pilaster_index_bytes(self.0) }
    }

    #[inline]
    pub fn lce(&self, a: Fragment, b: Fragment) -> usize {
        answer(|len| unsafe { pilaster_lce(self.0, a, b, len) })
    }

    pub fn lce_batch(&self, a: &[Fragment], b: &[Fragment], lens: &mut [usize]) {
        assert!(a.len() == lens.len() && b.len() == lens.len());
        ok(unsafe { pilaster_lce_batch(self.0, a.as_ptr(), b.as_ptr(), lens.len(), lens.as_mut_ptr()) });
    }

    #[inline]
    pub fn ipm(&self, pattern: Fragment, text: Fragment) -> Progression {
        answer(|offsets| unsafe { pilaster_ipm(self.0, pattern, text, offsets) })
    }
}

impl Drop for Index<'_> {
    fn drop(&mut self) {
        unsafe { pilaster_index_free(self.0) }
    }
}

pub struct Catalog<'a>(Handle, PhantomData<&'a [u8]>);

impl<'a> Catalog<'a> {
    pub fn new(Texts(references, _): &Texts<'a>, min_len: usize, options: Options) -> Self {
        let mut handle = null_mut();
        ok(unsafe { pilaster_catalog_build(references.as_ptr(), references.len(), min_len, &options, &mut handle) });
        Self(handle, PhantomData)
    }

    pub fn with_both_strands(Texts(references, _): &Texts<'a>, min_len: usize) -> Self {
        const BOTH_STRANDS: u64 = 32;
        let (start, count, skip, mut handle) = (references.as_ptr(), references.len(), text(b""), null_mut());
        ok(unsafe { pilaster_catalog_build_with(start, count, min_len, BOTH_STRANDS, skip, &DEFAULTS, &mut handle) });
        Self(handle, PhantomData)
    }

    pub fn save(&self) -> Vec<u64> {
        image(|append, all| unsafe { pilaster_catalog_save(self.0, append, all) })
    }

    pub fn load(image: &'a [u64], Texts(texts, _): &Texts<'a>, options: Options) -> Self {
        let mut handle = null_mut();
        ok(unsafe {
            pilaster_catalog_load(
                image.as_ptr(),
                size_of_val(image),
                texts.as_ptr(),
                texts.len(),
                &options,
                &mut handle,
            )
        });
        Self(handle, PhantomData)
    }

    pub fn bytes(&self) -> usize {
        unsafe { pilaster_catalog_bytes(self.0) }
    }

    pub fn maximal(&self, Texts(queries, _): &Texts, options: Options) -> Vec<QueryMatch> {
        answer(|all| unsafe {
            pilaster_catalog_maximal(self.0, queries.as_ptr(), queries.len(), 0, &options, push_numbered, all)
        })
    }

    pub fn pairs(&self, Texts(queries, _): &Texts, options: Options) -> Vec<QueryMatch> {
        answer(|all| unsafe {
            pilaster_catalog_pairs(self.0, queries.as_ptr(), queries.len(), 0, &options, push_numbered, all)
        })
    }

    pub fn locate(&self, Texts(patterns, _): &Texts, options: Options) -> Vec<QueryMatch> {
        answer(|all| unsafe {
            pilaster_catalog_locate(self.0, patterns.as_ptr(), patterns.len(), &options, push_numbered, all)
        })
    }

    pub fn count(&self, Texts(patterns, _): &Texts, options: Options) -> Vec<u64> {
        let mut counts = vec![0; patterns.len()];
        ok(unsafe { pilaster_catalog_count(self.0, patterns.as_ptr(), patterns.len(), &options, counts.as_mut_ptr()) });
        counts
    }
}

#[allow(improper_ctypes_definitions, reason = "the vector is an opaque context")]
extern "C" fn push_numbered(all: &mut Vec<QueryMatch>, query: usize, found: &Match) -> i32 {
    all.push((query, *found));
    0
}

impl Drop for Catalog<'_> {
    fn drop(&mut self) {
        unsafe { pilaster_catalog_free(self.0) }
    }
}

pub struct Searcher<'a>(Handle, PhantomData<&'a [u8]>);

impl<'a> Searcher<'a> {
    pub fn new(Texts(patterns, _): &Texts<'a>, k: usize, mode: u64) -> Self {
        let mut handle = null_mut();
        ok(unsafe {
            pilaster_searcher_new(patterns.as_ptr(), patterns.len(), k, mode, null_mut(), 0, &DEFAULTS, &mut handle)
        });
        Self(handle, PhantomData)
    }

    pub fn run(&self, Texts(texts, _): &Texts, options: Options) -> Vec<QueryMatch> {
        answer(|all| unsafe {
            pilaster_searcher_run(self.0, texts.as_ptr(), texts.len(), &options, push_numbered, all)
        })
    }
}

impl Drop for Searcher<'_> {
    fn drop(&mut self) {
        unsafe { pilaster_searcher_free(self.0) }
    }
}
