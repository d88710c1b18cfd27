//! What a search will do, decided before it reads the text.
//!
//! The [`policy`] gives each block of text a sequence of [routes](route), each with a work budget. It reckons with the
//! [`costs`], which are all in one unit. The patterns are [`prepared`] as it says, in one [`stage`], or in several if
//! only the nearest matches are wanted. The [`memory`] plan shares the limit among threads.

pub(super) mod backoff;
pub(super) mod costs;
pub(super) mod memory;
pub(super) mod policy;
pub(super) mod prepared;
pub(super) mod route;
mod sharing;
pub(super) mod stage;
