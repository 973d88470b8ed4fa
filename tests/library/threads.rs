//! One search on several threads. The other jobs meet threads in their own tests.

use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

use satcore::{Answer, Limits, Lit, Solver, Status, Stop};

use crate::common::formulas::{Random, pigeonhole};
use crate::common::{Clause, add_all, find_model, has_eliminated, lit, simplify_eagerly, solver_of};

fn eager(threads: usize) -> Solver {
    let mut solver = Solver::new();
    solver.set_option("threads", &threads.to_string()).unwrap();
    solver.set_option("thread_conflicts", "1").unwrap();
    solver
}

/// A model is evaluated. A core is refuted by a solver on one thread, whose own answers other tests certify.
fn check(solver: &mut Solver, clauses: &[Clause], assumptions: &[Lit]) -> Status {
    let answer = solver.solve(assumptions).unwrap();
    match answer {
        Answer::Sat(model) => {
            assert!(assumptions.iter().all(|&lit| model.value(lit)));
            assert!(clauses.iter().all(|clause| clause.iter().any(|&lit| model.value(lit))));
        }
        Answer::Unsat(core) => {
            assert!(core.assumptions().iter().all(|lit| assumptions.contains(lit)));
            assert_eq!(find_model(&mut solver_of(clauses), core.assumptions()), None);
        }
        Answer::Unknown(stop) => panic!("the call stopped: {stop:?}"),
    }
    answer.status()
}

#[test]
fn answers_hold_over_runs_of_calls() {
    let seeds = std::env::var("THREAD_SEEDS").map_or(24, |count| count.parse().unwrap());
    let (mut imported, mut eliminating, mut statuses) = (0, 0, Vec::new());
    for seed in 0..seeds {
        let (mut random, mut solver) = (Random(seed), eager(2 + seed as usize % 3));
        if seed % 2 == 0 {
            simplify_eagerly(&mut solver);
            ["reduce_interval", "mode_interval"]
                .iter()
                .for_each(|name| solver.set_option(name, "20").unwrap());
            solver.set_option("sweep_interval", "0").unwrap();
        }
        let mut clauses: Vec<Clause> = (161..200).flat_map(|output| random.gate(output)).collect();
        clauses.extend(random.three_sat(160, 640));
        add_all(&mut solver, &clauses);
        for activation in (200..208).map(lit) {
            let mut added = random.three_sat(199, 6);
            added[1..].iter_mut().for_each(|clause| clause.push(!activation));
            add_all(&mut solver, &added);
            clauses.extend(added);
            statuses.push(check(
                &mut solver,
                &clauses,
                &[activation, random.literal(199), random.literal(199)],
            ));
            clauses.push(vec![!activation]);
            solver.add_clause(&[!activation]).unwrap();
        }
        statuses.push(check(&mut solver, &clauses, &[]));
        imported += solver.statistics().imported_clauses;
        eliminating += u64::from(has_eliminated(&solver));
    }
    assert!(
        imported > 0
            && eliminating > 0
            && statuses.contains(&Status::Sat)
            && statuses.contains(&Status::Unsat)
    );
}

#[test]
fn stoppers_end_all_threads_and_run_on_the_callers() {
    let mut solver = eager(3);
    add_all(&mut solver, &pigeonhole(14));
    solver.set_limits(Limits { conflicts: Some(300), ..Limits::default() });
    assert!(matches!(solver.solve(&[]), Ok(Answer::Unknown(Stop::ConflictLimit))));

    let callers: Arc<Mutex<Vec<ThreadId>>> = Arc::default();
    let (polls, lessons) = (Arc::clone(&callers), Arc::clone(&callers));
    solver.set_limits(Limits::default());
    solver.set_learn(100, move |_| lessons.lock().unwrap().push(thread::current().id()));
    solver.set_terminate(move |statistics| {
        polls.lock().unwrap().push(thread::current().id());
        statistics.conflicts > 2000
    });
    assert!(matches!(solver.solve(&[]), Ok(Answer::Unknown(Stop::Terminated))));
    assert!(callers.lock().unwrap().iter().all(|&caller| caller == thread::current().id()));
}
