//! Circular matching with room for m letters of the stream: the constant-space engine on a window.

use super::window::Window;
use crate::base::error::Result;
use crate::base::memory::Budget;
use crate::base::results::{Match, Sink};
use crate::base::text::Text;
use crate::circular::Engine;

/// With this many new letters per window, sliding it costs nothing to speak of.
const AMPLE: usize = 1 << 15;

pub(super) struct RingPlan<'p> {
    pub(super) pattern: Text<'p>,
    capacity: usize,
}

impl<'p> RingPlan<'p> {
    /// Each slide costs O(m), so at least half a window is new.
    pub(super) fn least_size(pattern: Text<'_>) -> usize {
        2 * pattern.bytes().len()
    }

    pub(super) fn new(pattern: Text<'p>, room: usize) -> Self {
        Self { pattern, capacity: (room >> pattern.shift()).min(4 * pattern.len() + AMPLE) }
    }
}

pub(super) struct Ring<'p> {
    engine: Engine<'p>,
    window: Window,
    m: usize,
}

impl<'p> Ring<'p> {
    pub(super) fn new(budget: &Budget, &RingPlan { pattern, capacity }: &RingPlan<'p>) -> Result<Self> {
        let window = Window::new(budget, capacity, 0, pattern.shift())?;
        Ok(Self { engine: Engine::new(pattern), window, m: pattern.len() })
    }

    pub(super) fn feed(&mut self, mut chunk: Text<'_>, sink: Sink<'_, Match>) -> Result<()> {
        while !chunk.is_empty() {
            if self.window.room() == 0 {
                self.window.keep_last(self.m - 1);
                self.engine.restart(0);
            }
            chunk = chunk.after(self.window.fill(chunk));
            let origin = self.window.origin() as u64;
            self.engine
                .advance(self.window.text(), &mut |found| sink(Match { start: origin + found.start, ..found }))?;
        }
        Ok(())
    }

    pub(super) fn reset(&mut self) {
        self.window.restart();
        self.engine.restart(0);
    }
}
