//! Calls that work on a part of the variables, in runs of queries like those of IC3.

use satcore::{Answer, Limits, Lit, Solver, Statistics, lits};

use crate::common::formulas::Random;
use crate::common::{Clause, add_all, find_model, lit, negated};

/// Far more than any call here needs, so that an endless loop fails the test.
const TICKS: u64 = 5_000_000;

fn limited_solver() -> Solver {
    let mut solver = Solver::new();
    solver.set_option("dormant_after", "0").unwrap();
    solver.set_limits(Limits { ticks: Some(TICKS), ..Limits::default() });
    solver
}

/// A solver on a random circuit. Signals count from 1, inputs first, and only the solver sees their `names`.
struct Run {
    random: Random,
    solver: Solver,
    inputs: usize,
    signals: usize,
    names: Vec<Lit>,
    /// By signal.
    operands: Vec<Vec<Lit>>,
    clauses: Vec<Clause>,
    /// The literals of the lasting clauses that define no gate.
    constrained: Vec<Lit>,
    cores: usize,
    models: usize,
}

impl Run {
    fn new(seed: u64) -> Run {
        let mut random = Random(seed);
        let (inputs, gates) = (6 + random.below(25), 40 + random.below(160));
        let mut names: Vec<Lit> = (1..=inputs + gates).map(|number| lit(number as i32)).collect();
        if random.one_in(2) {
            for index in 0..names.len() {
                names[index] = names[index].negated_if(random.one_in(2));
                names.swap(index, random.below(index + 1));
            }
        }
        let mut solver = limited_solver();
        for (name, values) in [
            ("domain_interval", &["1", "4", "50"][..]),
            ("domain_percent", &["0", "100", "100"]),
            ("repair_conflicts", &["1", "50", "50"]),
            ("sweep_interval", &["0", "2", "40"]),
            ("chronological_levels", &["0", "100"]),
        ] {
            solver.set_option(name, values[random.below(values.len())]).unwrap();
        }
        let mut run = Run {
            random,
            solver,
            inputs,
            signals: inputs,
            names,
            operands: vec![Vec::new(); inputs + 1],
            clauses: Vec::new(),
            constrained: Vec::new(),
            cores: 0,
            models: 0,
        };
        let halves = run.random.one_in(2);
        // The other gates come between queries.
        (0..gates - 10).for_each(|_| run.add_gate(halves));
        run
    }

    fn named(&self, literals: &[Lit]) -> Clause {
        let name = |lit: &Lit| match self.names.get(lit.variable() as usize - 1) {
            Some(name) => name.negated_if(lit.is_negative()),
            None => *lit,
        };
        literals.iter().map(name).collect()
    }

    fn add(&mut self, clause: &[Lit]) {
        let clause = self.named(clause);
        self.solver.add_clause(&clause).unwrap();
        self.clauses.push(clause);
    }

    fn add_gate(&mut self, may_be_half: bool) {
        self.signals += 1;
        let mut clauses = self.random.gate(self.signals);
        if may_be_half && self.random.one_in(3) {
            let kept = lit(self.signals as i32).negated_if(self.random.one_in(2));
            clauses.retain(|clause| clause[0] == kept);
        }
        self.operands.push(clauses.iter().flat_map(|clause| &clause[1..]).copied().collect());
        clauses.iter().for_each(|clause| self.add(clause));
    }

    fn pick(&mut self, least: usize, most: usize, among: usize) -> Clause {
        (0..least + self.random.below(most - least + 1)).map(|_| self.random.literal(among)).collect()
    }

    /// Adds the clause unless that leaves no model, after which a run would test nothing.
    fn constrain(&mut self, clause: &[Lit]) {
        let mut reference = self.reference(&[self.named(clause)]);
        if find_model(&mut reference, &[]).is_some() {
            self.constrained.extend(clause);
            self.add(clause);
        }
    }

    fn reference(&self, further: &[Clause]) -> Solver {
        let mut solver = Solver::new();
        solver.set_option("domain_interval", "0").unwrap();
        add_all(&mut solver, &self.clauses);
        add_all(&mut solver, further);
        solver
    }

    fn cones(&self, mut pending: Vec<Lit>) -> Vec<Lit> {
        let mut inside = vec![false; self.signals + 1];
        let mut found = Vec::new();
        while let Some(lit) = pending.pop() {
            if !std::mem::replace(&mut inside[lit.variable() as usize], true) {
                found.push(lit);
                pending.extend(&self.operands[lit.variable() as usize]);
            }
        }
        found
    }

    /// Assumes some gates, with a clause for this call only: temporary, or under an activation literal.
    fn query(&mut self, number: usize, stated: bool) {
        let mut assumptions = self.pick(1, 5, self.signals);
        let among = if self.random.one_in(4) { self.signals } else { self.inputs };
        let mut clause = self.pick(1, 3, among);
        let domain = self.named(&self.cones([&assumptions[..], &clause, &self.constrained].concat()));
        let activation = self.random.one_in(2).then(|| lit((self.names.len() + 1 + number) as i32));
        let mut temporary = Vec::new();
        if let Some(activation) = activation {
            clause.push(!activation);
            assumptions.push(activation);
            self.add(&clause);
        } else if self.random.one_in(2) {
            temporary.push(self.named(&clause));
            self.solver.add_temporary_clause(&temporary[0]).unwrap();
        }
        let assumptions = self.named(&assumptions);
        let answer = if stated {
            self.solver.solve_in_domain(&assumptions, &domain)
        } else {
            self.solver.solve(&assumptions)
        };
        if let Answer::Unknown(stop) = answer.unwrap() {
            panic!("the call stopped: {stop:?}");
        }
        // The answer must outlast this.
        activation.into_iter().for_each(|activation| self.solver.add_clause(&[!activation]).unwrap());
        if let Some(core) = self.solver.core() {
            assert!(core.assumptions().iter().all(|lit| assumptions.contains(lit)));
            let mut reference = self.reference(if core.uses_temporary_clauses() { &temporary } else { &[] });
            assert_eq!(find_model(&mut reference, core.assumptions()), None, "the core is satisfiable");
            self.cores += 1;
        } else {
            self.check_model(&assumptions, &temporary, stated.then_some(&domain));
        }
        if activation.is_some() {
            self.clauses.pop();
        }
    }

    fn check_model(&mut self, assumptions: &[Lit], temporary: &[Clause], domain: Option<&Clause>) {
        let model = self.solver.model().unwrap();
        assert!(assumptions.iter().all(|&lit| model.value(lit)));
        if let Some(domain) = domain {
            let values = domain.iter().map(|&lit| lit.negated_if(!model.value(lit)));
            let values: Clause = values.chain(assumptions.iter().copied()).collect();
            assert!(
                find_model(&mut self.reference(temporary), &values).is_some(),
                "the model does not extend"
            );
        } else {
            // From the outputs down, so that values are worked out through many gates at once.
            for clause in self.clauses.iter().rev().chain(temporary) {
                assert!(clause.iter().any(|&lit| model.value(lit)), "the model breaks {clause:?}");
            }
        }
        self.models += 1;
    }

    fn disturb(&mut self) {
        match self.random.below(100) {
            0..8 => {
                let lemma = self.pick(2, 4, self.inputs);
                self.constrain(&lemma);
            }
            8..10 => {
                let constraint = self.pick(2, 3, self.signals);
                self.constrain(&constraint);
            }
            10..12 => {
                let unit = self.pick(1, 1, self.signals);
                self.constrain(&unit);
            }
            12..15 if self.signals < self.names.len() => self.add_gate(true),
            15 if self.random.one_in(2) => assert_eq!(self.solver.simplify().unwrap(), None),
            16 => self.propagate(),
            17 => self.solver = self.solver.try_clone().unwrap(),
            18..20 => self.solver.set_phase(self.random.literal(self.signals)).unwrap(),
            _ => {}
        }
    }

    fn propagate(&mut self) {
        let assumptions = self.pick(1, 4, self.signals);
        let assumptions = self.named(&assumptions);
        let Some(mut known) = self.solver.propagate(&assumptions).unwrap().map(<[Lit]>::to_vec) else {
            return assert_eq!(find_model(&mut self.reference(&[]), &assumptions), None);
        };
        assert_eq!(find_model(&mut self.reference(&[negated(&known)]), &assumptions), None);
        known.extend(self.solver.fixed_literals().unwrap());
        for clause in self.clauses.iter().filter(|clause| !clause.iter().any(|lit| known.contains(lit))) {
            let open = clause.iter().filter(|&&lit| !known.contains(&!lit)).count();
            assert!(open >= 2, "propagation overlooked {clause:?}");
        }
    }
}

/// `DOMAIN_RUNS` asks for more runs. Returns what each solver counted.
fn explore(usual_runs: u64, queries: usize, is_stated: impl Fn(usize) -> bool) -> Vec<Statistics> {
    let runs = std::env::var("DOMAIN_RUNS").map_or(usual_runs, |runs| runs.parse().unwrap());
    let (mut cores, mut models) = (0, 0);
    let one_run = |seed| {
        println!("seed {seed}");
        let mut run = Run::new(seed);
        for number in 0..queries {
            run.query(number, is_stated(number));
            run.disturb();
        }
        (cores, models) = (cores + run.cores, models + run.models);
        run.solver.statistics().clone()
    };
    let statistics = (0..runs).map(one_run).collect();
    assert!(cores < 5 * models && models < 10 * cores, "{cores} cores and {models} models");
    statistics
}

fn assert_often_narrow(runs: &[Statistics]) {
    let (narrow, all) =
        runs.iter().fold((0, 0), |(narrow, all), run| (narrow + run.narrow_solves, all + run.solves));
    assert!(4 * narrow > all, "only {narrow} of {all} calls were narrow");
}

#[test]
fn dormant_gates_give_whole_models_and_true_cores() {
    // Every model is read whole, so the gates soon wake. Many short runs see more of them dormant.
    assert_often_narrow(&explore(600, 25, |_| false));
    explore(30, 200, |_| false);
}

#[test]
fn models_of_a_stated_domain_extend() {
    assert_often_narrow(&explore(30, 200, |_| true));
}

#[test]
fn calls_with_and_without_a_stated_domain_take_turns() {
    assert_often_narrow(&explore(30, 200, |number| number > 80 && number % 7 < 4));
}

/// Root literals are propagated through all clauses, and a domain can shrink under a kept trail. So a conflict may
/// be a clause that propagation would skip, which must not be left for propagation to find again.
#[test]
fn calls_end_in_domains_that_cut_through_clauses() {
    for seed in 0..300 {
        let mut random = Random(seed);
        let mut clauses = random.three_sat(14, 45);
        clauses.extend((0..6).map(|_| random.literals::<2>(14).to_vec()));
        let mut solver = limited_solver();
        add_all(&mut solver, &clauses);
        let kept = random.literals::<2>(14);
        for _ in 0..30 {
            let mut domain: Clause = (1..=14).filter(|_| !random.one_in(4)).map(lit).collect();
            let assumptions = [&kept[..random.below(3)], &random.literals::<1>(14)].concat();
            match solver.solve_in_domain(&assumptions, &domain).unwrap() {
                Answer::Sat(model) => {
                    domain.extend(&assumptions);
                    let is_inside = |lit: &Lit| domain.contains(lit) || domain.contains(&!*lit);
                    for clause in clauses.iter().filter(|clause| clause.iter().all(is_inside)) {
                        assert!(clause.iter().any(|&lit| model.value(lit)), "seed {seed} breaks {clause:?}");
                    }
                }
                Answer::Unsat(core) => {
                    let all: Vec<&[Lit]> =
                        clauses.iter().map(Vec::as_slice).chain(core.assumptions().chunks(1)).collect();
                    assert!(!crate::common::exhaustive::satisfiable(&all), "seed {seed} has a false core");
                }
                Answer::Unknown(stop) => panic!("seed {seed} stopped: {stop:?}"),
            }
        }
    }
}

#[test]
fn a_call_does_not_pay_for_logic_that_only_reads_its_inputs() {
    let ticks_with = |depth: i32| {
        let mut solver = limited_solver();
        for out in (3..depth).map(lit) {
            let [a, b] = [1, 2].map(|back| lit(out.variable() as i32 - back));
            add_all(&mut solver, &[vec![!out, a, b], vec![!out, !a, !b], vec![out, !a, b], vec![out, a, !b]]);
        }
        let mut ticks = [0; 2];
        for after in &mut ticks {
            for assumptions in [lits![1, 5], lits![-1, 5], lits![-2, -6]].iter().cycle().take(300) {
                assert!(matches!(solver.solve(assumptions).unwrap(), Answer::Sat(_)));
            }
            *after = solver.statistics().ticks;
        }
        ticks[1] - ticks[0]
    };
    let (small, large) = (ticks_with(200), ticks_with(5000));
    assert!(large < 2 * small, "{small} ticks grew to {large}");
}

#[test]
fn a_late_gate_leaves_its_cone_dormant() {
    const GATES: i32 = 500;
    let mut solver = limited_solver();
    let add_xor = |solver: &mut Solver, gate: i32| {
        let (out, a, b) = (2 * gate + 1, 2 * gate, 2 * gate - 1);
        for clause in [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]] {
            solver.add_clause(&clause.map(lit)).unwrap();
        }
    };
    let ticks_of_last_calls = |solver: &mut Solver| {
        let mut before = 0;
        for call in 0..1000 {
            if call == 900 {
                before = solver.statistics().ticks;
            }
            let assumptions = [lit(1).negated_if(call % 2 == 0), lit(2)];
            assert!(matches!(solver.solve(&assumptions).unwrap(), Answer::Sat(_)));
        }
        solver.statistics().ticks - before
    };
    (1..GATES).for_each(|gate| add_xor(&mut solver, gate));
    assert!(ticks_of_last_calls(&mut solver) < 100 * 50);
    add_xor(&mut solver, GATES);
    assert!(ticks_of_last_calls(&mut solver) < 100 * 50);
}

#[test]
fn gates_that_are_read_after_every_call_wake() {
    let (mut solver, mut random) = (limited_solver(), Random(1));
    (21..=300).for_each(|output| add_all(&mut solver, &random.gate(output)));
    let mut dormant_after_reading = |variables| {
        for _ in 0..50 {
            let Answer::Sat(model) = solver.solve(&random.literals::<2>(20)).unwrap() else { continue };
            (1..=variables).for_each(|variable| _ = model.value(lit(variable)));
        }
        solver.statistics().recovered_gates
    };
    assert!(dormant_after_reading(20) > 250);
    assert_eq!(dormant_after_reading(300), 0);
}
