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

    /// How much of this work `task` does. It must succeed, as an early error would do little.
    #[cfg(test)]
    pub(crate) fn during<T: Outcome>(self, task: impl FnOnce() -> T) -> usize {
        let before = self.total();
        task().expect_success();
        self.total() - before
    }
}

/// What a counted task may return.
#[cfg(test)]
pub(crate) trait Outcome: Sized {
    fn expect_success(self) {}
}

#[cfg(test)]
mod outcomes {
    use super::Outcome;

    impl Outcome for () {}
    impl Outcome for usize {}
    impl<T> Outcome for Vec<T> {}

    impl<T, E: std::fmt::Debug> Outcome for Result<T, E> {
        fn expect_success(self) {
            self.expect("a counted call fails");
        }
    }
}

#[test]
#[should_panic(expected = "a counted call fails")]
fn the_work_of_a_failed_call_is_not_counted() {
    STEPS.during(|| Err::<(), _>("too early"));
}
