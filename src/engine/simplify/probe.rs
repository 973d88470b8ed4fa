//! Small searches at the root: failed literals, and the refutations on which other techniques rest.

use crate::engine::arena::Clause;
use crate::engine::budget::Stop;
use crate::engine::engine::Engine;
use crate::engine::literal::{Literal, Table, Variable};

/// An equivalence that is proved costs the budget nothing, and adds this much. So a miter is merged whole, before
/// elimination blurs its gates.
const TICKS_PER_EQUIVALENCE: u64 = 20_000;

impl Engine {
    /// Tries the literals that imply others by binary clauses, going on from where the last round ended.
    pub(super) fn probe(&mut self) -> Result<(), Stop> {
        // What a literal that did not fail implies cannot fail.
        let mut implied: Table<Literal, bool> = Table::filled(self.variables.count(), false);
        for _ in 0..self.literal_count() {
            self.simplifier.next_probe = (self.simplifier.next_probe + 1) % self.literal_count();
            let literal = Literal::from_bits(self.simplifier.next_probe as u32);
            if implied[literal] || self.watches.binaries(!literal).is_empty() || self.trail.sign(literal) != 0
            {
                continue;
            }
            if !self.may_go_on(1)? {
                break;
            }
            self.trail.decide(literal);
            match self.propagate() {
                None => self.implied().for_each(|literal| implied[literal] = true),
                Some(conflict) => {
                    self.statistics.failed_literals += 1;
                    self.learn_quietly(conflict);
                }
            }
            self.backtrack(0);
            self.propagate_root();
        }
        Ok(())
    }

    /// On success the two binary clauses are held, or both literals are fixed.
    pub(super) fn prove_equivalent(
        &mut self,
        [first, second]: [Literal; 2],
        domain: &[Variable],
        conflicts: u64,
    ) -> Result<bool, Stop> {
        let start = self.statistics.ticks;
        let proved = if first == !second {
            self.refute([first], domain, conflicts)? && self.refute([second], domain, conflicts)?
        } else {
            self.refute([first, !second], domain, conflicts)?
                && self.refute([!first, second], domain, conflicts)?
        };
        let refund = if proved { self.statistics.ticks - start + TICKS_PER_EQUIVALENCE } else { 0 };
        self.simplifier.limit = self.simplifier.limit.saturating_add(refund);
        Ok(proved)
    }

    /// Searches for a conflict under one or two `assumed` literals, deciding only on `domain`. On success the
    /// clause of their negations is held, or satisfied at the root. Ends at the root's fixpoint.
    pub(super) fn refute<const N: usize>(
        &mut self,
        assumed: [Literal; N],
        domain: &[Variable],
        conflicts: u64,
    ) -> Result<bool, Stop> {
        let failed = self.search_locally(&assumed, domain, conflicts)?;
        if let Some(failed) = failed.filter(|&failed| self.trail.level_of(failed) > 0) {
            let clause = [!failed, !assumed[0]];
            let reason = self.trail.reason_clause(!failed).expect("only the other assumption is decided");
            if !self.watches.has_binary(clause, true) {
                let id = self.prove(&clause, reason);
                self.backtrack(0);
                self.store(&clause, Some(1), id);
            }
        }
        self.backtrack(0);
        Ok(!self.propagate_root() || failed.is_some())
    }

    /// Returns an assumption that has become false.
    fn search_locally(
        &mut self,
        assumed: &[Literal],
        domain: &[Variable],
        mut conflicts: u64,
    ) -> Result<Option<Literal>, Stop> {
        let mut undecided = domain.iter();
        while self.refutation.is_none() {
            self.spend(1)?;
            if let Some(conflict) = self.propagate() {
                self.learn_quietly(conflict);
                undecided = domain.iter();
                conflicts = conflicts.saturating_sub(1);
            } else if let Some(&failed) = assumed.iter().find(|&&literal| self.trail.is_false(literal)) {
                return Ok(Some(failed));
            } else if let Some(&next) = assumed.iter().find(|&&literal| !self.trail.is_true(literal)) {
                self.trail.decide(next);
            } else if conflicts > 0
                && let Some(&next) = undecided.find(|&&variable| !self.trail.is_assigned(variable))
            {
                self.trail.decide(self.heuristics.preferred(next));
            } else {
                break;
            }
        }
        Ok(None)
    }

    /// Learns from a conflict without telling the heuristics.
    fn learn_quietly(&mut self, conflict: Clause) {
        match self.conflict_level(conflict.literals(&self.arena)) {
            (0, _) => self.refutation = Some(conflict),
            (level, 1) => self.backtrack(level - 1),
            (level, _) => {
                self.analyzer.resolve(&self.trail, &self.arena, conflict, level);
                self.analyzer.minimize(&self.trail, &self.arena, true);
                self.statistics.ticks += self.analyzer.seen().len() as u64;
                self.analyzer.clear();
                // Few of these clauses matter later, so they get the worst glue that their size allows.
                self.assert_learnt(conflict, self.analyzer.clause.len() as u32, None);
            }
        }
    }
}
