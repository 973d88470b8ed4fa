//! What a hook can do to the search that has called it.

use std::cmp::Reverse;
use std::ops::Deref;

use super::formula::{Clause, Literal, Reason};
use super::model::FreeVariables;
use super::{Engine, Hooks};
use crate::base::{Result, Stop};

/// A search at a fixpoint of propagation. It has all reading methods of the engine. Unlike an `Oracle` it cannot add
/// variables, change the assumptions or start another search.
pub(crate) struct Search<'a>(&'a mut Engine);

impl Deref for Search<'_> {
    type Target = Engine;

    #[inline]
    fn deref(&self) -> &Engine {
        self.0
    }
}

impl<'a> Search<'a> {
    pub(super) fn new(engine: &'a mut Engine) -> Self {
        Search(engine)
    }

    /// Counts the hook's own work.
    #[inline]
    pub fn charge(&mut self, ticks: u64) {
        self.0.meter.charge(ticks);
    }

    /// Counts the hook's own work, and fails if the search must stop. A hook that passes the stop on ends the search
    /// as any stop does, and must leave its own state fit for the next.
    #[inline]
    pub fn spend(&mut self, ticks: u64) -> Result<(), Stop> {
        self.0.meter.spend(ticks)
    }

    /// Like `spend`, after a long stretch of work that counts no ticks.
    pub fn poll(&mut self) -> Result<()> {
        Ok(self.0.meter.check_now()?)
    }

    /// Undoes the levels above `level`, if there are any.
    #[inline]
    pub fn backtrack(&mut self, level: u32) {
        self.0.backtrack(level);
    }

    /// Adds a clause for good. If the trail falsifies it or makes it unit, the search backtracks or propagates.
    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        self.0.add_clause(literals);
    }

    /// Makes `literal` true, and asks `hooks` for the reason only when that is needed. If the literal is false, or the
    /// level is 0, the reason is added as a clause at once. Returns false if the hook must then stop implying, since
    /// the trail may have changed.
    pub fn imply(&mut self, hooks: &mut dyn Hooks, literal: Literal) -> Result<bool> {
        let level = self.trail().level();
        match self.value(literal) {
            Some(true) => Ok(true),
            None if level > 0 => {
                self.0.hook_state.has_implied = true;
                self.0.formula.trail_mut().assign(literal, level, Reason::LAZY);
                Ok(true)
            }
            _ => self.0.add_reason(hooks, literal).map(|()| level == 0 && !self.0.formula.is_refuted()),
        }
    }

    /// Takes a clause that is false above the root level as a conflict. The clause is stored like a learnt one and may
    /// be deleted again, so the hook must be ready to give it a second time.
    pub fn add_conflict(&mut self, literals: &[Literal]) {
        let Engine { formula, cdcl, meter, hook_state, clause, .. } = self.0;
        clause.refill(literals.iter().copied());
        formula.deduplicate(clause);
        let level_of = |literal: &Literal| formula.trail().level_of(*literal);
        clause.sort_unstable_by_key(|literal| Reverse(level_of(literal)));
        let levels = clause.chunk_by(|a, b| level_of(a) == level_of(b)).count() as u32;
        let (highest, second) = (level_of(&clause[0]), clause.get(1).map_or(0, level_of));
        let id = formula.prove_input(clause);
        let reason = formula.store(clause, Some(levels - 1), id);
        if second == highest {
            hook_state.conflict = reason.clause(clause[0]);
        } else {
            // With one literal on its highest level it needs no analysis.
            meter.counters().conflicts += 1;
            cdcl.backtrack(formula, second);
            formula.trail_mut().assign(clause[0], second, reason);
        }
    }

    /// What the heuristics would decide now. The search must not be repairing.
    pub fn next_decision(&mut self) -> Option<Literal> {
        self.0.cdcl.heuristics_mut().next_decision(self.0.formula.trail())
    }

    /// Asks for an early, harsher reduction, since the clauses learnt so far are unlikely to help again.
    pub fn reduce_early(&mut self) {
        self.0.cdcl.reduce_early();
    }

    /// Makes these true literals, which justify the goal, the answer of the search.
    pub fn accept_partial_model(&mut self, needed: &[Literal]) {
        self.0
            .cones
            .definitions_mut()
            .expect("justification starts the definitions")
            .accept_partial_model(needed);
    }

    /// Shrinks the model that has just been found: adds the variable of a true literal to `free`, or else returns a
    /// clause that needs the literal. The literal must be pinned, and neither assumed nor fixed.
    pub fn try_to_free(&mut self, literal: Literal, free: &mut FreeVariables) -> Result<(), Clause> {
        self.0.model.try_to_free(&mut self.0.formula, &mut self.0.meter, literal, free)
    }
}
