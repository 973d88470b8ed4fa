//! The one way in for clauses, at any level, keeping as much of the trail as their watches allow.

use super::arena::{Clause, ClauseRef, Usage};
use super::budget::Stop;
use super::engine::Engine;
use super::literal::Literal;
use super::reduce::FULL_CREDIT;
use super::trail::Reason;
use crate::base::memory::Buffer;

impl Engine {
    /// Adds an irredundant clause. It may repeat literals, and hold constants or both signs of a variable.
    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        let mut clause = std::mem::take(&mut self.clause);
        clause.clear();
        clause.extend(literals);
        self.statistics.added_clauses += 1;
        self.finish_collection();
        clause.iter().for_each(|&literal| self.restore(literal));
        let id = self.prove_input(&clause);
        if let Some(definitions) = &mut self.definitions {
            definitions.add_to_goal(&mut self.variables, &clause);
        }
        self.enter(&mut clause, id);
        self.clause = clause;
    }

    /// Cleans and stores an irredundant clause that is new or restored.
    #[inline]
    pub(super) fn enter(&mut self, clause: &mut Buffer<Literal>, id: u64) {
        if self.refutation.is_none()
            && !clause.iter().any(|&literal| self.trail.fixed(literal) == Some(true))
            && self.variables.deduplicate(clause)
        {
            self.note_constraint(clause);
            self.insert(clause, None, id);
        }
    }

    /// Visits every irredundant clause in the search but the units.
    pub fn for_each_clause(&mut self, mut visit: impl FnMut(&Engine, &[Literal])) -> Result<(), Stop> {
        debug_assert!(!self.collection.is_unfinished());
        for literal in self.variables.literals() {
            self.watches.own_irredundant_binaries(literal).for_each(|pair| visit(self, &pair));
            self.spend(1 + self.watches.binaries(literal).len() as u64 / 2)?;
        }
        self.for_each_long_irredundant(|engine, clause| visit(engine, engine.arena.literals(clause)))
    }

    pub(super) fn for_each_long_irredundant(
        &mut self,
        mut visit: impl FnMut(&Engine, ClauseRef),
    ) -> Result<(), Stop> {
        let mut walk = self.arena.walk();
        while let Some(clause) = walk.next(&self.arena) {
            if self.arena.is_live_irredundant(clause) {
                visit(self, clause);
            }
            self.spend(1)?;
        }
        Ok(())
    }

    /// Stores a clean clause and restores the invariant of the watches: if a watched literal is false, the
    /// clause has a true literal of no higher level. Root-false literals stay until the next sweep, so that
    /// adding derives nothing. Returns the clause if it is watched.
    pub(super) fn insert(&mut self, clause: &mut [Literal], glue: Option<u32>, id: u64) -> Option<Clause> {
        for watched in 0..clause.len().min(2) {
            if self.trail.is_false(clause[watched]) {
                let rank = |literal| {
                    if self.trail.is_false(literal) { self.trail.level_of(literal) } else { u32::MAX }
                };
                let best = (watched..clause.len()).max_by_key(|&index| rank(clause[index]));
                clause.swap(watched, best.unwrap_or(watched));
            }
        }
        if clause.first().is_none_or(|&first| self.trail.fixed(first) == Some(false)) {
            self.refutation = Some(Clause::Long(self.arena.allocate(clause, false, id)));
            return None;
        }

        if clause.len() == 1 && self.trail.strays_cost_too_much() {
            self.backtrack(0);
        }
        let reason = self.store(clause, glue, id);
        self.imply_if_unit(clause, reason);
        reason.clause(clause[0])
    }

    #[inline]
    fn imply_if_unit(&mut self, clause: &[Literal], reason: Reason) {
        let first = clause[0];
        let level = match clause.get(1) {
            Some(&second) if !self.trail.is_false(second) => return,
            Some(&second) => self.trail.level_of(second),
            None => 0,
        };
        if let Some(value) = self.trail.value(first) {
            let first_level = self.trail.level_of(first);
            if value && first_level <= level {
                return;
            }
            self.backtrack(first_level - 1);
            if first_level == level {
                return;
            }
        }
        self.trail.assign(first, level, reason);
    }

    /// Stores a clause, which is learnt if it has a glue, and watches its first two literals. An irredundant
    /// one also enters the stored model. Returns the clause as a reason for its first literal.
    pub(super) fn store(&mut self, literals: &[Literal], glue: Option<u32>, id: u64) -> Reason {
        let learnt = glue.is_some();
        if let Some(proof) = &mut *self.proof {
            proof.remember(literals, id);
        }
        let reason = match *literals {
            [_] => return Reason::NONE,
            [first, second] => {
                self.watches.watch_binary([first, second], learnt);
                if !learnt {
                    self.model.require_binary([first, second]);
                }
                Reason::binary(second)
            }
            _ => {
                let clause = self.arena.allocate(literals, learnt, id);
                self.watches.watch_long(literals, clause);
                match glue {
                    Some(glue) => self.arena.set_usage(clause, Usage { glue, credit: FULL_CREDIT }),
                    None => self.model.require(&mut self.arena, clause),
                }
                Reason::long(clause)
            }
        };
        *self.statistics.clause_count(learnt) += 1;
        if !learnt {
            self.simplifier.note_added(literals);
        }
        reason
    }
}
