//! Choosing the level, and calling its kernels.

use super::level::Level;
use super::level::listed::*;
use super::portable;
#[cfg(target_arch = "x86_64")]
use super::{avx2, avx512};
use std::ffi::CStr;
use std::sync::OnceLock;

/// Defines a function that calls each kernel at the chosen level.
macro_rules! dispatch {
    ([] $($module:ident::$kernel:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        #[inline]
        pub(crate) fn $kernel($($argument: $type),*) -> $result {
            // SAFETY: `level` returns a level that the processor supports.
            unsafe { (level().$kernel)($($argument),*) }
        }
    )*};
}
with_kernels!(dispatch);

/// Best first.
pub(super) static LEVELS: &[&Level] = &[
    #[cfg(target_arch = "x86_64")]
    &avx512::LEVEL,
    #[cfg(target_arch = "x86_64")]
    &avx2::LEVEL,
    #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
    &super::neon::LEVEL,
    &portable::LEVEL,
];

/// Those of every processor, so that a setting can be shared among machines.
const NAMES: [&CStr; 4] = [c"avx512", c"avx2", c"neon", c"portable"];

#[inline]
fn level() -> &'static Level {
    static CHOSEN: OnceLock<&Level> = OnceLock::new();
    CHOSEN.get_or_init(|| {
        // SAFETY: getenv returns NULL or a C string. Unlike `std::env::var` it does not allocate.
        let wanted = unsafe { libc::getenv(c"PILASTER_KERNELS".as_ptr()).as_ref().map(|name| CStr::from_ptr(name)) };
        if wanted.is_some_and(|name| !name.is_empty() && !NAMES.contains(&name)) {
            warn("pilaster: PILASTER_KERNELS is ignored, as it is not avx512, avx2, neon or portable\n");
        }
        let ceiling = LEVELS.iter().position(|level| Some(level.name) == wanted).unwrap_or(0);
        LEVELS[ceiling..].iter().find(|level| (level.is_supported)()).expect("portable runs anywhere")
    })
}

/// libc's `write` is a cancellation point, where a cancelled thread would abort. The bare system call is none.
fn warn(warning: &str) {
    // SAFETY: it reads only those bytes. A failure is of no account.
    unsafe {
        #[cfg(target_os = "linux")]
        libc::syscall(libc::SYS_write, libc::STDERR_FILENO, warning.as_ptr(), warning.len());
        #[cfg(not(target_os = "linux"))]
        libc::write(libc::STDERR_FILENO, warning.as_ptr().cast(), warning.len());
    }
}

/// The kernels in use: `"avx512"`, `"avx2"`, `"neon"` or `"portable"`. The environment variable
/// `PILASTER_KERNELS`, read once, selects a lower level than the processor's best. Any other name in
/// it draws a warning on standard error.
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
