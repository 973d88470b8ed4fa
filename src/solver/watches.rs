//! The watch lists, all in one pool.
//!
//! A list holds its binary clauses first, so that they propagate without a test of their kind and before any
//! clause is fetched. A full list moves to the end of the pool, and a rebuild closes the holes.

use std::ops::Range;

use super::arena::{ClauseArena, ClauseRef};
use super::literal::{Literal, Table, Variable};
use crate::memory::{Buffer, Scratch, exhausted};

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

    #[cfg(debug_assertions)]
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
        let (start, capacity) = (self.pool.len(), (2 * list.capacity as usize).max(2));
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
            self.push(literal, Watch { blocker: other, detail: learnt.into() });
            let list = &mut self.lists[literal];
            self.pool.swap((list.start + list.binaries) as usize, (list.start + list.length - 1) as usize);
            list.binaries += 1;
        }
    }

    #[inline]
    pub fn watch_long(&mut self, literals: &[Literal], clause: ClauseRef) {
        self.push(literals[0], Watch::long(literals[1], clause));
        self.push(literals[1], Watch::long(literals[0], clause));
    }

    /// Lays the pool out afresh, for the binary clauses that `keep` accepts and the live clauses of the arena.
    /// `keep` sees each binary clause from both sides.
    pub fn rebuild(
        &mut self,
        arena: &ClauseArena,
        scratch: &Scratch,
        mut keep: impl FnMut(Literal, Watch) -> bool,
    ) {
        let mut spare = scratch.vector(self.lists.entries().iter().map(|list| list.binaries as usize).sum());
        for (index, list) in self.lists.entries_mut().iter_mut().enumerate() {
            let before = spare.len();
            for &watch in &self.pool[list.start as usize..(list.start + list.binaries) as usize] {
                if keep(Literal::from_bits(index as u32), watch) {
                    spare.push(watch);
                }
            }
            list.binaries = (spare.len() - before) as u32;
            (list.length, list.capacity) = (list.binaries, 0);
        }

        let live = || arena.clauses().filter(|&clause| !arena.is_garbage(clause));
        for clause in live() {
            for &literal in &arena.literals(clause)[..2] {
                self.lists[literal].capacity += 1;
            }
        }
        let mut end = 0;
        for list in self.lists.entries_mut() {
            // Watches of long clauses wander, so leave them room.
            list.capacity += list.binaries + list.capacity.div_ceil(2);
            list.start = end as u32;
            end += list.capacity as usize;
        }
        self.resize_pool(end);

        let mut binaries = &spare[..];
        for list in self.lists.entries() {
            let (own, rest) = binaries.split_at(list.binaries as usize);
            self.pool[list.start as usize..][..own.len()].copy_from_slice(own);
            binaries = rest;
        }
        for clause in live() {
            self.watch_long(arena.literals(clause), clause);
        }
    }
}
