//! The one path to the allocator: fallible, and charged to a budget.
//!
//! Each constructor first checks its limit against a formula for its peak, so that a refusal can
//! name a limit that works. The budget enforces the limit all the same, and what remains charged
//! to it at the end is the size of the result.
//!
//! Outside this module the library holds its lists as [`Buffer`] or [`Kept`], and never as `Vec`. Neither can get
//! memory except from a [`Budget`].

mod kept;

use super::cancelling::{CancelToken, STRETCH};
use super::error::{Error, Result};
pub(crate) use kept::{Kept, KeptHeap};
use std::alloc::{Layout, dealloc, realloc};
use std::iter::repeat_n;
use std::mem::ManuallyDrop;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const FULL: &str = "a list outgrew the room that was charged for it";

pub(crate) struct Budget {
    limit: usize,
    held: AtomicUsize,
}

impl Budget {
    pub(crate) const fn new(limit: usize) -> Self {
        Self { limit, held: AtomicUsize::new(0) }
    }

    pub(crate) fn held(&self) -> usize {
        self.held.load(Relaxed)
    }

    /// How many more bytes would fit.
    pub(crate) fn room(&self) -> usize {
        self.limit - self.held()
    }

    /// The error for a call that needs `bytes` more.
    pub(crate) fn refusal(&self, bytes: usize) -> Error {
        Error::Limit { limit: self.limit, needed: self.held().saturating_add(bytes) }
    }

    /// Accounts for memory that is not a [`Buffer`], such as a handle.
    pub(crate) fn charge(&self, bytes: usize) -> Result<()> {
        let add = |held: usize| held.checked_add(bytes).filter(|&sum| sum <= self.limit);
        self.held.fetch_update(Relaxed, Relaxed, add).map(drop).map_err(|_| self.refusal(bytes))
    }

    pub(crate) fn share(&self, bytes: usize) -> Result<Share<'_>> {
        self.charge(bytes).map(|()| Share { own: Self::new(bytes), whole: self })
    }

    /// An empty buffer with room for `capacity` items.
    pub(crate) fn buffer<T>(&self, capacity: usize) -> Result<Buffer<'_, T>> {
        let bytes = capacity.saturating_mul(size_of::<T>());
        self.charge(bytes)?;
        let mut buffer = Buffer { items: Vec::new(), bytes, budget: self };
        buffer.items.try_reserve_exact(capacity).map_err(|_| Error::Memory { bytes })?;
        Ok(buffer)
    }

    pub(crate) fn filled<T: Clone>(&self, len: usize, value: T) -> Result<Buffer<'_, T>> {
        let mut buffer = self.buffer(len)?;
        buffer.items.resize(len, value);
        Ok(buffer)
    }

    pub(crate) fn collect<T>(&self, items: impl ExactSizeIterator<Item = T>) -> Result<Buffer<'_, T>> {
        let mut buffer = self.buffer(items.len())?;
        buffer.items.extend(items);
        Ok(buffer)
    }

    /// [`filled`](Self::filled), which can be stopped. Touching a gigabyte of new pages takes most of a second.
    pub(crate) fn filled_with<T: Clone>(
        &self,
        len: usize,
        value: T,
        cancel: &CancelToken<'_>,
    ) -> Result<Buffer<'_, T>> {
        let mut buffer = self.buffer(len)?;
        grow(len, cancel, |more| buffer.extend(repeat_n(value.clone(), more)))?;
        Ok(buffer)
    }

    /// [`collect`](Self::collect), which can be stopped.
    pub(crate) fn collect_with<T>(
        &self,
        mut items: impl ExactSizeIterator<Item = T>,
        cancel: &CancelToken<'_>,
    ) -> Result<Buffer<'_, T>> {
        let mut buffer = self.buffer(items.len())?;
        grow(items.len(), cancel, |more| buffer.extend(items.by_ref().take(more)))?;
        Ok(buffer)
    }

    /// It stays charged.
    pub(crate) fn boxed<T>(&self, value: T) -> Result<Boxed<T>> {
        Ok(Boxed(self.collect([value].into_iter())?.keep().0.into_boxed_slice()))
    }

    /// Empties `items`, and gives it room for `capacity` unless it has that.
    pub(crate) fn make_room<T>(&self, items: &mut Kept<T>, capacity: usize) -> Result<()> {
        if items.capacity() < capacity {
            self.discard(std::mem::take(items));
            *items = self.buffer(capacity)?.keep();
        }
        items.clear();
        Ok(())
    }

    /// Gives a list of this budget room for `capacity` items, unless the budget or the system refuses.
    pub(crate) fn enlarge<T>(&self, items: &mut Kept<T>, capacity: usize) -> bool {
        if items.capacity() < capacity {
            let Ok(mut larger) = self.buffer(capacity) else { return false };
            larger.items.append(&mut items.0);
            self.discard(std::mem::replace(items, larger.keep()));
        }
        true
    }

    /// Drops a structure that was kept, and takes its bytes off the account.
    pub(crate) fn discard(&self, structure: impl Footprint) {
        self.held.fetch_sub(structure.bytes(), Relaxed);
    }
}

/// Appends `len` items, a stretch at a time.
fn grow(len: usize, cancel: &CancelToken<'_>, mut append: impl FnMut(usize)) -> Result<()> {
    (0..len).step_by(STRETCH).try_for_each(|start| {
        let more = STRETCH.min(len - start);
        append(more);
        cancel.spend(more)
    })
}

/// A part of a budget, which is charged to it as a whole until the share is dropped. What is kept from a share should be
/// dropped with it.
pub(crate) struct Share<'b> {
    own: Budget,
    whole: &'b Budget,
}

impl Deref for Share<'_> {
    type Target = Budget;

    fn deref(&self) -> &Budget {
        &self.own
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        self.whole.held.fetch_sub(self.own.limit, Relaxed);
    }
}

/// A structure made of kept buffers.
pub(crate) trait Footprint {
    fn bytes(&self) -> usize;
}

impl<T> Footprint for Kept<T> {
    fn bytes(&self) -> usize {
        self.capacity() * size_of::<T>()
    }
}

/// A value on the heap. A plain `Box` cannot be allocated fallibly.
pub(crate) struct Boxed<T>(Box<[T]>);

impl<T> Deref for Boxed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0[0]
    }
}

/// The capacity to which [`Buffer::push_sparingly`] grows a full buffer.
pub(crate) fn sparing_growth(len: usize) -> usize {
    len + len / 4 + 4
}

/// A vector that is charged to a budget until it is dropped.
pub(crate) struct Buffer<'b, T> {
    items: Vec<T>,
    bytes: usize,
    budget: &'b Budget,
}

impl<T> Buffer<'_, T> {
    /// Appends, doubling the capacity if it must.
    #[inline]
    pub(crate) fn push(&mut self, item: T) -> Result<()> {
        if self.items.len() == self.items.capacity() {
            self.resize_storage((2 * self.items.len()).max(4))?;
        }
        self.items.push(item);
        Ok(())
    }

    /// The same, but it grows by a quarter: for a large list whose length was a good guess.
    #[inline]
    pub(crate) fn push_sparingly(&mut self, item: T) -> Result<()> {
        if self.items.len() == self.items.capacity() {
            self.resize_storage(sparing_growth(self.items.len()))?;
        }
        self.items.push(item);
        Ok(())
    }

    #[cold]
    fn resize_storage(&mut self, capacity: usize) -> Result<()> {
        let mut other = self.budget.buffer(capacity)?;
        other.items.append(&mut self.items);
        *self = other;
        Ok(())
    }

    /// Within its capacity.
    pub(crate) fn extend(&mut self, items: impl ExactSizeIterator<Item = T>) {
        assert!(items.len() <= self.items.capacity() - self.items.len(), "{FULL}");
        self.items.extend(items);
    }

    #[inline]
    pub(crate) fn pop_if(&mut self, passes: impl FnOnce(&mut T) -> bool) -> Option<T> {
        self.items.pop_if(passes)
    }

    pub(crate) fn retain(&mut self, keeps: impl FnMut(&T) -> bool) {
        self.items.retain(keeps);
    }

    pub(crate) fn drain(&mut self) -> impl ExactSizeIterator<Item = T> {
        self.items.drain(..)
    }

    /// Hands the memory to a long-lived structure. It stays charged.
    pub(crate) fn keep(mut self) -> Kept<T> {
        self.bytes = 0;
        Kept(std::mem::take(&mut self.items))
    }
}

impl<T: Copy> Buffer<'_, T> {
    /// Drops it without teaching the allocator its size. When glibc frees a mapped block, it maps no block of up to
    /// that size from then on, and the unused ends of such blocks come to be resident. So it is shrunk first.
    #[allow(unsafe_code)]
    pub(crate) fn dissolve(mut self) {
        let Some(layout) = Layout::array::<T>(self.items.capacity()).ok().filter(|layout| layout.size() > 0) else {
            return;
        };
        let block = ManuallyDrop::new(std::mem::take(&mut self.items)).as_mut_ptr().cast();
        // SAFETY: a vector that has memory got it from the global allocator with this layout, and this one is forgotten.
        // One item is no more than it had. If `realloc` fails, the block is as it was.
        unsafe {
            match realloc(block, layout, size_of::<T>()) {
                shrunk if shrunk.is_null() => dealloc(block, layout),
                shrunk => dealloc(shrunk, Layout::new::<T>()),
            }
        }
    }
}

impl<T> Drop for Buffer<'_, T> {
    fn drop(&mut self) {
        self.budget.held.fetch_sub(self.bytes, Relaxed);
    }
}

impl<T> Deref for Buffer<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for Buffer<'_, T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}
