//! From C's pointers and structs to checked Rust values.
//!
//! Each `unsafe fn` here requires what the header asks of the caller: that a pointer which is not
//! NULL points to what its type and length say, for as long as the result is used.

use super::common::*;
use super::guard::{Fault, Outcome, guard_or};
use crate::align::Operation;
use crate::base::error::{Error, Result};
use crate::base::options::Options;
use crate::base::results::Match;
use crate::base::text::Text;
use crate::parallel::Queries;
use crate::parallel::spawn::CancelDeferral;
use std::ffi::{c_char, c_int, c_void};
use std::mem::MaybeUninit;
use std::ops::ControlFlow;
use std::ptr::{NonNull, null_mut};

/// No processor has addresses of more bits.
const MAX_BYTES: usize = 1 << 57;

/// Options of any version are far shorter; a greater `struct_size` is garbage, not to be followed.
const MAX_OPTIONS_BYTES: usize = 4096;

/// The start of `count` items, each of `size` bytes and aligned to `align`.
#[inline]
fn checked_start(
    name: &'static str,
    start: *const u8,
    count: usize,
    size: usize,
    align: usize,
) -> Outcome<NonNull<u8>> {
    if count > MAX_BYTES / size {
        let reason = "more would not fit in memory";
        return Err(Error::TooLarge { name: "a length or count", value: count, most: MAX_BYTES / size, reason }.into());
    }
    let start = NonNull::new(start.cast_mut()).ok_or(Fault::null(name))?;
    let rule = match start.addr().get() {
        address if !address.is_multiple_of(align) => "must be aligned to the size of what it points to",
        address if address.checked_add(count * size).is_none() => "the buffer must not wrap around the address space",
        _ => return Ok(start),
    };
    Err(Error::Argument { name, value: start.addr().get() as u64, rule }.into())
}

#[inline]
fn checked<T>(name: &'static str, start: *const T, count: usize) -> Outcome<NonNull<T>> {
    Ok(checked_start(name, start.cast(), count, size_of::<T>(), align_of::<T>())?.cast())
}

#[inline]
pub(super) unsafe fn input<'a, T>(name: &'static str, pointer: *const T) -> Outcome<&'a T> {
    // SAFETY: checked, and valid by the caller's promise.
    Ok(unsafe { checked(name, pointer, 1)?.as_ref() })
}

pub(super) unsafe fn inputs<'a, T>(name: &'static str, start: *const T, count: usize) -> Outcome<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    // SAFETY: checked, and valid by the caller's promise.
    Ok(unsafe { std::slice::from_raw_parts(checked(name, start, count)?.as_ptr(), count) })
}

#[inline]
pub(super) unsafe fn output<'a, T>(name: &'static str, pointer: *mut T) -> Outcome<&'a mut MaybeUninit<T>> {
    // SAFETY: checked, and writable by the caller's promise.
    Ok(unsafe { checked(name, pointer, 1)?.cast().as_mut() })
}

pub(super) unsafe fn outputs<'a, T>(
    name: &'static str,
    start: *mut T,
    count: usize,
) -> Outcome<&'a mut [MaybeUninit<T>]> {
    if count == 0 {
        return Ok(&mut []);
    }
    // SAFETY: checked, and writable by the caller's promise.
    Ok(unsafe { std::slice::from_raw_parts_mut(checked(name, start, count)?.cast().as_ptr(), count) })
}

/// Sets `*handle` to NULL, and then to the result of `make` if that succeeds.
pub(super) unsafe fn new_handle<T>(
    name: &'static str,
    handle: *mut *mut T,
    make: impl FnOnce() -> Outcome<T>,
) -> Outcome {
    // SAFETY: the caller's promise.
    let handle = unsafe { output(name, handle) }?.write(null_mut());
    let (value, mut storage) = (make()?, Vec::new());
    storage.try_reserve_exact(1).map_err(|_| Error::Memory { bytes: size_of::<T>() })?;
    storage.push(value);
    *handle = Box::into_raw(storage.into_boxed_slice()).cast();
    Ok(())
}

/// `handle` is NULL or came from [`new_handle`], and is not used again.
pub(super) unsafe fn free_handle<T>(handle: *mut T) {
    guard_or((), || {
        if !handle.is_null() {
            // SAFETY: a boxed slice of one value has the layout of a boxed value.
            drop(unsafe { Box::from_raw(handle) });
        }
    })
}

impl pilaster_text {
    /// `data` is the name of the pointer in messages.
    pub(super) unsafe fn checked<'a>(&self, data: &'static str) -> Outcome<Text<'a>> {
        let size = self.letter_size.max(1);
        if !matches!(size, 1 | 2 | 4 | 8) {
            return Err(
                Error::Argument { name: "letter_size", value: size as u64, rule: "must be 1, 2, 4 or 8" }.into()
            );
        }
        if self.len == 0 {
            return Ok(Text::from_bytes(&[], size.ilog2()));
        }
        let start = checked_start(data, self.data.cast(), self.len, size, size)?;
        // SAFETY: checked, and alive and unchanged by the caller's promise.
        Ok(Text::from_bytes(unsafe { std::slice::from_raw_parts(start.as_ptr(), self.len * size) }, size.ilog2()))
    }
}

/// A checked array of texts. It is no copy.
#[derive(Clone, Copy)]
pub(super) struct Texts<'a>(&'a [pilaster_text]);

// SAFETY: the texts are only read.
unsafe impl Sync for Texts<'_> {}

impl<'a> Texts<'a> {
    pub(super) unsafe fn new(name: &'static str, start: *const pilaster_text, count: usize) -> Outcome<Self> {
        // SAFETY: the caller's promise.
        let texts = unsafe { inputs(name, start, count) }?;
        for (number, text) in texts.iter().enumerate() {
            // SAFETY: the caller's promise.
            unsafe { text.checked("the data of a text") }.map_err(|fault| fault.of_element(name, number))?;
        }
        Ok(Self(texts))
    }

    fn get(self, number: usize) -> Text<'a> {
        // SAFETY: the promise made to `new`.
        unsafe { self.0[number].checked("") }.expect("`new` checked it")
    }

    pub(super) fn iter(self) -> impl ExactSizeIterator<Item = Text<'a>> + Clone {
        (0..self.0.len()).map(move |number| self.get(number))
    }

    pub(super) fn as_queries<T>(self, task: impl FnOnce(Queries<'_>) -> T) -> T {
        task(Queries { count: self.0.len(), get: &move |number| self.get(number) })
    }
}

/// Calls `task` with the options that `pointer`, which may be NULL, stands for.
pub(super) unsafe fn with_options<T>(
    pointer: *const pilaster_options,
    task: impl FnOnce(Options<'_>) -> Result<T>,
) -> Outcome<T> {
    if pointer.is_null() {
        return Ok(task(Options::new())?);
    }
    // SAFETY: the caller's promise.
    let given = unsafe { known_options(pointer) }?;
    // SAFETY: the caller's function, with the caller's context.
    let host = given
        .on_progress
        .map(|function| calling_host(move |(done, total)| unsafe { function(given.progress_context, done, total) }));
    let mut on_progress = |done, total| host.as_ref().map_or(ControlFlow::Continue(()), |host| host((done, total)));
    let options =
        Options::new().tau(given.tau).memory_limit(given.memory_limit).threads(given.threads).seed(given.seed);
    let has = |flag: c_int| given.flags & flag as u64 != 0;
    let options = options.fast_find(has(PILASTER_FAST_FIND)).fast_count(has(PILASTER_FAST_COUNT));
    let options = options.trust_image(has(PILASTER_TRUST_IMAGE));
    Ok(task(options.on_progress(&mut on_progress))?)
}

/// The options, unless they ask for something that this version does not know.
unsafe fn known_options(pointer: *const pilaster_options) -> Outcome<pilaster_options> {
    const KNOWN_BYTES: usize = size_of::<pilaster_options>();
    let refuse = |name, value: u64, rule| Err(Error::Argument { name, value, rule }.into());
    // SAFETY: every version of the struct begins with its size.
    let size = *unsafe { input("options", pointer.cast::<usize>()) }?;
    if !(KNOWN_BYTES..=MAX_OPTIONS_BYTES).contains(&size) {
        return refuse("options.struct_size", size as u64, "must be sizeof(pilaster_options)");
    }
    // SAFETY: the struct has `size` bytes, which cover ours.
    let (given, bytes) = unsafe { (*pointer, inputs("options", pointer.cast::<u8>(), size)?) };
    if bytes[KNOWN_BYTES..].iter().any(|&byte| byte != 0) {
        return refuse("options.struct_size", size as u64, "the fields that this version lacks must be zero");
    }
    if given.flags & !((PILASTER_FAST_FIND | PILASTER_TRUST_IMAGE | PILASTER_FAST_COUNT) as u64) != 0 {
        let rule = "the known flags are PILASTER_FAST_FIND, PILASTER_TRUST_IMAGE and PILASTER_FAST_COUNT";
        return refuse("options.flags", given.flags, rule);
    }
    Ok(given)
}

/// A closure that passes its argument to the C function `function`.
pub(super) unsafe fn callback<T>(
    name: &'static str,
    function: Option<unsafe extern "C" fn(*mut c_void, *const T) -> c_int>,
    context: *mut c_void,
) -> Outcome<impl Fn(T) -> ControlFlow<()>> {
    let function = function.ok_or(Fault::null(name))?;
    // SAFETY: the caller's function, with the caller's context.
    Ok(calling_host(move |value: T| unsafe { function(context, &value) }))
}

/// The same for a callback that also takes the number of a query.
pub(super) unsafe fn query_callback(
    function: pilaster_on_query_match,
    context: *mut c_void,
) -> Outcome<impl Fn(usize, Match) -> ControlFlow<()>> {
    let function = function.ok_or(Fault::null("on_match"))?;
    // SAFETY: the caller's function, with the caller's context.
    let host = calling_host(move |(query, found): (usize, Match)| unsafe { function(context, query, &found) });
    Ok(move |query, found| host((query, found)))
}

/// The same for the steps of an alignment, if they are wanted.
pub(super) unsafe fn steps_callback(
    function: pilaster_on_steps,
    context: *mut c_void,
) -> Option<impl Fn(Operation, usize) -> ControlFlow<()>> {
    let function = function?;
    // SAFETY: the caller's function, with the caller's context.
    let host = calling_host(move |(kind, count)| unsafe { function(context, kind, count) });
    Some(move |step: Operation, count| host((step.symbol() as c_char, count)))
}

/// The same for the bytes of an image.
pub(super) unsafe fn bytes_callback(
    function: pilaster_on_bytes,
    context: *mut c_void,
) -> Outcome<impl Fn(&[u8]) -> ControlFlow<()>> {
    let function = function.ok_or(Fault::null("on_bytes"))?;
    // SAFETY: the caller's function, with the caller's context.
    let host = calling_host(move |(start, len)| unsafe { function(context, start, len) });
    Ok(move |bytes: &[u8]| host((bytes.as_ptr().cast(), bytes.len())))
}

/// Every callback of the host is called through this, as any may reach a cancellation point. From its
/// first call until it is dropped, `pthread_cancel` waits. So an export pays once, or not at all.
fn calling_host<T>(function: impl Fn(T) -> c_int) -> impl Fn(T) -> ControlFlow<()> {
    let deferral = CancelDeferral::default();
    move |arguments| {
        deferral.begin();
        if function(arguments) == 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}
