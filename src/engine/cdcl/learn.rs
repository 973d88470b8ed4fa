//! What happens at a conflict: learn a clause, backjump, and assert the clause's first literal.

use super::Cdcl;
use crate::base::Options;
use crate::engine::formula::{Clause, FULL_LIFETIME, Formula};
use crate::engine::meter::Meter;

impl Cdcl {
    /// Learns from a conflict whose highest level is `level`, and tells the heuristics.
    pub fn learn(
        &mut self,
        formula: &mut Formula,
        meter: &mut Meter,
        options: &Options,
        conflict: Clause,
        level: u32,
    ) {
        let (trail, arena) = (formula.trail(), formula.arena());
        self.analyzer.resolve(trail, arena, conflict, level, self.assumptions.levels());
        self.analyzer.minimize(trail, arena, options.shrink() != 0);
        if self.heuristics.wants_reasons_bumped(meter.statistics().decisions) {
            let were_few = self.analyzer.see_reasons(trail, arena);
            self.heuristics.note_reasons_bumped(were_few);
        }
        self.heuristics.bump(self.analyzer.seen(), trail, level);
        self.analyzer.finish(formula.trail());
        self.refresh_used_clauses(formula);

        let glue = self.analyzer.learnt_glue(formula.trail(), self.assumptions.levels());
        self.restarts.note_conflict(glue, self.heuristics.mode());
        // A long backjump would undo many levels that are then built again, so only one is undone instead.
        let jump = self.analyzer.jump_level(formula.trail());
        let chronological = u64::from(level - 1 - jump) > options.chronological_levels();
        meter.counters().chronological_backtracks += u64::from(chronological);
        self.assert_learnt(formula, conflict, glue, if chronological { level - 1 } else { jump });
    }

    /// Handles a conflict of a search that simplification makes. That must not affect the heuristics.
    pub fn learn_quietly(&mut self, formula: &mut Formula, meter: &mut Meter, conflict: Clause) {
        match formula.conflict_level(conflict) {
            (0, _) => formula.refute(conflict),
            // The clause is unit on the level below, where propagation will find it.
            (level, 1) => self.backtrack(formula, level - 1),
            (level, _) => {
                self.analyzer.resolve(formula.trail(), formula.arena(), conflict, level, 0);
                self.analyzer.minimize(formula.trail(), formula.arena(), true);
                meter.charge(self.analyzer.seen().len() as u64);
                self.analyzer.finish(formula.trail());
                // Few of these clauses matter later, so they get the worst glue that their size allows.
                let glue = self.analyzer.clause.len() as u32;
                self.assert_learnt(formula, conflict, glue, self.analyzer.jump_level(formula.trail()));
            }
        }
    }

    /// Backtracks to `level`, stores the analysed clause, and makes its first literal true.
    #[inline]
    fn assert_learnt(&mut self, formula: &mut Formula, conflict: Clause, glue: u32, level: u32) {
        let id = formula.prove(&self.analyzer.clause, conflict);
        self.exports.export(formula.variables(), &self.analyzer.clause, glue);
        let jump = self.analyzer.jump_level(formula.trail());
        self.backtrack(formula, level);
        let reason = formula.store(&self.analyzer.clause, Some(glue), id);
        formula.trail_mut().assign(self.analyzer.clause[0], jump, reason);
    }

    /// Gives the learnt clauses that took part in the conflict a full lifetime, and a lower glue if they now have one.
    fn refresh_used_clauses(&mut self, formula: &mut Formula) {
        for index in 0..self.analyzer.used.len() {
            let clause = self.analyzer.used[index];
            let (mut glue, _) = formula.arena().usage(clause);
            if glue > 1 {
                let literals = formula.arena().literals(clause);
                glue = self.analyzer.glue(formula.trail(), literals, self.assumptions.levels(), glue);
            }
            self.tiers.note_use(glue, self.heuristics.mode());
            formula.set_usage(clause, glue, FULL_LIFETIME);
        }
    }
}
