//! A crate that depends on satcore without its default features.

use satcore::{Answer, Solver, lits};

fn main() -> satcore::Result<()> {
    let mut solver = Solver::new();
    solver.add_clause(&lits![1, 2])?;
    assert!(matches!(solver.solve(&lits![-1])?, Answer::Sat(_)));
    assert!(matches!(solver.solve(&lits![-1, -2])?, Answer::Unsat(_)));
    Ok(())
}
