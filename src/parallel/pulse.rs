//! The chance to stop a long call, every few milliseconds.
//!
//! Work is counted in *steps*, each of which takes about a cache miss at most. Whatever grows with the input
//! spends its steps on its thread's [`Pulse`], which calls a listener after each [`STRETCH`] of them. The loops
//! here count a stretch at a time, so their bodies pay nothing.
//!
//! A stop lasts: the listener is not called again, and all further spending fails. So code that cannot fail
//! may just cut its work short, provided that [`Pulse::check`] comes before its answer is used.

use crate::error::Result;
use crate::memory::{Budget, Buffer};
use crate::text::{FORWARD, Text};
use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::iter::repeat_n;

/// The steps between two pulses: from some microseconds to a few milliseconds.
const STRETCH: usize = 1 << 15;
/// A cache line of bytes.
const LETTERS_PER_STEP: usize = 64;

pub(crate) struct Pulse<'p> {
    listener: &'p dyn Fn() -> Result<()>,
    /// The steps until the next pulse. Zero after a stop.
    left: Cell<usize>,
    outcome: Cell<Result<()>>,
}

impl<'p> Pulse<'p> {
    #[inline]
    fn new(listener: &'p dyn Fn() -> Result<()>) -> Self {
        Self { listener, left: Cell::new(STRETCH), outcome: Cell::new(Ok(())) }
    }

    /// For work that nobody can stop.
    #[inline]
    pub(crate) fn unheard() -> Self {
        Self::new(&|| Ok(()))
    }

    /// Runs `task`. If `listener` fails then so does this, whatever the task made of that.
    #[inline]
    pub(crate) fn during<T>(
        listener: impl FnMut() -> Result<()>,
        task: impl FnOnce(&Pulse<'_>) -> Result<T>,
    ) -> Result<T> {
        let listener = RefCell::new(listener);
        let shared = || listener.borrow_mut()();
        let pulse = Pulse::new(&shared);
        let outcome = task(&pulse);
        pulse.check().and(outcome)
    }

    /// Fails if the call has been stopped.
    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        self.spend(0)
    }

    /// Calls the listener now.
    #[cold]
    pub(crate) fn beat(&self) -> Result<()> {
        let outcome = self.outcome.get().and_then(|()| (self.listener)());
        self.outcome.set(outcome);
        self.left.set(if outcome.is_ok() { STRETCH } else { 0 });
        outcome
    }

    #[inline(always)]
    pub(crate) fn spend(&self, steps: usize) -> Result<()> {
        if steps >= self.left.get() {
            return self.beat();
        }
        self.left.update(|left| left - steps);
        Ok(())
    }

    /// The steps of going to a place and reading so many letters with vectors.
    #[inline(always)]
    pub(crate) fn reading(letters: usize) -> usize {
        1 + letters / LETTERS_PER_STEP
    }

    /// A loop whose items take a step each.
    #[inline(always)]
    pub(crate) fn each<I: Iterator>(&self, mut items: I, mut visit: impl FnMut(I::Item)) -> Result<()> {
        loop {
            let count = items.by_ref().take(STRETCH).fold(0, |count, item| {
                visit(item);
                count + 1
            });
            self.spend(count)?;
            if count < STRETCH {
                return Ok(());
            }
        }
    }

    /// How far two strings agree, given `read(known, most)`: how far they do after `known` letters, up to
    /// `most`. A stop cuts it short, but never below a stretch of reading.
    #[inline(always)]
    pub(crate) fn agreement(&self, mut read: impl FnMut(usize, usize) -> usize) -> usize {
        let (most, mut known) = (STRETCH * LETTERS_PER_STEP, 0);
        loop {
            let more = read(known, most);
            known += more;
            if self.spend(Self::reading(more)).is_err() || more < most {
                return known;
            }
        }
    }

    /// The [`agreement`](Self::agreement) of two texts.
    #[inline(always)]
    pub(crate) fn common<const WAY: bool>(&self, a: Text<'_>, b: Text<'_>) -> usize {
        self.agreement(
            #[inline(always)]
            |known, most| a.skip::<WAY>(known).take::<WAY>(most).common::<WAY>(b.skip::<WAY>(known)),
        )
    }

    /// Passes a text on in parts that are short enough for some work on each letter.
    #[inline]
    pub(crate) fn in_parts(&self, mut text: Text<'_>, mut visit: impl FnMut(Text<'_>) -> Result<()>) -> Result<()> {
        const LETTERS: usize = 8;
        while !text.is_empty() {
            let part = text.take::<FORWARD>(STRETCH * LETTERS);
            visit(part)?;
            self.spend(part.len() / LETTERS)?;
            text = text.after(part.len());
        }
        Ok(())
    }

    /// [`Budget::filled`]. Touching a gigabyte of new pages takes most of a second.
    pub(crate) fn filled<'b, T: Clone>(&self, budget: &'b Budget, len: usize, value: T) -> Result<Buffer<'b, T>> {
        let mut buffer = budget.buffer(len)?;
        self.grow(len, |more| buffer.extend(repeat_n(value.clone(), more)))?;
        Ok(buffer)
    }

    /// [`Budget::collect`].
    pub(crate) fn collect<'b, T>(
        &self,
        budget: &'b Budget,
        mut items: impl ExactSizeIterator<Item = T>,
    ) -> Result<Buffer<'b, T>> {
        let mut buffer = budget.buffer(items.len())?;
        self.grow(items.len(), |more| buffer.extend(items.by_ref().take(more)))?;
        Ok(buffer)
    }

    /// Makes `items` `len` copies of `value`, in the memory that it has if that is enough. So one
    /// piece of code can fill a new structure, or refill one that must not allocate.
    pub(crate) fn refill<T: Clone>(&self, budget: &Budget, items: &mut Vec<T>, len: usize, value: T) -> Result<()> {
        budget.make_room(items, len)?;
        self.grow(len, |more| items.extend(repeat_n(value.clone(), more)))
    }

    fn grow(&self, len: usize, mut append: impl FnMut(usize)) -> Result<()> {
        (0..len).step_by(STRETCH).try_for_each(|start| {
            let more = STRETCH.min(len - start);
            append(more);
            self.spend(more)
        })
    }

    /// An unstable sort whose comparisons take a step each.
    #[inline]
    pub(crate) fn sort_by_key<T: Clone, K: Ord>(&self, items: &mut [T], key: impl Fn(&T) -> K) -> Result<()> {
        if items.len() > STRETCH {
            return self.sort_by(items, |_| 1, |a, b| key(a).cmp(&key(b)));
        }
        items.sort_unstable_by_key(key);
        self.spend(items.len())
    }

    /// An unstable sort in which comparing an item takes at most its `steps`. Quicksort splits the items
    /// until a part takes a stretch, and the standard sort does the rest. That never meets an item for which
    /// an [`agreement`](Self::agreement) may be cut short.
    pub(crate) fn sort_by<T: Clone>(
        &self,
        items: &mut [T],
        steps: impl Fn(&T) -> usize,
        compare: impl Fn(&T, &T) -> Ordering,
    ) -> Result<()> {
        // As in the standard sort, items that are in order cost one pass.
        for pair in items.windows(2) {
            self.spend(steps(&pair[0]))?;
            if compare(&pair[0], &pair[1]).is_gt() {
                return self.quicksort(items, &steps, &compare, &mut 0);
            }
        }
        self.check()
    }

    /// It calls itself for the smaller side, so the stack stays shallow. Pivots are pseudorandom.
    fn quicksort<T: Clone>(
        &self,
        mut items: &mut [T],
        steps: &impl Fn(&T) -> usize,
        compare: &impl Fn(&T, &T) -> Ordering,
        random: &mut u64,
    ) -> Result<()> {
        while items.len() > 1 {
            if let Some(left) = items.iter().try_fold(STRETCH, |left, item| left.checked_sub(steps(item))) {
                items.sort_unstable_by(compare);
                return self.spend(STRETCH - left);
            }
            let [a, b, c] = [0; 3].map(|_| {
                // Knuth's generator for MMIX.
                *random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
                items[(*random >> 24) as usize % items.len()].clone()
            });
            let (low, high) = if compare(&a, &b).is_lt() { (a, b) } else { (b, a) };
            let pivot = std::cmp::max_by(low, std::cmp::min_by(high, c, compare), compare);
            let below = self.partition(items, steps, |item| compare(item, &pivot).is_lt())?;
            let (lesser, mut rest) = items.split_at_mut(below);
            if lesser.len() <= rest.len() / 16 {
                // The pivot may have many equals, which are done.
                let equal = self.partition(rest, steps, |item| compare(item, &pivot).is_eq())?;
                rest = &mut rest[equal..];
            }
            let (smaller, larger) = if lesser.len() < rest.len() { (lesser, rest) } else { (rest, lesser) };
            self.quicksort(smaller, steps, compare, random)?;
            items = larger;
        }
        Ok(())
    }

    /// Moves the items that pass to the front, with no branch on that, and counts them.
    fn partition<T>(&self, items: &mut [T], steps: impl Fn(&T) -> usize, passes: impl Fn(&T) -> bool) -> Result<usize> {
        let (mut count, mut at) = (0, 0);
        while at < items.len() {
            let mut spent = 0;
            while at < items.len() && spent < STRETCH {
                spent += steps(&items[at]);
                let passed = passes(&items[at]);
                items.swap(count, at);
                (count, at) = (count + usize::from(passed), at + 1);
            }
            self.spend(spent)?;
        }
        Ok(count)
    }
}
