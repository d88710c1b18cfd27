//! Saved images.

use super::arguments::{Texts, bytes_callback, input, inputs, new_handle, with_options};
use super::catalog::pilaster_catalog;
use super::common::*;
use super::guard::guard;
use super::index::pilaster_index;
use crate::catalog::Catalog;
use crate::index::Index;
use libc::{c_void, size_t};

/// Passes an image of the index to on_bytes, a piece at a time, and allocates nothing. The image holds no
/// copy of the texts, but this call reads them for their checksums. The same texts and options, on any
/// number of threads and with any kernels, give the same bytes. Every later release opens it.
///
/// A loaded handle passes on its image unchanged, and reads no text. So an image that is damaged, or of
/// other texts, still fails the checks after it has been loaded with PILASTER_TRUST_IMAGE and saved.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_index_save(
    index: *const pilaster_index,
    on_bytes: pilaster_on_bytes,
    context: *mut c_void,
) -> pilaster_status {
    // SAFETY: the header asks for valid `index` and `on_bytes`.
    guard(|| unsafe { Ok(input("index", index)?.0.save(bytes_callback(on_bytes, context)?)?) })
}

/// The same for a catalog.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_catalog_save(
    catalog: *const pilaster_catalog,
    on_bytes: pilaster_on_bytes,
    context: *mut c_void,
) -> pilaster_status {
    // SAFETY: the header asks for valid `catalog` and `on_bytes`.
    guard(|| unsafe { Ok(input("catalog", catalog)?.0.save(bytes_callback(on_bytes, context)?)?) })
}

/// Uses an image in place, as one more read-only buffer of the caller's: it must be aligned to 8 bytes, and
/// outlive the handle. The handle's heap is at most 64 KiB + 32 bytes per text. The texts are those that
/// built the image, wherever they now lie; otherwise the status is PILASTER_ERR_IMAGE.
///
/// It reads the image and the texts once, unless options.flags has PILASTER_TRUST_IMAGE. The image decides
/// tau, the seed and PILASTER_FAST_FIND.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_index_load(
    image: *const c_void,
    image_len: size_t,
    texts: *const pilaster_text,
    count: size_t,
    options: *const pilaster_options,
    index: *mut *mut pilaster_index,
) -> pilaster_status {
    // SAFETY: the header asks for valid `image`, `texts`, `options` and `index`.
    guard(|| unsafe {
        new_handle("index", index, || {
            let (image, texts) = (inputs("image", image.cast(), image_len)?, Texts::new("texts", texts, count)?.iter());
            with_options(options, |options| Index::from_image(image, texts, options).map(pilaster_index))
        })
    })
}

/// The same for a catalog. The image decides min_len.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pilaster_catalog_load(
    image: *const c_void,
    image_len: size_t,
    references: *const pilaster_text,
    count: size_t,
    options: *const pilaster_options,
    catalog: *mut *mut pilaster_catalog,
) -> pilaster_status {
    // SAFETY: the header asks for valid `image`, `references`, `options` and `catalog`.
    guard(|| unsafe {
        new_handle("catalog", catalog, || {
            let image = inputs("image", image.cast(), image_len)?;
            let references = Texts::new("references", references, count)?.iter();
            with_options(options, |options| Catalog::from_image(image, references, options).map(pilaster_catalog))
        })
    })
}
