//! Counters with which the tests hold each algorithm to its stated bound. Outside the tests they
//! compile to nothing.

/// One kind of work, counted per thread.
#[derive(Clone, Copy)]
pub(crate) struct Counter(#[cfg_attr(not(test), expect(dead_code))] usize);

/// Letters read, compared or hashed.
pub(crate) const LETTERS: Counter = Counter(0);
/// Entries read from the index's arrays.
pub(crate) const STEPS: Counter = Counter(1);
/// LCE and IPM queries, those made by other queries included.
pub(crate) const QUERIES: Counter = Counter(2);

#[cfg(test)]
thread_local!(static COUNTS: [std::cell::Cell<usize>; 3] = Default::default());

impl Counter {
    #[inline(always)]
    pub(crate) fn add(self, _amount: usize) {
        #[cfg(test)]
        COUNTS.with(|counts| counts[self.0].update(|count| count + _amount));
    }

    /// How much of this work the thread has done.
    #[cfg(test)]
    pub(crate) fn total(self) -> usize {
        COUNTS.with(|counts| counts[self.0].get())
    }

    /// How much of this work `task` does.
    #[cfg(test)]
    pub(crate) fn during<T>(self, task: impl FnOnce() -> T) -> usize {
        let before = self.total();
        task();
        self.total() - before
    }
}
