//! The index beside the baseline's.

use super::{Build, in_turns};
use crate::abi::{DEFAULTS, Fragment, Handle, Options, Progression, Text, ok, text};
use crate::inputs::Inputs;
use crate::measure::{figure, races, table, with_resident_peak};
use fastrand::Rng;
use std::hint::black_box;
use std::ptr::null_mut;

struct Library {
    build: unsafe extern "C" fn(&Text, usize, &Options, &mut Handle) -> i32,
    free: unsafe extern "C" fn(Handle),
    bytes: unsafe extern "C" fn(Handle) -> usize,
    lce: unsafe extern "C" fn(Handle, Fragment, Fragment, &mut usize) -> i32,
    lce_at: Option<unsafe extern "C" fn(Handle, usize, usize, usize, usize) -> usize>,
    ipm: unsafe extern "C" fn(Handle, Fragment, Fragment, &mut Progression) -> i32,
}

impl Library {
    fn new(build: Build) -> Self {
        Self {
            build: build.function(c"pilaster_index_build"),
            free: build.function(c"pilaster_index_free"),
            bytes: build.function(c"pilaster_index_bytes"),
            lce: build.function(c"pilaster_lce"),
            lce_at: build.find(c"pilaster_lce_at"),
            ipm: build.function(c"pilaster_ipm"),
        }
    }

    fn with_index<T>(&self, letters: &[u8], task: impl FnOnce(Handle) -> T) -> T {
        let mut index = null_mut();
        ok(unsafe { (self.build)(&text(letters), 1, &DEFAULTS, &mut index) });
        (task(index), unsafe { (self.free)(index) }).0
    }
}

/// Places in different thirds of the text that share 64 letters.
fn matching_places(letters: &[u8], rng: &mut Rng) -> Vec<(usize, usize)> {
    let mut starts: std::collections::HashMap<_, _> =
        (0..200_000).map(|_| rng.usize(..letters.len() / 3)).map(|at| (&letters[at..at + 64], at)).collect();
    let later = letters.len() / 3..letters.len() / 3 * 2;
    let mut pairs: Vec<_> = later.filter_map(|at| Some((starts.remove(&letters[at..at + 64])?, at))).collect();
    rng.shuffle(&mut pairs);
    pairs
}

pub fn index(inputs: &Inputs) {
    let Some(builds) = Build::both() else { return };
    let ([ours, theirs], mut rng) = (builds.map(Library::new), Rng::with_seed(1));
    races("The index beside the baseline's");
    for (name, letters) in &inputs.real {
        in_turns(
            &format!("build, {name}"),
            1,
            || ours.with_index(letters, |_| 0),
            || theirs.with_index(letters, |_| 0),
        );
    }
    let (name, letters) = inputs.real.last().unwrap();
    let (n, lce_at) = (letters.len(), ours.lce_at.unwrap());
    let random = (0..1_000_000).map(|_| (rng.usize(..n), rng.usize(..n))).collect();
    let cases = [("random pairs", random), ("pairs that share 64 letters", matching_places(letters, &mut rng))];
    ours.with_index(letters, |our_index| {
        theirs.with_index(letters, |their_index| {
            for (case, pairs) in cases.iter().filter(|(_, pairs)| !pairs.is_empty()) {
                let fragments: Vec<_> =
                    pairs.iter().map(|&(a, b)| (Fragment(0, a, n - a), Fragment(0, b, n - b))).collect();
                let mut len = 0;
                in_turns(
                    &format!("lce_at against lce, {name}, {case}"),
                    pairs.len(),
                    || pairs.iter().map(|&(a, b)| unsafe { lce_at(our_index, 0, a, 0, b) }).sum::<usize>(),
                    || {
                        fragments
                            .iter()
                            .map(|&(a, b)| (unsafe { (theirs.lce)(their_index, a, b, &mut len) }, len).1)
                            .sum::<usize>()
                    },
                );
            }
            for m in [1000, 100_000] {
                let starts: Vec<_> = (0..20_000).map(|_| (rng.usize(..n - 2 * m), rng.usize(..=m))).collect();
                let ipm = |library: &Library, index| {
                    let mut found = Progression::default();
                    let count = |&(start, at): &(usize, usize)| {
                        black_box(unsafe {
                            (library.ipm)(index, Fragment(0, start + at, m), Fragment(0, start, 2 * m), &mut found)
                        });
                        found.count
                    };
                    starts.iter().map(count).sum::<usize>()
                };
                in_turns(
                    &format!("IPM, {name}, m = {m}"),
                    starts.len(),
                    || ipm(&ours, our_index),
                    || ipm(&theirs, their_index),
                );
            }
        })
    });
    table("Size / resident peak, in KB", &["Text", "Pilaster", "Baseline"]);
    for (name, letters) in &inputs.real {
        let cell = |library: &Library| {
            let (bytes, peak) =
                with_resident_peak(|| library.with_index(letters, |index| unsafe { (library.bytes)(index) }));
            [bytes, peak].map(|bytes| figure(bytes as f64 / 1e3)).join(" / ")
        };
        println!("| {name} | {} | {} |", cell(&ours), cell(&theirs));
    }
}
