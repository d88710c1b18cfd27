//! The ways to the matches of a block of text. A test can force one, and can ask which a search took.

/// Every route gives the same starts and distances.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Route {
    /// One word of Myers's bit vectors, with no preparation and no allocation.
    Tiny,
    /// Verifies the seeds from a q-sample filter that many patterns share.
    SharedQSamples,
    /// Verifies the seeds from a table of neighbourhoods, which many short patterns share.
    Neighbourhoods,
    /// Verifies every diagonal, as there are only a few.
    Unfiltered,
    /// Verifies the seeds from the pattern's own q-sample filter.
    QSamples,
    /// Verifies what a bit-parallel scan lets through.
    Scan,
    /// Verifies the candidates that the pattern's structure elects, with LCE and IPM queries on an index of the block.
    Pillar,
    /// [`Scan`](Self::Scan) or [`Pillar`](Self::Pillar) for a circular pattern, with a k that doubles, each time for
    /// the starts that have no match yet.
    RisingK,
    /// Counts the mismatches at each start.
    Counting,
    /// Keeps a count of mismatches for each rotation.
    SlidingCounts,
    /// Runs Myers's bit vectors for each rotation.
    AllRotations,
}

impl Route {
    /// Whether it is chosen: as the policy's `rule` says, unless a test forces this route or another.
    pub(super) fn is_chosen_if(self, rule: bool) -> bool {
        Self::forced().map_or(rule, |forced| forced == self)
    }
}

#[cfg(not(test))]
impl Route {
    #[inline(always)]
    pub(crate) fn forced() -> Option<Self> {
        None
    }

    #[inline(always)]
    pub(crate) fn record(self) {}
}

#[cfg(test)]
mod steering {
    use super::Route;
    use std::cell::{Cell, RefCell};
    use std::collections::BTreeSet;

    thread_local! {
        static FORCED: Cell<Option<Route>> = const { Cell::new(None) };
        static TAKEN: RefCell<BTreeSet<Route>> = const { RefCell::new(BTreeSet::new()) };
    }

    impl Route {
        pub(crate) fn forced() -> Option<Self> {
            FORCED.get()
        }

        pub(crate) fn record(self) {
            TAKEN.with_borrow_mut(|taken| taken.insert(self));
        }

        /// Runs a task in which this thread takes the route wherever it can serve, whatever that costs.
        pub(crate) fn force<T>(self, task: impl FnOnce() -> T) -> T {
            let before = FORCED.replace(Some(self));
            let outcome = task();
            FORCED.set(before);
            outcome
        }

        /// The routes that this thread takes during a task.
        pub(crate) fn taken_by(task: impl FnOnce()) -> BTreeSet<Self> {
            TAKEN.take();
            task();
            TAKEN.take()
        }
    }
}
