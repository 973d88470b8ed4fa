//! Adds variables and clauses to all parts of the engine, and restores the eliminated variables that those name.

use super::Engine;
use super::formula::{Literal, Variable};
use crate::base::{Buffer, Lit};

impl Engine {
    /// `name` is the user's positive literal for the variable, unless it is an invented one.
    pub(super) fn add_variable(&mut self, name: Option<Lit>) -> Variable {
        self.finish_upkeep();
        let variable = self.formula.add_variable(name);
        self.cdcl.add_variable(variable, self.options.phase() != 0);
        self.model.add_variable(variable);
        self.cones.add_variable(variable, name.is_some());
        variable
    }

    /// Adds an irredundant clause, at any level. If gates have been declared, it becomes part of the goal, unless
    /// it names an auxiliary variable.
    #[inline]
    pub(super) fn add_clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        self.add_input(literals, true);
    }

    /// Like `add_clause`. A clause of a declared gate is no part of the goal.
    #[inline]
    pub(super) fn add_input(&mut self, literals: impl IntoIterator<Item = Literal>, is_goal: bool) {
        self.finish_upkeep();
        let mut clause = std::mem::take(&mut self.clause);
        clause.refill(literals);
        self.meter.counters().added_clauses += 1;
        clause.iter().for_each(|&literal| self.restore(literal));
        let id = self.formula.prove_input(&clause);
        if let Some(definitions) = self.cones.definitions_mut().filter(|_| is_goal)
            && self.formula.variables().is_constraint(&clause)
        {
            definitions.add_to_goal(&clause);
        }
        self.insert(&mut clause, id);
        self.clause = clause;
    }

    /// Stores an irredundant clause that is new or restored, unless it is satisfied for good.
    #[inline]
    pub(super) fn insert(&mut self, clause: &mut Buffer<Literal>, id: u64) {
        if !self.formula.is_refuted()
            && !clause.iter().any(|&literal| self.fixed(literal) == Some(true))
            && self.formula.deduplicate(clause)
        {
            self.shorten_if_blocking(clause);
            self.model.insert(&mut self.formula, &mut self.cdcl, clause, None, id);
        }
    }

    /// Brings the variable back into the search if it is eliminated. It keeps its value in the last model.
    #[inline]
    pub(super) fn restore(&mut self, literal: Literal) {
        if self.formula.variables().is_eliminated(literal.variable()) {
            self.restore_eliminated(literal.variable());
        }
    }

    #[cold]
    fn restore_eliminated(&mut self, variable: Variable) {
        self.finish_upkeep();
        self.formula.variables_mut().count_restoration(variable);
        let places =
            self.model.restore(&mut self.formula, self.cdcl.heuristics_mut(), &mut self.meter, variable);
        let mut clause = Buffer::new();
        for &place in &places {
            let (literals, id) = self.model.completion().saved(place);
            clause.refill(literals.iter().copied());
            self.formula.prove_restored(&clause, id);
            self.insert(&mut clause, id);
        }
        self.model.completion_mut().compact_if_due();
    }

    /// Brings all variables into the search. They stay there until a search comes that does not need them all.
    #[inline]
    pub(super) fn restore_all(&mut self) {
        if !self.formula.variables().elimination_is_paused() {
            self.finish_upkeep();
            self.formula.variables_mut().pause_elimination(true);
            self.wake_all();
            self.undo_eliminations();
        }
    }

    pub(super) fn undo_eliminations(&mut self) {
        if self.formula.variables().eliminated_count() > 0 {
            self.formula.variables().all().for_each(|variable| self.restore(variable.positive()));
        }
    }

    pub(super) fn pin(&mut self, literal: Literal) {
        self.restore(literal);
        self.formula.variables_mut().pin(literal.variable());
    }

    pub(super) fn retire_selector(&mut self, selector: Literal) {
        // A stopped call retires its selectors, and must not wait for the upkeep to finish. The unit is added before
        // any search or other clause could miss it. Declared gates must go at once, though, so that their outputs can
        // be declared anew.
        if self.meter.unfinished_upkeep().is_some() && self.definitions().is_none() {
            return self.retiring_selectors.push(selector);
        }
        self.add_clause([!selector]);
        if let Some(definitions) = self.cones.definitions_mut() {
            // Only satisfied clauses name the links of the group's XOR chains now. Fixing them has them recycled.
            let links = definitions.remove_group(selector);
            links.iter().for_each(|&link| self.add_input([link], false));
        }
        self.idle_selectors.retain(|idle| idle.variable() != selector.variable());
        self.formula.variables_mut().unpin(selector.variable());
    }
}
