//! Each technique of simplification alone, and the life of an eliminated variable.

use satcore::{Lit, Solver, Statistics, StepKind};

use crate::common::cubes::{Row, mask_of, models_of};
use crate::common::proof::{Checker, Format, Recorder};
use crate::common::{Clause, add_all, as_set, find_model, lit, simplify, use_only_technique};

fn clauses(numbers: &[&[i32]]) -> Vec<Clause> {
    numbers.iter().map(|clause| clause.iter().copied().map(lit).collect()).collect()
}

fn and(out: i32, a: i32, b: i32) -> Vec<Clause> {
    clauses(&[&[-out, a], &[-out, b], &[out, -a, -b]])
}

fn ite(out: i32, condition: i32, then: i32, otherwise: i32) -> Vec<Clause> {
    clauses(&[
        &[-out, -condition, then],
        &[out, -condition, -then],
        &[-out, condition, otherwise],
        &[out, condition, -otherwise],
    ])
}

fn xor(out: i32, a: i32, b: i32) -> Vec<Clause> {
    ite(out, a, -b, b)
}

/// Runs one technique, with no proof and with each kind, and hands the simplified solver to `judge`. Then blocks
/// model after model: they must be those of the formula, and the proof must end in the empty clause.
fn check_technique(effort: &str, formula: &[Clause], observed: &[i32], judge: impl Fn(&Solver, &Statistics)) {
    let count = formula.iter().flatten().map(|lit| lit.variable()).max().unwrap();
    let variables: Vec<Lit> = (1..=count as i32).map(lit).collect();
    for format in [None, Some(Format::Drat), Some(Format::Lrat)] {
        let (mut solver, recorder) = (Solver::new(), format.map(Recorder::new));
        use_only_technique(&mut solver, effort);
        recorder.iter().for_each(|recorder| solver.start_proof(recorder.clone()).unwrap());
        variables.iter().for_each(|&variable| assert_eq!(solver.new_variable(), Ok(variable)));
        add_all(&mut solver, formula);
        observed.iter().for_each(|&variable| solver.observe(lit(variable), true).unwrap());
        simplify(&mut solver);
        judge(&solver, solver.statistics());

        let mut found: Vec<Row> = Vec::new();
        while let Some(mut model) = find_model(&mut solver, &[]) {
            model.retain(|lit| !lit.is_negative());
            found.push(mask_of(&model));
            solver.block_model_over(&variables).unwrap();
        }
        found.sort_unstable();
        assert_eq!(found, models_of(variables.len(), formula, &[]), "{format:?}");
        if let Some((format, recorder)) = format.zip(recorder) {
            let mut checker = Checker::new(format);
            recorder.take().iter().for_each(|step| checker.apply(step).unwrap());
            assert!(checker.holds_subset_of(&[]));
        }
    }
}

#[test]
fn congruence_merges_two_copies_of_a_circuit() {
    let copy = |at: i32| [and(at, 1, 2), xor(at + 1, at, 3), ite(at + 2, at + 1, 4, -1)].concat();
    check_technique("congruence_effort", &[copy(5), copy(8)].concat(), &[], |_, statistics| {
        assert_eq!((statistics.congruent_gates, statistics.eliminated_variables), (3, 0));
    });
}

#[test]
fn substitution_leaves_one_literal_of_a_cycle() {
    let formula = clauses(&[&[-1, 2], &[-2, -3], &[3, 4], &[-4, 1], &[2, 5, 6], &[3, -5, 6], &[-4, -6]]);
    check_technique("substitute_effort", &formula, &[], |_, statistics| {
        assert_eq!((statistics.substituted_variables, statistics.clauses), (3, 3));
    });
    check_technique("substitute_effort", &formula, &[2, 3], |_, statistics| {
        assert_eq!(statistics.substituted_variables, 2);
    });
}

#[test]
fn probing_fixes_a_failed_literal() {
    let formula = clauses(&[&[-1, 2], &[-1, 3], &[-2, -3, 4], &[-2, -3, -4], &[1, 4, 5]]);
    check_technique("probe_effort", &formula, &[], |solver, statistics| {
        assert_eq!((solver.fixed(lit(1)), statistics.failed_literals), (Some(false), 1));
    });
}

#[test]
fn vivification_shortens_a_clause() {
    let formula = clauses(&[&[1, 2, 3, 4], &[1, 5], &[2, 6], &[3, -5, -6]]);
    check_technique("vivify_effort", &formula, &[], |_, statistics| {
        assert_eq!((statistics.strengthened_clauses, statistics.clauses), (1, 4));
    });
}

#[test]
fn sweeping_sees_through_another_structure() {
    let formula = [xor(4, 1, 2), xor(5, 4, 3), xor(6, 2, 3), xor(7, 1, 6)].concat();
    check_technique("sat_sweep_effort", &formula, &[], |_, statistics| {
        assert_eq!(statistics.swept_variables, 1);
    });
}

#[test]
fn elimination_resolves_a_gate_only_with_its_readers() {
    let readers = clauses(&[&[3, 4], &[3, 5], &[-3, 6], &[-3, 7], &[-3, 8]]);
    check_technique(
        "eliminate_effort",
        &[and(3, 1, 2), readers].concat(),
        &[1, 2, 4, 5, 6, 7, 8],
        |_, after| {
            assert_eq!((after.eliminated_variables, after.clauses), (1, 7));
        },
    );
}

#[test]
fn subsumption_removes_and_strengthens() {
    // It runs only beside elimination, which variable 6 is there for.
    let formula = clauses(&[&[1, 2], &[1, 2, 3], &[-1, 2, 4, 5], &[5, 6]]);
    check_technique("eliminate_effort", &formula, &[1, 2, 3, 4, 5], |_, after| {
        assert_eq!((after.subsumed_clauses, after.strengthened_clauses, after.clauses), (1, 1, 2));
    });
}

/// Eliminating 5 gives the unit 3 and the clause (1 2), which strengthens one clause to a unit and then meets another.
#[test]
fn strengthening_gives_no_satisfied_clause_as_a_hint() {
    for [a, b] in [[1, 2], [2, 1]] {
        let formula = clauses(&[&[5, 3], &[-5, 3], &[5, 1], &[-5, 2], &[-a, b, -3], &[a, -b, 4]]);
        check_technique("eliminate_effort", &formula, &[1, 2, 3, 4], |solver, _| {
            assert_eq!(solver.fixed(lit(b)), Some(true));
        });
    }
}

#[test]
fn a_restore_touches_only_what_it_needs() {
    let (mut solver, recorder) = (Solver::new(), Recorder::new(Format::Lrat));
    solver.start_proof(recorder.clone()).unwrap();
    for at in (1..400).step_by(4) {
        add_all(&mut solver, &[xor(at, at + 1, at + 2), and(at + 3, at, at + 1)].concat());
    }
    simplify(&mut solver);
    assert_eq!((solver.statistics().eliminated_variables, solver.statistics().clauses), (400, 0));
    assert!(find_model(&mut solver, &[]).is_some());
    assert_eq!(solver.statistics().restored_variables, 0);

    assert_eq!(find_model(&mut solver, &[204, 203].map(lit)), None);
    assert_eq!((solver.statistics().restored_variables, solver.statistics().eliminated_variables), (4, 396));
    let (steps, mut checker) = (recorder.take(), Checker::new(Format::Lrat));
    steps.iter().for_each(|step| checker.apply(step).unwrap());
    let restored = steps.iter().filter(|step| step.kind == StepKind::Restored);
    let named: Vec<i64> = restored.flat_map(|step| &step.literals).map(|number| number.abs()).collect();
    assert_eq!(as_set(&named), [201, 202, 203, 204]);
}

#[test]
fn a_long_chain_is_read_and_restored_with_a_small_stack() {
    const LENGTH: i32 = 100_000;
    let test = || {
        let chain: Vec<Clause> = (1..LENGTH).map(|at| vec![lit(at), lit(at + 1)]).collect();
        let mut solver = crate::common::solver_of(&chain);
        use_only_technique(&mut solver, "eliminate_effort");
        simplify(&mut solver);
        assert_eq!(solver.statistics().eliminated_variables, LENGTH as u64);
        for assumptions in [&[][..], &[lit(-1)]] {
            let model = find_model(&mut solver, assumptions).unwrap();
            assert!(model.windows(2).all(|pair| !pair[0].is_negative() || !pair[1].is_negative()));
        }
        // The chain is eliminated from both ends, so the value of the first did depend on half of it.
        assert!(solver.statistics().restored_variables >= LENGTH as u64 / 2);
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn the_checker_keeps_the_books_of_clauses_set_aside() {
    use StepKind::{Deleted, Input, Restored, SetAside};
    for format in [Format::Drat, Format::Lrat] {
        let accepts = |kinds: &[StepKind]| {
            let (mut checker, id) = (Checker::new(format), u64::from(format == Format::Lrat));
            let step = |kind| crate::common::proof::Step { kind, id, literals: vec![1, 2], hints: vec![] };
            kinds.iter().all(|&kind| checker.apply(&step(kind)).is_ok())
        };
        assert!(accepts(&[Input, SetAside, Restored, Deleted]));
        assert!(!accepts(&[Input, Deleted, SetAside]) && !accepts(&[Input, SetAside, SetAside]));
        assert!(!accepts(&[Input, SetAside, Deleted]) && !accepts(&[Input, Restored]));
    }
}

#[test]
fn a_group_dropped_after_a_stop_frees_its_gates_at_once() {
    use satcore::circuit::GateKind;
    for ticks in 0..200 {
        let mut session = satcore::Session::new();
        session.add_clause(&[-8, 5, 7].map(lit)).unwrap();
        let group = session.new_group().unwrap();
        session.declare_gate(GateKind::Xor, lit(5), &[], Some(group)).unwrap();
        session.add_clause(&[lit(9)]).unwrap();
        session.set_limits(satcore::Limits { ticks: Some(ticks), ..Default::default() });
        session.simplify().unwrap();
        session.drop_group(group).unwrap();
        assert_eq!(session.declare_gate(GateKind::And, lit(5), &[], None), Ok(()));
    }
}

#[test]
fn elimination_goes_on_after_calls_that_need_every_clause() {
    let variables = Vec::from_iter((1..=7).map(lit));
    for call in ["propagate", "split", "solve_in_domain", "justify"] {
        let mut session = satcore::Session::new();
        let formula = [and(5, 1, 2), xor(6, 5, 3), ite(7, 6, 4, 1)].concat();
        add_all(&mut session, &formula);
        simplify(&mut session);
        match call {
            "propagate" => assert!(session.propagate(&[lit(5)]).unwrap().unwrap().contains(&lit(2))),
            "split" => _ = session.split(None, 2).unwrap(),
            "solve_in_domain" => _ = session.solve_in_domain(&[], &variables).unwrap(),
            _ => _ = session.justify(&[], satcore::Decide::Auto).unwrap(),
        }
        assert_eq!(session.statistics().eliminated_variables, 0, "in {call}");
        simplify(&mut session);
        assert!(session.statistics().eliminated_variables > 0, "after {call}");
        let model = find_model(&mut session, &[lit(7)]).unwrap();
        assert!(formula.iter().all(|clause| clause.iter().any(|lit| model.contains(lit))), "after {call}");
    }
}
