//! What the solver counts.

use super::engine::Engine;

macro_rules! statistics {
    ($($(#[$documentation:meta])* $name:ident,)*) => {
        /// Counts over the life of a solver.
        #[derive(Clone, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct Statistics {
            $($(#[$documentation])* pub $name: u64,)*
        }

        impl Statistics {
            /// Each count with its name.
            pub fn entries(&self) -> impl Iterator<Item = (&'static str, u64)> + use<> {
                [$((stringify!($name), self.$name),)*].into_iter()
            }
        }
    };
}

statistics! {
    /// Searches started.
    solves,
    /// Decisions, without assumptions.
    decisions,
    /// Conflicts.
    conflicts,
    /// Literals propagated.
    propagations,
    /// Estimated cache misses: a measure of work that is the same on every machine.
    ticks,
    /// Backjumps that were cut short to one level.
    chronological_backtracks,
    /// Restarts.
    restarts,
    /// Switches between focused and stable mode.
    mode_switches,
    /// Times that the learnt clauses were thinned out.
    reductions,
    /// Times that satisfied clauses were removed.
    sweeps,
    /// Rounds of simplification.
    simplifications,
    /// Variables that are eliminated now, by resolution or substitution.
    eliminated_variables,
    /// Eliminated variables that were brought back.
    restored_variables,
    /// Variables replaced by an equivalent one.
    substituted_variables,
    /// Clauses removed because a shorter one says as much.
    subsumed_clauses,
    /// Clauses shortened by another or by vivification.
    strengthened_clauses,
    /// Literals whose propagation alone met a conflict.
    failed_literals,
    /// Gates found to equal another signal by their structure.
    congruent_gates,
    /// Variables found to equal another signal by SAT sweeping.
    swept_variables,
    /// Gates found in the clauses, when they were last recovered.
    recovered_gates,
    /// Searches that started on only a part of the variables.
    narrow_solves,
    /// Models found by repairing the last one.
    repairs,
    /// Changes of a value in the stored model.
    flips,
    /// Clauses taken over from other threads.
    imported_clauses,
    /// Clauses added.
    added_clauses,
    /// Variables held now, invented ones included and recycled ones not.
    variables,
    /// Irredundant clauses held now.
    clauses,
    /// Learnt clauses held now.
    learnt_clauses,
}

impl Statistics {
    pub(super) fn clause_count(&mut self, learnt: bool) -> &mut u64 {
        if learnt { &mut self.learnt_clauses } else { &mut self.clauses }
    }
}

impl Engine {
    /// Counts the search that another engine has done for this one, between two of its statistics.
    pub fn add_counts(&mut self, before: &Statistics, after: &Statistics) {
        let own = &mut self.statistics;
        own.solves += after.solves - before.solves;
        own.decisions += after.decisions - before.decisions;
        own.conflicts += after.conflicts - before.conflicts;
        own.propagations += after.propagations - before.propagations;
        own.ticks += after.ticks - before.ticks;
    }
}
