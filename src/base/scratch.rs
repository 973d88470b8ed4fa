//! A bump arena for the temporary data of one pass. Like all growth, its own fails softly (see `memory`).

use std::ops::{Deref, DerefMut};

use bumpalo::Bump;

use super::memory::granted;

#[derive(Default)]
pub(crate) struct Scratch(Bump);

impl Scratch {
    /// An array of `length` copies of `item`.
    pub fn array<T: Copy>(&self, length: usize, item: T) -> &mut [T] {
        granted(|| self.0.try_alloc_slice_fill_copy(length, item))
    }

    /// An empty list. Growing beyond `capacity` is allowed, but wastes the old space until the reset.
    pub fn list<T>(&self, capacity: usize) -> ScratchList<'_, T> {
        let mut list = bumpalo::collections::Vec::new_in(&self.0);
        granted(|| list.try_reserve_exact(capacity));
        ScratchList(list)
    }

    /// Ends a pass. The memory is kept, so that a next pass of the same size allocates nothing.
    pub fn reset(&mut self) {
        self.0.reset();
    }
}

/// A growable list in a [`Scratch`].
pub(crate) struct ScratchList<'s, T>(bumpalo::collections::Vec<'s, T>);

impl<T> ScratchList<'_, T> {
    #[inline]
    pub fn push(&mut self, item: T) {
        if self.0.len() == self.0.capacity() {
            granted(|| self.0.try_reserve(1));
        }
        self.0.push(item);
    }

    pub fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    pub fn truncate(&mut self, length: usize) {
        self.0.truncate(length);
    }

    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.0.retain(keep);
    }
}

impl<T> Deref for ScratchList<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for ScratchList<'_, T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}
