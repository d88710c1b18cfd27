//! The library beside another build of it, which `PILASTER_BASELINE` names. Both are called in the same way,
//! through pointers, and must give the same answers.

mod index;
mod matches;

pub use index::index;
pub use matches::{catalog, streams};

use crate::inputs;
use crate::measure::{once, race};
use std::ffi::{CStr, CString};
use std::time::Instant;

/// The two take turns so many times, or for so many seconds, and each keeps its best time.
const TURNS: usize = 9;
const SECONDS: u64 = 15;

/// A loaded build of the library.
#[derive(Clone, Copy)]
struct Build(*mut libc::c_void);

impl Build {
    /// Ours and the baseline, if there is one.
    fn both() -> Option<[Self; 2]> {
        let path = std::env::var("PILASTER_BASELINE").unwrap_or_default();
        if !std::path::Path::new(&path).exists() {
            println!("\nThere is no baseline to compare with.");
            return None;
        }
        let handle =
            unsafe { libc::dlopen(CString::new(path.clone()).unwrap().as_ptr(), libc::RTLD_NOW | libc::RTLD_DEEPBIND) };
        if handle.is_null() {
            inputs::fail(&format!("{path} cannot be loaded"));
        }
        Some([Self(libc::RTLD_DEFAULT), Self(handle)])
    }

    /// `F` is the type of the function of that name.
    fn find<F>(self, name: &CStr) -> Option<F> {
        let address = unsafe { libc::dlsym(self.0, name.as_ptr()) };
        (!address.is_null()).then(|| unsafe { std::mem::transmute_copy(&address) })
    }

    fn function<F>(self, name: &CStr) -> F {
        self.find(name).unwrap_or_else(|| inputs::fail(&format!("the baseline lacks {name:?}")))
    }
}

/// A row of the times for each of `count` items.
fn in_turns<T: PartialEq>(case: &str, count: usize, mut ours: impl FnMut() -> T, mut theirs: impl FnMut() -> T) {
    let (begun, mut our_time, mut their_time) = (Instant::now(), f64::MAX, f64::MAX);
    for _ in (0..TURNS).take_while(|_| begun.elapsed().as_secs() < SECONDS) {
        let (a, b) = (once(&mut ours), once(&mut theirs));
        assert!(a.0 == b.0, "the answers differ: {case}");
        (our_time, their_time) = (our_time.min(a.1), their_time.min(b.1));
    }
    race(case, our_time / count as f64, "baseline", their_time / count as f64);
}
