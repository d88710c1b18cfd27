//! When a filter that has failed is tried again.

use super::costs;

/// A filter that fails again and again sits out ever more of its turns.
#[derive(Clone, Copy, Default)]
pub(crate) struct Backoff {
    rest: usize,
    next_rest: usize,
}

impl Backoff {
    /// Whether it takes this turn.
    pub(crate) fn is_due(&mut self) -> bool {
        let is_due = self.rest == 0;
        self.rest = self.rest.saturating_sub(1);
        is_due
    }

    pub(crate) fn note(&mut self, has_failed: bool) {
        if has_failed {
            self.rest = self.next_rest;
            self.next_rest = (2 * self.next_rest + 1).min(costs::LONGEST_REST);
        } else {
            self.next_rest /= 2;
        }
    }
}
