//! Justification on random netlists, checked by exhaustive and by three-valued simulation.

use std::collections::{HashMap, HashSet};

use fastrand::Rng;
use satcore::circuit::GateKind::{self, *};
use satcore::circuit::Node;
use satcore::{
    Answer, CubeKind, Decide, Decision, EnumerationSettings, Error, FrontierCallbacks, FrontierContext,
    Group, Lit, Next, Session, Status, Stop, lits,
};

type Values = HashMap<u32, bool>;

fn lit(number: i32) -> Lit {
    Lit::new(number).unwrap()
}

fn value(values: &Values, lit: Lit) -> Option<bool> {
    values.get(&lit.variable()).map(|&value| value != lit.is_negative())
}

/// Three-valued: `None` is x.
fn evaluate(kind: GateKind, inputs: &[Option<bool>]) -> Option<bool> {
    let controlled =
        |by| if inputs.contains(&Some(by)) { Some(by) } else { (!inputs.contains(&None)).then_some(!by) };
    let plain = match kind {
        And | Nand | Buf | Not | True | False => controlled(false),
        Or | Nor => controlled(true),
        Xor | Xnor => inputs.iter().try_fold(false, |odd, &input| Some(odd != input?)),
        Mux => inputs[0]
            .map_or(inputs[1].filter(|_| inputs[1] == inputs[2]), |select| inputs[2 - usize::from(select)]),
    };
    plain.map(|value| value != matches!(kind, Nand | Nor | Xnor | Not | False))
}

/// What holds, for good or in one group. Gates read lower variables only.
#[derive(Clone, Default)]
struct Formula {
    gates: Vec<(GateKind, Lit, Vec<Lit>)>,
    clauses: Vec<Vec<Lit>>,
    free: Vec<u32>,
}

impl Formula {
    fn joined(&self, other: &Formula) -> Formula {
        Formula {
            gates: [&self.gates[..], &other.gates].concat(),
            clauses: [&self.clauses[..], &other.clauses].concat(),
            free: [&self.free[..], &other.free].concat(),
        }
    }

    fn simulate(&self, mut values: Values) -> Values {
        for (kind, output, inputs) in &self.gates {
            let inputs: Vec<_> = inputs.iter().map(|&input| value(&values, input)).collect();
            values.extend(
                evaluate(*kind, &inputs).map(|value| (output.variable(), value != output.is_negative())),
            );
        }
        values
    }

    fn holds(&self, values: &Values, assumptions: &[Lit]) -> bool {
        let is_true = |&lit: &Lit| value(values, lit) == Some(true);
        assumptions.iter().all(is_true) && self.clauses.iter().all(|clause| clause.iter().any(is_true))
    }

    /// For each way to complete `partial`, whether the formula holds.
    fn completions(&self, partial: &Values, assumptions: &[Lit]) -> impl Iterator<Item = bool> {
        (0..1u32 << self.free.len()).map(|bits| {
            let inputs =
                self.free.iter().enumerate().map(|(bit, &variable)| (variable, bits >> bit & 1 == 1));
            self.holds(&self.simulate(inputs.chain(partial.clone()).collect()), assumptions)
        })
    }
}

fn literals(random: &mut Rng, count: usize, below: i32) -> Vec<Lit> {
    (0..count).map(|_| lit(random.i32(1..below)).negated_if(random.bool())).collect()
}

/// Gives the session gates on `outputs`, in any order, then one guard above them, and a few clauses.
fn grow(
    session: &mut Session,
    random: &mut Rng,
    outputs: std::ops::Range<i32>,
    group: Option<Group>,
) -> Formula {
    let mut formula = Formula { free: vec![outputs.end as u32], ..Formula::default() };
    let add = |session: &mut Session, clause: &[Lit]| match group {
        Some(group) => session.add_group_clause(group, clause).unwrap(),
        None => session.add_clause(clause).unwrap(),
    };
    for output in outputs.clone() {
        let kind =
            *random.choice(&[And, Nand, Or, Nor, Xor, Xnor, Xor, Mux, Mux, Buf, Not, And, Or, True]).unwrap();
        let width = kind.arity().unwrap_or(random.usize(1..6));
        formula.gates.push((kind, lit(output).negated_if(random.bool()), literals(random, width, output)));
    }
    let mut order = formula.gates.clone();
    if random.bool() {
        random.shuffle(&mut order);
    }
    for (kind, output, inputs) in &order {
        if *kind == And && random.bool() {
            inputs.iter().for_each(|&input| add(session, &[input, !*output]));
        }
        session.declare_gate(*kind, *output, inputs, group).unwrap();
    }
    let guard = lit(outputs.end);
    for _ in 0..2 {
        let clause = literals(random, 2, outputs.end);
        session.add_guarded_clause(guard, &clause, group).unwrap();
        formula.clauses.push([&[!guard], &clause[..]].concat());
    }
    for _ in 0..random.usize(0..3) {
        let width = random.usize(1..5);
        formula.clauses.push(literals(random, width, outputs.end + 1));
        add(session, formula.clauses.last().unwrap());
    }
    formula
}

/// Checks the events against the frontier, and sometimes decides.
struct Follower {
    frontier: HashSet<Lit>,
    random: Rng,
    events: usize,
}

impl FrontierCallbacks for Follower {
    fn entered(&mut self, gate: Lit) {
        assert!(self.frontier.insert(gate));
        self.events += 1;
    }

    fn left(&mut self, gate: Lit) {
        assert!(self.frontier.remove(&gate));
    }

    fn decide(&mut self, context: &FrontierContext<'_>) -> Decision {
        assert_eq!(context.frontier().collect::<HashSet<_>>(), self.frontier);
        let mut unassigned = Vec::new();
        for gate in context.frontier() {
            let (kind, inputs) = context.fan_in(gate).unwrap();
            let inputs: Vec<Lit> = inputs.collect();
            assert_eq!(context.value(gate), Some(true));
            assert_eq!(
                evaluate(kind, &inputs.iter().map(|&input| context.value(input)).collect::<Vec<_>>()),
                None
            );
            unassigned.extend(inputs.into_iter().filter(|&input| context.value(input).is_none()));
        }
        self.random
            .choice(unassigned)
            .filter(|_| self.random.bool())
            .map_or(Decision::Pass, Decision::Literal)
    }
}

#[test]
fn partial_models_suffice_and_refutations_are_right() {
    const INPUTS: i32 = 7;
    let (mut unassigned, mut refuted, mut events, mut conflicts) = (0, 0, 0, 0);
    let mut beyond_three_values = 0;
    for seed in 0..250 {
        let random = &mut Rng::with_seed(seed);
        let mut session = Session::new();
        let options = [
            "easy_conflicts",
            "frontier_conflicts",
            "repair_conflicts",
            "chronological_levels",
            "sweep_interval",
        ];
        options.iter().for_each(|name| session.set_option(name, &random.u32(0..4).to_string()).unwrap());
        ["mode_interval", "reduce_interval"].iter().for_each(|name| session.set_option(name, "2").unwrap());
        let early = literals(random, 1 + seed as usize % 3, INPUTS + 6);
        session.add_clause(&early).unwrap();
        session.solve(&[]).unwrap();
        let mut base = grow(&mut session, random, INPUTS + 1..30, None);
        base.free.extend(1..=INPUTS as u32);
        base.clauses.push(early);

        for _ in 0..6 {
            let group = session.new_group().unwrap();
            let formula = base.joined(&grow(&mut session, random, 31..40, Some(group)));
            for _ in 0..3 {
                let enabled = random.u32(0..4) > 0;
                session.enable_group(group, enabled).unwrap();
                let (formula, end) = if enabled { (&formula, 41) } else { (&base, 31) };
                let count = random.usize(0..4);
                let assumptions = literals(random, count, end);
                let (heuristic, _) = *random.choice(&Decide::ALL).unwrap();
                let mut follower = Follower { frontier: HashSet::new(), random: random.fork(), events: 0 };
                let answer = if heuristic != Decide::Vsids && random.bool() {
                    session.justify_with(&assumptions, heuristic, &mut follower).unwrap()
                } else {
                    session.justify(&assumptions, heuristic).unwrap()
                };
                assert!(follower.frontier.is_empty());
                events += follower.events;
                match answer {
                    Answer::Sat(model) => {
                        let partial = model.partial_literals().unwrap();
                        let partial: Values =
                            partial.iter().map(|lit| (lit.variable(), !lit.is_negative())).collect();
                        assert!(
                            formula.gates.iter().all(|gate| !partial.contains_key(&gate.1.variable())),
                            "seed {seed}"
                        );
                        unassigned +=
                            formula.free.iter().filter(|variable| !partial.contains_key(variable)).count();
                        if !formula.holds(&formula.simulate(partial.clone()), &assumptions) {
                            // Three values cannot see that a tautology or an adopted clause always holds.
                            assert!(
                                formula.completions(&partial, &assumptions).all(|holds| holds),
                                "seed {seed}"
                            );
                            beyond_three_values += 1;
                        }
                    }
                    Answer::Unsat(core) => {
                        assert!(
                            !formula.completions(&Values::new(), core.assumptions()).any(|holds| holds),
                            "seed {seed}"
                        );
                        refuted += 1;
                    }
                    Answer::Unknown(stop) => panic!("{stop:?}"),
                }
                if let Some(model) = session.model() {
                    let total: Values =
                        (1..end).map(|number| (number as u32, model.value(lit(number)))).collect();
                    assert!(
                        formula.simulate(total.clone()) == total && formula.holds(&total, &assumptions),
                        "seed {seed}"
                    );
                }
            }

            // The model is simulated only after its gates are gone.
            session.enable_group(group, true).unwrap();
            session.justify(&[], Decide::Auto).unwrap();
            session.drop_group(group).unwrap();
            if let Some(model) = session.model() {
                let total: Values = (1..41).map(|number| (number as u32, model.value(lit(number)))).collect();
                assert!(
                    formula.simulate(total.clone()) == total && formula.holds(&total, &[]),
                    "seed {seed}"
                );
            }
        }
        conflicts += session.statistics().conflicts;
    }
    assert!(unassigned > 1000 && refuted > 1000 && events > 1000 && conflicts > 300);
    assert!(beyond_three_values < 200);
}

#[test]
fn cycles_and_second_drivers_are_refused() -> satcore::Result<()> {
    let mut session = Session::new();
    session.declare_gate(And, lit(3), &lits![1, 2], None)?;
    session.declare_gate(Or, lit(4), &lits![3, 5], None)?;
    session.add_guarded_clause(lit(6), &lits![4], None)?;
    for (output, input) in [(1, 4), (7, -7), (-3, 5), (6, 1)] {
        let refusal = session.declare_gate(Buf, lit(output), &[lit(input)], None);
        assert!(matches!(refusal, Err(Error::InvalidArgument(_))), "{output} = {input}");
    }
    assert!(session.add_guarded_clause(lit(-6), &lits![1], None).is_err());
    assert!(session.add_guarded_clause(lit(4), &lits![1], None).is_err());
    assert!(
        matches!(session.justify(&lits![6, -5], Decide::Auto)?, Answer::Sat(model) if model.value(lit(1)))
    );
    Ok(())
}

#[test]
fn adopted_clauses_leave_the_goal() -> satcore::Result<()> {
    let mut session = Session::new();
    for clause in [&lits![-3, 1][..], &lits![2, -3], &lits![-1, 3, -2]] {
        session.add_clause(clause)?;
    }
    session.declare_gate(And, lit(3), &lits![1, 2], None)?;
    assert_eq!(session.statistics().clauses, 3);
    session.justify(&[], Decide::Auto)?;
    assert_eq!(session.model().unwrap().partial_literals()?, []);
    Ok(())
}

#[test]
fn a_callback_can_declare_the_goal_justified() -> satcore::Result<()> {
    struct Content;
    impl FrontierCallbacks for Content {
        fn decide(&mut self, _: &FrontierContext<'_>) -> Decision {
            Decision::Satisfied
        }
    }
    let mut session = Session::new();
    session.declare_gate(Or, lit(3), &lits![1, 2], None)?;
    assert!(matches!(
        session.justify_with(&lits![3], Decide::Auto, &mut Content)?,
        Answer::Unknown(Stop::Declared)
    ));
    assert!(session.model().is_none());
    Ok(())
}

#[test]
fn earlier_calls_do_not_lengthen_partial_models() -> satcore::Result<()> {
    for earlier in ["nothing", "solve", "simplify", "minimize", "prime cubes", "optimal cubes"] {
        let (mut session, variables) = (Session::new(), Vec::from_iter((1..=16).map(lit)));
        let inputs = variables.iter().map(|&lit| session.node_of(lit)).collect::<Result<Vec<_>, _>>()?;
        let graph = session.graph_mut();
        let any = inputs.iter().try_fold(Node::FALSE, |any, &input| graph.or(any, input))?;
        let half = graph.exactly(&inputs, 8)?;
        match earlier {
            "solve" | "simplify" => {
                session.assume_node(half)?;
                assert_eq!(session.solve(&[])?.status(), Status::Sat);
                if earlier == "simplify" {
                    session.simplify()?;
                }
            }
            "minimize" | "optimal cubes" => {
                variables.iter().try_for_each(|&lit| session.set_cost(0, lit, 1))?;
                variables.chunks(2).try_for_each(|pair| session.add_soft_clause(1, pair, 1).map(drop))?;
                session.assume_node(half)?;
                session.minimize(&[])?;
                assert_eq!(session.bounds(0).unwrap().cost, 8);
            }
            _ => {}
        }
        if earlier.ends_with("cubes") {
            session.assume_node(half)?;
            let settings = EnumerationSettings::new(CubeKind::Prime).with_optimal(earlier == "optimal cubes");
            let enumeration = session.start_enumeration(Some(&variables), &[], settings)?;
            (0..5).for_each(|_| assert!(matches!(session.next_cube(enumeration), Ok(Next::Cube(_)))));
        }
        session.assume_node(any)?;
        session.justify(&[], Decide::Auto)?;
        let partial = session.model().unwrap().partial_literals()?;
        assert!(matches!(partial[..], [input] if !input.is_negative()), "{partial:?} after {earlier}");
    }
    Ok(())
}

#[test]
fn exactly_the_cycles_are_refused_in_any_order_of_declaration() {
    const VARIABLES: i32 = 25;
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..200 {
        let (mut session, random) = (Session::new(), &mut Rng::with_seed(seed));
        let mut groups = [(); 3].map(|()| session.new_group().unwrap());
        let mut gates: HashMap<u32, (Option<Group>, Vec<Lit>)> = HashMap::new();
        for _ in 0..300 {
            let place = random.usize(..groups.len());
            if random.u32(..20) == 0 {
                session.drop_group(groups[place]).unwrap();
                gates.retain(|_, gate| gate.0 != Some(groups[place]));
                groups[place] = session.new_group().unwrap();
            } else if random.u32(..40) == 0 {
                session.justify(&[], Decide::Auto).unwrap();
            }
            let (output, width) = (lit(random.i32(1..VARIABLES)), random.usize(1..4));
            if gates.contains_key(&output.variable()) {
                continue;
            }
            // Repeating the operands makes chains and blocks of an XOR.
            let inputs = literals(random, width, VARIABLES).repeat([1, 1, 3, 20][random.usize(..4)]);
            let (mut cone, mut pending) = (HashSet::new(), inputs.clone());
            while let Some(next) = pending.pop() {
                let gate = gates.get(&next.variable());
                if cone.insert(next.variable()) {
                    pending.extend(gate.iter().flat_map(|gate| &gate.1));
                }
            }
            let group = Some(groups[place]).filter(|_| random.u32(..20) > 0);
            let result = session.declare_gate(if random.bool() { And } else { Xor }, output, &inputs, group);
            assert_eq!(result.is_err(), cone.contains(&output.variable()), "seed {seed}");
            if result.is_ok() {
                gates.insert(output.variable(), (group, inputs));
            }
            *if result.is_ok() { &mut accepted } else { &mut refused } += 1;
        }
    }
    assert!(accepted > 5000 && refused > 5000, "{accepted} and {refused}");
}

#[test]
fn wide_xors_look_as_they_were_declared() -> satcore::Result<()> {
    struct FanIn(Lit, Option<(GateKind, Vec<Lit>)>);
    impl FrontierCallbacks for FanIn {
        fn decide(&mut self, context: &FrontierContext<'_>) -> Decision {
            assert!(context.frontier().all(|gate| gate == self.0));
            self.1.get_or_insert_with(|| {
                context.fan_in(self.0).map(|(kind, all)| (kind, all.collect())).unwrap()
            });
            Decision::Pass
        }
    }
    for width in [33, 100, 1100] {
        let (mut session, output) = (Session::new(), lit(width + 1));
        let operands = Vec::from_iter((1..=width).map(|number| lit(number).negated_if(number % 3 == 0)));
        let is_odd = |lits: &[Lit]| operands.iter().filter(|operand| lits.contains(operand)).count() % 2 == 1;
        let group = session.new_group()?;
        session.declare_gate(Xor, output, &operands, Some(group))?;
        for ((heuristic, _), goal) in Decide::ALL.into_iter().flat_map(|row| [(row, output), (row, !output)])
        {
            session.justify(&[goal], heuristic)?;
            let partial = session.model().unwrap().partial_literals()?;
            assert!(partial.len() == operands.len() && is_odd(&partial) == (goal == output));
        }
        let mut fan_in = FanIn(output, None);
        session.justify_with(&[output], Decide::Auto, &mut fan_in)?;
        assert_eq!(fan_in.1, Some((Xor, operands.clone())));

        // The shown operands lie in the first block and in the last. One hidden operand can make up for them all.
        let (shown, rest) =
            ([operands[0], operands[1], operands[operands.len() - 1]], &operands[2..operands.len() - 1]);
        for (hidden, kind) in [0, 1].into_iter().flat_map(|hidden| {
            [CubeKind::Disjoint, CubeKind::Prime, CubeKind::Overlapping].map(|kind| (hidden, kind))
        }) {
            let assumptions = [&[output], &rest[hidden..]].concat();
            let enumeration =
                session.start_enumeration(Some(&shown), &assumptions, EnumerationSettings::new(kind))?;
            let mut cubes = Vec::new();
            while let Next::Cube(cube) = session.next_cube(enumeration)? {
                assert!(hidden == 1 || (cube.len() == 3 && is_odd(&[cube, rest].concat())));
                cubes.push(cube.len());
            }
            let rows: usize = cubes.iter().map(|length| 8 >> length).sum();
            assert!(if hidden == 0 { rows == 4 } else { rows >= 8 }, "{kind:?}: {cubes:?}");
            session.close_enumeration(enumeration)?;
        }

        let wrong = [&operands[..], &[output.negated_if(is_odd(&operands))]].concat();
        assert_eq!(session.solve(&wrong)?.status(), Status::Unsat);
        session.drop_group(group)?;
        assert_eq!(session.justify(&wrong, Decide::Auto)?.status(), Status::Sat);
        session.declare_gate(Buf, operands[0], &[output], None)?;
        session.set_option("sweep_interval", "0")?;
        session.solve(&[])?;
        session.simplify()?;
        let left = session.statistics();
        assert!(left.variables <= operands.len() as u64 + 2 && left.clauses <= 2, "{left:?}");
    }
    Ok(())
}
