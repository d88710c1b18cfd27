//! The index beside that of another build of the library, which `PILASTER_BASELINE` names.

use crate::abi::{DEFAULTS, Fragment, Handle, Options, Progression, Text, ok, text};
use crate::inputs::{self, Inputs};
use crate::measure::{figure, once, race, races, table, with_resident_peak};
use fastrand::Rng;
use std::ffi::{CStr, CString};
use std::hint::black_box;
use std::ptr::null_mut;

/// The two take turns so many times, and each keeps its best time.
const TURNS: usize = 9;

/// Both builds are called in the same way, through pointers.
struct Library {
    build: unsafe extern "C" fn(&Text, usize, &Options, &mut Handle) -> i32,
    free: unsafe extern "C" fn(Handle),
    bytes: unsafe extern "C" fn(Handle) -> usize,
    lce: unsafe extern "C" fn(Handle, Fragment, Fragment, &mut usize) -> i32,
    lce_at: Option<unsafe extern "C" fn(Handle, usize, usize, usize, usize) -> usize>,
    ipm: unsafe extern "C" fn(Handle, Fragment, Fragment, &mut Progression) -> i32,
}

impl Library {
    fn new(handle: *mut libc::c_void) -> Self {
        fn find<F>(handle: *mut libc::c_void, name: &CStr) -> Option<F> {
            let address = unsafe { libc::dlsym(handle, name.as_ptr()) };
            (!address.is_null()).then(|| unsafe { std::mem::transmute_copy(&address) })
        }
        Self {
            build: find(handle, c"pilaster_index_build").unwrap(),
            free: find(handle, c"pilaster_index_free").unwrap(),
            bytes: find(handle, c"pilaster_index_bytes").unwrap(),
            lce: find(handle, c"pilaster_lce").unwrap(),
            lce_at: find(handle, c"pilaster_lce_at"),
            ipm: find(handle, c"pilaster_ipm").unwrap(),
        }
    }

    fn with_index<T>(&self, letters: &[u8], task: impl FnOnce(Handle) -> T) -> T {
        let mut index = null_mut();
        ok(unsafe { (self.build)(&text(letters), 1, &DEFAULTS, &mut index) });
        (task(index), unsafe { (self.free)(index) }).0
    }
}

fn in_turns(case: &str, count: usize, mut ours: impl FnMut() -> usize, mut theirs: impl FnMut() -> usize) {
    let (mut our_time, mut their_time) = (f64::MAX, f64::MAX);
    for _ in 0..TURNS {
        let (a, b) = (once(&mut ours), once(&mut theirs));
        assert_eq!(a.0, b.0);
        (our_time, their_time) = (our_time.min(a.1), their_time.min(b.1));
    }
    race(case, our_time / count as f64, "baseline", their_time / count as f64);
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
    let path = std::env::var("PILASTER_BASELINE").unwrap_or_default();
    if !std::path::Path::new(&path).exists() {
        return println!("\nThere is no baseline to compare with.");
    }
    let handle =
        unsafe { libc::dlopen(CString::new(path.clone()).unwrap().as_ptr(), libc::RTLD_NOW | libc::RTLD_DEEPBIND) };
    if handle.is_null() {
        inputs::fail(&format!("{path} cannot be loaded"));
    }
    let (ours, theirs, mut rng) = (Library::new(libc::RTLD_DEFAULT), Library::new(handle), Rng::with_seed(1));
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
                    || pairs.iter().map(|&(a, b)| unsafe { lce_at(our_index, 0, a, 0, b) }).sum(),
                    || {
                        fragments
                            .iter()
                            .map(|&(a, b)| (unsafe { (theirs.lce)(their_index, a, b, &mut len) }, len).1)
                            .sum()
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
                    starts.iter().map(count).sum()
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
