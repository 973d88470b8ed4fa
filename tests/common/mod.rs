//! What several test programs share: formulas to solve, and checkers that owe nothing to the solver.

#![allow(dead_code, reason = "each test program uses a part")]

pub mod allocator;
pub mod cubes;
pub mod exhaustive;
pub mod formulas;
pub mod proof;
pub mod queries;

use satcore::{Answer, Lit, Solver};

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

/// The model of a call that must not stop early, or `None` if there is no model.
pub fn find_model(solver: &mut Solver, assumptions: &[Lit]) -> Option<Vec<Lit>> {
    match solver.solve(assumptions).unwrap() {
        Answer::Sat(model) => Some(model.literals().unwrap()),
        Answer::Unsat(_) => None,
        Answer::Unknown(stop) => panic!("the call stopped: {stop:?}"),
    }
}
