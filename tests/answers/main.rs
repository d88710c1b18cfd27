//! Every answer against brute force. These are one program, so that the shared code is compiled once.

#[path = "../common/mod.rs"]
mod common;

mod align;
mod approximate;
mod catalog;
mod folded;
mod fuzzed;
mod index;
mod lookup;
mod queries;
mod repeats;
mod searcher;
mod strands;
mod streams;
