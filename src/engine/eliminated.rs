//! Taking variables out of the search, and bringing them back when they are used again.
//!
//! The clauses in the search say exactly that the eliminated variables have some values, which `completion` finds.
//! Restoring a variable touches only those that its saved clauses name, and so on.

use super::arena::Clause;
use super::engine::Engine;
use super::literal::{Literal, Table, Variable};
use crate::base::memory::Buffer;

/// A variable that has been asked for this often is not eliminated again.
const MOST_RETURNS: u8 = 2;

#[derive(Clone, Copy, Default)]
struct State {
    eliminated: bool,
    returns: u8,
}

#[derive(Clone, Default)]
pub(super) struct Eliminated {
    states: Table<Variable, State>,
    any: bool,
    /// Someone relies on seeing all clauses.
    barred: bool,
}

impl Eliminated {
    pub fn admit(&mut self, variable: Variable) {
        self.states.admit(variable, State::default());
    }

    #[inline]
    pub fn contains(&self, literal: Literal) -> bool {
        self.any && self.states[literal.variable()].eliminated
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
        let Engine { completion, arena, proof, statistics, simplifier, clause: literals, .. } = self;
        for clause in clauses {
            let id = proof.as_mut().map_or(0, |proof| proof.set_aside(arena, clause));
            literals.clear();
            literals.extend_from_slice(clause.literals(arena));
            literals.sort_unstable_by_key(|literal| literal.variable() != variable);
            completion.own(literals, id);
            simplifier.note_removed(literals);
            statistics.clauses -= 1;
            if let Clause::Long(clause) = clause {
                arena.mark_garbage(clause);
            }
        }
        // Learnt clauses may name a variable that has no other.
        simplifier.note_removed(&[]);
        statistics.eliminated_variables += 1;
        completion.open(&mut self.model, variable);
        completion.forget_values();
        (self.eliminated.states[variable].eliminated, self.eliminated.any) = (true, true);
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
            self.model.flip(variable.literal(self.stored_value(variable.positive())));
            self.eliminated.states[variable].eliminated = false;
            self.heuristics.readmit(variable);
            self.statistics.eliminated_variables -= 1;
            self.statistics.restored_variables += 1;
            for clause in self.completion.clauses(variable) {
                clauses.push(clause);
                pending.extend(
                    self.completion.arena().literals(clause).iter().map(|literal| literal.variable()),
                );
            }
            self.completion.disown(variable);
        }
        let mut literals = Buffer::new();
        for &clause in &clauses {
            literals.clear();
            literals.extend_from_slice(self.completion.arena().literals(clause));
            let id = self.completion.arena().id(clause);
            if let Some(proof) = &mut *self.proof {
                proof.restore(&literals, id);
            }
            self.enter(&mut literals, id);
        }
        self.completion.compact_if_due();
    }
}
