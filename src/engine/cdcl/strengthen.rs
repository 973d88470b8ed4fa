//! Shortens a new clause that the trail falsifies, by minimising it like a learnt one.

use super::Cdcl;
use crate::base::Buffer;
use crate::engine::formula::{Clause, Formula, Literal};

impl Cdcl {
    /// Drops the literals of a false clause that its others imply. Deletes the reasons that it then subsumes, so it
    /// must be inserted next.
    pub fn strengthen(&mut self, formula: &mut Formula, clause: &mut Buffer<Literal>) {
        let (trail, arena) = (formula.trail(), formula.arena());
        self.analyzer.start_from(trail, clause);
        self.analyzer.minimize(trail, arena, false);
        self.analyzer.finish(trail);
        clause.refill(self.analyzer.clause[1..].iter().copied());
        let Some(level) = clause.first().map(|&first| trail.level_of(first)) else { return };

        clause.iter().for_each(|literal| self.analyzer.see(literal.variable()));
        let is_shared =
            |&&other: &&Literal| self.analyzer.marks[other.variable()] != 0 && trail.is_false(other);
        let undone = trail.literals()[trail.end_of(level - 1)..].iter();
        self.doomed.refill(undone.filter_map(|&literal| match trail.reason_clause(literal)? {
            Clause::Long(reason)
                if arena.size(reason) > clause.len()
                    && !arena.is_garbage(reason)
                    && !arena.is_short(reason) =>
            {
                (arena.literals(reason).iter().filter(is_shared).count() == clause.len()).then_some(reason)
            }
            _ => None,
        }));
        self.analyzer.finish(trail);
        self.backtrack(formula, level - 1);
        formula.discard(&self.doomed);
    }
}
