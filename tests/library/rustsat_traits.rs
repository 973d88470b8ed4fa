//! The `rustsat` traits, against brute force.

use std::cell::Cell;

use rustsat::solvers::{
    ControlSignal, GetInternalStats, Interrupt, InterruptSolver, Learn, LimitConflicts, LimitDecisions,
    LimitPropagations, PhaseLit, Propagate, Solve, SolveIncremental, SolveStats, SolverResult, StateError,
    Terminate,
};
use rustsat::types::{Clause, Lit, TernaryVal, Var};
use satcore::rustsat::Solver;

const VARIABLES: u32 = 8;

fn satisfiable(clauses: &[Clause], assumptions: &[Lit]) -> bool {
    (0..1u32 << VARIABLES).any(|bits| {
        let holds = |lit: &Lit| (bits >> lit.vidx32() & 1 == 1) == lit.is_pos();
        assumptions.iter().all(holds) && clauses.iter().all(|clause| clause.iter().any(holds))
    })
}

fn pigeons<'terminate, 'learn>(holes: u32) -> Solver<'terminate, 'learn> {
    let mut solver = Solver::default();
    let sits = |pigeon, hole| Lit::positive(pigeon * holes + hole);
    for pigeon in 0..=holes {
        solver.add_clause((0..holes).map(|hole| sits(pigeon, hole)).collect()).unwrap();
        for other in 0..pigeon {
            (0..holes).for_each(|hole| solver.add_binary(!sits(pigeon, hole), !sits(other, hole)).unwrap());
        }
    }
    solver
}

#[test]
fn answers_agree_with_brute_force() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut draw = |count| -> Vec<Lit> {
        (0..count).map(|_| Lit::new(random.u32(..VARIABLES), random.bool())).collect()
    };
    for _ in 0..30 {
        let (mut solver, mut clauses) = (Solver::default(), Vec::<Clause>::new());
        for step in 0..45 {
            clauses.push(draw(3).into_iter().collect());
            solver.extend(clauses.last());
            let assumptions = draw(step % 4);
            if satisfiable(&clauses, &assumptions) {
                assert_eq!(solver.solve_assumps(&assumptions).unwrap(), SolverResult::Sat);
                let holds = |&lit: &Lit| solver.lit_val(lit).unwrap() == TernaryVal::True;
                assert!(assumptions.iter().all(holds));
                assert!(clauses.iter().all(|clause| clause.iter().any(holds)));
                assert!(solver.core().unwrap_err().is::<StateError>());
            } else {
                assert_eq!(solver.solve_assumps(&assumptions).unwrap(), SolverResult::Unsat);
                let failed: Vec<Lit> = solver.core().unwrap().into_iter().map(|lit| !lit).collect();
                assert!(failed.iter().all(|lit| assumptions.contains(lit)));
                assert!(!satisfiable(&clauses, &failed));
                assert!(solver.full_solution().unwrap_err().is::<StateError>());
            }
        }
        assert_eq!((solver.n_solves(), solver.n_clauses(), solver.avg_clause_len()), (45, 45, 3.0));
    }
}

#[test]
fn callbacks_may_borrow() {
    let learnt = Cell::new(0);
    let mut solver = pigeons(12);
    solver.attach_learner(|_| learnt.set(learnt.get() + 1), 1000);
    solver.attach_terminator(|| {
        if learnt.get() > 5 { ControlSignal::Terminate } else { ControlSignal::Continue }
    });
    assert_eq!(solver.solve().unwrap(), SolverResult::Interrupted);
    assert!(learnt.get() > 5);
}

#[test]
fn limits_and_interrupts_stop_a_call() {
    let mut solver = pigeons(12);
    InterruptSolver::interrupt(&solver.interrupter());
    assert_eq!(solver.solve().unwrap(), SolverResult::Interrupted);
    solver.limit_conflicts(Some(10)).unwrap();
    assert_eq!(solver.solve().unwrap(), SolverResult::Interrupted);
    assert!((10..20).contains(&solver.conflicts()));
    solver.limit_conflicts(None).unwrap();
    solver.limit_decisions(Some(10)).unwrap();
    assert_eq!(solver.solve().unwrap(), SolverResult::Interrupted);
    solver.limit_decisions(None).unwrap();
    solver.limit_propagations(Some(10)).unwrap();
    assert_eq!(solver.solve().unwrap(), SolverResult::Interrupted);
    assert_eq!(solver.n_terminated(), 4);
}

#[test]
fn phases_last_and_propagation_implies() {
    let [first, second] = [0, 1].map(Lit::positive);
    let mut solver = Solver::default();
    solver.add_binary(first, second).unwrap();
    solver.phase_lit(!first).unwrap();
    solver.phase_lit(second).unwrap();
    solver.solve_assumps(&[first]).unwrap();
    solver.solve().unwrap();
    assert_eq!(solver.lit_val(first).unwrap(), TernaryVal::False);
    assert!(solver.propagate(&[!first], false).unwrap().propagated.contains(&second));
    assert!(solver.propagate(&[!first, !second], false).unwrap().conflict);
    assert_eq!(solver.max_var(), Some(Var::new(1)));
}
