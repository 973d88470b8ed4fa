//! `Session::cover` against truth tables.

use satcore::{CoverSettings, CoverStatus, Lifting, Limits, Lit, Session, Stop, Term};

use crate::common::cubes::{check_cover, holds, models_of};
use crate::common::formulas::{Random, pigeonhole};
use crate::common::{Clause, add_all, find_model, has_eliminated, lit, simplify, simplify_eagerly};

fn session_of(clauses: &[Clause]) -> Session {
    crate::common::solver_of(clauses).into()
}

#[test]
fn covers_agree_with_truth_tables() {
    let (mut undetermined, mut mined, mut limited, mut eliminating) = (0, 0, 0, 0);
    for seed in 0..450 {
        let random = &mut Random(seed);
        let (inputs, total) = (3 + random.below(4), 11);
        let mut clauses: Vec<Clause> = (inputs + 1..=total).flat_map(|output| random.gate(output)).collect();
        let constraints = random.below(3);
        clauses.extend(random.three_sat(total, constraints));
        let mut session = session_of(&clauses);
        if random.one_in(2) {
            session.set_option("repair_conflicts", "0").unwrap();
        }
        let simplifies = seed % 3 == 0;
        if simplifies {
            simplify_eagerly(&mut session);
        }
        for _ in 0..6 {
            if simplifies && random.one_in(2) {
                simplify(&mut session);
            }
            let target = random.literal(total);
            let mut variables: Vec<Lit> =
                (1..=inputs as i32).map(lit).filter(|_| !random.one_in(12)).collect();
            variables.extend((0..random.below(3)).map(|_| random.literal(total)));
            let assumptions: Vec<Lit> = (0..random.below(3)).map(|_| random.literal(total)).collect();
            let settings = CoverSettings::default()
                .with_lifting([Lifting::Literals, Lifting::Cores][random.below(2)])
                .with_xor_mining(!random.one_in(3))
                .with_max_cubes(random.one_in(6).then(|| random.below(3)));
            let cover = session.cover(target, &variables, &assumptions, &settings).unwrap();
            check_cover(&cover, &models_of(total, &clauses, &assumptions), target, &variables);
            assert!(session.model().is_none() && session.core().is_none() && session.stop().is_none());
            assert!(settings.xor_mining || cover.xors.is_empty());
            assert!(cover.cubes.len() <= settings.max_cubes.unwrap_or(usize::MAX));
            undetermined += usize::from(matches!(cover.status, CoverStatus::Undetermined(_)));
            limited += usize::from(cover.status == CoverStatus::CubeLimit);
            mined += cover.xors.len();
            if random.one_in(6) {
                clauses.push(vec![random.literal(total)]);
                session.add_clause(clauses.last().unwrap()).unwrap();
            }
        }
        eliminating += usize::from(has_eliminated(&session));
        assert_eq!(session.max_variable(), total as u32);
        let models = models_of(total, &clauses, &[]);
        for row in 0..1 << inputs {
            let values: Vec<Lit> =
                (1..=inputs as i32).map(lit).map(|lit| lit.negated_if(!holds(row, lit))).collect();
            let expected = models.iter().any(|model| model % (1 << inputs) == row);
            assert_eq!(find_model(&mut session, &values).is_some(), expected);
        }
    }
    assert!(eliminating > 100, "only {eliminating} cases eliminated a variable");
    assert!(undetermined > 20 && mined > 20 && limited > 20, "{undetermined} {mined} {limited}");
}

#[test]
fn mining_covers_a_comparator_and_a_parity_with_one_cube() {
    let mut session = Session::new();
    let graph = session.graph_mut();
    let inputs: Vec<_> = (0..24).map(|_| graph.input().unwrap()).collect();
    let differences: Vec<_> = (0..12).map(|bit| graph.xor(inputs[bit], inputs[bit + 12]).unwrap()).collect();
    let equal = differences[1..].iter().fold(!differences[0], |all, &bit| graph.and(all, !bit).unwrap());
    let parity = inputs[..12].iter().copied().reduce(|sum, bit| graph.xor(sum, bit).unwrap()).unwrap();
    let variables: Vec<Lit> = inputs.iter().map(|&input| session.literal(input).unwrap()).collect();
    for (node, xors, terms) in [(equal, 12, 12), (parity, 11, 1)] {
        let target = session.literal(node).unwrap();
        let cover = session.cover(target, &variables, &[], &CoverSettings::default()).unwrap();
        assert_eq!((cover.status, cover.cubes.len(), cover.xors.len()), (CoverStatus::Complete, 1, xors));
        assert_eq!(cover.cubes[0].len(), terms);
        assert!(cover.cubes[0].iter().all(|term| matches!(term, Term::Xor { .. })));
    }
}

#[test]
fn a_limit_bounds_the_whole_call_and_leaves_the_solver_usable() {
    let (mut session, escape) = (Session::new(), lit(1000));
    let guarded: Vec<Clause> =
        pigeonhole(12).into_iter().map(|clause| [clause, vec![escape]].concat()).collect();
    add_all(&mut session, &guarded);
    session.set_limits(Limits { conflicts: Some(100), ..Limits::default() });
    let cover = session.cover(escape, &[lit(1)], &[], &CoverSettings::default()).unwrap();
    assert_eq!(cover.status, CoverStatus::Stopped(Stop::ConflictLimit));
    assert_eq!(session.stop(), Some(Stop::ConflictLimit));
    assert!(session.statistics().conflicts <= 101);
    assert!(find_model(&mut session, &[escape]).is_some());
}
