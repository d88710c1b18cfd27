//! Where each thread's last error is kept.
//!
//! Not in a `thread_local`: under `dlopen`, glibc allocates those at a thread's first use, and ends
//! the process if it cannot. A thread takes a static slot instead, and gives it back when it exits.

use libc::{c_char, c_void, pthread_key_t};
use std::cell::Cell;
use std::fmt::Display;
use std::io::Write;
use std::ptr::from_ref;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{OnceLock, RwLock};

/// Longer than any message.
const MESSAGE_BYTES: usize = 256;

/// More threads than most hosts have. Slots that are never taken cost only address space.
const STATIC_SLOTS: usize = 1024;

/// All zeros is a free slot.
struct Slot {
    /// A `pthread_t`.
    owner: AtomicUsize,
    message: Cell<[u8; MESSAGE_BYTES]>,
}

// SAFETY: only its owner touches the message.
unsafe impl Sync for Slot {}

static SLOTS: [Slot; STATIC_SLOTS] =
    [const { Slot { owner: AtomicUsize::new(0), message: Cell::new([0; MESSAGE_BYTES]) } }; STATIC_SLOTS];

/// Leads to a thread's slot, and releases it at the thread's exit. `None` if the host has used up the keys.
static KEY: OnceLock<Option<pthread_key_t>> = OnceLock::new();

/// Whether the library's destructor has run. Calls may still come during `exit`, when the key's number may be the
/// host's. Whoever uses the key holds this lock for reading, and nobody ever waits for it.
static IS_UNLOADED: RwLock<bool> = RwLock::new(false);

pub(super) fn set_message(cause: &impl Display) {
    let mut message = [0; MESSAGE_BYTES];
    // A message that does not fit is cut short, and keeps its final zero.
    let _ = write!(&mut message[..MESSAGE_BYTES - 1], "{cause}");
    if let Some(slot) = own_slot() {
        slot.message.set(message);
    }
}

pub(super) fn last_message() -> *const c_char {
    own_slot().map_or(c"there was no memory for a message".as_ptr(), |slot| slot.message.as_ptr().cast())
}

/// It lasts as long as this thread.
fn own_slot() -> Option<&'static Slot> {
    let is_unloaded = IS_UNLOADED.try_read();
    if !matches!(is_unloaded.as_deref(), Ok(false)) {
        return static_slot();
    }
    let Some(key) = *KEY.get_or_init(new_key) else { return static_slot() };
    // SAFETY: the key holds NULL or a slot of this thread, and zeroed memory is a slot.
    unsafe {
        if let Some(slot) = libc::pthread_getspecific(key).cast::<Slot>().as_ref() {
            return Some(slot);
        }
        // Setting a key may need memory too. A static slot is found again without it, by its owner.
        if let Some(slot) = static_slot() {
            libc::pthread_setspecific(key, from_ref(slot).cast());
            return Some(slot);
        }
        let block = libc::calloc(1, size_of::<Slot>());
        if libc::pthread_setspecific(key, block) != 0 {
            libc::free(block);
            return None;
        }
        block.cast::<Slot>().as_ref()
    }
}

fn static_slot() -> Option<&'static Slot> {
    // SAFETY: it has no precondition.
    let thread = unsafe { libc::pthread_self() } as usize;
    let owned = SLOTS.iter().find(|slot| slot.owner.load(Relaxed) == thread);
    owned.or_else(|| SLOTS.iter().find(|slot| slot.owner.compare_exchange(0, thread, Acquire, Relaxed).is_ok()))
}

fn new_key() -> Option<pthread_key_t> {
    let mut key = 0;
    // SAFETY: `own_slot` puts nothing but slots in the key.
    (unsafe { libc::pthread_key_create(&mut key, Some(release)) } == 0).then_some(key)
}

/// `slot` came from [`own_slot`] on this thread, which is exiting.
unsafe extern "C" fn release(slot: *mut c_void) {
    // SAFETY: a slot is static or came from `calloc`.
    unsafe {
        if SLOTS.as_ptr_range().contains(&slot.cast_const().cast()) {
            let slot = &*slot.cast::<Slot>();
            slot.message.set([0; MESSAGE_BYTES]);
            slot.owner.store(0, Release);
        } else {
            libc::free(slot);
        }
    }
}

/// A thread that exits after `dlclose` must not call `release`, which is gone by then.
#[used]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".fini_array"))]
static ON_UNLOAD: extern "C" fn() = {
    extern "C" fn delete_key() {
        // If a thread is inside a call then this is `exit`, which unmaps nothing, and the key may stay.
        let Ok(mut is_unloaded) = IS_UNLOADED.try_write() else { return };
        *is_unloaded = true;
        if let Some(&Some(key)) = KEY.get() {
            // SAFETY: the key is ours, and is not used again.
            unsafe { libc::pthread_key_delete(key) };
        }
    }
    delete_key
};
