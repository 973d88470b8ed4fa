//! What the solver asks of the allocator, and what it does when refused.

use satcore::{Error, Solver, Status, lits};

use crate::common::allocator::{live_bytes, with_one_failure};
use crate::common::formulas::{Random, pigeonhole};
use crate::common::queries::Queries;
use crate::common::{Clause, lit, solver_of};

/// The ticks and the growth in bytes of some rounds of `work`.
fn cost<T>(state: &mut T, rounds: u64, ticks: impl Fn(&T) -> u64, work: impl Fn(&mut T)) -> (u64, isize) {
    let (ticks_before, bytes_before) = (ticks(state), live_bytes());
    (0..rounds).for_each(|_| work(state));
    (ticks(state) - ticks_before, live_bytes() - bytes_before)
}

#[test]
fn retired_activation_literals_cost_a_few_bytes_and_no_ticks() {
    let mut queries = Queries::on_random_circuit();
    // Few learnt clauses, so that their growth is not taken for a cost of the literals.
    queries.solver.set_option("reduce_interval", "5").unwrap();
    let mut run = |rounds| {
        let ask = |queries: &mut Queries| assert_ne!(queries.ask(), Status::Unknown);
        cost(&mut queries, rounds, |queries| queries.solver.statistics().ticks, ask)
    };
    run(5000);
    let (early_ticks, _) = run(5000);
    let (_, bytes) = run(20_000);
    let (late_ticks, _) = run(5000);
    // The map of names takes 4 bytes a literal, twice that with spare capacity. Learnt clauses take the rest.
    assert!(bytes <= 20_000 * 16, "{bytes} bytes for 20,000 literals");
    assert!(late_ticks <= early_ticks * 5 / 4, "the same calls took {early_ticks}, then {late_ticks} ticks");
}

#[test]
fn temporary_clauses_and_dropped_groups_leave_nothing_behind() {
    let mut state = (solver_of(&Random(1).three_sat(100, 250)), Random(2));
    let round = |(solver, random): &mut (Solver, Random)| {
        let group = solver.new_group().unwrap();
        solver.add_group_clause(group, &random.literals::<3>(100)).unwrap();
        solver.add_temporary_clause(&random.literals::<3>(100)).unwrap();
        solver.solve(&random.literals::<2>(100)).unwrap();
        solver.drop_group(group).unwrap();
    };
    let mut run = |rounds| cost(&mut state, rounds, |(solver, _)| solver.statistics().ticks, round);
    run(5000);
    let (_, bytes) = run(40_000);
    // A leak would take at least a word for each group.
    assert!(bytes < 2 * 40_000, "{bytes} bytes for 40,000 groups");
}

#[test]
fn a_huge_variable_number_costs_no_memory() {
    let before = live_bytes();
    let mut solver = Solver::new();
    solver.add_clause(&lits![2_000_000_000, 2_147_483_647]).unwrap();
    solver.solve(&lits![-2_000_000_000]).unwrap();
    assert!(solver.model().unwrap().value(lit(i32::MAX)));
    assert!(live_bytes() - before < 100_000);
}

/// Grows every part of a solver.
fn varied_work(solver: &mut Solver, easy: &[Clause], hard: &[Clause]) -> satcore::Result<Status> {
    for clause in easy {
        solver.add_clause(clause)?;
    }
    for sparse in 1..100 {
        solver.add_temporary_clause(&[lit(sparse * 20_000_000), lit(1)])?;
    }
    solver.propagate(&lits![1, 2, 3])?;
    solver.solve(&[])?;
    solver.model().expect("the formula is easy").literals()?;
    solver.block_model()?;
    let group = solver.new_group()?;
    for clause in hard {
        solver.add_group_clause(group, clause)?;
    }
    Ok(solver.solve(&[])?.status())
}

#[test]
fn each_failed_allocation_is_an_error() {
    let (easy, hard) = (Random(1).three_sat(300, 600), pigeonhole(6));
    for grants in 0.. {
        let mut solver = Solver::new();
        let (result, failed) = with_one_failure(grants, || varied_work(&mut solver, &easy, &hard));
        if !failed {
            assert_eq!(result, Ok(Status::Unsat));
            assert!(grants > 20, "only {grants} allocations were refused");
            break;
        }
        assert_eq!(result, Err(Error::OutOfMemory), "after {grants} allocations");
    }
}

#[test]
fn a_solver_that_lost_a_clause_gives_no_answer() {
    let long: Clause = (1..10_000).map(lit).collect();
    let mut solver = Solver::new();
    assert_eq!(with_one_failure(0, || solver.add_clause(&long)), (Err(Error::OutOfMemory), true));
    assert_eq!(solver.solve(&[]).err(), Some(Error::OutOfMemory));
}

#[test]
fn a_failed_clone_leaves_the_original_usable() {
    let mut solver = solver_of(&Random(1).three_sat(300, 600));
    let (result, failed) = with_one_failure(3, || solver.try_clone().err());
    assert_eq!((result, failed), (Some(Error::OutOfMemory), true));
    assert_eq!(solver.solve(&[]).unwrap().status(), Status::Sat);
}
