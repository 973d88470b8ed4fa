//! What the solver counts.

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
    /// Reductions of the learnt clauses.
    reductions,
    /// Cleanups, which remove satisfied clauses and fixed variables.
    sweeps,
    /// Rounds of simplification.
    simplifications,
    /// Variables that are eliminated now, by resolution or substitution.
    eliminated_variables,
    /// Eliminated variables that were brought back.
    restored_variables,
    /// Variables replaced by an equivalent one.
    substituted_variables,
    /// Clauses removed because another subsumes them.
    subsumed_clauses,
    /// Clauses shortened by another or by vivification.
    strengthened_clauses,
    /// Literals whose propagation alone met a conflict.
    failed_literals,
    /// Gates that congruence closure has found equal to another signal.
    congruent_gates,
    /// Variables found to equal another signal by SAT sweeping.
    swept_variables,
    /// Gates found in the clauses, when they were last recovered.
    recovered_gates,
    /// Searches that started with a restricted domain.
    narrow_solves,
    /// Models found by repairing the last one.
    repairs,
    /// Changes of a value in the stored model.
    flips,
    /// Clauses taken over from other threads.
    imported_clauses,
    /// Clauses added.
    added_clauses,
    /// Variables stored now, invented ones included and recycled ones not.
    variables,
    /// Irredundant clauses stored now.
    clauses,
    /// Learnt clauses stored now.
    learnt_clauses,
}
