//! The promises of the Rust API, one at a time. `api_property` tests them in combination.

use std::io;
use std::sync::mpsc::channel;
use std::time::Duration;

use satcore::{
    Context, Error, Group, Limits, Lit, ProofSink, ProofStep, Propagator, Solver, Status, StepKind, Stop,
    lits,
};

use crate::common::formulas::{Random, pigeonhole};
use crate::common::proof::{Checker, Format, Recorder, Step};
use crate::common::{add_all, as_set, find_model, lit, solver_of};

type Outcome = satcore::Result<()>;

#[test]
fn no_clause_is_satisfiable_and_the_empty_clause_is_not() -> Outcome {
    let mut solver = Solver::new();
    assert_eq!(find_model(&mut solver, &[]), Some(vec![]));
    solver.add_clause(&[])?;
    assert_eq!(solver.solve(&lits![1])?.status(), Status::Unsat);
    assert_eq!(solver.core().unwrap().assumptions(), []);
    assert_eq!(solver.propagate(&[])?, None);
    Ok(())
}

#[test]
fn a_core_leaves_out_assumptions_that_played_no_part() -> Outcome {
    let mut solver = solver_of(&[lits![-1, 2].into(), lits![-2, -3].into()]);
    solver.solve(&lits![4, 1, 5, 3, 6])?;
    let core = solver.core().unwrap();
    assert_eq!(as_set(core.assumptions()), lits![1, 3]);
    assert!(core.contains(lit(1)) && !core.contains(lit(-1)) && !core.contains(lit(4)));
    solver.solve(&lits![4, 7, -7])?;
    assert_eq!(as_set(solver.core().unwrap().assumptions()), lits![-7, 7]);
    Ok(())
}

#[test]
fn a_model_outlasts_clauses_that_break_it() -> Outcome {
    let mut solver = solver_of(&[lits![-1, 2].into()]);
    solver.solve(&lits![1])?;
    solver.add_clause(&lits![-2])?;
    solver.add_clause(&lits![3])?;
    solver.propagate(&lits![4])?;
    let model = solver.model().unwrap();
    assert_eq!(lits![1, 2, 3, 4].map(|lit| model.value(lit)), [true, true, false, false]);
    Ok(())
}

#[test]
fn a_temporary_clause_holds_for_one_solve() -> Outcome {
    let mut solver = Solver::new();
    solver.add_temporary_clause(&lits![-1, 2])?;
    assert_eq!(solver.propagate(&lits![1])?.map(as_set), Some(lits![1, 2].into()));
    assert_eq!(solver.solve(&lits![1, -2])?.status(), Status::Unsat);
    assert!(solver.core().unwrap().uses_temporary_clauses());
    assert_eq!(find_model(&mut solver, &lits![1, -2]), Some(lits![1, -2].into()));
    assert_eq!(solver.new_variable()?, lit(3), "a selector took a user's number");
    Ok(())
}

#[test]
fn a_group_binds_only_while_it_is_enabled() -> Outcome {
    let mut solver = solver_of(&[lits![1].into()]);
    let (harmless, harmful) = (solver.new_group()?, solver.new_group()?);
    solver.add_group_clause(harmless, &lits![2])?;
    solver.add_group_clause(harmful, &lits![-1])?;
    for (enabled, status) in [(true, Status::Unsat), (false, Status::Sat), (true, Status::Unsat)] {
        solver.enable_group(harmful, enabled)?;
        assert_eq!(solver.solve(&[])?.status(), status);
    }
    assert_eq!(solver.core().unwrap().groups(), [harmful]);
    assert_eq!(solver.fixed(lit(2)), None);
    solver.drop_group(harmful)?;
    assert_eq!(find_model(&mut solver, &[]), Some(lits![1, 2].into()));
    for group in [harmful, Group::from_id(0), Group::from_id(u64::MAX)] {
        assert!(matches!(solver.drop_group(group), Err(Error::InvalidArgument(_))));
        assert!(matches!(solver.enable_group(group, true), Err(Error::InvalidArgument(_))));
    }
    Ok(())
}

#[test]
fn blocking_visits_each_model_or_projection_once() -> Outcome {
    let count = |block: fn(&mut Solver) -> Outcome| {
        let mut solver = solver_of(&[lits![1, 2, 3, 4].into()]);
        let models = std::iter::from_fn(|| find_model(&mut solver, &[]).map(|_| block(&mut solver).unwrap()));
        models.take(100).count()
    };
    assert_eq!(count(Solver::block_model), 15);
    assert_eq!(count(|solver| solver.block_model_over(&lits![-1, 3])), 4);
    assert_eq!(count(|solver| solver.block_model_over(&[])), 1);
    assert!(matches!(Solver::new().block_model(), Err(Error::WrongState(_))));
    Ok(())
}

#[test]
fn a_retired_literal_stays_false_after_it_is_swept() -> Outcome {
    let mut solver = Solver::new();
    solver.set_option("sweep_interval", "0")?;
    for activation in (3..300).map(lit) {
        solver.add_clause(&[!activation, lit(1), lit(2)])?;
        assert_eq!(solver.solve(&[activation, lit(-1)])?.status(), Status::Sat);
        solver.add_clause(&[!activation])?;
    }
    assert!(solver.statistics().variables < 100);
    assert_eq!(solver.fixed(lit(3)), Some(false));
    solver.solve(&lits![1, 3])?;
    assert_eq!(solver.core().unwrap().assumptions(), lits![3]);
    solver.add_clause(&lits![4, -2])?;
    assert!(find_model(&mut solver, &[]).unwrap().contains(&lit(-2)));
    Ok(())
}

#[test]
fn a_call_near_the_last_model_does_not_pay_for_the_whole_formula() -> Outcome {
    let ticks = |variables: i32| {
        let pairs: Vec<_> = (1..variables).step_by(2).map(|first| vec![lit(first), lit(first + 1)]).collect();
        let mut solver = solver_of(&pairs);
        solver.solve(&[]).unwrap();
        let before = solver.statistics().ticks;
        for variable in 1..100 {
            assert_eq!(solver.solve(&[lit(-variable)]).unwrap().status(), Status::Sat);
        }
        solver.statistics().ticks - before
    };
    assert!(ticks(50_000) <= 2 * ticks(500));
    Ok(())
}

#[test]
fn each_limit_stops_each_call_afresh() -> Outcome {
    let none = Limits::default();
    let mut solver = solver_of(&pigeonhole(13));
    for (limits, stop) in [
        (Limits { ticks: Some(10_000), ..none }, Stop::TickLimit),
        (Limits { time: Some(Duration::from_millis(10)), ..none }, Stop::TimeLimit),
        (Limits { conflicts: Some(100), ..none }, Stop::ConflictLimit),
    ] {
        solver.set_limits(limits);
        assert_eq!(solver.solve(&[])?.status(), Status::Unknown);
        assert_eq!(solver.stop(), Some(stop));
    }
    let before = solver.statistics().conflicts;
    solver.solve(&[])?;
    assert!((100..110).contains(&(solver.statistics().conflicts - before)));
    Ok(())
}

#[test]
fn the_greatest_limits_are_no_limits() -> Outcome {
    let mut solver = solver_of(&pigeonhole(4));
    solver.solve(&lits![1])?;
    solver.set_limits(Limits { conflicts: Some(u64::MAX), ticks: Some(u64::MAX), time: Some(Duration::MAX) });
    assert_eq!(solver.solve(&[])?.status(), Status::Unsat);
    Ok(())
}

#[test]
fn another_thread_interrupts_a_running_call() -> Outcome {
    let mut solver = solver_of(&pigeonhole(13));
    let (started, has_started) = channel();
    solver.set_terminate(move |statistics| {
        if statistics.conflicts > 0 {
            started.send(()).ok();
        }
        false
    });
    let interrupter = solver.interrupter();
    let thread = std::thread::spawn(move || has_started.recv().map(|()| interrupter.interrupt()));
    solver.solve(&[])?;
    thread.join().unwrap().unwrap();
    assert_eq!(solver.stop(), Some(Stop::Interrupted));
    assert_eq!(solver.solve(&lits![1, 14])?.status(), Status::Unsat, "two pigeons share a hole");
    Ok(())
}

#[test]
fn an_early_interrupt_stops_only_the_next_call_of_its_own_solver() -> Outcome {
    let mut solver = solver_of(&[lits![1, 2].into()]);
    solver.interrupter().interrupt();
    assert_eq!(solver.try_clone()?.solve(&[])?.status(), Status::Sat);
    assert_eq!(solver.solve(&[])?.status(), Status::Unknown);
    assert_eq!(solver.solve(&[])?.status(), Status::Sat);
    Ok(())
}

#[test]
fn terminate_is_asked_even_by_a_trivial_call_and_is_not_cloned() -> Outcome {
    let mut solver = solver_of(&[lits![1, 2].into()]);
    solver.set_terminate(|_| true);
    solver.solve(&[])?;
    assert_eq!(solver.stop(), Some(Stop::Terminated));
    assert_eq!(solver.try_clone()?.solve(&[])?.status(), Status::Sat);
    solver.clear_terminate();
    assert_eq!(solver.solve(&[])?.status(), Status::Sat);
    Ok(())
}

#[test]
fn a_panic_in_a_callback_poisons_the_solver() {
    let mut solver = solver_of(&pigeonhole(4));
    solver.set_learn(100, |_| panic!("a fault of the client"));
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| solver.solve(&[]).is_ok())).is_err());
    assert_eq!(solver.solve(&[]).err(), Some(Error::Poisoned));
}

#[test]
fn the_seed_decides_the_run() {
    let clauses = Random(1).three_sat(120, 490);
    let run = |seed: &str| {
        let mut solver = Solver::new();
        solver.set_option("seed", seed).unwrap();
        add_all(&mut solver, &clauses);
        (find_model(&mut solver, &[]), solver.statistics().entries().collect::<Vec<_>>())
    };
    assert_eq!(run("7"), run("7"));
    assert_ne!(run("7"), run("8"));
}

#[test]
fn a_bad_option_changes_nothing() {
    let mut solver = Solver::new();
    for (name, value) in [("no_such_option", "1"), ("phase", "2"), ("seed", "-1"), ("reduce_interval", "")] {
        assert!(matches!(solver.set_option(name, value), Err(Error::InvalidOption(_))));
    }
    assert_eq!(solver.options(), Solver::new().options());
}

fn refutation(format: Format) -> Vec<Step> {
    let recorder = Recorder::new(format);
    let mut solver = Solver::new();
    solver.set_option("reduce_interval", "50").unwrap();
    solver.start_proof(recorder.clone()).unwrap();
    add_all(&mut solver, &pigeonhole(6));
    assert_eq!(find_model(&mut solver, &[]), None);
    solver.finish_proof().unwrap();
    recorder.take()
}

#[test]
fn a_refutation_checks_but_not_without_one_of_its_inputs() {
    for format in [Format::Drat, Format::Lrat] {
        let refutes = |steps: &[Step]| {
            let mut checker = Checker::new(format);
            steps.iter().try_for_each(|step| checker.apply(step)).map(|()| checker.holds_subset_of(&[]))
        };
        let steps = refutation(format);
        assert!(steps.iter().any(|step| step.kind == StepKind::Deleted));
        assert_eq!(refutes(&steps), Ok(true));
        assert!(refutes(&steps[1..]).is_err());
    }
}

#[test]
fn the_inputs_of_a_single_call_have_the_first_ids() {
    let inputs = refutation(Format::Lrat).into_iter().filter(|step| step.kind == StepKind::Input);
    assert!(inputs.map(|step| step.id).eq(1..=pigeonhole(6).len() as u64));
}

#[test]
fn a_proof_cannot_start_after_a_clause() {
    let mut solver = solver_of(&[lits![1, 2].into()]);
    assert!(matches!(solver.start_proof(Recorder::new(Format::Drat)), Err(Error::WrongState(_))));
}

#[test]
fn a_proof_that_cannot_be_written_is_an_error_until_it_is_finished() -> Outcome {
    struct FullDisk;
    impl ProofSink for FullDisk {
        fn needs_hints(&self) -> bool {
            false
        }

        fn step(&mut self, step: &ProofStep<'_>) -> io::Result<()> {
            if step.kind == StepKind::Derived { Err(io::ErrorKind::StorageFull.into()) } else { Ok(()) }
        }
    }
    let mut solver = Solver::new();
    solver.start_proof(FullDisk)?;
    add_all(&mut solver, &pigeonhole(4));
    assert!(matches!(solver.solve(&[]), Err(Error::Io(_))));
    assert!(matches!(solver.solve(&[]), Err(Error::Io(_))));
    assert!(matches!(solver.finish_proof(), Err(Error::Io(_))));
    assert_eq!(solver.solve(&[])?.status(), Status::Unsat);
    Ok(())
}

/// Refuses the models in which its literal is true, by adding its clause.
struct Veto(Lit, Option<Lit>);

impl Propagator for Veto {
    fn accept_model(&mut self, context: &mut Context<'_>) -> bool {
        let refused = context.value(self.0) == Some(true);
        if let Some(unit) = self.1.filter(|_| refused) {
            context.add_clause(&[unit]);
        }
        !refused
    }
}

#[test]
fn chained_propagators_both_have_their_say() -> Outcome {
    let mut solver = solver_of(&[lits![1, 2].into()]);
    solver.observe(lit(1), true)?;
    solver.observe(lit(2), true)?;
    let mut both = satcore::Chain::new(Veto(lit(1), Some(lit(-1))), Veto(lit(2), Some(lit(-2))));
    assert_eq!(solver.solve_with(&[], &mut both)?.status(), Status::Unsat);
    Ok(())
}

#[test]
fn a_propagator_that_breaks_its_contract_ends_only_the_call() -> Outcome {
    let mut solver = solver_of(&[lits![1, 2].into()]);
    solver.observe(lit(1), true)?;
    let (no_clause, unobserved) = (Veto(lit(1), None), Veto(lit(1), Some(lit(-2))));
    for mut veto in [no_clause, unobserved] {
        assert!(matches!(solver.solve_with(&lits![1], &mut veto), Err(Error::Callback(_))));
        assert_eq!(find_model(&mut solver, &lits![1, 2]), Some(lits![1, 2].into()));
    }
    Ok(())
}

#[test]
fn calls_that_end_at_their_first_conflict_still_reduce() -> Outcome {
    let mut solver = Solver::new();
    solver.set_option("reduce_interval", "10")?;
    for first in (1..400).step_by(4) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|offset| lit(first + offset));
        solver.add_clause(&[!a, !b, !c, d])?;
        solver.add_clause(&[!a, !b, !c, !d])?;
        assert_eq!(solver.solve(&[a, b, c])?.status(), Status::Unsat);
    }
    assert!(solver.statistics().reductions > 0);
    Ok(())
}

#[test]
fn an_assumption_fails_when_a_sweep_has_taken_its_negation_off_the_trail() -> Outcome {
    let mut solver = solver_of(&[lits![1, 2].into(), lits![-1].into()]);
    solver.set_option("sweep_interval", "0")?;
    assert_eq!(solver.solve(&lits![-2])?.status(), Status::Unsat);
    Ok(())
}

#[test]
fn large_dropped_groups_are_swept_without_search() -> Outcome {
    let mut solver = Solver::new();
    for _ in 0..60 {
        let group = solver.new_group()?;
        (1..1000).try_for_each(|other| solver.add_group_clause(group, &[lit(-other), lit(-other - 1)]))?;
        solver.solve(&[])?;
        solver.drop_group(group)?;
    }
    assert!(solver.statistics().clauses < 10_000);
    Ok(())
}
