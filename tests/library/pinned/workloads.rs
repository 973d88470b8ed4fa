//! Generated workloads that between them reach every part of the engine. Each is fixed by its seed.

use std::hash::Hasher;
use std::io;
use std::sync::{Arc, Mutex};

use satcore::circuit::{GateKind, Graph, Node};
use satcore::{
    Answer, Context, CubeKind, Decide, EnumerationSettings, Limits, Lit, Optimum, ProofSink, ProofStep,
    Propagator, Session,
};

pub type Workload = (&'static str, fn(&mut Run));

pub const WORKLOADS: [Workload; 14] = [
    ("random", random),
    ("pigeonhole-lrat", pigeonhole_lrat),
    ("miter", miter),
    ("activation-literals", activation_literals),
    ("groups", groups),
    ("unrolling", unrolling),
    ("blocking", blocking),
    ("stated-domains", stated_domains),
    ("justification", justification),
    ("propagator", propagator),
    ("minimal-core", minimal_core),
    ("mincost", mincost),
    ("enumeration", enumeration),
    ("limits-and-hints", limits_and_hints),
];

/// FNV-1a, which unlike the hashers of the standard library is the same everywhere.
struct Digest(u64);

impl Hasher for Digest {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

pub struct Run {
    session: Session,
    seed: u64,
    /// How many calls answered SAT, UNSAT and unknown.
    answers: [u64; 3],
    digest: Digest,
}

pub const HEADER: &str = "workload sat unsat unknown conflicts decisions ticks digest";

/// Runs a workload, and returns its row under [`HEADER`]. The digest covers its models, cores and other statistics.
pub fn figures((name, workload): Workload) -> String {
    let mut run = Run { session: Session::new(), seed: 1, answers: [0; 3], digest: Digest(1) };
    workload(&mut run);
    let counts = run.session.statistics();
    counts.entries().for_each(|(_, count)| run.digest.write(&count.to_le_bytes()));
    let ([sat, unsat, unknown], digest) = (run.answers, run.digest.finish());
    let (conflicts, decisions, ticks) = (counts.conflicts, counts.decisions, counts.ticks);
    format!("{name} {sat} {unsat} {unknown} {conflicts} {decisions} {ticks} {digest:016x}")
}

fn lit(number: usize) -> Lit {
    Lit::new(number as i32).unwrap()
}

fn record(answers: &mut [u64; 3], digest: &mut Digest, answer: Answer<'_>) {
    let (kind, lits) = match answer {
        Answer::Sat(model) => (0, (1..=24).map(|n| lit(n).negated_if(!model.value(lit(n)))).collect()),
        Answer::Unsat(core) => (1, core.assumptions().to_vec()),
        Answer::Unknown(_) => (2, Vec::new()),
    };
    answers[kind] += 1;
    lits.iter().for_each(|lit| digest.write(&lit.get().to_le_bytes()));
}

impl Run {
    fn below(&mut self, bound: usize) -> usize {
        self.seed = self.seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.seed >> 33) as usize % bound
    }

    /// Random literals of the variables in `first..=last`.
    fn lits(&mut self, count: usize, first: usize, last: usize) -> Vec<Lit> {
        (0..count).map(|_| lit(first + self.below(last + 1 - first)).negated_if(self.below(2) == 0)).collect()
    }

    fn add(&mut self, clause: &[Lit]) {
        self.session.add_clause(clause).unwrap();
    }

    fn set(&mut self, option: &str, value: u64) {
        self.session.set_option(option, &value.to_string()).unwrap();
    }

    fn solve(&mut self, assumptions: &[Lit]) {
        record(&mut self.answers, &mut self.digest, self.session.solve(assumptions).unwrap());
    }

    fn three_sat(&mut self, variables: usize, clauses: usize) {
        for _ in 0..clauses {
            let clause = self.lits(3, 1, variables);
            self.add(&clause);
        }
    }

    fn gate(&mut self, kind: GateKind, output: Lit, [a, b]: [Lit; 2]) {
        if kind == GateKind::Xor {
            [[!a, !b, !output], [a, b, !output], [a, !b, output], [!a, b, output]]
                .iter()
                .for_each(|c| self.add(c));
        } else {
            [&[!output, a][..], &[!output, b], &[output, !a, !b]].iter().for_each(|clause| self.add(clause));
        }
    }

    /// Gates `inputs + 1..=last`. Each reads an input or a gate of its own block of 100, so cones stay small.
    fn circuit(&mut self, inputs: usize, last: usize, add: fn(&mut Run, GateKind, Lit, [Lit; 2])) {
        for output in inputs + 1..=last {
            let near =
                self.lits(1, (output - 1) / 100 * 100 + 1, output.max((output - 1) / 100 * 100 + 2) - 1)[0];
            let input = self.lits(1, 1, inputs)[0];
            let near = if near.variable() as usize == output { !input } else { near };
            let far = if self.below(2) == 0 { input } else { self.lits(1, output.max(9) - 8, output - 1)[0] };
            let far = if (output - 1) % 100 < 8 { input } else { far };
            let kind = if self.below(3) == 0 { GateKind::Xor } else { GateKind::And };
            add(self, kind, lit(output), [near, far]);
        }
    }
}

/// Full search in both modes, with rephasing, local search and simplification.
fn random(run: &mut Run) {
    run.set("mode_interval", 300);
    run.set("rephase_interval", 100);
    run.three_sat(200, 860);
    run.solve(&[]);
}

struct ProofDigest(Arc<Mutex<Digest>>);

impl ProofSink for ProofDigest {
    fn needs_hints(&self) -> bool {
        true
    }

    fn step(&mut self, step: &ProofStep<'_>) -> io::Result<()> {
        let mut digest = self.0.lock().unwrap();
        step.hints.iter().chain([&step.id]).for_each(|id| digest.write(&[*id as u8]));
        Ok(())
    }
}

fn pigeonhole_lrat(run: &mut Run) {
    const HOLES: usize = 7;
    let proof = Arc::new(Mutex::new(Digest(1)));
    run.session.start_proof(ProofDigest(Arc::clone(&proof))).unwrap();
    run.set("simplify_interval", 300);
    let sits = |pigeon: usize, hole: usize| lit(1 + pigeon * HOLES + hole);
    for pigeon in 0..=HOLES {
        run.add(&(0..HOLES).map(|hole| sits(pigeon, hole)).collect::<Vec<_>>());
        for (other, hole) in (0..pigeon).flat_map(|other| (0..HOLES).map(move |hole| (other, hole))) {
            run.add(&[!sits(pigeon, hole), !sits(other, hole)]);
        }
    }
    run.solve(&[]);
    run.digest.write(&proof.lock().unwrap().finish().to_le_bytes());
}

/// The low half of a product, by shifting and adding.
fn multiply(graph: &mut Graph, a: &[Node], b: &[Node]) -> satcore::Result<Vec<Node>> {
    let mut sum = vec![Node::FALSE; a.len()];
    for (shift, &factor) in b.iter().enumerate() {
        let mut carry = Node::FALSE;
        for place in shift..a.len() {
            let bit = graph.and(a[place - shift], factor)?;
            let half = graph.xor(sum[place], bit)?;
            sum[place] = graph.xor(half, carry)?;
            carry = graph.ite(half, carry, bit)?;
        }
    }
    Ok(sum)
}

/// Two copies of a multiplier on inputs that clauses make equal, and a third with its factors swapped.
fn miter(run: &mut Run) {
    run.set("simplify_interval", 100);
    let graph = run.session.graph_mut();
    let inputs: Vec<Node> = (0..24).map(|_| graph.input().unwrap()).collect();
    let [first, copy, swapped] = [(0, 6), (12, 18), (6, 0)]
        .map(|(a, b)| multiply(graph, &inputs[a..a + 6], &inputs[b..b + 6]).unwrap());
    let pairs = first.iter().zip(&copy).chain(first.iter().zip(&swapped));
    let differences: Vec<Node> = pairs.map(|(&a, &b)| graph.xor(a, b).unwrap()).collect();
    for (&a, &b) in inputs.iter().zip(&inputs[12..]) {
        run.session.add_node_clause(&[!a, b]).unwrap();
        run.session.add_node_clause(&[a, !b]).unwrap();
    }
    run.session.add_node_clause(&differences).unwrap();
    run.solve(&[]);
}

/// The calls of IC3: a clause under a fresh activation literal, a cube, then the literal is retired.
fn activation_literals(run: &mut Run) {
    run.circuit(100, 2000, Run::gate);
    for activation in (2001..8000).map(lit) {
        let mut clause = run.lits(3, 1, 100);
        clause.push(!activation);
        run.add(&clause);
        let mut assumptions = run.lits(4, 101, 2000);
        assumptions.push(activation);
        run.solve(&assumptions);
        run.add(&[!activation]);
    }
}

fn groups(run: &mut Run) {
    run.three_sat(100, 340);
    let mut groups = Vec::new();
    for round in 0..1500 {
        groups.push(run.session.new_group().unwrap());
        for _ in 0..4 {
            let clause = run.lits(3, 1, 100);
            run.session.add_group_clause(groups[groups.len() - 1], &clause).unwrap();
        }
        run.session.enable_group(groups[0], round % 3 > 0).unwrap();
        let (temporary, assumptions) = (run.lits(2, 1, 100), run.lits(4, 1, 100));
        run.session.add_temporary_clause(&temporary).unwrap();
        run.solve(&assumptions);
        if groups.len() > 5 {
            run.session.drop_group(groups.remove(round % 5)).unwrap();
        }
    }
}

/// Bounded model checking of a scrambler. Each frame names variables that earlier calls may have eliminated.
fn unrolling(run: &mut Run) {
    const WIDTH: usize = 20;
    run.set("simplify_interval", 50);
    let wiring: Vec<[usize; 3]> = (0..WIDTH).map(|_| [(); 3].map(|()| run.below(WIDTH))).collect();
    let (mut state, mut next): (Vec<Lit>, _) = ((1..=WIDTH).map(lit).collect(), (WIDTH + 1..).map(lit));
    for _ in 0..14 {
        let old = state.clone();
        for (bit, &[a, b, c]) in wiring.iter().enumerate() {
            let [product, sum] = [(); 2].map(|()| next.next().unwrap());
            run.gate(GateKind::And, product, [old[a], !old[(a + 1 + b % 7) % WIDTH]]);
            run.gate(GateKind::Xor, sum, [product, old[(bit + 1 + c % 2) % WIDTH]]);
            state[bit] = sum;
        }
        for _ in 0..4 {
            let target: Vec<Lit> = state[..13].iter().map(|&bit| bit.negated_if(run.below(2) == 0)).collect();
            run.solve(&target);
        }
    }
}

fn blocking(run: &mut Run) {
    run.three_sat(60, 180);
    let shown: Vec<Lit> = (1..=14).map(lit).collect();
    run.solve(&[]);
    while run.session.model().is_some() {
        run.session.block_model_over(&shown).unwrap();
        run.solve(&[]);
    }
}

fn stated_domains(run: &mut Run) {
    run.circuit(100, 1000, Run::gate);
    for _ in 0..1500 {
        let block = 100 * (1 + run.below(9));
        let domain: Vec<Lit> = (1..=100).chain(block + 1..=block + 100).map(lit).collect();
        let assumptions = run.lits(5, block + 1, block + 100);
        record(
            &mut run.answers,
            &mut run.digest,
            run.session.solve_in_domain(&assumptions, &domain).unwrap(),
        );
    }
}

fn justification(run: &mut Run) {
    run.circuit(100, 1500, |run, kind, output, inputs| {
        run.session.declare_gate(kind, output, &inputs, None).unwrap()
    });
    let heuristics =
        [Decide::Auto, Decide::Frontier, Decide::MultipleBacktrace, Decide::Caching, Decide::Vsids];
    for heuristic in heuristics.into_iter().cycle().take(1500) {
        let goal = run.lits(4, 101, 1500);
        record(&mut run.answers, &mut run.digest, run.session.justify(&goal, heuristic).unwrap());
    }
}

/// Allows at most 12 of the variables 1 to 40 to be true, with lazy reasons.
#[derive(Default)]
struct AtMost {
    trail: Vec<Lit>,
    levels: Vec<usize>,
}

impl Propagator for AtMost {
    fn assigned(&mut self, lit: Lit) {
        self.trail.extend((!lit.is_negative()).then_some(lit));
    }

    fn new_level(&mut self) {
        self.levels.push(self.trail.len());
    }

    fn backtrack(&mut self, level: usize) {
        self.trail.truncate(self.levels[level]);
        self.levels.truncate(level);
    }

    fn propagate(&mut self, context: &mut Context<'_>) {
        if let Some(first) = self.trail.get(..12) {
            (1..=40).map(lit).filter(|other| !first.contains(other)).for_each(|other| context.imply(!other));
        }
    }

    fn explain(&mut self, lit: Lit, reason: &mut Vec<Lit>) {
        reason.extend(self.trail[..12].iter().map(|&other| !other).chain([lit]));
    }
}

fn propagator(run: &mut Run) {
    run.three_sat(80, 290);
    (1..=40).for_each(|number| run.session.observe(lit(number), true).unwrap());
    for _ in 0..60 {
        let assumptions = run.lits(4, 41, 80);
        let answer = run.session.solve_with(&assumptions, &mut AtMost::default()).unwrap();
        record(&mut run.answers, &mut run.digest, answer);
    }
}

fn minimal_core(run: &mut Run) {
    run.session.track_clauses(true);
    run.three_sat(70, 380);
    record(&mut run.answers, &mut run.digest, run.session.minimal_core(&[]).unwrap());
    run.session.core().unwrap().clauses().iter().for_each(|number| run.digest.write(&number.to_le_bytes()));
}

/// Weighted set cover, solved again after each of a few changes of cost.
fn mincost(run: &mut Run) {
    run.set("mincost_turn", 20_000);
    for _ in 0..200 {
        let clause: Vec<Lit> = (0..4).map(|_| lit(1 + run.below(70))).collect();
        run.add(&clause);
    }
    for changes in [70, 5, 5] {
        for number in 1..=changes {
            let cost = 1 + run.below(9) as i128;
            run.session.set_cost(0, lit(number), cost).unwrap();
        }
        let Optimum::Optimal(model) = run.session.minimize(&[]).unwrap() else { panic!("a cover exists") };
        record(&mut run.answers, &mut run.digest, Answer::Sat(model));
    }
}

fn enumeration(run: &mut Run) {
    run.three_sat(70, 230);
    for (kind, shown) in [(CubeKind::Disjoint, 26), (CubeKind::Prime, 10)] {
        let shown: Vec<Lit> = (1..=shown).map(lit).collect();
        for cube in run.session.cubes(Some(&shown), &[], EnumerationSettings::new(kind)).unwrap() {
            run.answers[0] += 1;
            cube.unwrap().iter().for_each(|lit| run.digest.write(&lit.get().to_le_bytes()));
        }
    }
}

/// Calls that a limit of conflicts cuts, between phase hints, `simplify`, `propagate` and `split`.
fn limits_and_hints(run: &mut Run) {
    run.three_sat(170, 680);
    run.session.set_limits(Limits { conflicts: Some(150), ..Limits::default() });
    for round in 0..60 {
        let (hints, assumptions) = (run.lits(20, 1, 170), run.lits(3, 1, 170));
        hints.iter().for_each(|&hint| run.session.set_phase(hint).unwrap());
        match round {
            10 => assert_eq!(run.session.simplify().unwrap(), None),
            30 => {
                run.digest.write(&[run.session.propagate(&hints[..9]).unwrap().map_or(0, <[Lit]>::len) as u8])
            }
            40 => run
                .session
                .split(None, 8)
                .unwrap()
                .concat()
                .iter()
                .for_each(|lit| run.digest.write(&[lit.get() as u8])),
            _ => {}
        }
        run.solve(&assumptions);
    }
}
