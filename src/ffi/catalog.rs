//! The catalog.

use super::arguments::{Texts, free_handle, input, new_handle, outputs, query_callback, with_options};
use super::common::*;
use super::guard::{guard, guard_or};
use super::strands::PILASTER_BOTH_STRANDS;
use crate::base::error::Error;
use crate::catalog::{Catalog, Strands};
use libc::{c_void, size_t};

/// An index of references that finds any outside string of at least min_len letters. It never
/// changes, so any number of threads may share it. The references must outlive it. No match runs
/// past the end of a reference or of a query.
///
/// Its calls take many queries, numbered by their place in the array. Any may be empty, and the
/// array may be NULL if count is 0. All are checked before the first callback. options.threads
/// shares out the work, even of one long query, and callbacks still run in order on the calling
/// thread. With one thread, or a memory_limit too small for more, a query on one strand allocates
/// nothing.
pub struct pilaster_catalog(pub(super) Catalog<'static>);

/// Any min_len >= 1 is valid. It takes O(n / min_len) words on every input, during construction
/// too: on real text 13 to 33 bytes per min_len letters, and 28 per reference. There is no default
/// memory_limit. The array of references is copied, and their letters are not.
///
/// The catalog folds if the references are three quarters copies of earlier letters, unless the
/// options have PILASTER_FAST_COUNT. It then files only what is new, in far less time and memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_catalog_build(
    references: *const pilaster_text,
    count: size_t,
    min_len: size_t,
    options: *const pilaster_options,
    catalog: *mut *mut pilaster_catalog,
) -> pilaster_status {
    const NOTHING: pilaster_text = pilaster_text { data: std::ptr::null(), len: 0, letter_size: 1 };
    // SAFETY: the header asks for valid `references`, `options` and `catalog`.
    unsafe { pilaster_catalog_build_with(references, count, min_len, 0, NOTHING, options, catalog) }
}

/// pilaster_catalog_build with a mode, which is 0 or PILASTER_BOTH_STRANDS, and with letters of the
/// references that no match may hold, such as N or an end-of-document token. skip may be empty, and
/// otherwise has the references' letter size. It is not used after the call. Positions count from the
/// start of each reference as it was given, and an image keeps both choices.
///
/// Each part of min_len letters or more between skipped ones takes about 52 bytes. Both strands take
/// no more memory than one, but each query call then allocates: a copy of its longest query or of
/// 64 KiB of them, 4 MiB more for each further thread, and for pilaster_catalog_maximal 24 bytes for
/// each match of one query. A memory_limit that is too small for that is refused with one that works.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_catalog_build_with(
    references: *const pilaster_text,
    count: size_t,
    min_len: size_t,
    mode: u64,
    skip: pilaster_text,
    options: *const pilaster_options,
    catalog: *mut *mut pilaster_catalog,
) -> pilaster_status {
    // SAFETY: the header asks for valid `references`, `skip`, `options` and `catalog`.
    guard(|| unsafe {
        new_handle("catalog", catalog, || {
            let (references, skip) = (Texts::new("references", references, count)?.iter(), skip.checked("skip.data")?);
            let strands = match mode {
                0 => Strands::One,
                _ if mode == PILASTER_BOTH_STRANDS as u64 => Strands::Both,
                value => {
                    return Err(
                        Error::Argument { name: "mode", value, rule: "must be 0 or PILASTER_BOTH_STRANDS" }.into()
                    );
                }
            };
            with_options(options, |options| {
                Catalog::from_texts(references, min_len, strands, skip, options).map(pilaster_catalog)
            })
        })
    })
}

/// Frees a catalog. Accepts NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_catalog_free(catalog: *mut pilaster_catalog) {
    // SAFETY: the header asks for a valid `catalog`.
    unsafe { free_handle(catalog) }
}

/// The heap bytes that it holds; 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_catalog_bytes(catalog: *const pilaster_catalog) -> size_t {
    // SAFETY: the header asks for a valid `catalog`.
    guard_or(0, || unsafe { input("catalog", catalog) }.map_or(0, |catalog| catalog.0.bytes()))
}

/// The min_len that built it; 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_catalog_min_len(catalog: *const pilaster_catalog) -> size_t {
    // SAFETY: the header asks for a valid `catalog`.
    guard_or(0, || unsafe { input("catalog", catalog) }.map_or(0, |catalog| catalog.0.min_len()))
}

/// Reports, ascending by (query, start), every range of a query of at least min_len letters that
/// occurs in some reference, and does not once it is extended by a letter on either side. (text,
/// offset) is any witness. min_len is at least the catalog's, or 0 for that.
///
/// However often its surroundings repeat, a query letter takes O(log n) comparisons at worst,
/// amortised, and each reads O(min_len + 1024) letters.
///
/// In a folded catalog the 1024 rises to 16384 with the size of the references, and each hit takes
/// O(log n) comparisons too. A hit is a filed place that shares min_len letters with a place of the
/// query. A letter that lies in more than 256 matches is read once for every 256 of them, unless
/// the query repeats a period there in which fewer of them start.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_catalog_maximal(
    catalog: *const pilaster_catalog,
    queries: *const pilaster_text,
    count: size_t,
    min_len: size_t,
    options: *const pilaster_options,
    on_match: pilaster_on_query_match,
    context: *mut c_void,
) -> pilaster_status {
    // SAFETY: the header asks for valid `catalog`, `queries`, `options` and `on_match`.
    guard(|| unsafe {
        let (catalog, on_match) = (input("catalog", catalog)?, query_callback(on_match, context)?);
        Texts::new("queries", queries, count)?.as_queries(|queries| {
            with_options(options, |options| catalog.0.maximal_of(queries, min_len, options, on_match))
        })
    })
}

/// Reports every maximal exact match, as `mummer -maxmatch` lists them: once, each (start, text,
/// offset, len) with len >= min_len at which query and reference agree, and on both sides differ or
/// end. Queries ascend; within one, the order is arbitrary. min_len is as above.
///
/// It takes O(log n) such comparisons for each query letter and each match, and holds only a bounded
/// buffer of matches. A folded catalog takes as many for each hit, and each copy that a match overlaps.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_catalog_pairs(
    catalog: *const pilaster_catalog,
    queries: *const pilaster_text,
    count: size_t,
    min_len: size_t,
    options: *const pilaster_options,
    on_match: pilaster_on_query_match,
    context: *mut c_void,
) -> pilaster_status {
    // SAFETY: the header asks for valid `catalog`, `queries`, `options` and `on_match`.
    guard(|| unsafe {
        let (catalog, on_match) = (input("catalog", catalog)?, query_callback(on_match, context)?);
        Texts::new("queries", queries, count)?.as_queries(|queries| {
            with_options(options, |options| catalog.0.pairs_of(queries, min_len, options, on_match))
        })
    })
}

/// Reports once each occurrence (text, offset) of each whole pattern, with start = 0 and len = its
/// length. Patterns ascend; within one, the order is arbitrary. One that is shorter than the
/// catalog's min_len is PILASTER_ERR_ARGUMENT.
///
/// A pattern of m letters takes O(m log n) time at worst, and each occurrence O(log n). A
/// folded catalog takes the time of pilaster_catalog_pairs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_catalog_locate(
    catalog: *const pilaster_catalog,
    patterns: *const pilaster_text,
    count: size_t,
    options: *const pilaster_options,
    on_match: pilaster_on_query_match,
    context: *mut c_void,
) -> pilaster_status {
    // SAFETY: the header asks for valid `catalog`, `patterns`, `options` and `on_match`.
    guard(|| unsafe {
        let (catalog, on_match) = (input("catalog", catalog)?, query_callback(on_match, context)?);
        Texts::new("patterns", patterns, count)?
            .as_queries(|patterns| with_options(options, |options| catalog.0.locate_of(patterns, options, on_match)))
    })
}

/// Sets counts[i] to the number of occurrences of patterns[i], in O(m log n) time however many they
/// are. A folded catalog takes the time of pilaster_catalog_locate instead. A bad
/// argument leaves counts alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_catalog_count(
    catalog: *const pilaster_catalog,
    patterns: *const pilaster_text,
    count: size_t,
    options: *const pilaster_options,
    counts: *mut u64,
) -> pilaster_status {
    // SAFETY: the header asks for valid `catalog`, `patterns`, `options` and `counts`.
    guard(|| unsafe {
        let (catalog, patterns) = (input("catalog", catalog)?, Texts::new("patterns", patterns, count)?);
        let counts = outputs("counts", counts, count)?;
        patterns.as_queries(|patterns| {
            with_options(options, |options| {
                catalog.0.count_of(patterns, options, |number, count| _ = counts[number].write(count))
            })
        })
    })
}
