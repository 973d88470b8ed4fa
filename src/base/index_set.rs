//! A set of densely numbered items, with changes in constant time, whose members can be read as a slice.

use std::ops::Deref;

use super::Buffer;

const ABSENT: u32 = u32::MAX;

/// Removing a member moves the last one into its place.
pub(crate) struct IndexSet<T> {
    members: Buffer<T>,
    /// For each item, its place in `members`.
    places: Buffer<u32>,
}

impl<T: Copy + Into<usize>> IndexSet<T> {
    /// Makes room for the items below `count`.
    #[inline]
    pub fn cover(&mut self, count: usize) {
        self.places.cover(count, ABSENT);
    }

    #[inline]
    pub fn contains(&self, item: T) -> bool {
        self.places[item.into()] != ABSENT
    }

    /// Adds an item that is absent, or removes one that is present.
    #[inline]
    pub fn toggle(&mut self, item: T) {
        let place = self.places[item.into()];
        if place == ABSENT {
            self.places[item.into()] = self.members.len() as u32;
            self.members.push(item);
        } else {
            self.places[self.members[self.members.len() - 1].into()] = place;
            self.places[item.into()] = ABSENT;
            self.members.swap_remove(place as usize);
        }
    }
}

impl<T> Default for IndexSet<T> {
    fn default() -> Self {
        IndexSet { members: Buffer::new(), places: Buffer::new() }
    }
}

impl<T> Deref for IndexSet<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.members
    }
}
