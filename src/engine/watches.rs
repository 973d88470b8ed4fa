//! The watch lists, all in one pool.
//!
//! A list holds its binary clauses first, so that they propagate without a test of their kind and before any
//! clause is fetched. A full list moves to the end of the pool, and a rebuild closes the holes.

use std::ops::Range;

use super::arena::ClauseRef;
use super::literal::{Key, Literal, Table, Variable};
use crate::base::memory::{Buffer, exhausted};

#[derive(Clone, Copy, Default)]
pub(super) struct Watch {
    /// Another literal of the clause. While it is true, the clause needs no visit.
    pub blocker: Literal,
    /// A long clause's reference, or whether a binary clause is learnt.
    detail: u32,
}

static_assertions::assert_eq_size!(Watch, u64);

impl Watch {
    #[inline]
    pub fn long(blocker: Literal, clause: ClauseRef) -> Watch {
        Watch { blocker, detail: clause.bits() }
    }

    #[inline]
    pub fn clause(self) -> ClauseRef {
        ClauseRef::from_bits(self.detail)
    }

    #[inline]
    pub fn is_learnt_binary(self) -> bool {
        self.detail != 0
    }
}

#[derive(Clone, Copy, Default)]
struct List {
    start: u32,
    binaries: u32,
    length: u32,
    capacity: u32,
}

#[derive(Clone, Default)]
pub(super) struct Watches {
    lists: Table<Literal, List>,
    pool: Buffer<Watch>,
    /// During a rebuild: the binary clauses, list by list, and how far they have been claimed by a list.
    spare: Buffer<Watch>,
    claimed: usize,
}

impl Watches {
    pub fn admit(&mut self, variable: Variable) {
        self.lists.admit(variable, List::default());
    }

    /// The binary clauses of `literal`, each as its other literal.
    #[inline]
    pub fn binaries(&self, literal: Literal) -> &[Watch] {
        let list = self.lists[literal];
        let range = list.start as usize..(list.start + list.binaries) as usize;
        debug_assert!(range.end <= self.pool.len());
        // SAFETY: every list lies inside the pool.
        unsafe { self.pool.get_unchecked(range) }
    }

    /// The slots of the long clauses that watch `literal`. They stay valid while other lists grow.
    #[inline]
    pub fn long_slots(&self, literal: Literal) -> Range<usize> {
        let list = self.lists[literal];
        (list.start + list.binaries) as usize..(list.start + list.length) as usize
    }

    /// The irredundant binary clauses of which `literal` is the lesser literal.
    pub fn own_irredundant_binaries(&self, literal: Literal) -> impl Iterator<Item = [Literal; 2]> {
        let own = self
            .binaries(literal)
            .iter()
            .filter(move |watch| literal < watch.blocker && !watch.is_learnt_binary());
        own.map(move |watch| [literal, watch.blocker])
    }

    /// Whether the clause is held as an irredundant one, or else as a learnt one if that `suffices`.
    pub fn has_binary(&self, mut pair: [Literal; 2], suffices: bool) -> bool {
        pair.sort_by_key(|&literal| self.lists[literal].binaries);
        self.binaries(pair[0])
            .iter()
            .any(|watch| watch.blocker == pair[1] && (suffices || !watch.is_learnt_binary()))
    }

    /// Filters the long clauses of `literal`.
    pub fn retain(&mut self, literal: Literal, keep: impl Fn(Watch) -> bool) {
        let mut kept = self.long_slots(literal).start;
        for slot in self.long_slots(literal) {
            self.pool[kept] = self.pool[slot];
            kept += usize::from(keep(self.pool[slot]));
        }
        self.truncate(literal, kept);
    }

    pub fn long(&self, literal: Literal) -> &[Watch] {
        &self.pool[self.long_slots(literal)]
    }

    #[inline]
    pub fn slot(&mut self, slot: usize) -> &mut Watch {
        debug_assert!(slot < self.pool.len());
        // SAFETY: slots come from a list, and every list lies inside the pool.
        unsafe { self.pool.get_unchecked_mut(slot) }
    }

    /// Ends the list of `literal` before `slot`.
    #[inline]
    pub fn truncate(&mut self, literal: Literal, slot: usize) {
        let list = &mut self.lists[literal];
        list.length = slot as u32 - list.start;
    }

    #[inline]
    pub fn prefetch(&self, literal: Literal) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch reads nothing, whatever the address, and SSE is part of x86-64.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch(
                self.pool.as_ptr().wrapping_add(self.lists[literal].start as usize).cast(),
                _MM_HINT_T0,
            );
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = literal;
    }

    #[inline]
    pub fn push(&mut self, literal: Literal, watch: Watch) {
        if self.lists[literal].length == self.lists[literal].capacity {
            self.enlarge(literal);
        }
        let list = &mut self.lists[literal];
        let slot = (list.start + list.length) as usize;
        list.length += 1;
        *self.slot(slot) = watch;
    }

    #[cold]
    #[inline(never)]
    fn enlarge(&mut self, literal: Literal) {
        let list = self.lists[literal];
        let (start, capacity) = (self.pool.len(), (2 * list.capacity as usize).max(4));
        self.resize_pool(start + capacity);
        self.pool.copy_within(list.start as usize..(list.start + list.length) as usize, start);
        self.lists[literal] = List { start: start as u32, capacity: capacity as u32, ..list };
    }

    fn resize_pool(&mut self, length: usize) {
        if length > u32::MAX as usize {
            exhausted();
        }
        self.pool.resize(length, Watch::default());
    }

    pub fn watch_binary(&mut self, pair: [Literal; 2], learnt: bool) {
        for (literal, other) in [(pair[0], pair[1]), (pair[1], pair[0])] {
            let watch = Watch { blocker: other, detail: learnt.into() };
            self.push(literal, watch);
            let list = &mut self.lists[literal];
            let (first_long, last) =
                ((list.start + list.binaries) as usize, (list.start + list.length - 1) as usize);
            list.binaries += 1;
            *self.slot(last) = *self.slot(first_long);
            *self.slot(first_long) = watch;
        }
    }

    #[inline]
    pub fn watch_long(&mut self, literals: &[Literal], clause: ClauseRef) {
        self.push(literals[0], Watch::long(literals[1], clause));
        self.push(literals[1], Watch::long(literals[0], clause));
    }

    // A rebuild empties every list, counts the long clauses to come, and lays the lists out, in order.

    /// Keeps a binary clause of the list that is emptied next.
    #[inline]
    pub fn put_by(&mut self, watch: Watch) {
        self.spare.push(watch);
    }

    pub fn empty(&mut self, literal: Literal) {
        let binaries = (self.spare.len() - std::mem::replace(&mut self.claimed, self.spare.len())) as u32;
        self.lists[literal] = List { start: 0, binaries, length: binaries, capacity: 0 };
    }

    /// Asks for room for one more long clause in each of these lists.
    #[inline]
    pub fn expect(&mut self, literals: &[Literal]) {
        literals.iter().for_each(|&literal| self.lists[literal].capacity += 1);
    }

    pub fn lay_out(&mut self, literal: Literal) {
        if literal.index() == 0 {
            self.pool.clear();
            self.claimed = 0;
        }
        let (start, list) = (self.pool.len(), self.lists[literal]);
        // Watches of long clauses wander, so leave them room.
        let capacity = list.binaries + list.capacity + list.capacity.div_ceil(2);
        self.pool.extend_from_slice(&self.spare[self.claimed..][..list.binaries as usize]);
        self.resize_pool(start + capacity as usize);
        self.lists[literal] = List { start: start as u32, capacity, ..list };
        self.claimed += list.binaries as usize;
        if literal.index() + 1 == self.lists.entries().len() {
            self.spare.clear();
            self.claimed = 0;
        }
    }
}
