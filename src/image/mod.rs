//! Saved images. `docs/images.md` has the format.
//!
//! A structure is numbers and [arrays](Array). Saving writes them in order, and loading points at them. A loader
//! checks what decides how long a query runs. The arrays themselves may hold anything, as safe code reads them.

mod array;
mod checksum;
mod header;
#[allow(unsafe_code)]
mod reader;
mod writer;

pub(crate) use array::Array;
pub(crate) use header::Kind;
pub(crate) use reader::{Reader, load};
pub(crate) use writer::{PIECE, Writer, save};
