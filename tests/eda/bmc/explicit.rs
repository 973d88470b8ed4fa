//! Small random machines, evaluated without the gate graph.

use fastrand::Rng;
use satcore::circuit::{Circuit, Latch, Node, Port};
use satcore::eda::Counterexample;

/// A position among the constant 0, the inputs, the latches and the gates; and whether it is negated.
type Wire = (usize, bool);

enum Operation {
    And,
    Xor,
    Ite,
}

pub struct Machine {
    inputs: usize,
    latches: Vec<(Wire, Option<bool>)>,
    gates: Vec<(Operation, [Wire; 3])>,
    properties: Vec<Wire>,
    constraints: Vec<Wire>,
    has_bad_states: bool,
}

struct Step {
    allowed: bool,
    failing: Vec<bool>,
    next: usize,
}

impl Machine {
    pub fn random(seed: u64) -> Machine {
        let random = &mut Rng::with_seed(seed);
        let (inputs, latches) = (random.usize(0..3), random.usize(0..6));
        let first_gate = 1 + inputs + latches;
        let wire = |random: &mut Rng, range: std::ops::Range<usize>| (random.usize(range), random.bool());
        let mut gates = Vec::new();
        for _ in 0..random.usize(4..20) {
            let operation = random.choice([Operation::And, Operation::Xor, Operation::Ite]).unwrap();
            gates.push((operation, [(); 3].map(|()| wire(random, 0..first_gate + gates.len()))));
        }
        let logic = 0..first_gate + gates.len();
        let mut properties = Vec::new();
        for _ in 0..random.usize(1..3) {
            // Bad states that fix most of the latches are few, and so lie deep.
            let mut property = wire(random, logic.clone());
            for latch in 1 + inputs..first_gate {
                if random.u8(..5) > 0 {
                    gates.push((Operation::And, [property, (latch, random.bool()), property]));
                    property = (first_gate + gates.len() - 1, false);
                }
            }
            properties.push(property);
        }
        let reset = |random: &mut Rng| (random.u8(..6) > 0).then(|| random.bool());
        Machine {
            inputs,
            latches: (0..latches).map(|_| (wire(random, logic.clone()), reset(random))).collect(),
            gates,
            properties,
            constraints: (0..random.usize(..5) / 2).map(|_| wire(random, logic.clone())).collect(),
            has_bad_states: random.bool(),
        }
    }

    pub fn circuit(&self) -> Circuit {
        let Circuit { mut graph, mut ports } = Circuit::default();
        let mut nodes = vec![Node::FALSE];
        nodes.extend((0..self.inputs + self.latches.len()).map(|_| graph.input().unwrap()));
        for (operation, wires) in &self.gates {
            let [a, b, c] = wires.map(|(at, negated)| nodes[at].negated_if(negated));
            let node = match operation {
                Operation::And => graph.and(a, b),
                Operation::Xor => graph.xor(a, b),
                Operation::Ite => graph.ite(a, b, c),
            };
            nodes.push(node.unwrap());
        }
        let port = |&(at, negated): &Wire| Port { node: nodes[at].negated_if(negated), name: None };
        ports.inputs = (1..=self.inputs).map(|at| port(&(at, false))).collect();
        for ((next, reset), &node) in self.latches.iter().zip(&nodes[1 + self.inputs..]) {
            ports.latches.push(Latch { node, next: port(next).node, reset: *reset, name: None });
        }
        ports.constraints = self.constraints.iter().map(port).collect();
        ports.outputs = self.properties.iter().map(port).collect();
        if self.has_bad_states {
            ports.bad = std::mem::replace(&mut ports.outputs, vec![port(&(0, true))]);
        }
        Circuit { graph, ports }
    }

    pub fn states(&self) -> usize {
        1 << self.latches.len()
    }

    fn starts_in(&self, state: usize) -> bool {
        let mut resets = self.latches.iter().enumerate();
        resets.all(|(at, (_, reset))| reset.is_none_or(|reset| reset == (state >> at & 1 == 1)))
    }

    fn step(&self, state: usize, input: usize) -> Step {
        let sources = (state << self.inputs | input) << 1;
        let mut values: Vec<bool> =
            (0..=self.inputs + self.latches.len()).map(|at| sources >> at & 1 == 1).collect();
        for (operation, wires) in &self.gates {
            let [a, b, c] = wires.map(|(at, negated)| values[at] != negated);
            values.push(match operation {
                Operation::And => a && b,
                Operation::Xor => a != b,
                Operation::Ite => a && b || !a && c,
            });
        }
        let value = |&(at, negated): &Wire| values[at] != negated;
        Step {
            allowed: self.constraints.iter().all(value),
            failing: self.properties.iter().map(value).collect(),
            next: number(&self.latches.iter().map(|(next, _)| value(next)).collect::<Vec<_>>()),
        }
    }

    /// The first frame in which a property can fail.
    pub fn shortest_failure(&self) -> Option<usize> {
        let mut states: Vec<usize> = (0..self.states()).filter(|&state| self.starts_in(state)).collect();
        (0..self.states()).find(|_| {
            let steps =
                states.iter().flat_map(|&state| (0..1 << self.inputs).map(move |at| self.step(state, at)));
            let steps: Vec<Step> = steps.filter(|step| step.allowed).collect();
            states =
                (0..self.states()).filter(|&state| steps.iter().any(|step| step.next == state)).collect();
            steps.iter().any(|step| step.failing.contains(&true))
        })
    }

    /// Whether some run keeps the constraints for this many frames.
    pub fn can_run(&self, frames: usize) -> bool {
        let mut states: Vec<usize> = (0..self.states()).filter(|&state| self.starts_in(state)).collect();
        for _ in 0..frames {
            let steps =
                states.iter().flat_map(|&state| (0..1 << self.inputs).map(move |at| self.step(state, at)));
            states = crate::common::as_set(
                &steps.filter(|step| step.allowed).map(|step| step.next).collect::<Vec<_>>(),
            );
        }
        !states.is_empty()
    }

    pub fn confirms(&self, Counterexample { property, trace }: &Counterexample) -> bool {
        let mut state = number(&trace.latches);
        let (mut allowed, mut fails) = (self.starts_in(state), false);
        for inputs in &trace.inputs {
            let step = self.step(state, number(inputs));
            (state, allowed, fails) = (step.next, allowed && step.allowed, step.failing[*property]);
        }
        allowed && fails
    }
}

fn number(bits: &[bool]) -> usize {
    bits.iter().rev().fold(0, |number, &bit| number << 1 | usize::from(bit))
}
