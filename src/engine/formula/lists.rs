//! A list for each literal, all in one pool of memory. Watch lists and occurrence lists are made of these.
//!
//! A list has two parts, a front and a back. When it is full it moves to the end of the pool and leaves a hole. Other
//! lists take the small holes. A rebuild closes all: it empties every list, counts the entries to come, and lays
//! the lists out in order.

use std::ops::Range;

use super::literal::{Literal, Table, Variable};
use crate::base::{Buffer, exhausted};

const LEAST_CAPACITY: usize = 4;

/// Where a list lies in the pool. `length` includes the `front` entries.
#[derive(Clone, Copy, Default)]
struct List {
    start: u32,
    front: u32,
    length: u32,
    capacity: u32,
}

#[derive(Clone, Default)]
pub(in crate::engine) struct Lists<T> {
    lists: Table<Literal, List>,
    pool: Buffer<T>,
    /// The starts of the holes with room for the least capacity, for twice that, and so on.
    holes: [Buffer<u32>; 4],
}

impl<T: Copy + Default> Lists<T> {
    pub(super) fn add_variable(&mut self, variable: Variable) {
        self.lists.initialize(variable, List::default());
    }

    #[inline]
    pub(super) fn front(&self, literal: Literal) -> &[T] {
        let list = self.lists[literal];
        let range = list.start as usize..list.start as usize + list.front as usize;
        debug_assert!(range.end <= self.pool.len());
        // SAFETY: every list lies inside the pool. During a rebuild, only lists that are not yet emptied are read.
        unsafe { self.pool.get_unchecked(range) }
    }

    pub(super) fn back(&self, literal: Literal) -> &[T] {
        &self.pool[self.back_slots(literal)]
    }

    /// The places of the back part in the pool. They stay valid while other lists grow.
    #[inline]
    pub(super) fn back_slots(&self, literal: Literal) -> Range<usize> {
        let list = self.lists[literal];
        (list.start + list.front) as usize..(list.start + list.length) as usize
    }

    #[inline]
    pub(super) fn entry(&self, slot: usize) -> T {
        debug_assert!(slot < self.pool.len());
        // SAFETY: as for `slot`.
        unsafe { *self.pool.get_unchecked(slot) }
    }

    #[inline]
    pub(super) fn slot(&mut self, slot: usize) -> &mut T {
        debug_assert!(slot < self.pool.len());
        // SAFETY: slots come from a list, and every list lies inside the pool.
        unsafe { self.pool.get_unchecked_mut(slot) }
    }

    /// Removes an entry of the back part. The last one takes its place.
    #[inline]
    pub(super) fn swap_remove(&mut self, literal: Literal, slot: usize) {
        self.lists[literal].length -= 1;
        *self.slot(slot) = self.entry(self.back_slots(literal).end);
    }

    pub(super) fn retain_back(&mut self, literal: Literal, keep: impl Fn(T) -> bool) {
        let mut kept = self.back_slots(literal).start;
        for slot in self.back_slots(literal) {
            self.pool[kept] = self.pool[slot];
            kept += usize::from(keep(self.pool[slot]));
        }
        self.lists[literal].length = kept as u32 - self.lists[literal].start;
    }

    /// Starts to load the list into the cache.
    #[inline]
    pub fn prefetch(&self, literal: Literal) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch reads nothing, whatever the address, and SSE is part of x86-64.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            let start = self.pool.as_ptr().wrapping_add(self.lists[literal].start as usize);
            _mm_prefetch(start.cast(), _MM_HINT_T0);
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = literal;
    }

    #[inline]
    pub(super) fn push_back(&mut self, literal: Literal, entry: T) {
        if self.lists[literal].length == self.lists[literal].capacity {
            self.enlarge(literal);
        }
        let list = &mut self.lists[literal];
        let slot = (list.start + list.length) as usize;
        list.length += 1;
        *self.slot(slot) = entry;
    }

    /// Appends to the front part. To make room, the first entry of the back part moves to its end.
    #[inline]
    pub(super) fn push_front(&mut self, literal: Literal, entry: T) {
        self.push_back(literal, entry);
        let back = self.back_slots(literal);
        self.lists[literal].front += 1;
        *self.slot(back.end - 1) = *self.slot(back.start);
        *self.slot(back.start) = entry;
    }

    #[cold]
    #[inline(never)]
    fn enlarge(&mut self, literal: Literal) {
        let list = self.lists[literal];
        let capacity = (list.capacity as usize * 3 / 2 + 1).next_power_of_two().max(LEAST_CAPACITY);
        let hole = self.holes_for(capacity).and_then(Buffer::pop);
        let start = hole.map_or(self.pool.len(), |start| start as usize);
        self.resize_pool(self.pool.len().max(start + capacity));
        if let Some(holes) = self.holes_for(list.capacity as usize) {
            holes.push(list.start);
        }
        self.pool.copy_within(list.start as usize..(list.start + list.length) as usize, start);
        self.lists[literal] = List { start: start as u32, capacity: capacity as u32, ..list };
    }

    fn holes_for(&mut self, capacity: usize) -> Option<&mut Buffer<u32>> {
        self.holes.get_mut((capacity / LEAST_CAPACITY).checked_ilog2()? as usize)
    }

    fn resize_pool(&mut self, length: usize) {
        if length > u32::MAX as usize {
            exhausted();
        }
        self.pool.resize(length, T::default());
    }

    /// Step 1 of a rebuild: empties a list, which will get `front` entries when it is laid out.
    pub(super) fn empty(&mut self, literal: Literal, front: usize) {
        self.lists[literal] = List { start: 0, front: front as u32, length: front as u32, capacity: 0 };
    }

    /// Step 2: asks for room for one more entry in each of these lists.
    #[inline]
    pub(super) fn expect(&mut self, literals: &[Literal]) {
        literals.iter().for_each(|&literal| self.lists[literal].capacity += 1);
    }

    /// Step 3, for each literal in order from the first: gives the list its place, and fills its front part from the
    /// start of `entries`. Returns how many entries that took.
    pub(super) fn lay_out(&mut self, literal: Literal, entries: &[T]) -> usize {
        if literal.index() == 0 {
            self.pool.clear();
            self.holes.iter_mut().for_each(Buffer::release_if_large);
        }
        let (start, list) = (self.pool.len(), self.lists[literal]);
        // Half as much again, because propagation moves watches from list to list.
        let capacity = list.front + list.capacity + list.capacity.div_ceil(2);
        self.pool.extend_from_slice(&entries[..list.front as usize]);
        self.resize_pool(start + capacity as usize);
        self.lists[literal] = List { start: start as u32, capacity, ..list };
        list.front as usize
    }
}
