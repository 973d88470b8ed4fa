//! The arena that holds every clause but the binary ones.
//!
//! A clause is three words of header, then its literals, of which the first two are watched. Under an LRAT
//! proof two more words after the literals hold its id.

use std::ops::Range;

use super::literal::Literal;
use crate::base::{Buffer, exhausted};

/// The offset of a clause in the arena. Collecting garbage invalidates it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClauseRef(u32);

impl ClauseRef {
    /// Leaves the top bit free for tags.
    const LIMIT: usize = 1 << 31;

    #[inline]
    pub(super) const fn from_bits(bits: u32) -> ClauseRef {
        ClauseRef(bits)
    }

    #[inline]
    pub(super) const fn bits(self) -> u32 {
        self.0
    }
}

/// A clause, wherever it is stored.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Clause {
    Binary([Literal; 2]),
    /// A short clause of three literals, as its watches hold it. Whatever changes clauses uses its place in the arena.
    Ternary([Literal; 3]),
    Long(ClauseRef),
}

impl Clause {
    /// A clause of one literal, which is stored nowhere. It repeats that literal.
    pub(in crate::engine) fn unit(literal: Literal) -> Clause {
        Clause::Binary([literal; 2])
    }

    /// A short clause. The constant false among the `others` makes it binary.
    #[inline]
    pub(in crate::engine) fn short(literal: Literal, others: [Literal; 2]) -> Clause {
        match others {
            [other, Literal::FALSE] | [Literal::FALSE, other] => Clause::Binary([literal, other]),
            [first, second] => Clause::Ternary([literal, first, second]),
        }
    }

    #[inline]
    pub(in crate::engine) fn literals<'a>(&'a self, arena: &'a ClauseArena) -> &'a [Literal] {
        match self {
            Clause::Binary(pair) => pair,
            Clause::Ternary(triple) => triple,
            Clause::Long(clause) => arena.literals(*clause),
        }
    }
}

// The words of the header.
const SIZE_AND_FLAGS: usize = 0;
/// Where the last search for a new watch ended.
const RESUME: usize = 1;
/// A learnt clause's glue and lifetime, or an irredundant clause's link in a list of the stored model.
const EXTRA: usize = 2;
const HEADER: usize = 3;

const LEARNT: u32 = 1;
const GARBAGE: u32 = 2;
const VIVIFIED: u32 = 4;
const FLAG_BITS: u32 = 3;
const LIFETIME_BITS: u32 = 8;
const NO_LINK: u32 = u32::MAX;

/// The lifetime of a learnt clause that is new, or has just been used in a conflict. Each reduction takes one off.
pub(in crate::engine) const FULL_LIFETIME: u8 = 31;

#[derive(Clone, Default)]
pub(in crate::engine) struct ClauseArena {
    words: Buffer<u32>,
    /// 2 if clauses carry ids, else 0.
    id_words: usize,
    /// During a compaction: the end of the clauses that have been kept so far.
    compacted: usize,
    /// The words of the garbage clauses, less those that the last compaction had to keep.
    wasted: usize,
}

impl ClauseArena {
    /// From now on clauses carry ids. The arena must be empty.
    pub fn store_ids(&mut self) {
        debug_assert!(self.words.is_empty());
        self.id_words = 2;
    }

    pub fn allocate(&mut self, literals: &[Literal], learnt: bool, id: u64) -> ClauseRef {
        let start = self.words.len();
        let length = HEADER + literals.len() + self.id_words;
        if start + length >= ClauseRef::LIMIT || literals.len() >> (u32::BITS - FLAG_BITS) != 0 {
            exhausted();
        }
        self.words.reserve(length);
        self.words.extend_from_slice(&[(literals.len() as u32) << FLAG_BITS | u32::from(learnt), 2, 0]);
        self.words.extend(literals.iter().map(|literal| literal.bits()));
        self.words.extend_from_slice(&[id as u32, (id >> 32) as u32][..self.id_words]);
        ClauseRef(start as u32)
    }

    #[inline]
    fn word(&self, clause: ClauseRef, word: usize) -> u32 {
        debug_assert!(clause.0 as usize + word < self.words.len());
        // SAFETY: a reference comes from `allocate` or `slide`, so a whole header follows it.
        unsafe { *self.words.get_unchecked(clause.0 as usize + word) }
    }

    #[inline]
    fn word_mut(&mut self, clause: ClauseRef, word: usize) -> &mut u32 {
        debug_assert!(clause.0 as usize + word < self.words.len());
        // SAFETY: as for `word`.
        unsafe { self.words.get_unchecked_mut(clause.0 as usize + word) }
    }

    #[inline]
    pub fn size(&self, clause: ClauseRef) -> usize {
        (self.word(clause, SIZE_AND_FLAGS) >> FLAG_BITS) as usize
    }

    #[inline]
    pub fn literals(&self, clause: ClauseRef) -> &[Literal] {
        let (start, size) = (clause.0 as usize + HEADER, self.size(clause));
        debug_assert!(start + size <= self.words.len());
        // SAFETY: `size` literals follow the header, and a `Literal` is a transparent `u32`.
        unsafe { std::slice::from_raw_parts(self.words.as_ptr().add(start).cast(), size) }
    }

    /// Replaces each literal of a clause that is not watched.
    pub fn map_literals(&mut self, clause: ClauseRef, map: impl Fn(Literal) -> Literal) {
        let (start, size) = (clause.0 as usize + HEADER, self.size(clause));
        self.words[start..start + size]
            .iter_mut()
            .for_each(|word| *word = map(Literal::from_bits(*word)).bits());
    }

    /// A watched clause, for propagation.
    #[inline]
    pub(super) fn watched(&mut self, clause: ClauseRef) -> WatchedClause<'_> {
        let size = self.size(clause);
        debug_assert!(size > 2 && clause.0 as usize + HEADER + size <= self.words.len());
        debug_assert!((2..size).contains(&(self.word(clause, RESUME) as usize)));
        // SAFETY: the three parts are disjoint and inside the clause, since a watched one has over two literals.
        unsafe {
            let start = self.words.as_mut_ptr().add(clause.0 as usize);
            WatchedClause {
                resume: &mut *start.add(RESUME),
                pair: &mut *start.add(HEADER).cast(),
                rest: std::slice::from_raw_parts_mut(start.add(HEADER + 2).cast(), size - 2),
            }
        }
    }

    pub fn id(&self, clause: ClauseRef) -> u64 {
        let start = clause.0 as usize + HEADER + self.size(clause);
        self.words[start..start + self.id_words].iter().rev().fold(0, |id, &word| id << 32 | u64::from(word))
    }

    #[inline]
    pub fn is_learnt(&self, clause: ClauseRef) -> bool {
        self.word(clause, SIZE_AND_FLAGS) & LEARNT != 0
    }

    /// Whether the watches hold the clause whole. They have no room for an id, so no clause with one is short.
    #[inline]
    pub fn is_short(&self, clause: ClauseRef) -> bool {
        self.size(clause) == 3 && !self.is_learnt(clause) && self.id_words == 0
    }

    #[inline]
    pub fn is_garbage(&self, clause: ClauseRef) -> bool {
        self.word(clause, SIZE_AND_FLAGS) & GARBAGE != 0
    }

    pub fn mark_garbage(&mut self, clause: ClauseRef) {
        *self.word_mut(clause, SIZE_AND_FLAGS) |= GARBAGE;
        self.wasted += self.length(clause);
    }

    #[inline]
    pub(super) fn wasted(&self) -> usize {
        self.wasted
    }

    pub fn is_live_irredundant(&self, clause: ClauseRef) -> bool {
        self.word(clause, SIZE_AND_FLAGS) & (LEARNT | GARBAGE) == 0
    }

    pub fn is_vivified(&self, clause: ClauseRef) -> bool {
        self.word(clause, SIZE_AND_FLAGS) & VIVIFIED != 0
    }

    pub(super) fn mark_vivified(&mut self, clause: ClauseRef) {
        *self.word_mut(clause, SIZE_AND_FLAGS) |= VIVIFIED;
    }

    /// The least number of decision levels that a learnt clause has been seen to span. An irredundant one has no glue.
    #[inline]
    pub fn glue(&self, clause: ClauseRef) -> Option<u32> {
        self.is_learnt(clause).then(|| self.usage(clause).0)
    }

    /// The glue and the remaining lifetime of a learnt clause.
    #[inline]
    pub fn usage(&self, learnt: ClauseRef) -> (u32, u8) {
        let extra = self.word(learnt, EXTRA);
        (extra >> LIFETIME_BITS, extra as u8)
    }

    #[inline]
    pub(super) fn set_usage(&mut self, learnt: ClauseRef, glue: u32, lifetime: u8) {
        debug_assert!(self.is_learnt(learnt));
        let glue = glue.min(u32::MAX >> LIFETIME_BITS);
        *self.word_mut(learnt, EXTRA) = glue << LIFETIME_BITS | u32::from(lifetime);
    }

    #[inline]
    pub fn link(&self, irredundant: ClauseRef) -> Link {
        Link(self.word(irredundant, EXTRA))
    }

    #[inline]
    pub(super) fn set_link(&mut self, irredundant: ClauseRef, link: Link) {
        debug_assert!(!self.is_learnt(irredundant));
        *self.word_mut(irredundant, EXTRA) = link.0;
    }

    /// The positions of the clauses that exist now, to be walked with `step`.
    pub fn span(&self) -> Range<usize> {
        0..self.words.len()
    }

    /// The clause at `position`, which moves on to the next one.
    #[inline]
    pub fn step(&self, position: &mut usize) -> ClauseRef {
        let clause = ClauseRef(*position as u32);
        *position += self.length(clause);
        clause
    }

    /// Takes the first clause off `span`. Unlike an iterator, this leaves the arena free to be changed meanwhile.
    #[inline]
    pub fn next_in(&self, span: &mut Range<usize>) -> Option<ClauseRef> {
        (span.start < span.end).then(|| self.step(&mut span.start))
    }

    /// All clauses, garbage included.
    pub fn clauses(&self) -> impl Iterator<Item = ClauseRef> {
        self.clauses_from(ClauseRef::default())
    }

    pub fn clauses_from(&self, first: ClauseRef) -> impl Iterator<Item = ClauseRef> {
        let mut span = first.0 as usize..self.words.len();
        std::iter::from_fn(move || self.next_in(&mut span))
    }

    #[inline]
    fn length(&self, clause: ClauseRef) -> usize {
        HEADER + self.size(clause) + self.id_words
    }

    /// Marks this many clauses in a row as garbage.
    pub fn mark_garbage_from(&mut self, first: ClauseRef, count: usize) {
        let mut position = first.0 as usize;
        (0..count).for_each(|_| self.mark_garbage(self.step(&mut position)));
    }

    /// A step of a compaction, which goes through the clauses in order: keeps `clause`, and returns its new place.
    #[inline]
    pub fn slide(&mut self, clause: ClauseRef) -> ClauseRef {
        let (start, length) = (clause.0 as usize, self.length(clause));
        if !self.is_in_place(clause) {
            self.words.copy_within(start..start + length, self.compacted);
        }
        self.compacted += length;
        ClauseRef((self.compacted - length) as u32)
    }

    /// Whether `slide` would leave the clause where it is.
    #[inline]
    pub(super) fn is_in_place(&self, clause: ClauseRef) -> bool {
        clause.0 as usize == self.compacted
    }

    /// Drops the clauses that `slide` has not kept.
    pub fn finish_compaction(&mut self) {
        self.words.truncate(std::mem::take(&mut self.compacted));
        self.wasted = 0;
    }
}

/// The parts of a clause that propagation rearranges.
pub(super) struct WatchedClause<'a> {
    resume: &'a mut u32,
    /// The two watched literals.
    pub pair: &'a mut [Literal; 2],
    pub rest: &'a mut [Literal],
}

impl WatchedClause<'_> {
    /// Finds an unwatched literal that is `wanted`. The search resumes where the last one ended and wraps around,
    /// which keeps long clauses from costing quadratic time.
    #[inline]
    pub fn find(&mut self, wanted: impl Fn(Literal) -> bool) -> Option<&mut Literal> {
        let start = *self.resume as usize - 2;
        let mut index = start;
        loop {
            debug_assert!(index < self.rest.len());
            // SAFETY: `resume` only ever holds a position in `rest`, and `index` wraps at its end.
            if wanted(*unsafe { self.rest.get_unchecked(index) }) {
                *self.resume = index as u32 + 2;
                // SAFETY: as above.
                return Some(unsafe { self.rest.get_unchecked_mut(index) });
            }
            index = if index + 1 == self.rest.len() { 0 } else { index + 1 };
            if index == start {
                return None;
            }
        }
    }
}

/// The next clause, if any, of a linked list whose links lie in the headers of its clauses.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Link(u32);

impl Link {
    pub const END: Link = Link(NO_LINK);

    #[inline]
    pub fn to(clause: ClauseRef) -> Link {
        Link(clause.0)
    }

    #[inline]
    pub fn clause(self) -> Option<ClauseRef> {
        (self.0 != NO_LINK).then_some(ClauseRef(self.0))
    }
}
