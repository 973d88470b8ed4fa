//! The sweep that clears root-fixed variables out of the formula and recycles them.

use super::arena::{Clause, ClauseRef};
use super::budget::Stop;
use super::engine::Engine;
use super::trail::Reason;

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
    /// The clauses before the first call are no growth that a sweep would undo.
    pub(super) fn note_first_call(&mut self) {
        self.last_sweep.size = self.size();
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

    /// Runs at a fixpoint on the root level, of which the hooks have been told.
    pub(super) fn sweep(&mut self) -> Result<(), Stop> {
        self.statistics.sweeps += 1;
        let removed = self.remove_fixed_literals();
        self.trail.forget_root();
        self.last_sweep = LastSweep::now(self);
        removed?;
        self.recycle_fixed_variables()
    }

    /// Runs at a fixpoint on the root level.
    pub(super) fn remove_fixed_literals(&mut self) -> Result<(), Stop> {
        self.commit_trail();
        self.prove_root_literals();
        for position in 0..self.trail.literals().len() {
            self.trail.set_reason(self.trail.literals()[position], Reason::NONE);
        }
        let shortened = self.shorten_clauses();
        self.start_collection(true);
        shortened.and_then(|()| self.continue_collection())
    }

    fn shorten_clauses(&mut self) -> Result<(), Stop> {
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
            self.spend(1)?;
        }
        Ok(())
    }

    fn store_without_false_literals(&mut self, clause: ClauseRef) {
        let mut shorter = std::mem::take(&mut self.clause);
        shorter.clear();
        shorter.extend(
            self.arena.literals(clause).iter().copied().filter(|&literal| !self.trail.is_false(literal)),
        );
        let id = self.prove(&shorter, Clause::Long(clause));
        self.store(&shorter, self.arena.glue(clause), id);
        self.clause = shorter;
    }

    /// No clause names a fixed variable any more. A proof may still need its unit clause, though.
    fn recycle_fixed_variables(&mut self) -> Result<(), Stop> {
        if self.proof.is_none() {
            let mut walk = self.completion.arena().walk();
            while self.completion.simplify_next(&mut walk, &self.trail) {
                self.spend(1)?;
            }
            self.prune_constraints();
            for variable in self.variables.all() {
                if let Some(value) = self.trail.value(variable.positive())
                    && !self.assumptions.involves(variable)
                    && !self.is_recovered_gate(variable)
                {
                    self.variables.recycle(variable, value);
                }
            }
            self.statistics.variables = self.variables.in_use() as u64;
        }
        Ok(())
    }
}
