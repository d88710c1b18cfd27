//! Circular matching in a growing text, in real time.

use super::engine::Engine;
use crate::base::error::{Error, Result, proceed};
use crate::base::results::Match;
use crate::base::text::Text;
use std::fmt;
use std::ops::ControlFlow;

/// Finds the matches of [`cpm`](crate::cpm) in a text that grows. It is deterministic, has a fixed
/// size, and does constant work per letter in the worst case.
pub struct CpmOnline<'p> {
    engine: Engine<'p>,
    shift: u32,
    is_stopped: bool,
}

impl<'p> CpmOnline<'p> {
    /// Prepares a non-empty pattern in O(m).
    pub fn new(pattern: Text<'p>) -> Result<Self> {
        Error::unless_positive("pattern.len", pattern.len())?;
        Ok(Self { engine: Engine::in_real_time(pattern), shift: pattern.shift(), is_stopped: false })
    }

    /// Reports the matches that end in the new letters. `text` is all the letters so far; it may
    /// have moved. After a stop, every call is [`Error::State`].
    pub fn advance(&mut self, text: Text<'_>, mut on_match: impl FnMut(Match) -> ControlFlow<()>) -> Result<()> {
        if self.is_stopped {
            return Err(Error::State("was stopped by its callback"));
        }
        text.expect_shift("text", self.shift)?;
        if text.len() < self.engine.seen() {
            let rule = "must be at least what it was in the previous call";
            return Err(Error::Argument { name: "text.len", value: text.len() as u64, rule });
        }
        self.is_stopped = true;
        self.engine.advance(text, &mut |found| proceed(on_match(found)))?;
        self.is_stopped = false;
        Ok(())
    }
}

impl fmt::Debug for CpmOnline<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CpmOnline").field("seen", &self.engine.seen()).finish_non_exhaustive()
    }
}
