//! The current assignment, in the order in which it was made.
//!
//! Each decision opens a segment of the trail. A literal's level is the highest level in its reason, so a literal can
//! be out of order, in a later segment than that of its level. That happens to a unit that is added between calls, and
//! to a literal that is implied after a chronological backtrack. Backtracking keeps such literals, and they are
//! propagated again.

use super::arena::{Clause, ClauseArena, ClauseRef};
use super::literal::{Literal, Table, Variable};
use crate::base::Buffer;

/// Why a literal is true: the other literals of a short clause, a long clause, `NONE` or `LAZY`. For the last three the
/// second word is a tag, which is no literal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::engine) struct Reason(u32, u32);

impl Reason {
    /// A decision or a unit clause.
    pub const NONE: Reason = Reason(0, u32::MAX);
    /// A hook has implied the literal, and has not yet been asked for the reason.
    pub const LAZY: Reason = Reason(1, u32::MAX);
    const LONG: u32 = u32::MAX - 1;

    /// For a binary clause, the second literal is the constant false.
    #[inline]
    pub fn short([first, second]: [Literal; 2]) -> Reason {
        Reason(first.bits(), second.bits())
    }

    #[inline]
    pub fn long(clause: ClauseRef) -> Reason {
        Reason(clause.bits(), Reason::LONG)
    }

    /// Gives `read` the false literals of the clause, if there is one. The implied one or the constant may be among
    /// them.
    #[inline(always)]
    pub(super) fn with_literals(self, arena: &ClauseArena, mut read: impl FnMut(&[Literal])) {
        match self.1 {
            ..Reason::LONG => read(&[self.0, self.1].map(Literal::from_bits)),
            Reason::LONG => read(arena.literals(ClauseRef::from_bits(self.0))),
            _ => {}
        }
    }

    /// The clause, if this is the reason of `literal`.
    #[inline]
    pub fn clause(self, literal: Literal) -> Option<Clause> {
        match self.1 {
            ..Reason::LONG => Some(Clause::short(literal, [self.0, self.1].map(Literal::from_bits))),
            Reason::LONG => Some(Clause::Long(ClauseRef::from_bits(self.0))),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
struct Assignment {
    level: u32,
    position: u32,
    reason: Reason,
}

/// The parts of the engine that follow the trail. Each has a position up to which it has read, and backtracking
/// rewinds them all.
#[derive(Clone, Copy)]
pub(in crate::engine) enum Reader {
    Propagation,
    Assumptions,
    Model,
    Proof,
    Hooks,
}

#[derive(Clone, Default)]
pub(crate) struct Trail {
    /// 1 for true, -1 for false, 0 for unassigned.
    values: Table<Literal, i8>,
    assignments: Table<Variable, Assignment>,
    /// Has a place for every variable, of which `length` are in use.
    literals: Buffer<Literal>,
    length: usize,
    /// Where the segment of each level from 1 starts, with its decision.
    segments: Buffer<u32>,
    /// The position of each [`Reader`].
    read: [usize; 5],
    /// The lowest level that has been backtracked to since `take_lowest_backtrack`.
    lowest_backtrack: u32,
    /// How many literals have ever been assigned at the root level.
    fixed: u64,
    /// How many root-level literals lie in later segments, and an estimate of the work of propagating them again.
    late_units: usize,
    late_unit_work: usize,
}

impl Trail {
    pub(super) fn add_variable(&mut self, variable: Variable) {
        self.values.initialize(variable, 0);
        self.assignments.initialize(variable, Assignment { level: 0, position: 0, reason: Reason::NONE });
        if self.literals.len() < self.assignments.entries().len() {
            self.literals.push(Literal::TRUE);
        }
    }

    /// 1 for true, -1 for false, 0 for unassigned.
    #[inline]
    pub fn sign(&self, literal: Literal) -> i8 {
        self.values[literal]
    }

    #[inline]
    pub fn is_true(&self, literal: Literal) -> bool {
        self.values[literal] > 0
    }

    #[inline]
    pub fn is_false(&self, literal: Literal) -> bool {
        self.values[literal] < 0
    }

    #[inline]
    pub fn is_assigned(&self, variable: Variable) -> bool {
        self.values[variable.positive()] != 0
    }

    #[inline]
    pub fn value(&self, literal: Literal) -> Option<bool> {
        (self.values[literal] != 0).then_some(self.values[literal] > 0)
    }

    /// The value at the root level.
    #[inline]
    pub fn fixed(&self, literal: Literal) -> Option<bool> {
        self.value(literal).filter(|_| self.level_of(literal) == 0)
    }

    /// The constant that a fixed literal equals, or else the literal.
    pub fn constant_or(&self, literal: Literal) -> Literal {
        self.fixed(literal).map_or(literal, |value| Variable::CONSTANT.literal(value))
    }

    pub fn is_fixed(&self, variable: Variable) -> bool {
        self.fixed(variable.positive()).is_some()
    }

    /// How many literals have ever been assigned at the root level.
    pub fn fixed_so_far(&self) -> u64 {
        self.fixed
    }

    #[inline]
    pub fn level(&self) -> u32 {
        self.segments.len() as u32
    }

    /// The level of an assigned literal, of either sign.
    #[inline]
    pub fn level_of(&self, literal: Literal) -> u32 {
        self.assignments[literal.variable()].level
    }

    /// The level of a literal, of either sign, if it is assigned.
    #[inline]
    pub fn level_if_assigned(&self, literal: Literal) -> Option<u32> {
        self.value(literal).map(|_| self.level_of(literal))
    }

    /// A key that sorts assigned literals by level, and then by position. It is below 2⁶².
    #[inline]
    pub fn order_of(&self, literal: Literal) -> u64 {
        u64::from(self.level_of(literal)) << 32 | u64::from(self.position_of(literal))
    }

    /// Whether the variable is fixed, and `forget_root` has taken it off the trail.
    pub fn is_forgotten(&self, literal: Literal) -> bool {
        let at_its_position = self.literals().get(self.position_of(literal) as usize);
        self.value(literal).is_some()
            && at_its_position.is_none_or(|other| other.variable() != literal.variable())
    }

    /// The position of a literal that is assigned above the root, of either sign.
    #[inline]
    pub fn position_of(&self, literal: Literal) -> u32 {
        self.assignments[literal.variable()].position
    }

    #[inline]
    pub(in crate::engine) fn reason(&self, literal: Literal) -> Reason {
        self.assignments[literal.variable()].reason
    }

    pub(super) fn set_reason(&mut self, literal: Literal, reason: Reason) {
        self.assignments[literal.variable()].reason = reason;
    }

    /// The clause that implied a true literal on the trail. It includes that literal.
    #[inline]
    pub fn reason_clause(&self, literal: Literal) -> Option<Clause> {
        self.reason(literal).clause(literal)
    }

    #[inline]
    pub fn literals(&self) -> &[Literal] {
        &self.literals[..self.length]
    }

    /// The literals that are true above the root level.
    pub fn above_root(&self) -> impl Iterator<Item = Literal> {
        self.literals()[self.end_of(0)..].iter().copied().filter(|&literal| self.level_of(literal) > 0)
    }

    /// The decision of a level above the root.
    pub fn decision(&self, level: u32) -> Literal {
        self.literals()[self.end_of(level - 1)]
    }

    /// The position at which the segment of `level` ends.
    #[inline]
    pub fn end_of(&self, level: u32) -> usize {
        self.segments.get(level as usize).map_or(self.length, |&start| start as usize)
    }

    /// The decisions of the levels above `floor`.
    pub fn decisions(&self, floor: u32) -> impl Iterator<Item = Literal> {
        self.segments[floor as usize..].iter().map(|&start| self.literals[start as usize])
    }

    #[inline]
    pub(in crate::engine) fn assign(&mut self, literal: Literal, level: u32, reason: Reason) {
        debug_assert!(
            self.value(literal).is_none() && level <= self.level() && self.length < self.literals.len()
        );
        // SAFETY: there is a place for every variable, and this one is not on the trail.
        *unsafe { self.literals.get_unchecked_mut(self.length) } = literal;
        self.assignments[literal.variable()] = Assignment { level, position: self.length as u32, reason };
        self.values[literal] = 1;
        self.values[!literal] = -1;
        self.length += 1;
        if level == 0 {
            self.fixed += 1;
            self.late_units += usize::from(self.level() > 0);
        }
    }

    /// Assigns what a clause implies once a literal of `level` is propagated. `rest` are its further literals.
    #[inline]
    pub(super) fn imply(&mut self, literal: Literal, mut level: u32, rest: &[Literal], reason: Reason) {
        if level != self.level() {
            // That literal is out of order on the trail, so another literal of the clause may have a higher level.
            level = rest.iter().fold(level, |level, &other| level.max(self.level_of(other)));
        }
        self.assign(literal, level, reason);
    }

    #[inline]
    pub fn decide(&mut self, literal: Literal) {
        debug_assert!(self.is_read(Reader::Propagation));
        self.segments.push(self.length as u32);
        self.assign(literal, self.level(), Reason::NONE);
    }

    /// Undoes every literal above `level`, which is below the current one, and hands it to `undone`.
    #[inline]
    pub fn backtrack(&mut self, level: u32, mut undone: impl FnMut(Literal)) {
        let cut = self.segments[level as usize] as usize;
        let literals = &mut self.literals[..self.length];
        let mut kept = cut;
        for position in cut..literals.len() {
            let literal = literals[position];
            let assignment = &mut self.assignments[literal.variable()];
            if assignment.level > level {
                self.values[literal] = 0;
                self.values[!literal] = 0;
                undone(literal);
            } else {
                assignment.position = kept as u32;
                literals[kept] = literal;
                kept += 1;
            }
        }
        self.length = kept;
        self.segments.truncate(level as usize);
        self.lowest_backtrack = self.lowest_backtrack.min(level);
        self.read = self.read.map(|position| position.min(cut));
        if level == 0 {
            (self.late_units, self.late_unit_work) = (0, 0);
        }
    }

    /// Root-level literals in later segments are propagated again after each backtrack. This adds that cost once more,
    /// and returns whether by now a backtrack to the root level, which puts them in order, would be cheaper.
    pub fn charge_late_units(&mut self) -> bool {
        self.late_unit_work += self.late_units;
        self.late_unit_work > 64 + 8 * (self.length - self.end_of(0) - self.late_units)
    }

    #[inline]
    pub fn lowest_backtrack(&self) -> u32 {
        self.lowest_backtrack
    }

    pub fn take_lowest_backtrack(&mut self) -> u32 {
        std::mem::replace(&mut self.lowest_backtrack, u32::MAX)
    }

    /// At the root level, drops the reasons of all literals, so that those clauses can be deleted.
    pub fn drop_root_reasons(&mut self) {
        (0..self.length).for_each(|position| self.set_reason(self.literals[position], Reason::NONE));
    }

    /// At the root level, takes the literals that `may_go` off the trail. They keep their values, but no reader is told
    /// of them again. Every reader is told again of those that stay.
    pub fn forget_root(&mut self, may_go: impl Fn(Literal) -> bool) {
        debug_assert!(self.level() == 0);
        for position in 0..std::mem::take(&mut self.length) {
            let literal = self.literals[position];
            if !may_go(literal) {
                self.assignments[literal.variable()].position = self.length as u32;
                self.literals[self.length] = literal;
                self.length += 1;
            }
        }
        self.read.fill(0);
    }

    #[inline]
    pub(in crate::engine) fn is_read(&self, reader: Reader) -> bool {
        self.read[reader as usize] == self.length
    }

    #[cfg(debug_assertions)]
    pub(in crate::engine) fn has_read(&self, reader: Reader, literal: Literal) -> bool {
        let position = self.position_of(literal) as usize;
        position < self.read[reader as usize] && self.literals[position] == literal
    }

    /// The next literal that `reader` has not seen.
    #[inline]
    pub(super) fn read_next(&mut self, reader: Reader) -> Option<Literal> {
        let position = self.read[reader as usize];
        (position < self.length).then(|| {
            self.read[reader as usize] += 1;
            // SAFETY: `length` places are in use.
            *unsafe { self.literals.get_unchecked(position) }
        })
    }

    /// The positions of all literals that `reader` has not seen, which count as seen from then on.
    #[inline]
    pub(in crate::engine) fn read_rest(&mut self, reader: Reader) -> std::ops::Range<usize> {
        std::mem::replace(&mut self.read[reader as usize], self.length)..self.length
    }

    pub(in crate::engine) fn rewind(&mut self, reader: Reader) {
        self.read[reader as usize] = 0;
    }
}
