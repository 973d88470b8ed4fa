//! Minimal cores, against brute force.

use fastrand::Rng;
use satcore::{Answer, Core, Group, Limits, Lit, Solver, Status};

use crate::common::{Clause, as_set, has_eliminated, lit, simplify, simplify_eagerly};

const VARIABLES: i32 = 7;

/// The set of the assignments that satisfy something, a bit for each.
type Models = u128;

fn models_of(clause: &[Lit]) -> Models {
    let holds =
        |bits: u32| clause.iter().any(|lit| (bits >> (lit.variable() - 1) & 1 == 0) == lit.is_negative());
    (0..1 << VARIABLES).filter(|&bits| holds(bits)).map(|bits| 1 << bits).sum()
}

fn random_literals(random: &mut Rng, count: usize) -> Clause {
    (0..count).map(|_| lit(random.i32(1..=VARIABLES)).negated_if(random.bool())).collect()
}

fn random_clause(random: &mut Rng) -> Clause {
    let length = if random.u8(..200) == 0 { 0 } else { [1, 2, 2, 2, 3, 3, 3, 3, 4][random.usize(..9)] };
    random_literals(random, length)
}

struct Reference {
    untracked: Models,
    temporary: Models,
    tracked: Vec<Models>,
    groups: Vec<(Group, bool, Models)>,
}

impl Reference {
    fn change(&mut self, solver: &mut Solver, random: &mut Rng, tracked_share: u8) {
        let clause = random_clause(random);
        let (models, chosen) = (models_of(&clause), random.usize(..self.groups.len().max(1)));
        match (random.u8(..12), self.groups.get_mut(chosen)) {
            (0, _) => self.groups.push((solver.new_group().unwrap(), true, !0)),
            (1..=3, Some((group, _, all))) => {
                solver.add_group_clause(*group, &clause).unwrap();
                *all &= models;
            }
            (4, Some(_)) if random.u8(..4) == 0 => solver.drop_group(self.groups.remove(chosen).0).unwrap(),
            (4, Some((group, enabled, _))) => {
                *enabled = !*enabled;
                solver.enable_group(*group, *enabled).unwrap();
            }
            (5, _) => {
                solver.add_temporary_clause(&clause).unwrap();
                self.temporary &= models;
            }
            _ => {
                let tracked = random.u8(..4) < tracked_share;
                solver.track_clauses(tracked);
                solver.add_clause(&clause).unwrap();
                if tracked { self.tracked.push(models) } else { self.untracked &= models }
            }
        }
    }

    fn models(&self, assumptions: &[Lit]) -> Models {
        let groups = self.groups.iter().filter(|group| group.1).map(|group| group.2);
        let all = groups
            .chain(self.tracked.iter().copied())
            .chain(assumptions.iter().map(|&lit| models_of(&[lit])));
        all.fold(self.untracked & self.temporary, |left, models| left & models)
    }

    fn check_core(&self, core: Core<'_>, assumptions: &[Lit]) {
        let contained = assumptions.iter().copied().filter(|&lit| core.contains(lit));
        assert_eq!(as_set(core.assumptions()), as_set(&Vec::from_iter(contained)));
        let enabled =
            |&wanted: &Group| self.groups.iter().find(|group| group.0 == wanted && group.1).unwrap().2;
        let members: Vec<Models> = (core.assumptions().iter().map(|&lit| models_of(&[lit])))
            .chain(core.groups().iter().map(enabled))
            .chain(core.clauses().iter().map(|&number| self.tracked[number as usize - 1]))
            .chain(core.uses_temporary_clauses().then_some(self.temporary))
            .collect();
        let without = |left_out: usize| {
            let others = (0..members.len()).filter(|&index| index != left_out);
            others.fold(self.untracked, |left, index| left & members[index])
        };
        assert_eq!(without(usize::MAX), 0, "{core:?} is satisfiable");
        assert!(
            !core.is_minimal() || (0..members.len()).all(|index| without(index) != 0),
            "{core:?} can shrink"
        );
    }

    fn check(&self, answer: Answer<'_>, assumptions: &[Lit]) {
        match answer {
            Answer::Sat(model) => {
                let bits: u32 = (0..VARIABLES).map(|bit| u32::from(model.value(lit(bit + 1))) << bit).sum();
                assert_eq!(self.models(assumptions) >> bits & 1, 1);
            }
            Answer::Unsat(core) => self.check_core(core, assumptions),
            Answer::Unknown(_) => {}
        }
    }
}

fn is_finished(answer: Answer<'_>) -> bool {
    matches!(answer, Answer::Sat(_)) || matches!(answer, Answer::Unsat(core) if core.is_minimal())
}

#[test]
fn random_incremental_sequences_agree_with_brute_force() {
    let (mut minimal, mut cut_short, mut eliminating) = (0, 0, 0);
    for seed in 0..2100 {
        let random = &mut Rng::with_seed(seed);
        let (mut solver, tracked_share) = (Solver::new(), random.u8(..=4));
        solver.set_option("repair_conflicts", ["0", "100"][random.usize(..2)]).unwrap();
        let simplifies = seed % 3 == 0;
        if simplifies {
            simplify_eagerly(&mut solver);
        }
        let mut reference = Reference { untracked: !0, temporary: !0, tracked: vec![], groups: vec![] };
        for _ in 0..12 {
            (0..random.u8(..7)).for_each(|_| reference.change(&mut solver, random, tracked_share));
            if simplifies && random.bool() {
                simplify(&mut solver);
            }
            let count = random.usize(..6);
            let assumptions = random_literals(random, count);
            let ticks = (random.u8(..4) == 0).then(|| random.u64(..100));
            solver.set_limits(Limits { ticks, ..Limits::default() });
            let conclusion = solver.try_clone().unwrap().into_minimal_core(&assumptions).unwrap();
            if random.u8(..4) == 0 {
                reference.check(solver.solve(&assumptions).unwrap(), &assumptions);
            } else {
                for answer in [solver.minimal_core(&assumptions).unwrap(), conclusion.answer()] {
                    reference.check(answer, &assumptions);
                    assert!(is_finished(answer) || ticks.is_some(), "seed {seed}");
                    if answer.status() == Status::Unsat {
                        *(if is_finished(answer) { &mut minimal } else { &mut cut_short }) += 1;
                    }
                }
            }
            reference.temporary = !0;
        }
        eliminating += usize::from(has_eliminated(&solver));
    }
    assert!(eliminating > 200, "only {eliminating} sequences eliminated a variable");
    assert!(minimal > 1000 && cut_short > 100, "{minimal} minimal cores, {cut_short} cut short");
}

#[test]
fn rotation_settles_a_chain_without_a_search_for_each_link() {
    let mut solver = Solver::new();
    solver.track_clauses(true);
    (1..=5000).for_each(|link| solver.add_clause(&[lit(-link), lit(link + 1)]).unwrap());
    let Answer::Unsat(core) = solver.minimal_core(&[lit(1), lit(-5001)]).unwrap() else { panic!() };
    assert!(core.is_minimal() && core.clauses().len() == 5000);
    assert!(solver.statistics().solves < 10);
}

#[test]
fn a_small_core_in_a_large_formula_is_minimal() {
    let mut solver = Solver::new();
    (10..10_000).for_each(|variable| solver.add_clause(&[lit(variable), lit(variable + 1)]).unwrap());
    crate::common::add_all(&mut solver, &[[-1, -2, -3], [1, -2, -3]].map(|clause| clause.map(lit).to_vec()));
    let Answer::Unsat(core) = solver.minimal_core(&[1, 2, 3].map(lit)).unwrap() else { panic!() };
    assert_eq!(as_set(core.assumptions()), as_set(&[2, 3].map(lit)));
}
