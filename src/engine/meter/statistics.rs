//! What the solver counts.

macro_rules! statistics {
    ($($(#[$documentation:meta])* $name:ident: $is_work:literal,)*) => {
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

            /// Adds the work that another solver has done between two of its statistics.
            pub(super) fn add_work(&mut self, before: &Statistics, after: &Statistics) {
                $(if $is_work {
                    self.$name += after.$name - before.$name;
                })*
            }
        }
    };
}

// Each count says whether it measures work, and so includes that of jobs and threads, or describes the formula.
statistics! {
    /// Searches started.
    solves: true,
    /// Decisions, without assumptions.
    decisions: true,
    /// Conflicts.
    conflicts: true,
    /// Literals propagated.
    propagations: true,
    /// Estimated cache misses: a measure of work that is the same on every machine.
    ticks: true,
    /// Backjumps that were cut short to one level.
    chronological_backtracks: true,
    /// Restarts.
    restarts: true,
    /// Switches between focused and stable mode.
    mode_switches: true,
    /// Reductions of the learnt clauses.
    reductions: true,
    /// Cleanups, which remove satisfied clauses and fixed variables.
    sweeps: true,
    /// Rounds of simplification.
    simplifications: true,
    /// Variables that are eliminated now, by resolution or substitution.
    eliminated_variables: false,
    /// Eliminated variables that were brought back.
    restored_variables: true,
    /// Variables replaced by an equivalent one.
    substituted_variables: true,
    /// Clauses removed because another subsumes them.
    subsumed_clauses: true,
    /// Clauses shortened by another or by vivification.
    strengthened_clauses: true,
    /// Literals whose propagation alone met a conflict.
    failed_literals: true,
    /// Gates that congruence closure has found equal to another signal.
    congruent_gates: true,
    /// Variables found to equal another signal by SAT sweeping.
    swept_variables: true,
    /// Gates found in the clauses that are dormant now.
    recovered_gates: false,
    /// Searches that left out dormant gates, or started with a restricted domain.
    narrow_solves: true,
    /// Models found by repairing the last one.
    repairs: true,
    /// Changes of a value in the stored model.
    flips: true,
    /// Clauses taken over from other threads.
    imported_clauses: true,
    /// Clauses added.
    added_clauses: false,
    /// Variables stored now, invented ones included and recycled ones not.
    variables: false,
    /// Irredundant clauses stored now.
    clauses: false,
    /// Learnt clauses stored now.
    learnt_clauses: false,
}
