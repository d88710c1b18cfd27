//! Scoped threads that cannot abort the process: `std::thread` allocates infallibly on the way
//! to starting one, so this goes to pthreads directly. They take neither the host's signals nor
//! its cancellations.

use crate::base::options::MAX_THREADS;
use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Several times what any call needs, and far less address space than the usual 8 MiB.
const STACK_BYTES: usize = 512 << 10;

/// A thread raises these itself. Blocked, they would kill a host that handles them, as it may for a mapped text.
const FAULTS: [c_int; 6] = [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGTRAP, libc::SIGSYS];

const PTHREAD_CANCEL_DISABLE: c_int = if cfg!(target_vendor = "apple") { 0 } else { 1 };

unsafe extern "C" {
    safe fn pthread_setcancelstate(state: c_int, previous: &mut c_int) -> c_int;
}

type Task<'a> = &'a (dyn Fn() + Sync);

/// Holds off `pthread_cancel` from `begin` until it is dropped. A cancellation unwinds the thread,
/// and that aborts the process when it meets Rust's frames.
#[derive(Default)]
pub(crate) struct CancelDeferral {
    /// Only the deferral that changed the state restores it, so several may end in any order.
    previous: Cell<Option<c_int>>,
}

impl CancelDeferral {
    #[inline]
    pub(crate) fn begin(&self) {
        if self.previous.get().is_none() {
            let mut previous = PTHREAD_CANCEL_DISABLE;
            pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &mut previous);
            self.previous.set((previous != PTHREAD_CANCEL_DISABLE).then_some(previous));
        }
    }
}

impl Drop for CancelDeferral {
    #[inline]
    fn drop(&mut self) {
        if let Some(previous) = self.previous.get() {
            pthread_setcancelstate(previous, &mut 0);
        }
    }
}

/// Joins its threads when dropped, during a panic too.
struct Threads([Option<libc::pthread_t>; MAX_THREADS]);

impl Drop for Threads {
    fn drop(&mut self) {
        let deferral = CancelDeferral::default();
        for &thread in self.0.iter().flatten() {
            // Joining is the library's only cancellation point.
            deferral.begin();
            // SAFETY: the thread was started by `start` and is joined only here.
            unsafe { libc::pthread_join(thread, null_mut()) };
        }
    }
}

/// Runs `task`, which must not panic, on up to `wanted` new threads while `main` runs on this
/// one. `main` learns how many the system granted.
pub(super) fn alongside<R>(wanted: usize, task: Task<'_>, main: impl FnOnce(usize) -> R) -> R {
    let mut threads = Threads([None; MAX_THREADS]);
    let mut started = 0;
    while started < wanted {
        // SAFETY: `threads` is dropped before `task`, and joins them all.
        let Some(thread) = (unsafe { start(&task) }) else { break };
        threads.0[started] = Some(thread);
        started += 1;
    }
    main(started)
}

/// # Safety
/// The thread must be joined while `task` is still borrowed.
unsafe fn start(task: &Task<'_>) -> Option<libc::pthread_t> {
    extern "C" fn run(task: *mut c_void) -> *mut c_void {
        // SAFETY: this is the pointer given to `pthread_create` below, and it outlives the thread.
        unsafe { (*task.cast::<Task<'_>>())() };
        null_mut()
    }

    let (mut attributes, mut thread) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: each object is initialised by a successful call before it is used.
    unsafe {
        if libc::pthread_attr_init(attributes.as_mut_ptr()) != 0 {
            return None;
        }
        libc::pthread_attr_setstacksize(attributes.as_mut_ptr(), STACK_BYTES + thread_local_bytes());
        let argument = std::ptr::from_ref(task).cast_mut().cast();
        let status = without_signals(|| libc::pthread_create(thread.as_mut_ptr(), attributes.as_ptr(), run, argument));
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        (status == 0).then(|| thread.assume_init())
    }
}

/// A new thread inherits its creator's mask. If it set its own, a signal could come first.
fn without_signals<R>(create: impl FnOnce() -> R) -> R {
    let (mut blocked, mut previous) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: each set is filled before it is read.
    unsafe {
        libc::sigfillset(blocked.as_mut_ptr());
        for fault in FAULTS {
            libc::sigdelset(blocked.as_mut_ptr(), fault);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, blocked.as_ptr(), previous.as_mut_ptr());
        let result = create();
        libc::pthread_sigmask(libc::SIG_SETMASK, previous.as_ptr(), null_mut());
        result
    }
}

/// A bound on the thread-local data of the program and its libraries, which glibc takes out of every
/// stack. That share is fixed when the program starts, so it is counted once.
fn thread_local_bytes() -> usize {
    static BYTES: AtomicUsize = AtomicUsize::new(0);
    #[cfg(target_os = "linux")]
    if BYTES.load(Relaxed) == 0 {
        unsafe extern "C" fn add(object: *mut libc::dl_phdr_info, _: usize, total: *mut c_void) -> c_int {
            // SAFETY: the loader describes an object and its headers, and `total` is the one below.
            unsafe {
                let headers = (0..(*object).dlpi_phnum).map(|number| &*(*object).dlpi_phdr.add(number.into()));
                for data in headers.filter(|header| header.p_type == libc::PT_TLS) {
                    // The stack's size, its top, the data and the thread's descriptor are each aligned.
                    *total.cast::<usize>() += (data.p_memsz + 4 * data.p_align) as usize;
                }
            }
            0
        }
        let mut total = 0usize;
        // SAFETY: `total` outlives the call.
        unsafe { libc::dl_iterate_phdr(Some(add), (&raw mut total).cast()) };
        BYTES.store(total, Relaxed);
    }
    BYTES.load(Relaxed)
}
