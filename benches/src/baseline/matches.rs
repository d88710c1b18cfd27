//! The catalog, repeats and streams beside the baseline's. Times include building.

use super::{Build, in_turns};
use crate::abi::{Callback, Copies, DEFAULTS, Handle, Match, Options, Text, Texts, answer, gather, ok, text};
use crate::inputs::{self, Inputs};
use crate::measure::races;
use crate::streams::CHUNK;
use std::ptr::null_mut;

/// The text or query, the start and the length of each match. Witnesses may differ between builds.
type Ranges = Vec<[usize; 3]>;

#[allow(improper_ctypes_definitions, reason = "the vector is an opaque context")]
type OnRange = extern "C" fn(&mut Ranges, usize, &Match) -> i32;
type New = unsafe extern "C" fn(*const Text, usize, usize, &Options, &mut Handle) -> i32;
type Free = unsafe extern "C" fn(Handle);

#[allow(improper_ctypes_definitions, reason = "the vectors are opaque contexts")]
impl Build {
    fn maximal(self, reference: Text, query: Text, min_len: usize) -> Ranges {
        extern "C" fn push(all: &mut Ranges, query: usize, found: &Match) -> i32 {
            all.push([query, found.start, found.len]);
            0
        }
        let build: New = self.function(c"pilaster_catalog_build");
        let maximal: unsafe extern "C" fn(Handle, &Text, usize, usize, &Options, OnRange, &mut Ranges) -> i32 =
            self.function(c"pilaster_catalog_maximal");
        let free: Free = self.function(c"pilaster_catalog_free");
        let mut catalog = null_mut();
        ok(unsafe { build(&reference, 1, min_len, &DEFAULTS, &mut catalog) });
        let found = answer(|all| unsafe { maximal(catalog, &query, 1, 0, &DEFAULTS, push, all) });
        unsafe { free(catalog) };
        found
    }

    fn repeats(self, letters: Text, min_len: usize) -> Ranges {
        type Repeats =
            unsafe extern "C" fn(&Text, usize, usize, Copies, &Options, Callback<Match>, &mut Vec<Match>) -> i32;
        let repeats: Repeats = self.function(c"pilaster_repeats");
        let found = gather(|push, all| unsafe { repeats(&letters, 1, min_len, Copies::Later, &DEFAULTS, push, all) });
        found.iter().map(|found| [found.text, found.start, found.len]).collect()
    }

    fn stream(self, references: &Texts, letters: &[u8], min_len: usize) -> Ranges {
        let build: New = self.function(c"pilaster_matcher_maximal");
        let open: unsafe extern "C" fn(Handle, Callback<Match>, &mut Vec<Match>, &mut Handle) -> i32 =
            self.function(c"pilaster_stream_open");
        let feed: unsafe extern "C" fn(Handle, Text) -> i32 = self.function(c"pilaster_stream_feed");
        let finish: unsafe extern "C" fn(Handle) -> i32 = self.function(c"pilaster_stream_finish");
        let free_stream: Free = self.function(c"pilaster_stream_free");
        let free_matcher: Free = self.function(c"pilaster_matcher_free");
        let (references, mut matcher, mut stream) = (references.raw(), null_mut(), null_mut());
        let found = gather(|push, all| unsafe {
            ok(build(references.as_ptr(), references.len(), min_len, &DEFAULTS, &mut matcher));
            ok(open(matcher, push, all, &mut stream));
            letters.chunks(CHUNK).for_each(|chunk| ok(feed(stream, text(chunk))));
            finish(stream)
        });
        unsafe { (free_stream(stream), free_matcher(matcher)) };
        found.iter().map(|found| [0, found.start, found.len]).collect()
    }
}

/// The catalog is of the first `cut` letters, and the query is the rest. Repeats are those of all the letters.
fn print_rows<L>([ours, theirs]: [Build; 2], name: &str, letters: &[L], cut: usize, min_lens: &[usize]) {
    let (whole, reference, query) = (text(letters), text(&letters[..cut]), text(&letters[cut..]));
    for &min_len in min_lens {
        in_turns(
            &format!("catalog and query, {name}, `min_len` {min_len}"),
            1,
            || ours.maximal(reference, query, min_len),
            || theirs.maximal(reference, query, min_len),
        );
    }
    for &min_len in min_lens {
        let case = format!("repeats, {name}, `min_len` {min_len}");
        in_turns(&case, 1, || ours.repeats(whole, min_len), || theirs.repeats(whole, min_len));
    }
}

pub fn catalog(inputs: &Inputs) {
    let Some(builds) = Build::both() else { return };
    races("The catalog and repeats beside the baseline's");
    if inputs.is_custom {
        for (name, letters) in &inputs.real {
            print_rows(builds, name, letters, letters.len() / 8 * 7, &[100, 50, 20]);
        }
        return;
    }
    let (dna, tokens) = (&inputs.plain[..inputs.plain.len().min(55_000_000)], inputs::tokens());
    let (english, versions) = (&inputs.real[1].1, &inputs.real[2].1);
    print_rows(builds, "DNA without N", dna, dna.len() / 11 * 10, &[100, 31, 20]);
    print_rows(builds, "English", english, english.len() * 7 / 8, &[100, 50, 20]);
    print_rows(builds, "tokens", &tokens, tokens.len() * 9 / 10, &[50, 13]);
    print_rows(builds, "versions", versions, versions.len() * 2 / 3, &[100, 50]);
}

pub fn streams(inputs: &Inputs) {
    let Some([ours, theirs]) = Build::both() else { return };
    races("Streams beside the baseline's, under the default limit, at `min_len` 32");
    let print = |case: &str, references: Texts, letters: &[u8]| {
        in_turns(case, 1, || ours.stream(&references, letters, 32), || theirs.stream(&references, letters, 32));
    };
    let [old, new] = &inputs.versions;
    print("one version; the next", Texts::new([&old[..]]), new);
    let (name, copies, letters) = inputs.many_versions();
    print(&name, Texts::new(copies.iter().map(Vec::as_slice)), letters);
}
