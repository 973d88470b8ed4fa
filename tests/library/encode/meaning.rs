//! The clauses say what the gates say, on every assignment of the inputs.

use fastrand::Rng;
use satcore::circuit::{Graph, Node};
use satcore::encode::{ClauseSink, Encoder, Method, Polarity};
use satcore::{Error, Lit, Result, Solver, Status};

const INPUTS: usize = 7;

/// A node, and its value in each row of inputs.
type Known = (Node, u128);

/// A solver that fails once, when its countdown ends.
struct Flaky {
    solver: Solver,
    countdown: Option<u32>,
    polls: u32,
}

impl ClauseSink for Flaky {
    type Literal = Lit;

    fn new_variable(&mut self) -> Result<Lit> {
        self.solver.new_variable()
    }

    fn add_clause(&mut self, clause: &[Lit]) -> Result<()> {
        let is_due = self.countdown == Some(0);
        self.countdown = self.countdown.and_then(|left| left.checked_sub(1));
        if is_due { Err(Error::Callback("not now".into())) } else { self.solver.add_clause(clause) }
    }

    /// Now and then the failure comes early, in the middle of a plan.
    fn poll(&mut self) -> Result<()> {
        self.polls += 1;
        if self.polls.is_multiple_of(101) && self.countdown.take().is_some() {
            return Err(Error::Callback("not now".into()));
        }
        Ok(())
    }
}

struct Case {
    random: Rng,
    graph: Graph,
    nodes: Vec<Known>,
    encoder: Encoder<Lit>,
    sink: Flaky,
    inputs: Vec<Lit>,
    /// The rows that satisfy everything asserted.
    allowed: u128,
    /// Literals that can be true in exactly these of the allowed rows.
    promises: Vec<(Lit, u128)>,
}

impl Case {
    fn new(seed: u64, method: Method) -> Case {
        let (mut graph, mut encoder) = (Graph::new(), Encoder::new(method));
        let mut sink = Flaky { solver: Solver::new(), countdown: None, polls: 0 };
        let (mut nodes, mut inputs) = (vec![(Node::FALSE, 0)], Vec::new());
        for (position, node) in super::inputs(&mut graph, INPUTS).into_iter().enumerate() {
            nodes.push((node, (0..128).filter(|row| row >> position & 1 == 1).map(|row| 1 << row).sum()));
            inputs.push(encoder.encode(&graph, node, Polarity::Both, &mut sink).unwrap());
        }
        let random = Rng::with_seed(seed);
        Case { random, graph, nodes, encoder, sink, inputs, allowed: u128::MAX, promises: Vec::new() }
    }

    /// Prefers recent nodes, which makes cones deep.
    fn pick(&mut self) -> Known {
        let reach = if self.random.bool() { 4 } else { self.nodes.len() };
        let (node, table) = self.nodes[self.nodes.len() - 1 - self.random.usize(..reach)];
        if self.random.bool() { (!node, !table) } else { (node, table) }
    }

    fn grow(&mut self, gates: usize) {
        for _ in 0..gates {
            let [(a, x), (b, y), (c, z)] = [(); 3].map(|()| self.pick());
            let (node, table) = match self.random.u8(..5) {
                0 => (self.graph.xor(a, b), x ^ y),
                1 => (self.graph.ite(a, b, c), x & y | !x & z),
                _ => (self.graph.and(a, b), x & y),
            };
            self.nodes.push((node.unwrap(), table));
        }
    }

    /// Makes a call, and repeats it if the sink fails.
    fn call(&mut self, call: impl Fn(&mut Encoder<Lit>, &Graph, &mut Flaky) -> Result<()>) {
        self.sink.countdown = (self.random.u8(..5) == 0).then(|| self.random.u32(..10));
        if call(&mut self.encoder, &self.graph, &mut self.sink).is_err() {
            call(&mut self.encoder, &self.graph, &mut self.sink).unwrap();
        }
    }

    fn promise(&mut self, literal: Lit, table: u128, polarity: Polarity) {
        self.promises.extend((polarity != Polarity::Negative).then_some((literal, table)));
        self.promises.extend((polarity != Polarity::Positive).then_some((!literal, !table)));
    }

    fn step(&mut self) {
        let picked: Vec<Known> = (0..self.random.usize(1..4)).map(|_| self.pick()).collect();
        match self.random.u8(..6) {
            0 => {
                let clause: Vec<Node> = picked.iter().map(|known| known.0).collect();
                self.call(|encoder, graph, sink| encoder.assert_any(graph, &clause, sink));
                self.allowed &= picked.iter().fold(0, |rows, known| rows | known.1);
            }
            1 => {
                let ((node, table), literal) = (picked[0], !self.sink.new_variable().unwrap());
                self.call(|encoder, graph, sink| encoder.bind(graph, node, literal, sink));
                self.promise(literal, table, Polarity::Both);
            }
            _ => {
                let polarities = [Polarity::Positive, Polarity::Negative, Polarity::Both];
                let roots: Vec<_> =
                    picked.iter().map(|known| (known.0, polarities[self.random.usize(..3)])).collect();
                self.call(|encoder, graph, sink| encoder.encode_all(graph, &roots, sink));
                for (&(node, polarity), known) in roots.iter().zip(picked) {
                    self.promise(self.encoder.literal(node).unwrap(), known.1, polarity);
                }
            }
        }
    }

    /// The rows in which the clauses and `extra` can be satisfied.
    fn rows(&mut self, extra: Option<Lit>) -> u128 {
        let satisfiable = |row: &usize| {
            let values =
                self.inputs.iter().enumerate().map(|(at, input)| input.negated_if(row >> at & 1 == 0));
            let assumptions: Vec<Lit> = values.chain(extra).collect();
            self.sink.solver.solve(&assumptions).unwrap().status() == Status::Sat
        };
        (0..128).filter(satisfiable).map(|row| 1 << row).sum()
    }

    fn check(&mut self, context: &str) {
        assert_eq!(self.rows(None), self.allowed, "{context}");
        for (literal, table) in std::mem::take(&mut self.promises) {
            assert_eq!(self.rows(Some(literal)), self.allowed & table, "{context}");
        }
    }
}

#[test]
fn one_call_on_a_random_graph() {
    for (seed, method) in (0..300).flat_map(|seed| Method::ALL.map(|method| (seed, method))) {
        let mut case = Case::new(seed, method);
        case.grow(seed as usize / 2);
        case.step();
        case.check(&format!("seed {seed}, {method}"));
    }
}

#[test]
fn a_cone_that_outlasts_the_cuts_that_mapping_remembers() {
    for seed in 0..3 {
        let mut case = Case::new(seed, Method::Mapped);
        case.grow(30_000);
        let known: Vec<Known> = case.nodes.iter().copied().step_by(10).collect();
        let roots: Vec<_> = known.iter().map(|known| (known.0, Polarity::Both)).collect();
        case.call(|encoder, graph, sink| encoder.encode_all(graph, &roots, sink));
        for &(node, table) in known.iter().rev().take(10) {
            case.promise(case.encoder.literal(node).unwrap(), table, Polarity::Both);
        }
        case.check(&format!("seed {seed}"));
    }
}

#[test]
fn random_calls_on_a_growing_graph_with_changes_of_method_and_clones() {
    for seed in 0..300 {
        let mut case = Case::new(seed, Method::ALL[2 + seed as usize % 2]);
        for _ in 0..12 {
            let gates = case.random.usize(..15);
            case.grow(gates);
            case.step();
            match case.random.u8(..12) {
                0 => case.encoder.set_method(Method::ALL[case.random.usize(..4)]),
                1 => case.encoder = case.encoder.try_clone().unwrap(),
                _ => {}
            }
        }
        case.check(&format!("seed {seed}"));
    }
}

#[test]
fn a_node_of_another_graph_is_refused() {
    let mut encoder = Encoder::new(Method::Mapped);
    let refusal = encoder.assert_any(&Graph::new(), &[Node::at(5)], &mut Solver::new());
    assert!(matches!(refusal, Err(Error::InvalidArgument(_))));
}
