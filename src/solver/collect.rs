//! Garbage collection, and the sweep that clears root-fixed variables out of the formula and recycles them.

use super::arena::{Clause, ClauseRef};
use super::engine::Engine;
use super::literal::Literal;
use super::trail::{Reason, Trail};

/// The state of the solver at its last sweep.
#[derive(Clone, Default)]
pub(super) struct LastSweep {
    ticks: u64,
    fixed: u64,
    size: u64,
}

impl LastSweep {
    pub fn now(engine: &Engine) -> LastSweep {
        LastSweep { ticks: engine.statistics.ticks, fixed: engine.trail.fixed_so_far(), size: engine.size() }
    }
}

impl Engine {
    pub(super) fn delete(&mut self, clause: ClauseRef) {
        if let Some(proof) = &mut *self.proof {
            proof.delete(&self.arena, Clause::Long(clause));
        }
        *self.statistics.clause_count(self.arena.is_learnt(clause)) -= 1;
        self.arena.mark_garbage(clause);
    }

    /// Must precede `collect`.
    pub(super) fn mark_reasons(&mut self) {
        for &literal in self.trail.literals() {
            if let Some(Clause::Long(clause)) = self.trail.reason_clause(literal) {
                self.arena.mark_reason(clause);
            }
        }
    }

    /// Compacts the arena and rebuilds everything that points into it. Works at any level.
    pub(super) fn collect(&mut self) {
        self.collect_with(|_, _| false);
    }

    /// Also deletes the binary clauses that `is_dead` names.
    fn collect_with(&mut self, is_dead: impl Fn(&Trail, [Literal; 2]) -> bool) {
        let Engine { arena, trail, watches, proof, statistics, scratch, .. } = self;
        arena.compact(|literals, old, new| {
            let implied = literals.iter().find(|&&literal| trail.is_true(literal));
            let implied = *implied.expect("a reason has one true literal");
            debug_assert!(trail.reason(implied) == Reason::long(old));
            trail.set_reason(implied, Reason::long(new));
        });
        watches.rebuild(arena, scratch, |literal, watch| {
            let dead = is_dead(trail, [literal, watch.blocker]);
            if dead && literal < watch.blocker {
                *statistics.clause_count(watch.is_learnt_binary()) -= 1;
                if let Some(proof) = &mut **proof {
                    proof.delete(arena, Clause::Binary([literal, watch.blocker]));
                }
            }
            !dead
        });
        scratch.reset();
        self.model.rebuild(&mut self.arena);
    }

    /// A sweep visits the whole formula, so that must be earned: by search, by fixing a constant share of the
    /// variables, or by doubling the formula, as a run of dropped groups does.
    #[inline]
    pub(super) fn sweep_is_due(&self) -> bool {
        let fixed = self.trail.fixed_so_far() - self.last_sweep.fixed;
        if fixed == 0 {
            return false;
        }
        let size = self.size();
        self.statistics.ticks - self.last_sweep.ticks >= self.options.sweep_interval * size
            || fixed >= 64 + size / 8
            || size >= 1000 + 2 * self.last_sweep.size
    }

    /// What a pass over the whole formula visits.
    pub(super) fn size(&self) -> u64 {
        self.statistics.clauses + self.statistics.learnt_clauses + self.variables.count() as u64
    }

    /// Runs at a fixpoint on the root level.
    pub(super) fn sweep(&mut self) {
        self.statistics.sweeps += 1;
        self.commit_trail();
        self.prove_root_literals();
        self.trail.forget_root();

        let mut walk = self.arena.walk();
        while let Some(clause) = walk.next(&self.arena) {
            let signs = self.arena.literals(clause).iter().map(|&literal| self.trail.sign(literal));
            let (lowest, highest) =
                signs.fold((0, 0), |(lowest, highest), sign| (sign.min(lowest), sign.max(highest)));
            if lowest != highest && !self.arena.is_garbage(clause) {
                if highest == 0 {
                    self.store_without_false_literals(clause);
                }
                self.delete(clause);
            }
        }
        self.collect_with(|trail, pair| trail.is_true(pair[0]) || trail.is_true(pair[1]));
        self.recycle_fixed_variables();
        self.last_sweep = LastSweep::now(self);
    }

    fn store_without_false_literals(&mut self, clause: ClauseRef) {
        let mut shorter = std::mem::take(&mut self.clause);
        shorter.clear();
        shorter.extend(
            self.arena.literals(clause).iter().copied().filter(|&literal| !self.trail.is_false(literal)),
        );
        let glue = self.arena.is_learnt(clause).then(|| self.arena.usage(clause).glue);
        let id = self.prove(&shorter, Clause::Long(clause));
        self.store(&shorter, glue, id);
        self.clause = shorter;
    }

    /// No clause names a fixed variable any more. A proof may still need its unit clause, though.
    fn recycle_fixed_variables(&mut self) {
        if self.proof.is_none() {
            for variable in self.variables.all() {
                if let Some(value) = self.trail.value(variable.positive())
                    && !self.assumptions.involves(variable)
                {
                    self.variables.recycle(variable, value);
                }
            }
            self.statistics.variables = self.variables.in_use() as u64;
        }
    }
}
