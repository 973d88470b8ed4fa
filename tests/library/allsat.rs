//! Enumeration against truth tables.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use fastrand::Rng;
use satcore::circuit::{GateKind, Node};
use satcore::formats::{Input, read_projected};
use satcore::{
    Context, CubeKind, Enumeration, EnumerationSettings, Error, Halt, Limits, Lit, Next, Propagator, Session,
    Solver, Stop, lits,
};

use crate::common::cubes::{Row, holds, mask_of, models_of};
use crate::common::formulas::Random;
use crate::common::{
    Clause, add_all, find_model, has_eliminated, lit, negated, simplify, simplify_eagerly, solver_of,
};

const KINDS: [CubeKind; 4] = [CubeKind::Disjoint, CubeKind::Total, CubeKind::Prime, CubeKind::Overlapping];

const STRESS: [(&str, &str); 4] =
    [("reduce_interval", "1"), ("repair_conflicts", "0"), ("chronological_levels", "0"), ("keep_trail", "0")];

/// A session, and the rows that it should have as models.
struct Problem {
    session: Session,
    variables: usize,
    models: Vec<Row>,
}

impl Problem {
    fn new(random: &mut Random) -> Problem {
        let variables = 4 + random.below(8);
        let mut problem =
            Problem { session: Session::new(), variables, models: models_of(variables, &[], &[]) };
        for (name, value) in STRESS.into_iter().filter(|_| random.one_in(2)) {
            problem.session.set_option(name, value).unwrap();
        }
        if random.one_in(3) {
            simplify_eagerly(&mut problem.session);
        }
        match random.below(3) {
            0 => (0..random.below(4 * variables)).for_each(|_| problem.add_random_clause(random)),
            1 => {
                let gates: Vec<Clause> = (4..=variables).flat_map(|output| random.gate(output)).collect();
                gates.iter().for_each(|clause| problem.add(clause));
                problem.add_random_clause(random);
            }
            _ => {
                let (node, table) = problem.random_node(random);
                problem.session.assert_node(node).unwrap();
                problem.models.retain(|&row| table[row as usize]);
            }
        }
        problem
    }

    fn add(&mut self, clause: &[Lit]) {
        self.session.add_clause(clause).unwrap();
        self.models.retain(|&row| clause.iter().any(|&lit| holds(row, lit)));
    }

    /// Now and then, in the cases whose searches simplify eagerly.
    fn maybe_simplify(&mut self, random: &mut Random) {
        if self.session.options().get("simplify_interval") == Ok(1) && random.one_in(2) {
            simplify(&mut self.session);
        }
    }

    fn random_literals(&self, random: &mut Random, count: usize) -> Vec<Lit> {
        (0..count).map(|_| random.literal(self.variables)).collect()
    }

    fn add_random_clause(&mut self, random: &mut Random) {
        let length = if random.one_in(30) { 1 } else { 2 + random.below(4) };
        self.add(&self.random_literals(random, length));
    }

    /// A circuit over the variables, and its value in each row.
    fn random_node(&mut self, random: &mut Random) -> (Node, Vec<bool>) {
        let rows = 0..1 << self.variables;
        let mut nodes: Vec<(Node, Vec<bool>)> = (1..=self.variables as i32)
            .map(lit)
            .map(|lit| {
                (self.session.node_of(lit).unwrap(), rows.clone().map(|row| holds(row, lit)).collect())
            })
            .collect();
        for _ in 0..3 + random.below(20) {
            let [(a, x), (b, y), (c, z)] = [3, 100, 100].map(|reach: usize| {
                let (node, table) = &nodes[nodes.len() - 1 - random.below(reach.min(nodes.len()))];
                (*node, table)
            });
            let graph = self.session.graph_mut();
            let (node, function): (_, fn(bool, bool, bool) -> bool) = match random.below(4) {
                0 => (graph.and(a, !b), |x, y, _| x && !y),
                1 => (graph.or(!a, b), |x, y, _| !x || y),
                2 => (graph.xor(a, b), |x, y, _| x != y),
                _ => (graph.ite(b, a, c), |x, y, z| if y { x } else { z }),
            };
            let table = (0..x.len()).map(|row| function(x[row], y[row], z[row])).collect();
            nodes.push((node.unwrap(), table));
        }
        nodes.pop().unwrap()
    }

    /// Opens an enumeration with a random projection, assumptions, assumed node and temporary clause.
    fn start(&mut self, random: &mut Random, settings: EnumerationSettings) -> Judge {
        let (shown, assumed) = (random.below(2 * self.variables), random.below(3));
        let variables = match random.one_in(3) {
            true => (1..=self.variables as i32).map(lit).collect(),
            false => self.random_literals(random, shown),
        };
        let assumptions = self.random_literals(random, assumed);
        let mut allowed: BTreeSet<Row> = models_of(self.variables, &[], &assumptions).into_iter().collect();
        if random.one_in(3) {
            let (node, table) = self.random_node(random);
            self.session.assume_node(node).unwrap();
            allowed.retain(|&row| table[row as usize]);
        }
        if random.one_in(3) {
            let clause = self.random_literals(random, 3);
            self.session.add_temporary_clause(&clause).unwrap();
            allowed.retain(|&row| clause.iter().any(|&lit| holds(row, lit)));
        }
        self.maybe_simplify(random);
        let enumeration = self.session.start_enumeration(Some(&variables), &assumptions, settings).unwrap();
        self.maybe_simplify(random);
        Judge {
            enumeration,
            kind: settings.kind,
            mask: mask_of(&variables),
            allowed,
            seen: BTreeSet::new(),
            cubes: 0,
        }
    }

    fn check_solve(&mut self, assumptions: &[Lit]) {
        let expected = self.models.iter().any(|&row| assumptions.iter().all(|&lit| holds(row, lit)));
        assert_eq!(find_model(&mut self.session, assumptions).is_some(), expected, "under {assumptions:?}");
    }

    fn check_models(&mut self, random: &mut Random) {
        for count in 0..30 {
            self.check_solve(&self.random_literals(random, count / 2));
        }
    }
}

/// Follows one enumeration.
#[derive(Clone)]
struct Judge {
    enumeration: Enumeration,
    kind: CubeKind,
    mask: Row,
    /// The rows that satisfy the enumeration's own conditions.
    allowed: BTreeSet<Row>,
    seen: BTreeSet<Row>,
    cubes: u64,
}

impl Judge {
    fn may_overlap(&self) -> bool {
        matches!(self.kind, CubeKind::Prime | CubeKind::Overlapping)
    }

    fn projected(&self, models: &[Row]) -> BTreeSet<Row> {
        models.iter().filter(|row| self.allowed.contains(row)).map(|row| row & self.mask).collect()
    }

    fn accept(&mut self, cube: &[Lit], projected: &BTreeSet<Row>) {
        assert!(cube.is_sorted_by(|a, b| a.variable() < b.variable()) && mask_of(cube) & !self.mask == 0);
        assert!(self.kind != CubeKind::Total || mask_of(cube) == self.mask);
        let inside = |&row: &Row| row & !self.mask == 0 && cube.iter().all(|&lit| holds(row, lit));
        let rows: Vec<Row> = (0..=self.mask).filter(inside).collect();
        assert!(rows.iter().all(|row| projected.contains(row)), "{cube:?} holds a row without a model");
        let new = rows.iter().filter(|&&row| self.seen.insert(row)).count();
        if self.may_overlap() {
            assert!(new > 0, "{cube:?} adds nothing");
            for &lit in cube.iter().filter(|_| self.kind == CubeKind::Prime) {
                let is_needed = rows.iter().any(|row| !projected.contains(&(row ^ mask_of(&[lit]))));
                assert!(is_needed, "{cube:?} can lose {lit}");
            }
        } else {
            assert_eq!(new, rows.len(), "{cube:?} overlaps an earlier cube");
        }
        self.cubes += 1;
    }

    /// Asks for a cube and judges the answer. Returns false at the end.
    fn step(&mut self, Problem { session, models, .. }: &mut Problem) -> Result<bool, Stop> {
        match session.next_cube(self.enumeration).unwrap() {
            Next::Cube(cube) => {
                let cube = cube.to_vec();
                self.accept(&cube, &self.projected(models));
                assert!(cube.iter().all(|&lit| session.model().unwrap().value(lit)));
                Ok(true)
            }
            Next::End => Ok(false),
            Next::Stopped(stop) => Err(stop),
        }
    }

    /// Takes the remaining cubes by callback, and closes the enumeration.
    fn finish(mut self, Problem { session, models, .. }: &mut Problem) -> BTreeSet<Row> {
        let projected = self.projected(models);
        let stop = session.for_each_cube(self.enumeration, |cube| {
            self.accept(cube, &projected);
            ControlFlow::Continue(())
        });
        assert_eq!(stop, Ok(None));
        assert!(projected.is_subset(&self.seen), "no cube held {:?}", projected.difference(&self.seen));
        let tally = session.tally(self.enumeration).unwrap();
        let count = (!self.may_overlap()).then_some(self.seen.len() as u128);
        assert_eq!((tally.cubes, tally.models.and_then(|models| models.to_u128())), (self.cubes, count));
        assert_eq!(session.next_cube(self.enumeration), Ok(Next::End));
        session.close_enumeration(self.enumeration).unwrap();
        assert!(matches!(session.next_cube(self.enumeration), Err(Error::InvalidArgument(_))));
        self.seen
    }
}

fn for_each_case(cases: u64, check: impl Fn(&mut Random, &mut Problem, EnumerationSettings)) {
    struct Blame(u64);
    impl Drop for Blame {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("the failing seed is {}", self.0);
            }
        }
    }
    let mut eliminating = 0;
    for seed in 0..cases {
        let (_blame, random) = (Blame(seed), &mut Random(seed));
        let problem = &mut Problem::new(random);
        check(random, problem, EnumerationSettings::new(KINDS[seed as usize % KINDS.len()]));
        eliminating += u64::from(has_eliminated(&problem.session));
        problem.check_models(random);
    }
    assert!(eliminating > cases / 10, "only {eliminating} cases eliminated a variable");
}

#[test]
fn cubes_hold_exactly_the_projected_models() {
    for_each_case(1500, |random, problem, settings| {
        let mut judge = problem.start(random, settings);
        while random.below(20) > 0 && judge.step(problem).unwrap() {
            problem.maybe_simplify(random);
        }
        judge.finish(problem);
    });
}

#[test]
fn counts_agree_with_truth_tables() {
    for_each_case(600, |random, problem, _| {
        let kind = KINDS[random.below(2)];
        let judge = problem.start(random, EnumerationSettings::new(kind));
        assert_eq!(problem.session.count_models(judge.enumeration), Ok(None));
        let models = problem.session.tally(judge.enumeration).unwrap().models.unwrap();
        assert_eq!(models.to_u128(), Some(judge.projected(&problem.models).len() as u128));
    });
}

#[test]
fn threads_lose_and_repeat_no_cube_across_breaks_limits_and_new_clauses() {
    for_each_case(400, |random, problem, settings| {
        problem.session.set_option("threads", &(2 + random.below(3)).to_string()).unwrap();
        let counted = problem.start(random, EnumerationSettings::default());
        assert_eq!(problem.session.count_models(counted.enumeration), Ok(None));
        let models = problem.session.tally(counted.enumeration).unwrap().models.unwrap();
        assert_eq!(models.to_u128(), Some(counted.projected(&problem.models).len() as u128));

        let mut judge = problem.start(random, settings);
        for _ in 0..random.below(5) {
            let ticks = random.one_in(2).then(|| random.below(300) as u64);
            problem.session.set_limits(Limits { ticks, ..Limits::default() });
            let projected = judge.projected(&problem.models);
            let stop = problem.session.for_each_cube(judge.enumeration, |cube| {
                judge.accept(cube, &projected);
                if random.one_in(5) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            assert!(matches!(stop, Ok(None | Some(Stop::Declared | Stop::TickLimit))), "{stop:?}");
            problem.session.set_limits(Limits::default());
            if settings.kind != CubeKind::Prime && random.one_in(3) {
                problem.add_random_clause(random);
            }
            while random.one_in(2) && judge.step(problem).unwrap() {}
        }
        judge.finish(problem);
    });
}

#[test]
fn a_stopped_enumeration_resumes() {
    let stops = std::cell::Cell::new(0);
    for_each_case(600, |random, problem, settings| {
        let mut judge = problem.start(random, settings);
        for _ in 0..60 {
            problem.session.interrupter().clear();
            problem.maybe_simplify(random);
            let none = Limits::default();
            let (limits, allowed) = match random.below(5) {
                0 => (none, Stop::Interrupted),
                1 => (Limits { conflicts: Some(random.below(2) as u64), ..none }, Stop::ConflictLimit),
                _ => (Limits { ticks: Some(random.below(60) as u64), ..none }, Stop::TickLimit),
            };
            problem.session.set_limits(limits);
            if allowed == Stop::Interrupted {
                problem.session.interrupter().interrupt();
            }
            match judge.step(problem) {
                Ok(true) => {}
                Ok(false) => break,
                Err(stop) => {
                    assert_eq!((stop, problem.session.stop()), (allowed, Some(allowed)));
                    stops.set(stops.get() + 1);
                }
            }
        }
        problem.session.set_limits(Limits::default());
        problem.session.interrupter().clear();
        judge.finish(problem);
    });
    assert!(stops.get() > 1000);
}

#[test]
fn calls_that_are_each_too_short_for_a_prime_cube_add_up() {
    // Each shown variable equals two hidden ones, in a ring that is no circuit. So it takes a question to drop it.
    let equal = |at: i32| {
        let ring = [[at, at + 30], [at + 30, at + 60], [at + 60, at]];
        ring.into_iter().flat_map(|[a, b]| [vec![lit(a), lit(-b)], vec![lit(-a), lit(b)]])
    };
    let mut session = Session::from(solver_of(&Vec::from_iter((1..=30).flat_map(equal))));
    let variables: Vec<Lit> = (1..=8).map(lit).collect();
    let enumeration =
        session.start_enumeration(Some(&variables), &[], EnumerationSettings::new(CubeKind::Prime)).unwrap();
    session.set_limits(Limits { ticks: Some(300), ..Limits::default() });
    let stops = (0..1000).position(|_| session.next_cube(enumeration) == Ok(Next::Cube(&[])));
    assert!(stops > Some(1), "{stops:?}");
}

#[test]
fn a_prime_cube_that_a_stop_left_unfinished_respects_new_clauses() {
    struct Giver(Option<Clause>);
    impl Propagator for Giver {
        fn propagate(&mut self, context: &mut Context<'_>) {
            self.0.take().iter().for_each(|clause| context.add_clause(clause));
        }
    }
    for_each_case(600, |random, problem, _| {
        let mut judge = problem.start(random, EnumerationSettings::new(CubeKind::Prime));
        for _ in 0..12 {
            problem.session.set_limits(Limits { ticks: Some(random.below(60) as u64), ..Limits::default() });
            _ = judge.step(problem);
            problem.session.set_limits(Limits::default());
            match random.below(3) {
                0 => problem.add_random_clause(random),
                1 => {
                    let clause = problem.random_literals(random, 2);
                    clause.iter().for_each(|&lit| problem.session.observe(lit, true).unwrap());
                    let mut giver = Giver(Some(clause.clone()));
                    problem.session.solve_with(&[], &mut giver).unwrap();
                    if giver.0.is_none() {
                        problem.models.retain(|&row| clause.iter().any(|&lit| holds(row, lit)));
                    }
                }
                _ => problem.maybe_simplify(random),
            }
        }
        judge.finish(problem);
    });
}

#[test]
fn cubes_stay_prime_when_a_group_goes() {
    for_each_case(600, |random, problem, _| {
        let (group, all_models) = (problem.session.new_group().unwrap(), problem.models.clone());
        for _ in 0..3 {
            let clause = problem.random_literals(random, 3);
            problem.session.add_group_clause(group, &clause).unwrap();
            problem.models.retain(|&row| clause.iter().any(|&lit| holds(row, lit)));
        }
        let mut judge = problem.start(random, EnumerationSettings::new(CubeKind::Prime));
        let has_more = (0..2).all(|_| judge.step(problem).unwrap());
        problem.session.drop_group(group).unwrap();
        problem.models = all_models;
        if has_more {
            judge.finish(problem);
        }
    });
}

#[test]
fn solves_clauses_and_other_enumerations_may_come_between_cubes() {
    for_each_case(900, |random, problem, settings| {
        let mut judges = vec![problem.start(random, settings)];
        for _ in 0..60 {
            let (index, count, kind) =
                (random.below(judges.len()), random.below(4), KINDS[random.below(KINDS.len())]);
            match random.below(16) {
                0 => problem.add_random_clause(random),
                1..4 => problem.check_solve(&problem.random_literals(random, count)),
                4 => judges.push(problem.start(random, EnumerationSettings::new(kind))),
                5 if index > 0 => {
                    problem.session.close_enumeration(judges.remove(index).enumeration).unwrap()
                }
                6..8 => problem.maybe_simplify(random),
                _ => _ = judges[index].step(problem).unwrap(),
            }
        }
        judges.into_iter().for_each(|judge| _ = judge.finish(problem));
    });
}

#[test]
fn a_clone_goes_on_from_the_same_cube() {
    for_each_case(300, |random, problem, settings| {
        let mut judge = problem.start(random, settings);
        (0..random.below(5)).for_each(|_| _ = judge.step(problem).unwrap());
        let session = problem.session.try_clone().unwrap();
        let mut clone = Problem { session, models: problem.models.clone(), ..*problem };
        clone.add_random_clause(random);
        judge.clone().finish(&mut clone);
        judge.finish(problem);
    });
}

#[test]
fn optimal_models_are_the_cheapest_by_priority() {
    for_each_case(600, |random, problem, settings| {
        let objectives = 1 + random.below(2);
        let mut costs = Vec::new();
        for (objective, variable) in
            (0..objectives).flat_map(|objective| (1..=4).map(move |at| (objective, at)))
        {
            let (lit, cost) = (lit(variable).negated_if(random.one_in(2)), random.below(5) as i128 - 1);
            problem.session.set_cost(objective, lit, cost).unwrap();
            costs.push((objective, lit, cost));
        }
        let price = |row: Row| {
            let mut sums = [0; 2];
            costs.iter().filter(|cost| holds(row, cost.1)).for_each(|cost| sums[cost.0] += cost.2);
            sums
        };
        let mut judge = problem.start(random, settings.with_optimal(true));
        let best =
            problem.models.iter().filter(|row| judge.allowed.contains(row)).map(|&row| price(row)).min();
        judge.allowed.retain(|&row| Some(price(row)) == best);
        if random.one_in(3) {
            problem.session.interrupter().interrupt();
            assert_eq!(judge.step(problem), Err(Stop::Interrupted));
        }
        judge.finish(problem);
    });
}

#[test]
fn kept_blocking_clauses_remove_the_cubes_for_good() {
    for_each_case(300, |random, problem, _| {
        let judge =
            problem.start(random, EnumerationSettings::new(CubeKind::Prime).with_keep_blocking_clauses(true));
        let mask = judge.mask;
        let blocked = judge.finish(problem);
        problem.models.retain(|row| !blocked.contains(&(row & mask)));
    });
}

/// Too large for a table, and hard enough for learning, reduction and restarts between cubes.
#[test]
fn larger_formulas_have_the_models_that_blocking_finds() {
    for seed in 0..24 {
        let random = &mut Random(seed);
        let clauses = random.three_sat(70, 250);
        let variables: Vec<Lit> = (1..=12).map(lit).collect();
        let (mut blocker, mut models) = (solver_of(&clauses), Vec::new());
        while let Some(model) = find_model(&mut blocker, &[]) {
            models
                .push(mask_of(&Vec::from_iter(variables.iter().copied().filter(|lit| model.contains(lit)))));
            blocker.block_model_over(&variables).unwrap();
        }
        let (mut session, kind) = (Session::from(solver_of(&clauses)), KINDS[seed as usize % KINDS.len()]);
        for (name, value) in STRESS.into_iter().filter(|_| random.one_in(2)) {
            session.set_option(name, value).unwrap();
        }
        if seed % 2 == 0 {
            simplify_eagerly(&mut session);
        }
        let enumeration =
            session.start_enumeration(Some(&variables), &[], EnumerationSettings::new(kind)).unwrap();
        let (mask, allowed) = (mask_of(&variables), models.iter().copied().collect());
        let judge = Judge { enumeration, kind, mask, allowed, seen: BTreeSet::new(), cubes: 0 };
        let problem = &mut Problem { session, variables: 12, models };
        judge.finish(problem);
        assert!(seed % 2 == 1 || has_eliminated(&problem.session), "seed {seed}");
    }
}

#[test]
fn an_open_enumeration_does_not_override_hints() {
    let mut session = Session::from(solver_of(&[lits![1, 2].to_vec()]));
    session.add_temporary_clause(&lits![-1, -2]).unwrap();
    let enumeration =
        session.start_enumeration(None, &[], EnumerationSettings::new(CubeKind::Prime)).unwrap();
    for hints in [lits![1, 2], lits![1, -2], lits![-1, 2]] {
        session.next_cube(enumeration).unwrap();
        hints.iter().for_each(|&lit| session.set_phase(lit).unwrap());
        assert_eq!(find_model(&mut session, &[]), Some(hints.to_vec()));
    }
}

#[test]
fn counts_are_exact_beyond_128_bits() {
    let variables: Vec<Lit> = (1..=200).map(lit).collect();
    let mut session = Session::from(solver_of(std::slice::from_ref(&variables)));
    let enumeration = session.start_enumeration(None, &[], EnumerationSettings::default()).unwrap();
    assert_eq!(session.count_models(enumeration), Ok(None));
    let models = session.tally(enumeration).unwrap().models.unwrap();
    // 2^200 - 1
    assert_eq!(models.to_string(), "1606938044258990275541962092341162602522202993782792835301375");
    assert_eq!(models.to_u128(), None);
}

#[test]
fn the_iterator_reports_a_stop_and_closes_its_enumeration() {
    let mut session = Session::from(solver_of(&[lits![1, 2, 3].to_vec()]));
    let mut cubes = session.cubes(None, &[], EnumerationSettings::new(CubeKind::Total)).unwrap();
    let mut found = BTreeSet::from([cubes.next().unwrap().unwrap()]);
    cubes.session().interrupter().interrupt();
    assert_eq!((cubes.next(), cubes.next()), (Some(Err(Halt::Stopped(Stop::Interrupted))), None));
    cubes.resume();
    found.extend(cubes.by_ref().map(Result::unwrap));
    assert_eq!((found.len(), cubes.tally().unwrap().cubes), (7, 7));
    drop(cubes);
    assert!(session.tally(Enumeration::from_id(1)).is_err());
}

#[test]
fn projection_lines_are_read_wherever_they_stand() {
    let read = |text: &str| {
        let projection = read_projected(&mut Solver::new(), Input::new("f", text.as_bytes())?)?;
        Ok::<_, Error>(
            [projection.used, projection.unused].map(|lits| Vec::from_iter(lits.iter().map(|lit| lit.get()))),
        )
    };
    let everywhere =
        "c ind 4 0\r\np cnf 9 2\r\n1 2\r\nC P  SHOW\t2 4\r\nc ind 1 0 c one\r\n3 0\r\n4 0 c p show 9 0";
    assert_eq!(read(everywhere), Ok([vec![1, 2, 4], vec![9]]));
    assert_eq!(
        read("c ind means independent\nc p shown 1 0\np cnf 3 1\n2 7 0\n"),
        Ok([vec![2, 7], vec![1, 3, 4, 5, 6]])
    );
    assert_eq!(read("c p\u{a0}show 1\u{a0}0\np cnf 2 0\n"), Ok([vec![], vec![1]]));
    assert_eq!(read("1 3 0\n"), Ok([vec![1, 3], vec![2]]));
    assert_eq!(read("p cnf 2147483647 1\nc p show 0\n1 0\n"), Ok([vec![], vec![]]));
    for (text, start) in [
        ("p cnf 2 0\nc p show 1 -2 0\n", "f:2: found '-2'"),
        ("p cnf 2 0\n\nc ind 1,2 0\n", "f:3: found '1,2'"),
        ("p cnf 2147483647 1\n1 0\n", "f:1: over 1000000 shown variables"),
        ("p inccnf\n", "f:1: this is iCNF"),
    ] {
        let message = read(text).unwrap_err().to_string();
        assert!(message.starts_with(start), "{message}");
    }
}

#[test]
fn an_enumeration_opened_between_two_hints_overrides_neither() {
    let mut session = Session::new();
    session.set_option("repair_conflicts", "0").unwrap();
    session.add_clause(&lits![1, 3]).unwrap();
    session.set_phase(lits![-1][0]).unwrap();
    session.add_temporary_clause(&lits![-3]).unwrap();
    session.start_enumeration(Some(&[]), &[], EnumerationSettings::default()).unwrap();
    session.set_phase(lits![3][0]).unwrap();
    session.solve(&[]).unwrap();
    assert_eq!(session.model().unwrap().literals().unwrap(), lits![-1, 3]);
}

/// An OR tree over the variables 1 to 64, as gates with the root last. The outputs are numbered at random.
fn or_tree(random: &mut Rng) -> Vec<[Lit; 3]> {
    let mut outputs = Vec::from_iter((65..128).map(|number| lit(number).negated_if(random.bool())));
    random.shuffle(&mut outputs);
    let signals = Vec::from_iter((1..=64).map(lit).chain(outputs.iter().copied()));
    outputs.iter().zip(signals.chunks(2)).map(|(&output, pair)| [output, pair[0], pair[1]]).collect()
}

#[test]
fn cubes_of_an_or_tree_are_few_however_it_is_given() {
    let inputs = Vec::from_iter((1..=64).map(lit));
    for form in ["nodes", "simplified nodes", "declared", "clauses", "one polarity"] {
        for (seed, kind) in (0..).zip([CubeKind::Disjoint, CubeKind::Prime, CubeKind::Overlapping].repeat(3))
        {
            let (mut session, random) = (Session::new(), &mut Rng::with_seed(seed));
            let mut gates = or_tree(random);
            let mut clauses = vec![vec![gates[62][0]]];
            random.shuffle(&mut gates);
            if form.ends_with("nodes") {
                let mut nodes = Vec::from_iter(inputs.iter().map(|&input| session.node_of(input).unwrap()));
                (0..63).for_each(|at| {
                    nodes.push(session.graph_mut().or(nodes[2 * at], nodes[2 * at + 1]).unwrap())
                });
                session.assert_node(nodes[126]).unwrap();
                (gates, clauses) = Default::default();
            }
            for [output, a, b] in gates {
                match form {
                    "declared" => session.declare_gate(GateKind::Or, output, &[a, b], None).unwrap(),
                    "clauses" => clauses.extend([vec![!output, a, b], vec![output, !a], vec![output, !b]]),
                    _ => clauses.push(vec![!output, a, b]),
                }
            }
            random.shuffle(&mut clauses);
            add_all(&mut session, &clauses);
            if form == "simplified nodes" {
                simplify(&mut session);
            }

            let enumeration =
                session.start_enumeration(Some(&inputs), &[], EnumerationSettings::new(kind)).unwrap();
            let mut cubes = Vec::new();
            while let Next::Cube(cube) = session.next_cube(enumeration).unwrap() {
                assert!(cube.iter().any(|lit| !lit.is_negative()), "{cube:?} holds the row of zeros");
                cubes.push(negated(cube));
                assert!(cubes.len() <= 2 * inputs.len(), "{kind:?} cubes of {form}, seed {seed}");
            }
            cubes.push(inputs.clone());
            assert_eq!(
                find_model(&mut solver_of(&cubes), &[]),
                None,
                "{kind:?} cubes of {form} miss a model"
            );
        }
    }
}

#[test]
fn an_optimal_enumeration_outlives_its_soft_clauses() -> satcore::Result<()> {
    for is_met_for_good in [false, true] {
        let mut session = Session::new();
        let soft = session.add_soft_clause(0, &lits![1, 2], 1)?;
        let settings = EnumerationSettings::new(CubeKind::Total).with_optimal(true);
        let enumeration = session.start_enumeration(Some(&lits![3, 4]), &[], settings)?;
        session.next_cube(enumeration)?;
        if is_met_for_good {
            session.add_clause(&lits![1])?;
        } else {
            session.set_soft_weight(soft, 0)?;
        }
        session.minimize(&[])?;
        session.count_models(enumeration)?;
        assert_eq!(session.tally(enumeration)?.cubes, 4);
    }
    Ok(())
}

/// Refuses the models that break its clause.
struct Enforcer(Clause);

impl Propagator for Enforcer {
    fn accept_model(&mut self, context: &mut Context<'_>) -> bool {
        let is_met = self.0.iter().any(|&lit| context.value(lit) == Some(true));
        if !is_met {
            context.add_clause(&self.0);
        }
        is_met
    }
}

/// Variable 5 is true if 1 and 2 are, 6 if 3 and 4 are, and one of the two must be.
fn two_pairs() -> satcore::Result<Session> {
    let mut session = Session::new();
    session.declare_gate(GateKind::And, lit(5), &lits![1, 2], None)?;
    session.declare_gate(GateKind::And, lit(6), &lits![3, 4], None)?;
    session.add_clause(&lits![5, 6])?;
    Ok(session)
}

#[test]
fn cubes_respect_what_a_propagator_has_added_in_an_earlier_call() -> satcore::Result<()> {
    let mut session = two_pairs()?;
    let mut enforcer = Enforcer(lits![-5, -3].to_vec());
    enforcer.0.iter().try_for_each(|&lit| session.observe(lit, true))?;
    let settings = EnumerationSettings::new(CubeKind::Overlapping);
    let enumeration = session.start_enumeration(Some(&lits![1, 2, 3, 4]), &[], settings)?;
    lits![-1, 3, 4, -5, 6].iter().try_for_each(|&lit| session.set_phase(lit))?;
    session.with_propagator(&mut enforcer).next_cube(enumeration)?;
    // The gates have been recovered by now. This model is refused, so the clause is added.
    lits![1, 2, 3, -4, 5, -6].iter().try_for_each(|&lit| session.set_phase(lit))?;
    session.with_propagator(&mut enforcer).next_cube(enumeration)?;
    while let Next::Cube(cube) = session.next_cube(enumeration)? {
        assert!(lits![-1, -2, -3].iter().any(|lit| cube.contains(lit)), "{cube:?} breaks the clause");
    }
    Ok(())
}

#[test]
fn a_propagator_that_joins_after_a_stop_judges_the_unfinished_cube() -> satcore::Result<()> {
    let mut stops = 0;
    for ticks in 0..100 {
        let mut session = two_pairs()?;
        let mut enforcer = Enforcer(lits![7, 8].to_vec());
        enforcer.0.iter().try_for_each(|&lit| session.observe(lit, true))?;
        let settings = EnumerationSettings::new(CubeKind::Prime);
        let enumeration = session.start_enumeration(Some(&lits![1, 2, 3, 4, 7, 8]), &[], settings)?;
        session.set_limits(Limits { ticks: Some(ticks), ..Limits::default() });
        stops += usize::from(matches!(session.next_cube(enumeration)?, Next::Stopped(_)));
        session.set_limits(Limits::default());
        let next = session.with_propagator(&mut enforcer).next_cube(enumeration)?;
        assert!(matches!(next, Next::Cube(&[.., last]) if enforcer.0.contains(&last)), "{next:?}");
    }
    assert!(stops > 1);
    Ok(())
}

/// A new group may get the recycled selector of a dropped one, whose implicates no longer hold.
#[test]
fn cubes_stay_prime_when_a_group_replaces_another() {
    for seed in 0..50 {
        let mut random = Rng::with_seed(seed);
        let mut clause =
            || [(); 3].map(|()| Lit::new(random.i32(1..9) * if random.bool() { 1 } else { -1 }).unwrap());
        let mut session = Session::new();
        session.set_option("sweep_interval", "0").unwrap();
        let group = session.new_group().unwrap();
        let hard = [(); 10].map(|()| clause());
        hard.iter().for_each(|hard| session.add_clause(hard).unwrap());
        (0..8).for_each(|_| session.add_group_clause(group, &clause()).unwrap());
        let settings = EnumerationSettings::new(CubeKind::Prime);
        let enumeration = session.start_enumeration(Some(&lits![1, 2, 3, 4, 5]), &[], settings).unwrap();
        session.next_cube(enumeration).unwrap();

        session.drop_group(group).unwrap();
        session.justify(&[], satcore::Decide::Auto).unwrap();
        for step in 0..30 {
            session.solve(&[Lit::new((step % 8 + 1) * (1 - step % 3 % 2 * 2)).unwrap()]).unwrap();
        }
        session.new_group().unwrap();

        let is_true = |row: u32, lit: &Lit| (row >> (lit.variable() - 1) & 1 == 1) != lit.is_negative();
        let is_model = |row| hard.iter().all(|clause| clause.iter().any(|lit| is_true(row, lit)));
        while let Next::Cube(cube) = session.next_cube(enumeration).unwrap() {
            for dropped in cube {
                let mut rows =
                    (0..32).filter(|&row| cube.iter().all(|lit| lit == dropped || is_true(row, lit)));
                let is_needed = rows.any(|row| !(0..8).any(|hidden| is_model(row | hidden << 5)));
                assert!(is_needed, "seed {seed}: {cube:?} does not need {dropped}");
            }
        }
    }
}
