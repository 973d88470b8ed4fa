//! Garbage collection: compacts the arena, and rebuilds the watch lists. It works at any decision level.

use super::Formula;
use super::arena::{Clause, ClauseRef};
use super::literal::{Literal, Variable};
use super::trail::Reason;
use crate::base::Stop;
use crate::engine::meter::Task;

impl Formula {
    /// Frees the deleted clauses, which invalidates every [`ClauseRef`] outside the formula. `moved` is told the new
    /// place of each long irredundant clause.
    ///
    /// A `thorough` collection also deletes the clauses that name an eliminated variable, and the binary clauses that
    /// are satisfied at the root level.
    pub fn collect_garbage(
        &mut self,
        task: &mut Task<'_>,
        thorough: bool,
        mut moved: impl FnMut(&mut Formula, ClauseRef),
    ) -> Result<(), Stop> {
        let variables = 0..self.variables.count();
        if thorough {
            // The reasons of root-level literals may be among the deleted clauses.
            task.once(|| self.prove_root_literals());
        }
        self.walk_clauses(task, |formula, clause| formula.compact(clause, thorough))?;
        task.once(|| {
            self.arena.finish_compaction();
            self.learnts.clear();
        });

        task.for_each(variables.clone(), |index| {
            Variable::at(index)
                .literals()
                .into_iter()
                .for_each(|literal| self.save_binaries(literal, thorough));
        })?;
        self.walk_clauses(task, |formula, clause| {
            if !formula.arena.is_garbage(clause) {
                let watched = 2 + usize::from(formula.arena.is_short(clause));
                formula.watches.expect(&formula.arena.literals(clause)[..watched]);
            }
        })?;
        task.for_each(variables, |index| {
            for literal in Variable::at(index).literals() {
                let binaries = &self.saved_binaries[self.restored_binaries..];
                self.restored_binaries += self.watches.lay_out(literal, binaries);
            }
        })?;
        self.walk_clauses(task, |formula, clause| {
            if !formula.arena.is_garbage(clause) {
                formula.watches.watch(&formula.arena, clause);
                if formula.arena.is_learnt(clause) {
                    formula.learnts.push(clause);
                } else if !formula.arena.is_short(clause) {
                    moved(formula, clause);
                }
            }
        })?;
        task.once(|| {
            self.saved_binaries.release_if_large();
            (self.restored_binaries, self.has_garbage) = (0, false);
        });
        Ok(())
    }

    /// A stage of `task` that visits each clause that is in the arena when the stage starts, garbage included.
    #[inline]
    pub fn walk_clauses(
        &mut self,
        task: &mut Task<'_>,
        mut visit: impl FnMut(&mut Formula, ClauseRef),
    ) -> Result<(), Stop> {
        task.walk(self.arena.span(), |position| {
            let clause = self.arena.step(position);
            visit(self, clause);
            1
        })
    }

    /// Keeps a clause that is live or is a reason, and moves it down over the dropped ones.
    #[inline]
    fn compact(&mut self, clause: ClauseRef, thorough: bool) {
        let is_eliminated = |literal: &Literal| self.variables.is_eliminated(literal.variable());
        if thorough
            && self.arena.is_learnt(clause)
            && !self.arena.is_garbage(clause)
            && self.arena.literals(clause).iter().any(is_eliminated)
        {
            self.delete(clause);
        }
        let garbage = self.arena.is_garbage(clause);
        if self.arena.is_in_place(clause) && !garbage {
            self.arena.slide(clause);
        } else if let Some(implied) = self.implied_by(clause) {
            self.trail.set_reason(implied, Reason::long(self.arena.slide(clause)));
        } else if !garbage {
            self.arena.slide(clause);
        }
    }

    /// Empties a watch list, and saves the binary clauses that are to stay in it.
    #[inline]
    fn save_binaries(&mut self, literal: Literal, thorough: bool) {
        let start = self.saved_binaries.len();
        for index in 0..self.watches.short(literal).len() {
            let watch = self.watches.short(literal)[index];
            let Some(partner) = watch.partner() else { continue };
            let (pair, learnt) = ([literal, partner], watch.is_learnt());
            let eliminated = || pair.iter().any(|literal| self.variables.is_eliminated(literal.variable()));
            let satisfied = || pair.iter().any(|&literal| self.trail.fixed(literal) == Some(true));
            if !thorough || !(eliminated() || satisfied()) {
                self.saved_binaries.push(watch);
            } else if literal < partner && (learnt || !eliminated()) {
                // A clause is removed at only one of its two watches. Elimination has removed its irredundant ones.
                self.remove(Clause::Binary(pair), learnt);
            }
        }
        self.watches.empty(literal, self.saved_binaries.len() - start);
    }
}
