//! Repeats.

use super::arguments::{Texts, callback, query_callback, with_options};
use super::common::*;
use super::guard::guard;
use crate::base::error::Error;
use crate::repeats::{Copies, copies_of, repeats_of};
use libc::{c_int, c_void, size_t};

/// For pilaster_repeats: the windows equal to one that starts earlier, or in an earlier text.
pub const PILASTER_LATER_COPIES: c_int = 0;
/// For pilaster_repeats: the windows equal to any other.
pub const PILASTER_ALL_COPIES: c_int = 1;

/// Finds the spans of some texts that are copies. A window is min_len >= 1 consecutive letters of
/// one text; two may overlap. Reports, ascending by (text, start), each maximal range of a text in
/// which every letter lies in a window that `copies` chooses, so ranges that touch are one. offset
/// and distance are 0. Any text may be empty, and the array may be NULL if count is 0.
///
/// It takes O(n log n) expected time and at most 40n / min_len bytes, besides 28 per text and
/// 256 KiB per thread. There is no default memory_limit. A tighter one costs more passes over the
/// texts; 1 MiB + 32 bytes per text + 4n / min_len bytes always works. options.threads shares out
/// the work, and callbacks still run in order on the calling thread. Progress counts letters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_repeats(
    texts: *const pilaster_text,
    count: size_t,
    min_len: size_t,
    copies: u32,
    options: *const pilaster_options,
    on_match: pilaster_on_match,
    context: *mut c_void,
) -> pilaster_status {
    // SAFETY: the header asks for valid `texts`, `options` and `on_match`.
    guard(|| unsafe {
        let (texts, on_match) = (Texts::new("texts", texts, count)?, callback("on_match", on_match, context)?);
        let copies = match copies.cast_signed() {
            PILASTER_LATER_COPIES => Copies::Later,
            PILASTER_ALL_COPIES => Copies::All,
            _ => {
                let rule = "must be PILASTER_LATER_COPIES or PILASTER_ALL_COPIES";
                return Err(Error::Argument { name: "copies", value: copies.into(), rule }.into());
            }
        };
        with_options(options, |options| repeats_of(texts.iter(), min_len, copies, options, on_match))
    })
}

/// Says what each copy is a copy of. Reports ranges (query, start, len) of the texts, where `query` is
/// the number of a text, each with an earlier place (text, offset) of the same letters, which may
/// overlap it. Together they hold exactly the letters that pilaster_repeats reports for
/// PILASTER_LATER_COPIES.
///
/// Each range has at least min_len letters, and could not go on to the right with its source. Texts
/// ascend, and within one so do the starts and the ends. No letter lies in more than two ranges, and a
/// run of one short period takes a few, however long it is. Of several sources it may name any, but
/// most often names the first.
///
/// It takes the expected time of pilaster_repeats, and at most twice its memory and its least limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_copies(
    texts: *const pilaster_text,
    count: size_t,
    min_len: size_t,
    options: *const pilaster_options,
    on_match: pilaster_on_query_match,
    context: *mut c_void,
) -> pilaster_status {
    // SAFETY: the header asks for valid `texts`, `options` and `on_match`.
    guard(|| unsafe {
        let (texts, on_match) = (Texts::new("texts", texts, count)?, query_callback(on_match, context)?);
        with_options(options, |options| copies_of(texts.iter(), min_len, options, on_match))
    })
}
