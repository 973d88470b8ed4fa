//! Garbage collection, cleanup and the waking of gates, when stops cut them or no search comes.

use satcore::{Answer, CubeKind, EnumerationSettings, Limits, Lit, Next, Session, Solver, Status, lits};

use crate::common::formulas::Random;
use crate::common::{Clause, add_all, lit, solver_of};

fn limit_ticks(solver: &mut Solver, ticks: Option<u64>) {
    solver.set_limits(Limits { ticks, ..Limits::default() });
}

#[test]
fn a_cone_wakes_although_no_call_has_the_ticks_for_it() {
    let chain: Vec<Clause> = (1..20_000).map(|at| vec![lit(at), lit(-at - 1)]).collect();
    let mut solver = solver_of(&chain);
    limit_ticks(&mut solver, Some(2000));
    for _ in 0..10 {
        let before = solver.statistics().clone();
        assert_eq!(solver.solve(&lits![20_000, -1]).unwrap().status(), Status::Unknown);
        let after = solver.statistics();
        assert!(after.ticks < before.ticks + 2100 && after.recovered_gates < before.recovered_gates);
    }
    limit_ticks(&mut solver, None);
    assert_eq!(solver.solve(&lits![20_000, -1]).unwrap().status(), Status::Unsat);
}

#[test]
fn propagation_cleans_up_and_leaves_the_last_answer() {
    for assumptions in [lits![50, 51], lits![50, 52]] {
        let mut random = Random(1);
        let mut solver = solver_of(&[random.three_sat(40, 80), vec![lits![-50, -52].to_vec()]].concat());
        let answer = |solver: &Solver| {
            let holds = |lit| {
                solver.model().map_or_else(|| solver.core().unwrap().contains(lit), |model| model.value(lit))
            };
            (1..=52).map(lit).map(holds).collect::<Vec<_>>()
        };
        solver.solve(&assumptions).unwrap();
        let before = answer(&solver);
        solver.add_clause(&lits![-50]).unwrap();
        for _ in 0..3000 {
            let group = solver.new_group().unwrap();
            solver.add_group_clause(group, &random.literals::<3>(40)).unwrap();
            solver.propagate(&random.literals::<1>(40)).unwrap();
            solver.drop_group(group).unwrap();
        }
        assert!(
            solver.statistics().clauses + solver.statistics().variables < 1000,
            "{:?}",
            solver.statistics()
        );
        assert_eq!(answer(&solver), before);
        assert!(matches!(solver.solve(&[]).unwrap(), Answer::Sat(model) if !model.value(lit(50))));
    }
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
    let mut original = Solver::new();
    for option in ["dormant_after", "sweep_interval"] {
        original.set_option(option, "0").unwrap();
    }
    add_all(&mut original, &clauses);
    let mut stops = 0;
    // Among these calls are those that clean up after a unit, and those that wake gates.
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
    assert!(stops > 1000 && counts.sweeps > 1 && counts.narrow_solves > 0, "{stops} stops, {counts:?}");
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
