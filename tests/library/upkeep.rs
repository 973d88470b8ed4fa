//! Garbage collection, cleanup and the recovery of gates, when stops cut them.

use satcore::{Answer, Limits, Lit, Solver, Status};

use crate::common::formulas::Random;
use crate::common::queries::Queries;
use crate::common::{Clause, solver_of};

fn limit_ticks(solver: &mut Solver, ticks: Option<u64>) {
    solver.set_limits(Limits { ticks, ..Limits::default() });
}

#[test]
fn gates_are_recovered_although_no_call_has_the_ticks_for_it() {
    let mut queries = Queries::on_random_circuit();
    queries.solver.set_option("domain_interval", "1").unwrap();
    // Building the occurrence lists alone takes over 4,000.
    limit_ticks(&mut queries.solver, Some(2000));
    for _ in 0..500 {
        queries.ask();
    }
    assert!(queries.solver.statistics().recovered_gates > 0);
}

/// Asserts that a call without limits agrees with a fresh solver, and that its model satisfies the clauses.
fn check(solver: &mut Solver, clauses: &[Clause], assumptions: &[Lit]) {
    limit_ticks(solver, None);
    let expected = solver_of(clauses).solve(assumptions).unwrap().status();
    let answer = solver.solve(assumptions).unwrap();
    assert_eq!(answer.status(), expected);
    if let Answer::Sat(model) = answer {
        assert!(clauses.iter().all(|clause| clause.iter().any(|&lit| model.value(lit))));
    }
}

#[test]
fn any_call_may_follow_a_stop_at_any_tick() {
    const VARIABLES: usize = 40;
    let mut random = Random(3);
    let mut clauses: Vec<Clause> = (13..=VARIABLES).flat_map(|output| random.gate(output)).collect();
    let mut original = solver_of(&clauses);
    for (option, value) in [("domain_interval", "1"), ("domain_percent", "90"), ("sweep_interval", "0")] {
        original.set_option(option, value).unwrap();
    }
    let mut stops = 0;
    // Among these calls are those that clean up after a unit, and the one that recovers the gates.
    for round in 0..60 {
        if round % 20 == 5 {
            clauses.push(vec![random.literal(12)]);
            original.add_clause(&clauses[clauses.len() - 1]).unwrap();
        }
        let assumptions = random.literals::<3>(VARIABLES);
        for ticks in 0.. {
            let (mut solver, mut clauses) = (original.try_clone().unwrap(), clauses.clone());
            limit_ticks(&mut solver, Some(ticks));
            if solver.solve(&assumptions).unwrap().status() != Status::Unknown {
                break;
            }
            stops += 1;
            let clause = random.literals::<2>(VARIABLES + 1).to_vec();
            match random.below(6) {
                0 => solver = solver.try_clone().unwrap(),
                1 => _ = solver.solve(&clause).unwrap(),
                2 => _ = solver.propagate(&clause).unwrap(),
                3 => _ = solver.simplify().unwrap(),
                4 => clause.iter().for_each(|&lit| solver.set_phase(lit).unwrap()),
                _ => {
                    solver.add_clause(&clause).unwrap();
                    clauses.push(clause);
                }
            }
            check(&mut solver, &clauses, &assumptions);
        }
        check(&mut original, &clauses, &assumptions);
    }
    let counts = original.statistics();
    assert!(stops > 1000 && counts.sweeps > 1 && counts.recovered_gates > 0, "{stops} stops, {counts:?}");
}
