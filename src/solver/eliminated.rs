//! Eliminated variables and their saved clauses.
//!
//! The clauses in the search say exactly that the eliminated variables have some values. Such a value is worked
//! out when it is read, and a variable gets its clauses back when it is used again. Both touch only the
//! variables that its saved clauses name, and so on; those were all eliminated later, so there is no cycle.

use std::cell::Cell;

use super::arena::{Clause, ClauseArena, ClauseRef};
use super::budget::Stop;
use super::engine::Engine;
use super::literal::{Key, Literal, Table, Variable};
use super::model::StoredModel;
use crate::memory::Buffer;

/// A variable that has been asked for this often is not eliminated again.
const MOST_RETURNS: u8 = 2;

#[derive(Clone, Copy, Default)]
struct State {
    eliminated: bool,
    returns: u8,
}

#[derive(Clone)]
struct Record {
    /// Its clauses follow each other in the arena, each with the variable first.
    first: ClauseRef,
    count: u32,
    /// Its value in the model of an epoch.
    value: Cell<(u64, bool)>,
    /// Who waits for that value while it is being worked out.
    reader: Cell<Variable>,
}

#[derive(Clone, Default)]
pub(super) struct Eliminated {
    states: Table<Variable, State>,
    /// Covers the variables up to the highest that has been eliminated.
    records: Buffer<Record>,
    saved: ClauseArena,
    live_clauses: usize,
    dead_clauses: usize,
    epoch: u64,
    /// Someone relies on seeing all clauses.
    barred: bool,
}

impl Eliminated {
    pub fn admit(&mut self, variable: Variable) {
        self.states.admit(variable, State::default());
    }

    pub fn store_ids(&mut self) {
        self.saved.store_ids();
    }

    #[inline]
    pub fn contains(&self, literal: Literal) -> bool {
        !self.records.is_empty() && self.states[literal.variable()].eliminated
    }

    /// To be called when the stored model changes.
    #[inline]
    pub fn forget_values(&mut self) {
        self.epoch += 1;
    }

    pub fn set_value(&self, literal: Literal) {
        self.records[literal.variable().index()].value.set((self.epoch, !literal.is_negative()));
    }

    fn clauses(&self, variable: Variable) -> impl Iterator<Item = ClauseRef> {
        let Record { first, count, .. } = self.records[variable.index()];
        self.saved.clauses_from(first).take(count as usize)
    }

    /// The value of `literal`, or its variable if that is still to be worked out.
    fn known(&self, model: &StoredModel, literal: Literal) -> Result<bool, Variable> {
        if !self.contains(literal) {
            return Ok(model.holds(literal));
        }
        let (epoch, value) = self.records[literal.variable().index()].value.get();
        if epoch == self.epoch { Ok(value != literal.is_negative()) } else { Err(literal.variable()) }
    }

    /// Whether a clause needs the variable to be true, or another variable that must be known first.
    fn is_needed(&self, model: &StoredModel, variable: Variable) -> Result<bool, Variable> {
        let clauses = self.clauses(variable).map(|clause| self.saved.literals(clause));
        'clauses: for literals in clauses.filter(|literals| !literals[0].is_negative()) {
            for &literal in &literals[1..] {
                if self.known(model, literal)? {
                    continue 'clauses;
                }
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// The path of waiting variables is threaded through the records, so reading a model allocates nothing.
    #[inline(never)]
    pub fn value(&self, model: &StoredModel, literal: Literal) -> bool {
        let mut variable = literal.variable();
        loop {
            if let Ok(value) = self.known(model, literal) {
                return value;
            }
            match self.is_needed(model, variable) {
                Ok(value) => {
                    self.set_value(variable.literal(value));
                    variable = self.records[variable.index()].reader.get();
                }
                Err(other) => {
                    self.records[other.index()].reader.set(variable);
                    variable = other;
                }
            }
        }
    }

    fn compact(&mut self) {
        let (mut walk, mut end) = (self.saved.walk(), ClauseRef::FIRST);
        while let Some(clause) = walk.next(&self.saved) {
            if !self.saved.is_garbage(clause) {
                let record = &mut self.records[self.saved.literals(clause)[0].variable().index()];
                let moved = self.saved.slide(clause, &mut end);
                record.first = record.first.min(moved);
            }
        }
        self.saved.truncate(end);
        self.dead_clauses = 0;
    }
}

impl Engine {
    pub(super) fn is_active(&self, variable: Variable) -> bool {
        !self.trail.is_fixed(variable) && !self.eliminated.contains(variable.positive())
    }

    pub(super) fn may_eliminate(&self, variable: Variable) -> bool {
        self.is_active(variable)
            && !self.eliminated.barred
            && self.eliminated.states[variable].returns < MOST_RETURNS
            && !self.variables.is_pinned(variable)
            && !self.assumptions.has_involved(variable)
    }

    /// Takes a variable out of the search, and saves `clauses`. They are irredundant, and fix its value in any
    /// model of the rest. Its other irredundant clauses must be off the books, and a thorough collection follow.
    pub(super) fn set_aside(&mut self, variable: Variable, clauses: impl Iterator<Item = Clause>) {
        let Engine { eliminated, arena, proof, statistics, simplifier, clause: literals, .. } = self;
        if eliminated.dead_clauses > eliminated.live_clauses {
            eliminated.compact();
        }
        let mut record = Record {
            first: eliminated.saved.end(),
            count: 0,
            value: Cell::default(),
            reader: Cell::default(),
        };
        for clause in clauses {
            let id = proof.as_mut().map_or(0, |proof| proof.set_aside(arena, clause));
            literals.clear();
            literals.extend_from_slice(clause.literals(arena));
            let own = literals.iter().position(|literal| literal.variable() == variable);
            literals.swap(0, own.expect("a saved clause names its variable"));
            eliminated.saved.allocate(literals, false, id);
            simplifier.note_removed(literals);
            record.count += 1;
            if let Clause::Long(clause) = clause {
                arena.mark_garbage(clause);
            }
        }
        // Learnt clauses may name a variable that has no other.
        simplifier.note_removed(&[]);
        statistics.clauses -= u64::from(record.count);
        statistics.eliminated_variables += 1;
        eliminated.live_clauses += record.count as usize;
        eliminated.records.resize(eliminated.records.len().max(variable.index() + 1), record.clone());
        eliminated.records[variable.index()] = record;
        eliminated.states[variable].eliminated = true;
        eliminated.forget_values();
        self.heuristics.remove(variable);
    }

    /// Brings the variable back into the search if it is eliminated. It keeps its value in the last model.
    #[inline]
    pub fn restore(&mut self, literal: Literal) {
        if self.eliminated.contains(literal) {
            self.eliminated.states[literal.variable()].returns += 1;
            self.restore_from(literal.variable());
        }
    }

    /// Brings every variable back, for good.
    pub fn stop_eliminating(&mut self) {
        self.finish_collection();
        if !std::mem::replace(&mut self.eliminated.barred, true) {
            self.variables.all().for_each(|variable| self.restore(variable.positive()));
        }
    }

    #[cold]
    fn restore_from(&mut self, first: Variable) {
        self.finish_collection();
        let (mut pending, mut clauses) = (Buffer::from_iter([first]), Buffer::new());
        while let Some(variable) = pending.pop() {
            if !self.eliminated.contains(variable.positive()) {
                continue;
            }
            let literal = variable.literal(self.eliminated.value(&self.model, variable.positive()));
            if !self.model.holds(literal) {
                self.model.flip(literal);
            }
            self.eliminated.states[variable].eliminated = false;
            self.heuristics.readmit(variable);
            self.statistics.eliminated_variables -= 1;
            self.statistics.restored_variables += 1;
            for clause in self.eliminated.clauses(variable) {
                clauses.push(clause);
                pending
                    .extend(self.eliminated.saved.literals(clause).iter().map(|literal| literal.variable()));
            }
        }
        let mut literals = Buffer::new();
        for &clause in &clauses {
            let saved = &mut self.eliminated.saved;
            saved.mark_garbage(clause);
            literals.clear();
            literals.extend_from_slice(saved.literals(clause));
            let id = saved.id(clause);
            if let Some(proof) = &mut *self.proof {
                proof.restore(&literals, id);
            }
            self.enter(&mut literals, id);
        }
        self.eliminated.live_clauses -= clauses.len();
        self.eliminated.dead_clauses += clauses.len();
    }

    /// Writes constants for the fixed variables in the saved clauses, so that those can be recycled.
    pub(super) fn simplify_saved_clauses(&mut self) -> Result<(), Stop> {
        let mut walk = self.eliminated.saved.walk();
        while let Some(clause) = walk.next(&self.eliminated.saved) {
            let constant = |literal| {
                self.trail.value(literal).map_or(literal, |value| Variable::CONSTANT.literal(value))
            };
            self.eliminated.saved.map_literals(clause, constant);
            self.spend(1)?;
        }
        Ok(())
    }
}
