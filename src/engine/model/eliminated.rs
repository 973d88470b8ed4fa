//! Takes variables out of the search, and brings them back when a clause or an assumption names them again.
//!
//! An eliminated variable's clauses are saved in the completion. Every model of the remaining clauses extends to
//! them, and no model is lost. So any clause may be added later, once the variables that it names are restored.

use super::StoredModel;
use crate::base::Buffer;
use crate::engine::cdcl::Heuristics;
use crate::engine::formula::{Clause, ClauseRef, Formula, Literal, Variable};
use crate::engine::meter::Meter;

impl StoredModel {
    /// Eliminates a variable, and saves its irredundant `clauses`. The caller must have removed any others that it has,
    /// and a thorough garbage collection must follow. `buffer` is room for one clause.
    pub fn eliminate(
        &mut self,
        formula: &mut Formula,
        heuristics: &mut Heuristics,
        variable: Variable,
        clauses: impl Iterator<Item = Clause>,
        buffer: &mut Buffer<Literal>,
    ) {
        for clause in clauses {
            let id = formula.set_aside(clause);
            buffer.refill(formula.literals(&clause).iter().copied());
            self.completion.own(variable, buffer, id);
        }
        formula.eliminate(variable);
        heuristics.remove(variable);
        self.defer(variable);
        self.invalidate();
    }

    /// Restores `first`, then the eliminated variables in its saved clauses, and so on. Each keeps the value that it
    /// has in the last model. Returns the places of their saved clauses, which the caller must add to the formula
    /// again.
    pub fn restore(
        &mut self,
        formula: &mut Formula,
        heuristics: &mut Heuristics,
        meter: &mut Meter,
        first: Variable,
    ) -> Buffer<ClauseRef> {
        let (mut pending, mut places) = (Buffer::from_iter([first]), Buffer::new());
        while let Some(variable) = pending.pop() {
            if formula.variables().is_eliminated(variable) {
                self.undefer(variable);
                formula.restore(variable);
                heuristics.insert(variable);
                meter.counters().restored_variables += 1;
                places.extend(self.completion.places(variable));
                pending.extend(self.completion.clauses(variable).flatten().map(|literal| literal.variable()));
                self.completion.disown(variable);
            }
        }
        places
    }
}
