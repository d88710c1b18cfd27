//! Scoped threads that cannot abort the process: `std::thread` allocates infallibly on the way
//! to starting one, so this goes to pthreads directly.

use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::ptr::null_mut;

pub(crate) const MAX_THREADS: usize = 64;

/// Several times what any call needs, and far less address space than the usual 8 MiB.
const STACK_BYTES: usize = 512 << 10;

type Task<'a> = &'a (dyn Fn() + Sync);

/// Joins its threads when dropped, during a panic too.
struct Threads([Option<libc::pthread_t>; MAX_THREADS]);

impl Drop for Threads {
    fn drop(&mut self) {
        for &thread in self.0.iter().flatten() {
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
        libc::pthread_attr_setstacksize(attributes.as_mut_ptr(), STACK_BYTES);
        let argument = std::ptr::from_ref(task).cast_mut().cast();
        let status = libc::pthread_create(thread.as_mut_ptr(), attributes.as_ptr(), run, argument);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        (status == 0).then(|| thread.assume_init())
    }
}
