//! The steps of conflict-driven clause learning: assume, decide, analyze, learn, backtrack, restart and reduce.
//!
//! [`Cdcl`] holds what those steps remember, and works on a formula that it borrows. The loop that calls them is in
//! the engine's own `mod.rs`.

mod analyze;
mod assumptions;
mod decide;
mod export;
mod learn;
mod minimize;
mod phases;
mod queue;
mod reduce;
mod restart;
mod scores;
mod strengthen;
mod walk;

use self::analyze::Analyzer;
pub(super) use self::assumptions::{Assuming, Assumptions};
pub(super) use self::decide::Heuristics;
pub(super) use self::export::{Batch, Exports, Learn};
use self::reduce::Tiers;
use self::restart::Restarts;
pub(super) use self::restart::scaled_by_log;
pub(super) use self::scores::Scores;
use crate::base::{Buffer, NotCloned};
use crate::engine::formula::{Clause, ClauseRef, Formula, Literal, Reason, Trail, Variable};

#[derive(Clone, Default)]
pub(super) struct Cdcl {
    assumptions: Assumptions,
    analyzer: Analyzer,
    heuristics: Heuristics,
    restarts: Restarts,
    tiers: Tiers,
    exports: NotCloned<Exports>,
    /// The clauses that a reduction or a new clause is about to delete.
    doomed: Buffer<ClauseRef>,
}

impl Cdcl {
    #[inline]
    pub fn assumptions(&self) -> &Assumptions {
        &self.assumptions
    }

    #[inline]
    pub fn assumptions_mut(&mut self) -> &mut Assumptions {
        &mut self.assumptions
    }

    #[inline]
    pub fn heuristics(&self) -> &Heuristics {
        &self.heuristics
    }

    #[inline]
    pub fn heuristics_mut(&mut self) -> &mut Heuristics {
        &mut self.heuristics
    }

    #[inline]
    pub fn exports_mut(&mut self) -> &mut Exports {
        &mut self.exports
    }

    pub fn add_variable(&mut self, variable: Variable, initial_phase: bool) {
        self.assumptions.add_variable(variable);
        self.analyzer.add_variable(variable);
        self.heuristics.add_variable(variable, initial_phase);
    }

    /// Undoes the levels above `level`, if there are any.
    #[inline]
    pub fn backtrack(&mut self, formula: &mut Formula, level: u32) {
        if level < formula.trail().level() {
            self.undo_levels(formula.trail_mut(), level);
        }
    }

    /// Takes a conflict off the trail, and learns nothing from it.
    pub fn undo_conflict(&mut self, formula: &mut Formula, conflict: Clause) {
        match formula.conflict_level(conflict) {
            (0, _) => formula.refute(conflict),
            (level, _) => self.backtrack(formula, level - 1),
        }
    }

    fn undo_levels(&mut self, trail: &mut Trail, level: u32) {
        if self.heuristics.is_on() {
            trail.backtrack(level, |literal| self.heuristics.unassign(literal));
        } else {
            trail.backtrack(level, |_| {});
        }
        self.assumptions.backtrack(level);
    }

    /// Stores a clause without repeats, at any level, and backtracks only as far as the watches need: if a watched
    /// literal is false, the clause must have a true literal on the same level or a lower one.
    ///
    /// Literals that are false at the root level stay in the clause until the next cleanup, so that adding a clause
    /// derives nothing in the proof. Returns the stored clause, unless it is a unit or false at the root level.
    #[inline]
    pub fn insert(
        &mut self,
        formula: &mut Formula,
        clause: &mut [Literal],
        glue: Option<u32>,
        id: u64,
    ) -> Option<Clause> {
        let trail = formula.trail();
        for watched in 0..clause.len().min(2) {
            if trail.is_false(clause[watched]) {
                let rank = |literal| if trail.is_false(literal) { trail.level_of(literal) } else { u32::MAX };
                let best = (watched..clause.len()).max_by_key(|&index| rank(clause[index]));
                clause.swap(watched, best.unwrap_or(watched));
            }
        }
        if clause.first().is_none_or(|&first| trail.fixed(first) == Some(false)) {
            formula.store_refutation(clause, id);
            return None;
        }
        if clause.len() == 1 && formula.trail_mut().charge_late_units() {
            self.backtrack(formula, 0);
        }
        let reason = formula.store(clause, glue, id);
        self.imply_if_unit(formula, clause, reason);
        reason.clause(clause[0])
    }

    /// If all literals but the first are false, makes the first one true on the level of the second.
    #[inline]
    fn imply_if_unit(&mut self, formula: &mut Formula, clause: &[Literal], reason: Reason) {
        let (trail, first) = (formula.trail(), clause[0]);
        let level = match clause.get(1) {
            Some(&second) if !trail.is_false(second) => return,
            Some(&second) => trail.level_of(second),
            None => 0,
        };
        if let Some(value) = trail.value(first) {
            let first_level = trail.level_of(first);
            if value && first_level <= level {
                return;
            }
            self.backtrack(formula, first_level - 1);
            if first_level == level {
                // Both watched literals are unassigned now.
                return;
            }
        }
        formula.trail_mut().assign(first, level, reason);
    }
}
