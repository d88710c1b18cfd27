//! The caller's texts as one string. All reading of their letters by position goes through here.

mod fragment;
#[allow(unsafe_code)]
mod image;
#[allow(unsafe_code)]
mod shelf;
mod texts;

pub use fragment::Fragment;
pub(crate) use texts::{Corpus, POSITION_BITS, sort_key};
