//! Circular pattern matching in constant space.
//!
//! Every `unsafe` block passes on the promises that the header asks of the caller.
#![allow(clippy::undocumented_unsafe_blocks)]

use super::arguments::{callback, output};
use super::common::*;
use super::guard::guard;
use libc::{c_void, size_t};

/// Circular pattern matching. Reports once, ascending, each start in text of a rotation
/// P[d..] P[..d] of the non-empty pattern, with len = m and offset = the least such d.
///
/// Time: linear; on typical text it reads a few letters in every min(m, 1024). No allocation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_cpm(
    pattern: pilaster_text,
    text: pilaster_text,
    on_match: pilaster_on_match,
    context: *mut c_void,
) -> pilaster_status {
    guard(|| unsafe {
        let (pattern, text) = (pattern.checked("pattern.data")?, text.checked("text.data")?);
        Ok(crate::cpm(pattern, text, callback("on_match", on_match, context)?)?)
    })
}

/// The least d for which text[d..] text[..d] is the least rotation by letter value; 0 for an empty
/// text. Linear time, no allocation.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_least_rotation(text: pilaster_text, shift: *mut size_t) -> pilaster_status {
    guard(|| unsafe {
        output("shift", shift)?.write(crate::least_rotation(text.checked("text.data")?));
        Ok(())
    })
}
