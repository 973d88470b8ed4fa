//! What happens at a conflict: learn a clause, backjump and assert it.

use super::arena::Clause;
use super::engine::Engine;
use super::literal::Literal;

impl Engine {
    /// The highest level in a falsified clause, and how many of its literals lie there.
    pub(super) fn conflict_level(&self, conflict: &[Literal]) -> (u32, usize) {
        conflict.iter().fold((0, 0), |(highest, count), &literal| match self.trail.level_of(literal) {
            level if level > highest => (level, 1),
            level => (highest, count + usize::from(level == highest)),
        })
    }

    /// Learns from a conflict whose highest level is `level`.
    pub(super) fn learn(&mut self, conflict: Clause, level: u32) {
        self.analyzer.resolve(&self.trail, &self.arena, conflict, level);
        self.analyzer.minimize(&self.trail, &self.arena, self.options.shrink != 0);
        if self.heuristics.wants_reasons(&self.statistics) {
            let affordable = self.analyzer.see_reasons(&self.trail, &self.arena);
            self.heuristics.note_reasons(affordable);
        }
        self.heuristics.bump(self.analyzer.seen(), &self.trail, level);
        self.analyzer.clear();
        self.credit_used_clauses();

        let clause = std::mem::take(&mut self.analyzer.clause);
        // Every call decides its assumptions, so their levels say nothing about a clause's quality.
        let glue = self.analyzer.glue(&self.trail, &clause, self.assumptions.levels(), u32::MAX);
        let jump = clause.get(1).map_or(0, |&second| self.trail.level_of(second));
        self.analyzer.clause = clause;
        self.restarts.note_conflict(glue, self.heuristics.mode());
        if self.heuristics.is_engaged() {
            self.simplifier.note_conflict(self.statistics.ticks);
        }
        let chronological = u64::from(level - 1 - jump) > self.options.chronological_levels;
        self.statistics.chronological_backtracks += u64::from(chronological);
        self.assert_learnt(conflict, glue, chronological.then_some(level - 1));
    }

    /// Stores the analysed clause and asserts it, on the level `stay` or else after a backjump.
    #[inline]
    pub(super) fn assert_learnt(&mut self, conflict: Clause, glue: u32, stay: Option<u32>) {
        let clause = std::mem::take(&mut self.analyzer.clause);
        let id = self.prove(&clause, conflict);
        self.listeners.learnt(&self.variables, &clause);
        if let Some(port) = &mut *self.port {
            port.offer(&clause, glue);
        }
        let jump = clause.get(1).map_or(0, |&second| self.trail.level_of(second));
        self.backtrack(stay.unwrap_or(jump));
        let reason = self.store(&clause, Some(glue), id);
        self.trail.assign(clause[0], jump, reason);
        self.analyzer.clause = clause;
    }

    fn credit_used_clauses(&mut self) {
        for index in 0..self.analyzer.used.len() {
            let clause = self.analyzer.used[index];
            let old = self.arena.usage(clause).glue;
            let glue = match old {
                0 | 1 => old,
                _ => self.analyzer.glue(
                    &self.trail,
                    self.arena.literals(clause),
                    self.assumptions.levels(),
                    old,
                ),
            };
            self.arena.set_usage(clause, self.tiers.note_use(glue, self.heuristics.mode()));
        }
    }
}
