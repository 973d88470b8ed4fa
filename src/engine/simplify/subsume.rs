//! Subsumption and strengthening: a new clause removes the longer ones that hold it, and shortens those that hold
//! it with one literal negated.

use super::ADDED;
use super::eliminate::Elimination;
use super::occurrences::signature;
use crate::engine::arena::{Clause, ClauseRef};
use crate::engine::budget::Stop;
use crate::engine::literal::Literal;

/// A clause is not compared with the clauses of a variable that has more than this.
const MOST_OCCURRENCES: usize = 2000;

enum Relation {
    Unrelated,
    Subsumed,
    /// This literal of the longer clause can go.
    Strengthened(Literal),
}

impl Elimination<'_> {
    /// Tries the clauses that may be new since the last time, or be part of a new one.
    pub(super) fn subsume_by_added_clauses(&mut self) -> Result<(), Stop> {
        let mut walk = self.engine.arena.walk();
        for variable in self.engine.variables.all() {
            for literal in [variable.positive(), !variable.positive()] {
                self.fresh.extend(self.engine.watches.own_irredundant_binaries(literal).map(Clause::Binary));
            }
            if !self.subsume_by_fresh_clauses()? {
                return Ok(());
            }
        }
        while let Some(clause) = walk.next(&self.engine.arena) {
            self.fresh.extend(self.engine.arena.is_live_irredundant(clause).then_some(Clause::Long(clause)));
            if !self.subsume_by_fresh_clauses()? {
                return Ok(());
            }
        }
        self.engine.simplifier.marks.entries_mut().iter_mut().for_each(|marks| *marks &= !ADDED);
        Ok(())
    }

    /// Returns whether there are ticks left.
    pub(super) fn subsume_by_fresh_clauses(&mut self) -> Result<bool, Stop> {
        while self.engine.may_go_on(1)? {
            let Some(clause) = self.fresh.pop() else { return Ok(true) };
            let marks = &self.engine.simplifier.marks;
            if !matches!(clause, Clause::Long(long) if self.engine.arena.is_garbage(long))
                && clause
                    .literals(&self.engine.arena)
                    .iter()
                    .all(|literal| marks[literal.variable()] & ADDED != 0)
            {
                self.subsume_by(clause);
            }
        }
        self.fresh.clear();
        Ok(false)
    }

    fn subsume_by(&mut self, clause: Clause) {
        let arena = &self.engine.arena;
        let literals = clause.literals(arena);
        let count =
            |literal: Literal| self.occurrences.long(literal).len() + self.occurrences.long(!literal).len();
        let rarest = literals.iter().copied().min_by_key(|&literal| count(literal)).unwrap_or_default();
        if count(rarest) > MOST_OCCURRENCES
            || literals.iter().any(|&literal| self.engine.trail.sign(literal) != 0)
        {
            return;
        }
        let (bits, size) = (signature(literals), literals.len());
        let others = self.occurrences.long(rarest).chain(self.occurrences.long(!rarest));
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.clear();
        candidates.extend(others.filter(|other| bits & !other.1 == 0).map(|other| other.0));
        self.engine.statistics.ticks += (size + count(rarest) / 8 + candidates.len()) as u64;

        self.mark(clause, true);
        for &other in &candidates {
            if self.engine.arena.is_garbage(other) || matches!(clause, Clause::Long(own) if own == other) {
                continue;
            }
            match self.relation(size, other) {
                Relation::Unrelated => continue,
                Relation::Subsumed => self.engine.statistics.subsumed_clauses += 1,
                Relation::Strengthened(needless) => {
                    self.literals.clear();
                    self.literals.extend(
                        self.engine
                            .arena
                            .literals(other)
                            .iter()
                            .copied()
                            .filter(|&literal| literal != needless),
                    );
                    self.add([clause, Clause::Long(other)]);
                    self.engine.statistics.strengthened_clauses += 1;
                }
            }
            self.engine.delete(other);
            self.count_out(Clause::Long(other));
            // A unit may have come of it, and a satisfied clause is no hint for a proof.
            if clause.literals(&self.engine.arena).iter().any(|&literal| self.engine.trail.sign(literal) != 0)
            {
                break;
            }
        }
        self.mark(clause, false);
        self.candidates = candidates;
    }

    /// How the marked clause, which has `size` literals, relates to `other`.
    fn relation(&self, size: usize, other: ClauseRef) -> Relation {
        let (mut shared, mut relation) = (0, Relation::Subsumed);
        for &literal in self.engine.arena.literals(other) {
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
