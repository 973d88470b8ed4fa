//! Shrinks a model to an implicant, one variable at a time. A variable can be freed if every clause that contains its
//! true literal has another true literal whose variable is not free.

use super::StoredModel;
use crate::base::Buffer;
use crate::engine::formula::{Clause, Formula, Literal};
use crate::engine::meter::Meter;

/// Variables that may take any values while the others keep those of the stored model.
#[derive(Clone, Default)]
pub(crate) struct FreeVariables {
    marks: Buffer<bool>,
    members: Buffer<Literal>,
}

impl FreeVariables {
    #[inline]
    fn contains(&self, literal: Literal) -> bool {
        self.marks[literal.variable().index()]
    }

    /// Empties the set, and returns how many members it had.
    #[inline]
    pub fn clear(&mut self) -> usize {
        let count = self.members.len();
        while let Some(literal) = self.members.pop() {
            self.marks[literal.variable().index()] = false;
        }
        count
    }
}

impl StoredModel {
    /// Adds the variable of a true literal to `free`, or else returns a clause that needs the literal. The stored model
    /// must satisfy all clauses.
    #[inline]
    pub fn try_to_free(
        &mut self,
        formula: &mut Formula,
        meter: &mut Meter,
        literal: Literal,
        free: &mut FreeVariables,
    ) -> Result<(), Clause> {
        free.marks.cover(formula.variables().count(), false);
        let is_no_help = |other| !self.values.holds(other) || free.contains(other);
        if let Some(clause) = formula.watches().irredundant_short(literal, is_no_help).next() {
            return Err(clause);
        }
        // After full search, true clauses may still be queued under a false satisfier. This gives them true ones.
        let falsified = self.values.next_falsified(formula, meter);
        debug_assert!(falsified.is_none());
        let allowed = |other| other != literal && !free.contains(other);
        if let Some(clause) = self.values.move_dependants(formula, meter, literal, allowed) {
            return Err(Clause::Long(clause));
        }
        free.marks[literal.variable().index()] = true;
        free.members.push(literal);
        Ok(())
    }
}
