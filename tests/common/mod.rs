//! What several test programs share: formulas to solve, and checkers that owe nothing to the solver.

#![allow(dead_code, reason = "each test program uses a part")]

pub mod allocator;
#[cfg(feature = "capi")]
pub mod c_library;
pub mod cubes;
#[cfg(feature = "cli")]
pub mod desk;
pub mod exhaustive;
pub mod formulas;
pub mod proof;
pub mod queries;
pub mod step;

use satcore::{Answer, Limits, Lit, Options, Solver};

pub type Clause = Vec<Lit>;

pub fn lit(number: i32) -> Lit {
    Lit::new(number).unwrap()
}

pub fn negated(literals: &[Lit]) -> Clause {
    literals.iter().map(|&lit| !lit).collect()
}

/// The same set of literals, sorted and without repeats.
pub fn as_set<T: Ord + Clone>(literals: &[T]) -> Vec<T> {
    let mut set = literals.to_vec();
    set.sort_unstable();
    set.dedup();
    set
}

pub fn add_all(solver: &mut Solver, clauses: &[Clause]) {
    for clause in clauses {
        solver.add_clause(clause).unwrap();
    }
}

pub fn solver_of(clauses: &[Clause]) -> Solver {
    let mut solver = Solver::new();
    add_all(&mut solver, clauses);
    solver
}

/// The option of each technique of simplification.
pub const EFFORTS: [&str; 6] = [
    "congruence_effort",
    "substitute_effort",
    "probe_effort",
    "vivify_effort",
    "sat_sweep_effort",
    "eliminate_effort",
];

pub fn use_only_technique(solver: &mut Solver, effort: &str) {
    EFFORTS.iter().for_each(|other| solver.set_option(other, "0").unwrap());
    solver.set_option(effort, &Options::default().get(effort).unwrap().to_string()).unwrap();
}

/// Makes searches simplify from their first conflict on.
pub fn simplify_eagerly(solver: &mut Solver) {
    solver.set_option("simplify_interval", "1").unwrap();
    solver.set_option("repair_conflicts", "0").unwrap();
}

/// A whole round, whatever the limits are.
pub fn simplify(solver: &mut Solver) {
    let limits = solver.limits();
    solver.set_limits(Limits::default());
    assert_eq!(solver.simplify(), Ok(None));
    solver.set_limits(limits);
}

/// Stops the solver at this poll from now on, counted from 1, and at no other.
pub fn stop_at_poll(solver: &mut Solver, mut poll: u64) {
    solver.set_terminate(move |_| {
        poll = poll.wrapping_sub(1);
        poll == 0
    });
}

pub fn has_eliminated(solver: &Solver) -> bool {
    solver.statistics().eliminated_variables + solver.statistics().restored_variables > 0
}

/// The model of a call that must not stop early, or `None` if there is no model.
pub fn find_model(solver: &mut Solver, assumptions: &[Lit]) -> Option<Vec<Lit>> {
    match solver.solve(assumptions).unwrap() {
        Answer::Sat(model) => Some(model.literals().unwrap()),
        Answer::Unsat(_) => None,
        Answer::Unknown(stop) => panic!("the call stopped: {stop:?}"),
    }
}
