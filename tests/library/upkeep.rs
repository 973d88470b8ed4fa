//! Garbage collection, cleanup and the recovery of gates, when stops cut them.

use satcore::{Answer, CubeKind, EnumerationSettings, Limits, Lit, Next, Session, Solver, Status, lits};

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
    let mut random = Random(2);
    for _ in 0..500 {
        queries.solver.solve(&random.literals::<3>(1000)).unwrap();
    }
    assert!(queries.solver.statistics().recovered_gates > 0);
}

#[test]
fn a_cut_recovery_does_not_make_the_next_call_overrun_its_limit() {
    let mut queries = Queries::on_random_circuit();
    queries.solver.set_option("domain_interval", "1").unwrap();
    // No cleanup falls among these calls, so only a recovery could be left to finish.
    queries.solver.set_option("sweep_interval", "1000000").unwrap();
    limit_ticks(&mut queries.solver, Some(2000));
    let most_ticks = (0..200).map(|_| {
        let before = queries.solver.statistics().ticks;
        let status = queries.ask();
        (queries.solver.statistics().ticks - before, status == Status::Unknown)
    });
    assert!(matches!(most_ticks.max(), Some((2000..6000, true))));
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

#[test]
fn a_stopped_prime_enumeration_sees_blocking_clauses_that_are_kept_during_upkeep() {
    let (shown, prime) = (lits![1, 2, 3, 4, 5, 6], EnumerationSettings::new(CubeKind::Prime));
    for seed in 0..60 {
        let mut original = Session::from(solver_of(&Random(seed).three_sat(20, 60)));
        original.set_option("reduce_interval", "1").unwrap();
        original.set_option("sweep_interval", "0").unwrap();
        let first =
            original.start_enumeration(Some(&shown), &[], prime.with_keep_blocking_clauses(true)).unwrap();
        let Next::Cube(blocked) = original.next_cube(first).unwrap() else { continue };
        let blocked = blocked.to_vec();
        let second = original.start_enumeration(Some(&shown), &[], prime).unwrap();
        for ticks in (0..).step_by(25) {
            let mut session = original.try_clone().unwrap();
            limit_ticks(&mut session, Some(ticks));
            let Next::Stopped(_) = session.next_cube(second).unwrap() else { break };
            limit_ticks(&mut session, None);
            session.close_enumeration(first).unwrap();
            if let Next::Cube(cube) = session.next_cube(second).unwrap() {
                assert!(
                    blocked.iter().any(|&lit| cube.contains(&!lit)),
                    "seed {seed}, {ticks} ticks: {cube:?}"
                );
            }
        }
    }
}
