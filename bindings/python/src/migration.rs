//! Opening a `PILACUTS` file, which has the image of the parts of some references between skipped letters.
//!
//! That image is only checked, and the catalog is built again. `docs/images.md` has the format.

use crate::interpreter::{exception, with_capacity};
use crate::options::Settings;
use crate::texts::{Texts, forever, split};
use pilaster::Error;
use pyo3::prelude::*;

/// A reference's number, an offset in it, and a length.
type Part = [u64; 3];

/// The `min_len` and the skipped letters of such a file, from its list, if it is of these references.
pub(crate) fn check<'a>(
    py: Python<'_>,
    list: &'a [u64],
    image: &[u8],
    references: &Texts,
    trust: bool,
) -> PyResult<(usize, &'a [u64])> {
    let refusal = || exception(py, Error::Image("is of other texts: their lengths or skipped letters differ"));
    let (&[count, letters, min_len, skipped], rest) = list.split_first_chunk().ok_or_else(refusal)?;
    let (skipped, parts) = rest.split_at_checked(skipped as usize).ok_or_else(refusal)?;
    let parts: &[Part] = parts.as_chunks().0;
    let is_inside = |&[number, offset, len]: &Part| {
        number < count && offset.saturating_add(len) <= references.get(number as usize).len as u64
    };
    let fits = (count, letters) == (references.count() as u64, references.letters as u64)
        && parts.iter().all(is_inside)
        && (trust || are_all_parts(py, parts, references, skipped, min_len as usize)?);
    if !fits {
        return Err(refusal());
    }
    let mut texts = with_capacity(parts.len())?;
    texts.extend(parts.iter().map(|&[number, offset, len]| {
        // SAFETY: they are dropped within this call.
        unsafe { forever(references.get(number as usize).part(offset as usize..(offset + len) as usize)) }
    }));
    let min_len = Settings::default().run(py, references.letters, |options| {
        pilaster::Catalog::load(image, &texts, options.trust_image(trust)).map(|catalog| catalog.min_len())
    })?;
    Ok((min_len, skipped))
}

/// Whether `parts` lists just the stretches of at least `min_len` letters between the skipped ones, which ascend.
fn are_all_parts(
    py: Python<'_>,
    parts: &[Part],
    references: &Texts,
    skipped: &[u64],
    min_len: usize,
) -> PyResult<bool> {
    let (mut parts, mut agree) = (parts.iter(), true);
    for (number, letters) in (0..).zip(references.iter()) {
        let is_skipped = |letter| skipped.binary_search(&letter).is_ok();
        split(py, &letters, is_skipped, |part| {
            agree &= part.len() < min_len || parts.next() == Some(&[number, part.start as u64, part.len() as u64]);
            Ok(())
        })?;
    }
    Ok(agree && parts.next().is_none())
}
