//! What is known of each variable besides its value: the user's name for it, its pins, and whether it is eliminated.
//!
//! Clients such as IC3 use each activation literal for one call and then fix it. So that the tables do not grow with
//! the number of calls, a fixed variable is recycled: its name then stands for a constant, and its index is reused.

use super::literal::{Key, Literal, ScratchTable, Table, Variable};
use super::names::{Gate, Names};
use crate::base::{Buffer, Lit, Scratch, exhausted};

/// A variable that had to be restored this often is not eliminated again.
const MOST_RESTORATIONS: u8 = 2;

/// The first three are what simplification remembers of a variable, so that a round looks only at what has changed.
#[derive(Clone, Copy)]
pub(in crate::engine) enum Flag {
    /// It is in an irredundant clause that is new since subsumption last completed.
    InNewClause = 1,
    /// Its irredundant clauses have changed since it was last tried for elimination.
    Touched = 2,
    /// SAT sweeping has tried it.
    Swept = 4,
    NeverRecycled = 8,
    /// A layer has invented it for its own work, and its clauses exclude no values of the other variables.
    Auxiliary = 16,
}

#[derive(Clone, Copy, Default)]
struct Record {
    /// The user's positive literal for it. An invented variable has none.
    name: Option<Lit>,
    /// While it has a pin, it is neither recycled nor eliminated.
    pins: u32,
}

/// Kept apart from the record, since loops over clauses read it.
#[derive(Clone, Copy, Default)]
struct Status {
    eliminated: bool,
    restorations: u8,
    flags: u8,
}

#[derive(Clone, Default)]
pub(in crate::engine) struct Variables {
    names: Names,
    records: Table<Variable, Record>,
    statuses: Table<Variable, Status>,
    /// The recycled variables. They stay assigned and pinned until they are used again.
    free: Buffer<Variable>,
    allocations: u64,
    eliminated: usize,
    /// Set while calls need every clause.
    elimination_is_paused: bool,
}

impl Variables {
    /// A recycled or new variable, which every table must initialize before it is used.
    pub(super) fn allocate(&mut self, name: Option<Lit>) -> Variable {
        if self.free.is_empty() && self.count() == Variable::LIMIT {
            exhausted();
        }
        let variable = self.free.pop().unwrap_or(Variable::at(self.count()));
        self.allocations += 1;
        self.records.initialize(variable, Record { name, ..Record::default() });
        self.statuses.initialize(variable, Status::default());
        name.inspect(|&lit| self.names.set(lit, variable.positive()));
        variable
    }

    /// How many variables there have ever been.
    pub fn allocations(&self) -> u64 {
        self.allocations
    }

    /// Every variable's index is below this.
    #[inline]
    pub fn count(&self) -> usize {
        self.records.entries().len()
    }

    /// How many variables there are, without the constant and the recycled ones.
    pub fn in_use(&self) -> usize {
        self.count() - self.free.len() - 1
    }

    /// How many of those are not eliminated.
    #[inline]
    pub fn searched(&self) -> usize {
        self.in_use() - self.eliminated
    }

    pub fn eliminated_count(&self) -> usize {
        self.eliminated
    }

    /// All variables but the constant, recycled ones included.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = Variable> + use<> {
        (1..self.count()).map(Variable::at)
    }

    pub fn with_constant(&self) -> impl Iterator<Item = Variable> + use<> {
        (0..self.count()).map(Variable::at)
    }

    /// Both literals of all variables but the constant.
    pub fn literals(&self) -> impl Iterator<Item = Literal> + use<> {
        (2..2 * self.count() as u32).map(Literal::from_bits)
    }

    /// A table for one pass, during which no variable may be added.
    pub fn table<'s, K: Key, T: Copy>(&self, scratch: &'s Scratch, entry: T) -> ScratchTable<'s, K, T> {
        ScratchTable::in_scratch(scratch, self.count(), entry)
    }

    #[inline]
    pub fn names(&self) -> &Names {
        &self.names
    }

    #[inline]
    pub fn name_gate(&mut self, lit: Lit, gate: Gate) {
        self.names.set_dormant(lit, gate);
    }

    /// The user's literal for `literal`, unless its variable is invented.
    #[inline]
    pub fn name(&self, literal: Literal) -> Option<Lit> {
        self.records[literal.variable()].name.map(|lit| lit.negated_if(literal.is_negative()))
    }

    pub fn pin(&mut self, variable: Variable) {
        self.records[variable].pins += 1;
    }

    pub fn unpin(&mut self, variable: Variable) {
        self.records[variable].pins -= 1;
    }

    pub fn never_recycle(&mut self, variable: Variable) {
        self.set_flag(variable, Flag::NeverRecycled, true);
    }

    /// Recycles a variable that is fixed to `value` and that no clause names, unless it must stay.
    pub fn recycle(&mut self, variable: Variable, value: bool) {
        let Record { name, pins } = self.records[variable];
        if pins == 0 && !self.has_flag(variable, Flag::NeverRecycled) {
            name.inspect(|&lit| self.names.set(lit, Variable::CONSTANT.literal(value)));
            self.records[variable] = Record { pins: 1, ..Record::default() };
            self.free.push(variable);
        }
    }

    #[inline]
    pub fn is_eliminated(&self, variable: Variable) -> bool {
        self.eliminated > 0 && self.statuses[variable].eliminated
    }

    pub(super) fn set_eliminated(&mut self, variable: Variable, eliminated: bool) {
        debug_assert!(self.statuses[variable].eliminated != eliminated);
        self.statuses[variable].eliminated = eliminated;
        self.eliminated = if eliminated { self.eliminated + 1 } else { self.eliminated - 1 };
    }

    /// Notes that an eliminated variable has been used again.
    pub fn count_restoration(&mut self, variable: Variable) {
        self.statuses[variable].restorations += 1;
    }

    #[inline]
    pub fn pause_elimination(&mut self, is_paused: bool) {
        self.elimination_is_paused = is_paused;
    }

    #[inline]
    pub fn elimination_is_paused(&self) -> bool {
        self.elimination_is_paused
    }

    /// Whether the clause constrains the user's variables.
    pub fn is_constraint(&self, clause: &[Literal]) -> bool {
        !clause.iter().any(|literal| self.has_flag(literal.variable(), Flag::Auxiliary))
    }

    pub fn allows_elimination(&self, variable: Variable) -> bool {
        !self.elimination_is_paused
            && self.statuses[variable].restorations < MOST_RESTORATIONS
            && self.records[variable].pins == 0
    }

    #[inline]
    pub fn has_flag(&self, variable: Variable, flag: Flag) -> bool {
        self.statuses[variable].flags & flag as u8 != 0
    }

    #[inline]
    pub fn set_flag(&mut self, variable: Variable, flag: Flag, on: bool) {
        let flags = &mut self.statuses[variable].flags;
        *flags = if on { *flags | flag as u8 } else { *flags & !(flag as u8) };
    }

    pub fn set_flag_of_all(&mut self, flag: Flag, on: bool) {
        self.with_constant().for_each(|variable| self.set_flag(variable, flag, on));
    }

    #[inline]
    pub(super) fn note_added_clause(&mut self, literals: &[Literal]) {
        let both = Flag::InNewClause as u8 | Flag::Touched as u8;
        literals.iter().for_each(|literal| self.statuses[literal.variable()].flags |= both);
    }

    pub(super) fn note_removed_clause(&mut self, literals: &[Literal]) {
        literals.iter().for_each(|literal| self.set_flag(literal.variable(), Flag::Touched, true));
    }
}
