//! The searcher.

use super::arguments::{Texts, free_handle, input, inputs, new_handle, query_callback, with_options};
use super::common::*;
use super::guard::guard;
use super::strands::PILASTER_BOTH_STRANDS;
use crate::approximate::{Mode, Searcher};
use crate::base::equalities::Equality;
use crate::base::error::{Error, Result};
use libc::{c_int, c_void, size_t};

/// A bit of a searcher's mode: no insertions or deletions, as in pilaster_search_hamming. With no bit,
/// the search is pilaster_search_edit. Any may be combined.
pub const PILASTER_MISMATCHES_ONLY: c_int = 1;
/// Every rotation of each pattern, as in pilaster_cpm_edit or pilaster_cpm_hamming.
pub const PILASTER_CIRCULAR_PATTERNS: c_int = 2;
/// A text goes round for ever. Starts are still in [0, len), and start + len may pass the end.
pub const PILASTER_CIRCULAR_TEXTS: c_int = 4;
/// Nearly always one match for each occurrence. Cut the starts of a pattern in a text into maximal
/// stretches of equal distance. One is a valley if the starts on both sides of it are farther or do not
/// exist, and only its first start is reported. In a circular text start 0 follows the last, and if there
/// is just one stretch, its first start is 0.
pub const PILASTER_VALLEYS: c_int = 8;
/// For each pattern and text, only the matches of least distance. A generous k then costs about what
/// that distance would.
pub const PILASTER_NEAREST: c_int = 16;

/// Non-empty patterns of any lengths, prepared once for approximate search. They must outlive it. It never
/// changes, so any number of threads may share it.
pub struct pilaster_searcher(Searcher<'static>);

fn known_mode(mode: u64) -> Result<Mode> {
    let has = |bit: c_int| mode & bit as u64 != 0;
    if mode >= 2 * PILASTER_BOTH_STRANDS as u64 {
        return Err(Error::Argument {
            name: "mode",
            value: mode,
            rule: "the highest known bit is PILASTER_BOTH_STRANDS",
        });
    }
    Ok(Mode::new()
        .mismatches_only(has(PILASTER_MISMATCHES_ONLY))
        .circular_patterns(has(PILASTER_CIRCULAR_PATTERNS))
        .circular_texts(has(PILASTER_CIRCULAR_TEXTS))
        .valleys(has(PILASTER_VALLEYS))
        .nearest(has(PILASTER_NEAREST))
        .both_strands(has(PILASTER_BOTH_STRANDS)))
}

/// Prepares patterns for matches with at most k errors. The arrays of patterns and equalities are copied,
/// and may be NULL if their counts are 0. Its tables take a few kilobytes for each pattern at a small k.
/// Under a tight memory_limit it has fewer of them, and is slower.
///
/// With PILASTER_BOTH_STRANDS, the reverse complement of pattern i is a pattern of its own, count + i. The
/// searcher keeps its letters. Starts are in the text as it was given, and equalities apply to the
/// complemented letters. If patterns are circular, offset is a rotation of that reverse complement: the
/// match is the other strand of pattern i rotated by (m - offset) % m, where m is its length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_searcher_new(
    patterns: *const pilaster_text,
    count: size_t,
    k: size_t,
    mode: u64,
    equalities: *const Equality,
    equality_count: size_t,
    options: *const pilaster_options,
    searcher: *mut *mut pilaster_searcher,
) -> pilaster_status {
    // SAFETY: the header asks for valid `patterns`, `equalities`, `options` and `searcher`.
    guard(|| unsafe {
        new_handle("searcher", searcher, || {
            let (patterns, mode) = (Texts::new("patterns", patterns, count)?.iter(), known_mode(mode)?);
            let equalities = inputs("equalities", equalities, equality_count)?;
            with_options(options, |options| {
                Searcher::from_texts(patterns, k, mode, equalities, options).map(pilaster_searcher)
            })
        })
    })
}

/// Frees a searcher. Accepts NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_searcher_free(searcher: *mut pilaster_searcher) {
    // SAFETY: the header asks for a valid `searcher`.
    unsafe { free_handle(searcher) }
}

/// Reports what the mode's search reports for each pattern in each text. `query` is the text's number,
/// and found->text the pattern's. They ascend by (query, start, pattern). Any text may be empty, and all
/// are checked before the first callback. options.threads shares out the texts, and the parts of a long one.
///
/// Each pattern has the bound of its single search. One that has a letter with equalities is sifted in
/// O(m / 64) per letter of the text instead, and a candidate takes O(k m) to verify at worst.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_searcher_run(
    searcher: *const pilaster_searcher,
    texts: *const pilaster_text,
    count: size_t,
    options: *const pilaster_options,
    on_match: pilaster_on_query_match,
    context: *mut c_void,
) -> pilaster_status {
    // SAFETY: the header asks for valid `searcher`, `texts`, `options` and `on_match`.
    guard(|| unsafe {
        let (searcher, on_match) = (input("searcher", searcher)?, query_callback(on_match, context)?);
        Texts::new("texts", texts, count)?
            .as_queries(|texts| with_options(options, |options| searcher.0.run_on(texts, options, on_match)))
    })
}
