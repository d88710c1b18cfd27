//! Alignment.

use super::arguments::{inputs, output, steps_callback, with_options};
use super::common::*;
use super::guard::{Outcome, guard};
use crate::align::{align_with, best_overlap, best_rotation, compare};
use crate::base::equalities::Equality;
use crate::base::results::Match;
use libc::{c_void, size_t};

/// The edit distance d of a and b, and from left to right the steps of an alignment that attains it.
/// If d > k, distance is PILASTER_NONE and no step is reported. If substitutions alone attain d, there
/// is no 'I' or 'D'. Any k is valid, and on_steps may be NULL.
///
/// It takes O(min(d, k)) words, and the lesser of O(n + d^2) expected and O(n d / 64) time, on one
/// thread. A memory_limit that turns out too small is refused with one that suits any d up to k.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_align(
    a: pilaster_text,
    b: pilaster_text,
    k: size_t,
    options: *const pilaster_options,
    on_steps: pilaster_on_steps,
    context: *mut c_void,
    distance: *mut size_t,
) -> pilaster_status {
    // SAFETY: the header asks for valid `a`, `b`, `options`, `on_steps` and `distance`.
    guard(|| unsafe { align_into((a, b, k), &[], options, on_steps, context, distance) })
}

/// pilaster_align, where a letter of a also matches the letters of b that the equalities give it, as a
/// pattern's would. Such a pair is a '=' step. The array may be NULL if its count is 0.
///
/// It takes O(n d / 64) time however those pairs lie, and two copies of the array.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_align_with(
    a: pilaster_text,
    b: pilaster_text,
    k: size_t,
    equalities: *const Equality,
    equality_count: size_t,
    options: *const pilaster_options,
    on_steps: pilaster_on_steps,
    context: *mut c_void,
    distance: *mut size_t,
) -> pilaster_status {
    // SAFETY: the header asks for valid `a`, `b`, `equalities`, `options`, `on_steps` and `distance`.
    guard(|| unsafe {
        align_into((a, b, k), inputs("equalities", equalities, equality_count)?, options, on_steps, context, distance)
    })
}

unsafe fn align_into(
    (a, b, k): (pilaster_text, pilaster_text, size_t),
    equalities: &[Equality],
    options: *const pilaster_options,
    on_steps: pilaster_on_steps,
    context: *mut c_void,
    distance: *mut size_t,
) -> Outcome {
    // SAFETY: the caller promises valid `options`, `on_steps` and `distance`.
    unsafe {
        let (a, b, distance) = (a.checked("a.data")?, b.checked("b.data")?, output("distance", distance)?);
        let found = with_options(options, |options| match steps_callback(on_steps, context) {
            Some(on_steps) => align_with(a, b, k, equalities, options, on_steps),
            None => compare(a, b, k, equalities, options, None),
        })?;
        distance.write(found.unwrap_or(usize::MAX));
    }
    Ok(())
}

/// The least edit distance between a rotation a[shift..] a[..shift] and all of b, and any shift in
/// [0, a.len) that attains it; 0 for an empty a. If it is above k, both are PILASTER_NONE.
///
/// It takes two copies of a and 10 bytes for each of its letters. Similar strings take the time of a few
/// alignments, and the worst take that of a.len.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_best_rotation(
    a: pilaster_text,
    b: pilaster_text,
    k: size_t,
    options: *const pilaster_options,
    shift: *mut size_t,
    distance: *mut size_t,
) -> pilaster_status {
    // SAFETY: the header asks for valid `a`, `b`, `options`, `shift` and `distance`.
    guard(|| unsafe {
        let (a, b, shift, distance) =
            (a.checked("a.data")?, b.checked("b.data")?, output("shift", shift)?, output("distance", distance)?);
        let best = with_options(options, |options| best_rotation(a, b, k, options))?;
        shift.write(best.map_or(usize::MAX, |best| best.shift));
        distance.write(best.map_or(usize::MAX, |best| best.distance));
        Ok(())
    })
}

/// Where the end of a overlaps the start of b, with errors: an adapter that runs off a read, or the two
/// ends of a circular contig. A start s in [0, a.len] has the least distance d between all of a[s..] and
/// a prefix of b, and scores (a.len - s) - penalty * d, for a penalty >= 1. Gives the last start of the
/// highest score, its distance, and as len the length of such a prefix. With no overlap that is
/// start = a.len and len = 0. text and offset are 0.
///
/// With m the length of the shorter, unrelated ends take about m^2 / (512 penalty) steps, and any take
/// O(a.len * m / 64). So pass only as much of two long strings as could overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_best_overlap(
    a: pilaster_text,
    b: pilaster_text,
    penalty: size_t,
    options: *const pilaster_options,
    overlap: *mut Match,
) -> pilaster_status {
    // SAFETY: the header asks for valid `a`, `b`, `options` and `overlap`.
    guard(|| unsafe {
        let (a, b, overlap) = (a.checked("a.data")?, b.checked("b.data")?, output("overlap", overlap)?);
        overlap.write(with_options(options, |options| best_overlap(a, b, penalty, options))?);
        Ok(())
    })
}
