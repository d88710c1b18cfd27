//! Rust prints a panic before it can be caught. A panic hook stops that, without hiding the panics of a Rust host.

use super::common::pilaster_version;
use std::mem::MaybeUninit;
use std::panic::{self, PanicHookInfo};
use std::sync::{Once, OnceLock};

static CHOSEN: Once = Once::new();

/// Which panics are not printed.
pub(super) enum Silence {
    /// No other code uses this Rust runtime, so a panic inside `std` or a dependency is ours too.
    All,
    /// Those whose path is one of this crate's. Any other goes to the hook that it had.
    OwnSources,
    /// A Rust host may share the runtime, and its paths may start with `src/` as ours do. It is better to print a
    /// bug of ours than to hide one of the host's.
    Nothing,
}

#[inline(always)]
pub(super) fn choose_once() {
    if !CHOSEN.is_completed() {
        // `silence` runs outside the `Once`, as it takes the loader's lock, whose holder may be waiting for that.
        choose(silence());
    }
}

/// The start of every path that a panic in this crate names.
fn sources() -> &'static str {
    file!().trim_end_matches("ffi/hook.rs")
}

#[cold]
fn silence() -> Silence {
    // `make install` sets this, as both of its libraries hide their runtime.
    if option_env!("PILASTER_PRIVATE_RUNTIME").is_some() {
        Silence::All
    } else if sources() != "src/" {
        // Cargo has built this crate as a dependency of other Rust code.
        Silence::OwnSources
    } else if is_exported() {
        Silence::All
    } else {
        Silence::Nothing
    }
}

/// Whether the loader knows our functions by name. It does in the shared library, whatever its file is called. It
/// does not in a Rust program or library that links the archive, as those export only their own symbols.
fn is_exported() -> bool {
    let (function, mut info) = (pilaster_version as *mut libc::c_void, MaybeUninit::<libc::Dl_info>::zeroed());
    // SAFETY: all zeros is a `Dl_info`, and `dladdr` only writes to that.
    unsafe { libc::dladdr(function, info.as_mut_ptr()) != 0 && info.assume_init().dli_saddr == function }
}

/// Only the first call counts. It allocates nothing, as the hooks capture nothing.
#[cold]
pub(super) fn choose(silence: Silence) {
    type Hook = Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>;
    static PREVIOUS: OnceLock<Hook> = OnceLock::new();
    CHOSEN.call_once(|| match silence {
        Silence::Nothing => {}
        // Changing the hook during a panic would abort.
        _ if std::thread::panicking() => {}
        Silence::All => panic::set_hook(Box::new(|_| {})),
        Silence::OwnSources => {
            PREVIOUS.get_or_init(panic::take_hook);
            panic::set_hook(Box::new(|info| {
                if !info.location().is_some_and(|location| location.file().starts_with(sources())) {
                    PREVIOUS.get().into_iter().for_each(|hook| hook(info));
                }
            }));
        }
    });
}
