//! What a search keeps of the copies that it finds.

use super::cover::Cover;
use super::groups::Copies;
use super::sources::Sources;
use crate::sampling::Phrase;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    Cover(Copies),
    Sources,
}

impl Goal {
    /// How many times the memory of a cover's search it has.
    pub(super) fn weight(self) -> usize {
        if self == Self::Sources { 2 } else { 1 }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Findings<'f> {
    Cover(&'f Cover<'f>),
    Sources(&'f Sources<'f>),
}

impl Findings<'_> {
    /// Takes a copy of at least L letters.
    #[inline(always)]
    pub(super) fn add(self, copy: Phrase) {
        match self {
            Self::Cover(cover) => cover.add(copy.start..copy.end),
            Self::Sources(sources) => sources.add(copy),
        }
    }
}
