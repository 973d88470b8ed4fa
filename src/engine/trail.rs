//! The current assignment, in the order in which it was made.
//!
//! Each decision opens a segment of the trail. A literal's level is the highest level in its reason, so it can
//! lie in a later segment than its level: a unit added between calls, or a literal implied after a
//! chronological backtrack. Backtracking keeps such literals and propagates them again.

use super::arena::{Clause, ClauseRef};
use super::literal::{Literal, Table, Variable};
use crate::base::memory::Buffer;

/// Why a literal is true: a long clause, the other literal of a binary one, or one of two marks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Reason(u32);

impl Reason {
    /// A decision or a unit clause.
    pub const NONE: Reason = Reason(u32::MAX);
    /// A hook implied it and has not been asked why.
    pub const LAZY: Reason = Reason(u32::MAX - 1);
    const BINARY: u32 = 1 << 31;

    #[inline]
    pub fn binary(other: Literal) -> Reason {
        Reason(Reason::BINARY | other.bits())
    }

    #[inline]
    pub fn long(clause: ClauseRef) -> Reason {
        Reason(clause.bits())
    }

    /// The clause, if this is the reason of `literal`.
    #[inline]
    pub fn clause(self, literal: Literal) -> Option<Clause> {
        match self {
            Reason(bits) if bits < Reason::BINARY => Some(Clause::Long(ClauseRef::from_bits(bits))),
            Reason::NONE | Reason::LAZY => None,
            Reason(bits) => Some(Clause::Binary([literal, Literal::from_bits(bits ^ Reason::BINARY)])),
        }
    }
}

#[derive(Clone, Copy)]
struct Assignment {
    level: u32,
    position: u32,
    reason: Reason,
}

/// Who reads the trail at their own pace. Backtracking rewinds them all.
#[derive(Clone, Copy)]
pub(super) enum Reader {
    Propagation,
    Assumptions,
    Model,
    Proof,
    Hooks,
}

#[derive(Clone, Default)]
pub(super) struct Trail {
    /// 1 for true, -1 for false, 0 for unassigned.
    values: Table<Literal, i8>,
    assignments: Table<Variable, Assignment>,
    /// Has a place for every variable, of which `length` are in use.
    literals: Buffer<Literal>,
    length: usize,
    /// Where the segment of each level from 1 starts, with its decision.
    segments: Buffer<u32>,
    read: [usize; 5],
    /// Root literals so far, whether still on the trail or not.
    fixed: u64,
    /// Root literals in segments above the root, and an estimate of the work that they have caused there.
    strays: usize,
    stray_work: usize,
}

impl Trail {
    pub fn admit(&mut self, variable: Variable) {
        self.values.admit(variable, 0);
        self.assignments.admit(variable, Assignment { level: 0, position: 0, reason: Reason::NONE });
        if self.literals.len() < self.assignments.entries().len() {
            self.literals.push(Literal::TRUE);
        }
    }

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

    /// The position of a literal that is assigned above the root, of either sign.
    #[inline]
    pub fn position_of(&self, literal: Literal) -> u32 {
        self.assignments[literal.variable()].position
    }

    #[inline]
    pub fn reason(&self, literal: Literal) -> Reason {
        self.assignments[literal.variable()].reason
    }

    pub fn set_reason(&mut self, literal: Literal, reason: Reason) {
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

    /// Where the segment after that of `level` starts, or would start.
    #[inline]
    pub fn end_of(&self, level: u32) -> usize {
        self.segments.get(level as usize).map_or(self.length, |&start| start as usize)
    }

    /// The decisions of the levels above `floor`.
    pub fn decisions(&self, floor: u32) -> impl Iterator<Item = Literal> {
        self.segments[floor as usize..].iter().map(|&start| self.literals[start as usize])
    }

    #[inline]
    pub fn assign(&mut self, literal: Literal, level: u32, reason: Reason) {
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
            self.strays += usize::from(self.level() > 0);
        }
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
        self.read = self.read.map(|position| position.min(cut));
        if level == 0 {
            (self.strays, self.stray_work) = (0, 0);
        }
    }

    /// Charges for carrying the stray root literals once more. Returns whether that has by now cost more than
    /// giving up the levels would.
    pub fn strays_cost_too_much(&mut self) -> bool {
        self.stray_work += self.strays;
        self.stray_work > 64 + 8 * (self.length - self.end_of(0) - self.strays)
    }

    /// Empties the trail at the root level. The literals keep their values.
    pub fn forget_root(&mut self) {
        debug_assert!(self.level() == 0);
        self.length = 0;
        self.read.fill(0);
    }

    #[inline]
    pub fn is_read(&self, reader: Reader) -> bool {
        self.read[reader as usize] == self.length
    }

    #[cfg(debug_assertions)]
    pub fn has_read(&self, reader: Reader, literal: Literal) -> bool {
        let position = self.position_of(literal) as usize;
        position < self.read[reader as usize] && self.literals[position] == literal
    }

    /// The next literal that `reader` has not seen.
    #[inline]
    pub fn read_next(&mut self, reader: Reader) -> Option<Literal> {
        let position = self.read[reader as usize];
        (position < self.length).then(|| {
            self.read[reader as usize] += 1;
            self.literals[position]
        })
    }

    /// The positions of all literals that `reader` has not seen.
    #[inline]
    pub fn read_rest(&mut self, reader: Reader) -> std::ops::Range<usize> {
        std::mem::replace(&mut self.read[reader as usize], self.length)..self.length
    }

    pub fn rewind(&mut self, reader: Reader) {
        self.read[reader as usize] = 0;
    }
}
