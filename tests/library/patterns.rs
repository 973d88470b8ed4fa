//! Ways of calling whose cost must not grow, or must not depend on a shortcut that fails them.

use std::collections::BTreeSet;

use satcore::propagator::{Context, Propagator};
use satcore::{Answer, Lit, Solver, lits};

use crate::common::exhaustive::satisfiable;
use crate::common::formulas::Random;
use crate::common::{Clause, add_all, lit, negated, simplify, solver_of};

/// Finds the next model, and blocks its values of the first `shown` variables while `guard` is assumed.
fn block_next(solver: &mut Solver, shown: i32, guard: &[Lit]) -> Option<Clause> {
    let Answer::Sat(model) = solver.solve(guard).unwrap() else { return None };
    let cube: Clause = (1..=shown).map(lit).map(|lit| lit.negated_if(!model.value(lit))).collect();
    solver.add_clause(&negated(&[&cube, guard].concat())).unwrap();
    assert!(cube.iter().all(|&lit| solver.model().unwrap().value(lit)), "the answer must last");
    Some(cube)
}

#[test]
fn blocking_loops_find_each_model_once() {
    const SHOWN: i32 = 8;
    for seed in 0..200 {
        let mut random = Random(seed);
        let count = random.below(40);
        let clauses = random.three_sat(13, count);
        let mut solver = solver_of(&clauses);
        for (name, values) in [
            ("repair_conflicts", ["0", "50"]),
            ("chronological_levels", ["0", "100"]),
            ("dormant_after", ["0", "1000"]),
            ("reduce_interval", ["1", "1000"]),
            ("simplify_interval", ["1", "1000"]),
        ] {
            solver.set_option(name, values[random.below(2)]).unwrap();
        }
        let cubes =
            (0..1 << SHOWN).map(|bits| (0..SHOWN).map(move |at| lit(at + 1).negated_if(bits >> at & 1 == 0)));
        let extends = |cube: &Clause| {
            satisfiable(&clauses.iter().map(Vec::as_slice).chain(cube.chunks(1)).collect::<Vec<_>>())
        };
        let expected: BTreeSet<Clause> = cubes.map(Clause::from_iter).filter(extends).collect();
        // What the guarded loops have blocked must come back after them.
        for guard in [&[lit(20)][..], &[lit(21)], &[]] {
            let found: Vec<Clause> = std::iter::from_fn(|| block_next(&mut solver, SHOWN, guard)).collect();
            assert_eq!(found.len(), expected.len(), "seed {seed}");
            assert_eq!(BTreeSet::from_iter(found), expected, "seed {seed}");
        }
    }
}

#[test]
fn blocking_clauses_do_not_pile_up() {
    let mut solver = Solver::new();
    let mut ticks_of = |models| {
        let before = solver.statistics().ticks;
        (0..models).for_each(|_| assert!(block_next(&mut solver, 24, &[]).is_some()));
        assert!(solver.statistics().clauses < 200, "{} clauses", solver.statistics().clauses);
        solver.statistics().ticks - before
    };
    let (early, _, late) = (ticks_of(2000), ticks_of(20_000), ticks_of(2000));
    assert!(late < 2 * early, "the same number of models took {early}, then {late} ticks");
}

fn call_often(solver: &mut Solver, variables: usize) {
    let mut random = Random(2);
    (0..1000).for_each(|_| _ = solver.solve(&random.literals::<7>(variables)).unwrap());
}

#[test]
fn repair_is_used_only_where_it_pays() {
    // Repair mostly fails on the tight formula, and is far ahead on the loose one.
    for (variables, clauses, most_percent) in [(110, 410, 120), (3000, 4000, 20)] {
        let [by_default, without_repair] = ["50", "0"].map(|conflicts| {
            let mut solver = solver_of(&Random(1).three_sat(variables, clauses));
            solver.set_option("repair_conflicts", conflicts).unwrap();
            call_often(&mut solver, variables);
            solver.statistics().ticks
        });
        assert!(
            100 * by_default < most_percent * without_repair,
            "{by_default} against {without_repair} ticks"
        );
    }
}

#[test]
fn easy_calls_on_a_small_formula_keep_few_learnt_clauses() {
    let mut solver = solver_of(&Random(1).three_sat(110, 410));
    call_often(&mut solver, 110);
    let counts = solver.statistics();
    assert!(counts.conflicts > 10_000 && counts.learnt_clauses < 1000, "{counts:?}");
}

#[test]
fn calls_without_conflicts_lead_to_simplification() {
    let chain: Vec<Clause> =
        (1..300).flat_map(|at| [vec![lit(-at), lit(at + 1)], vec![lit(at), lit(-at - 1)]]).collect();
    let mut solver = solver_of(&chain);
    for call in 0..3000 {
        let first = lit(1).negated_if(call % 2 == 0);
        let Answer::Sat(model) = solver.solve(&[first]).unwrap() else { panic!("the chain has models") };
        assert_eq!(model.value(lit(300)), !first.is_negative());
    }
    assert_eq!((solver.statistics().conflicts, solver.statistics().eliminated_variables), (0, 299));
}

#[test]
fn simplification_counts_the_width_of_a_clause() {
    // Each binary clause is compared with the wide one. Work that counts no ticks would escape every limit.
    const WIDTH: i32 = 2000;
    let mut solver = solver_of(&[(1..=WIDTH).map(|at| lit(-at)).chain([lit(WIDTH + 1)]).collect()]);
    add_all(&mut solver, &(1..=WIDTH).map(|at| vec![lit(-WIDTH - 1), lit(at)]).collect::<Vec<_>>());
    simplify(&mut solver);
    assert!(solver.statistics().ticks > (WIDTH * WIDTH / 32) as u64, "{:?}", solver.statistics());
    assert!(matches!(solver.solve(&lits![2001, -7]).unwrap(), Answer::Unsat(_)));
}

#[test]
fn a_propagators_clause_is_not_taken_for_the_next_of_a_blocking_loop() {
    struct AddsOnce(Option<Clause>);

    impl Propagator for AddsOnce {
        fn propagate(&mut self, context: &mut Context<'_>) {
            self.0.take().inspect(|clause| context.add_clause(clause));
        }
    }

    for models in 0..8 {
        let mut solver = Solver::new();
        (1..=8).for_each(|variable| solver.observe(lit(variable), true).unwrap());
        (0..models).for_each(|_| assert!(block_next(&mut solver, 4, &[]).is_some()));
        let Answer::Sat(model) = solver.solve(&[]).unwrap() else { panic!("some models are left") };
        let clause: Clause = (5..=8).map(lit).map(|lit| lit.negated_if(model.value(lit))).collect();
        let answer = solver.solve_with(&[clause[0]], &mut AddsOnce(Some(clause.clone()))).unwrap();
        assert!(matches!(answer, Answer::Sat(_)), "after {models} models");
    }
}
