//! The C ABI. It checks pointers, catches panics and calls the safe API.
//!
//! cbindgen turns this module into `include/pilaster.h`, so its doc comments are the C manual and
//! its order is the header's. The `# Safety` contract of every function is the header's preamble.
#![allow(non_camel_case_types, clippy::missing_safety_doc)]

mod arguments;
mod exclusive;
mod guard;
mod hook;
mod message;

mod common;

mod index;

mod queries;

mod circular;

mod catalog;

mod strands;

mod repeats;

mod stream;

mod approximate;

mod searcher;

mod equalities;

mod align;

mod images;

mod collector;
