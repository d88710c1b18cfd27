//! The vector loops. Each is written once over [`vector::Vector`] and compiled for every
//! instruction set, or *level*. The level is chosen once, at run time.

use crate::Text;
use std::ffi::CStr;
use std::ops::Range;
use std::sync::OnceLock;

/// Passes the signature of every kernel to the macro `$then`.
macro_rules! with_kernels {
    ($then:ident $($extra:tt)*) => {
        $then! {
            [$($extra)*]
            align::next_within_edits(pattern: &BitPattern<'_>, lanes: &[&[u8]; LANES], state: &mut Columns<'_>) -> u32;
            align::next_within_mismatches(letters: &[(usize, u8)], k: usize, text: &[u8], places: Range<usize>, differing: &mut [u32; PLACES]) -> Option<usize>;
            narrow::next_narrow_ends(pattern: &NarrowPattern, lanes: &[&[[u8; NARROW_TILE]]; WORDS], state: &mut NarrowColumns) -> Option<[u64; WORDS]>;
            windows::least_in_windows(windows: &Windows) -> [u32; WORDS];
            strip::cross_strip(front: &mut Front, masks: &[StripBits], letters: &[u16], deltas: &mut [i8]) -> ();
            compare::long_prefix(a: &[u8], b: &[u8]) -> usize;
            compare::long_suffix(a: &[u8], b: &[u8]) -> usize;
            filter::next_candidate(pattern: &Text<'_>, offsets: &[usize; PROBES], text: &Text<'_>, places: usize) -> Option<usize>;
            hash::start_hashes(hash: &WindowHash, bytes: &[u8]) -> [u32; WORDS];
            hash::roll_hashes(hash: &WindowHash, state: &mut [u32; WORDS], bytes: &[u8], out: &mut [[u32; WORDS]]) -> ();
            hash::minimum(values: &[u32]) -> u32;
            hash::first_at_most(values: &[u32], bound: u32) -> Option<usize>;
            mismatches::count_mismatches(pattern: &Text<'_>, text: &Text<'_>, wildcard: Option<u64>, most: usize) -> (usize, usize);
            mismatches::slide_mismatches(pattern: &Text<'_>, entering: u64, leaving: Option<u64>, counts: &mut [u32]) -> u32;
            rotations::nearest_rotations(matching: &[u64], rotations: (usize, usize), letters: &[u32], column: &mut [Slopes], keys: &mut [u32]) -> ();
            minimizers::least_grams(hash: &GramHash, text: &Text<'_>, grams: usize, block: &mut Block) -> ();
        }
    };
}

/// Defines the table of a level's kernels, and a function that calls each at the chosen level.
macro_rules! dispatch {
    ([] $($module:ident::$kernel:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {
        #[allow(clippy::type_complexity)]
        struct Level {
            name: &'static CStr,
            is_supported: fn() -> bool,
            $($kernel: unsafe fn($($type),*) -> $result,)*
        }

        $(
            #[inline]
            pub(crate) fn $kernel($($argument: $type),*) -> $result {
                // SAFETY: `level` returns a level that the processor supports.
                unsafe { (level().$kernel)($($argument),*) }
            }
        )*
    };
}

/// Defines `LEVEL`: every kernel, compiled for a vector type and the features that it needs.
macro_rules! define_level {
    ($name:literal, $vector:ty $(, $feature:tt)*) => {
        with_kernels!(define_level $name, $vector, [$($feature)*]);
    };
    ([$name:literal, $vector:ty, $features:tt] $($module:ident::$kernel:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {
        pub(super) static LEVEL: super::Level = {
            use super::*;
            $(define_level!(@enable $features
                fn $kernel($($argument: $type),*) -> $result {
                    $module::$kernel::<$vector>($($argument),*)
                }
            );)*
            Level { name: $name, is_supported: || define_level!(@detect $features), $($kernel),* }
        };
    };
    (@enable [$($feature:tt)*] $function:item) => { $(#[target_feature(enable = $feature)])* $function };
    (@detect [$($feature:tt)*]) => { true $(&& is_x86_feature_detected!($feature))* };
}

mod align;
#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod compare;
mod filter;
mod gram;
mod hash;
mod minimizers;
mod mismatches;
mod myers;
mod narrow;
mod portable;
mod rotations;
mod screen;
mod strip;
#[cfg(test)]
mod tests;
mod vector;
mod windows;

pub(crate) use align::{BitPattern, Columns, Deltas, LANES, PLACES};
pub(crate) use compare::{common_prefix, common_suffix, differing_head, differing_tail};
pub(crate) use filter::PROBES;
pub(crate) use gram::{equal_under_mask, hash_gram};
pub(crate) use hash::WindowHash;
pub(crate) use minimizers::{Block, GramHash};
pub(crate) use myers::{Column, advance_word};
pub(crate) use narrow::{NARROW_ROWS, NARROW_TILE, NarrowColumns, NarrowPattern};
pub(crate) use rotations::{ROTATION_BITS, ROTATIONS, Slopes, rows_from};
pub(crate) use screen::{Screen, hash_place, screen_hash};
pub(crate) use strip::{Front, STRIP_ROWS, StripBits};
pub(crate) use vector::WORDS;
pub(crate) use windows::{WINDOW_LETTERS, Windows};

with_kernels!(dispatch);

/// Best first.
static LEVELS: &[&Level] = &[
    #[cfg(target_arch = "x86_64")]
    &avx512::LEVEL,
    #[cfg(target_arch = "x86_64")]
    &avx2::LEVEL,
    &portable::LEVEL,
];

/// The byte order of [`vector::Vector::overlapping_words`].
#[cfg(target_arch = "x86_64")]
const OVERLAPPING_WORDS: [u8; vector::BYTES] = {
    let (mut order, mut i) = ([0; vector::BYTES], 0);
    while i < order.len() {
        order[i] = (i / 4 + i % 4) as u8;
        i += 1;
    }
    order
};

#[inline]
fn level() -> &'static Level {
    static CHOSEN: OnceLock<&Level> = OnceLock::new();
    CHOSEN.get_or_init(|| {
        // SAFETY: getenv returns NULL or a C string. Unlike `std::env::var` it does not allocate.
        let wanted = unsafe { libc::getenv(c"PILASTER_KERNELS".as_ptr()).as_ref().map(|name| CStr::from_ptr(name)) };
        let ceiling = LEVELS.iter().position(|level| Some(level.name) == wanted).unwrap_or(0);
        LEVELS[ceiling..].iter().find(|level| (level.is_supported)()).expect("portable runs anywhere")
    })
}

/// The kernels in use: `"avx512"`, `"avx2"` or `"portable"`. The environment variable
/// `PILASTER_KERNELS`, read once, selects a lower level than the processor's best.
pub fn kernels() -> &'static str {
    level_name().to_str().expect("the names are ASCII")
}

pub(crate) fn level_name() -> &'static CStr {
    level().name
}

/// Runs `task`, which should be inlined, with single instructions for counting bits if the level
/// has them.
#[inline(always)]
pub(crate) fn with_bit_instructions<R>(task: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if !std::ptr::eq(level(), &portable::LEVEL) {
        #[target_feature(enable = "bmi1,bmi2,lzcnt,popcnt")]
        fn run<R>(task: impl FnOnce() -> R) -> R {
            task()
        }
        // SAFETY: every level above the portable one requires these features.
        return unsafe { run(task) };
    }
    task()
}

/// Starts loading the cache line of `bytes[at]`. Harmless if `at` is out of bounds.
#[inline(always)]
pub(crate) fn prefetch(bytes: &[u8], at: usize) {
    let _address = bytes.as_ptr().wrapping_add(at);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and SSE is part of x86-64.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}
