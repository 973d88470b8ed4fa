//! Backward subsumption and strengthening, as a part of variable elimination. A clause deletes the long clauses that
//! contain it. If a long clause contains it with one literal negated, that literal is removed from the long clause.

use super::eliminate::Elimination;
use crate::base::Stop;
use crate::engine::formula::{Clause, ClauseRef, Flag, Literal, signature};

/// A clause is not tried if even its rarest variable has more clauses than this.
const MOST_OCCURRENCES: usize = 2000;

enum Relation {
    Unrelated,
    Subsumed,
    /// This literal of the longer clause can be removed.
    Strengthened(Literal),
}

impl Elimination<'_, '_> {
    /// Tries all irredundant clauses that are new since the last time, or that may be contained in a new one.
    pub fn subsume_by_new_clauses(&mut self) -> Result<(), Stop> {
        let mut span = self.round.formula.arena().span();
        for variable in self.round.formula.variables().all() {
            for literal in variable.literals() {
                let binaries = self.round.formula.watches().irredundant_binaries_once(literal);
                binaries.for_each(|pair| self.subsumers.push(Clause::Binary(pair)));
            }
            if !self.try_subsumers()? {
                return Ok(());
            }
        }
        while let Some(clause) = self.round.formula.arena().next_in(&mut span) {
            if self.round.formula.arena().is_live_irredundant(clause) {
                self.subsumers.push(Clause::Long(clause));
            }
            if !self.try_subsumers()? {
                return Ok(());
            }
        }
        self.round.formula.variables_mut().set_flag_of_all(Flag::InNewClause, false);
        Ok(())
    }

    /// Works off `subsumers`. Returns whether there are ticks left.
    pub fn try_subsumers(&mut self) -> Result<bool, Stop> {
        while self.round.may_go_on(1)? {
            let Some(clause) = self.subsumers.pop() else { return Ok(true) };
            let formula = &*self.round.formula;
            // Two clauses that are both old have been compared before.
            let is_new =
                |literal: &Literal| formula.variables().has_flag(literal.variable(), Flag::InNewClause);
            if !matches!(clause, Clause::Long(long) if formula.arena().is_garbage(long))
                && formula.literals(&clause).iter().all(is_new)
            {
                self.subsume_by(clause);
            }
        }
        self.subsumers.truncate(0);
        Ok(false)
    }

    fn has_fixed_literal(&self, clause: Clause) -> bool {
        let formula = &*self.round.formula;
        formula.literals(&clause).iter().any(|literal| formula.trail().is_assigned(literal.variable()))
    }

    fn subsume_by(&mut self, clause: Clause) {
        // Every clause that it can affect contains its rarest variable.
        let literals = self.round.formula.literals(&clause);
        let count =
            |literal: Literal| self.occurrences.long(literal).len() + self.occurrences.long(!literal).len();
        let rarest = literals.iter().copied().min_by_key(|&literal| count(literal)).unwrap_or_default();
        if count(rarest) > MOST_OCCURRENCES || self.has_fixed_literal(clause) {
            return;
        }
        let (bits, size) = (signature(literals), literals.len());
        let others = self.occurrences.long(rarest).iter().chain(self.occurrences.long(!rarest));
        self.candidates
            .refill(others.filter(|(_, other_bits)| bits & !other_bits == 0).map(|&(other, _)| other));
        self.round.meter.charge((size + count(rarest) / 8 + self.candidates.len()) as u64);

        self.mark(clause, true);
        for index in 0..self.candidates.len() {
            let other = self.candidates[index];
            if self.round.formula.arena().is_garbage(other)
                || matches!(clause, Clause::Long(own) if own == other)
            {
                continue;
            }
            self.round.meter.charge(self.round.formula.arena().size(other) as u64 / 16);
            match self.relation(size, other) {
                Relation::Unrelated => continue,
                Relation::Subsumed => self.round.meter.counters().subsumed_clauses += 1,
                Relation::Strengthened(removed) => {
                    let literals = self.round.formula.arena().literals(other);
                    self.literals.refill(literals.iter().copied().filter(|&literal| literal != removed));
                    self.add_resolvent([clause, Clause::Long(other)]);
                    self.round.meter.counters().strengthened_clauses += 1;
                }
            }
            self.round.formula.delete(other);
            self.note_removed(Clause::Long(other));
            // Strengthening may have given a unit that satisfies the clause, which is then no valid hint for a proof.
            if self.has_fixed_literal(clause) {
                break;
            }
        }
        self.mark(clause, false);
    }

    /// How the marked clause, which has `size` literals, relates to `other`.
    fn relation(&self, size: usize, other: ClauseRef) -> Relation {
        let (mut shared, mut relation) = (0, Relation::Subsumed);
        for &literal in self.round.formula.arena().literals(other) {
            if self.marks[!literal] {
                if !matches!(relation, Relation::Subsumed) {
                    return Relation::Unrelated;
                }
                relation = Relation::Strengthened(literal);
            }
            shared += usize::from(self.marks[literal] || self.marks[!literal]);
        }
        if shared == size { relation } else { Relation::Unrelated }
    }
}
