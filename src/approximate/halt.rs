//! How a part of a search ends early.

/// Why some work was given up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Halt {
    /// A list is full. A narrower range will fit.
    Full,
    /// The fast path has spent its fuel.
    Spent,
    /// The caller has stopped the search. The pulse knows why.
    Stopped,
}

pub(crate) type Outcome<T> = Result<T, Halt>;
pub(crate) type Step = Outcome<()>;
