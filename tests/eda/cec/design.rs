//! Small random designs, rewritten and broken, and evaluated without the gate graph.

use fastrand::Rng;
use satcore::circuit::{Circuit, Latch, Node, Port};
use satcore::eda::Place;

/// A position among the constant 0, the inputs, the latches and the gates; and whether it is negated.
type Wire = (usize, bool);

const ZERO: Wire = (0, false);

fn not((at, negated): Wire) -> Wire {
    (at, !negated)
}

#[derive(Clone, Default)]
pub struct Design {
    inputs: usize,
    /// If, then, else.
    gates: Vec<[Wire; 3]>,
    outputs: Vec<Wire>,
    next: Vec<Wire>,
    constraints: Vec<Wire>,
}

impl Design {
    pub fn random(random: &mut Rng) -> Design {
        let mut design =
            Design { inputs: random.usize(..16), next: vec![ZERO; random.usize(..3)], ..Design::default() };
        for _ in 0..random.usize(..120) {
            let [a, b, c] = [design.late_wire(random), design.wire(random), design.wire(random)];
            design.gates.push([a, b, random.choice([ZERO, not(b), not(b), c]).unwrap()]);
        }
        design.outputs = (0..random.usize(1..5)).map(|_| design.late_wire(random)).collect();
        design.next = design.next.iter().map(|_| design.late_wire(random)).collect();
        design.constraints = (0..random.usize(..6) / 4).map(|_| design.wire(random)).collect();
        design
    }

    pub fn sources(&self) -> usize {
        self.inputs + self.next.len()
    }

    fn wires(&self) -> usize {
        1 + self.sources() + self.gates.len()
    }

    fn wire(&self, random: &mut Rng) -> Wire {
        (random.usize(..self.wires()), random.bool())
    }

    fn late_wire(&self, random: &mut Rng) -> Wire {
        (random.usize(self.wires().saturating_sub(6)..self.wires()), random.bool())
    }

    fn add(&mut self, gate: [Wire; 3]) -> Wire {
        self.gates.push(gate);
        (self.wires() - 1, false)
    }

    fn xor(&mut self, a: Wire, b: Wire) -> Wire {
        self.add([a, not(b), b])
    }

    /// Values of most sources.
    fn cube(&self, random: &mut Rng) -> Vec<Wire> {
        let mut cube: Vec<Wire> = (1..=self.sources()).map(|at| (at, random.bool())).collect();
        cube.retain(|_| random.u8(..12) > 0);
        cube
    }

    fn all(&mut self, wires: &[Wire]) -> Wire {
        wires.iter().fold(not(ZERO), |all, &wire| self.add([all, wire, ZERO]))
    }

    /// The same function by other gates, except that the gate at `broken` flips under a rare trigger.
    pub fn rewritten(&self, random: &mut Rng, broken: Option<usize>) -> Design {
        let mut copy = Design { gates: Vec::new(), ..self.clone() };
        let mut images: Vec<Wire> = (0..copy.wires()).map(|at| (at, false)).collect();
        let image = |images: &[Wire], (at, negated): Wire| (images[at].0, images[at].1 != negated);
        for (position, gate) in self.gates.iter().enumerate() {
            let [a, b, c] = gate.map(|wire| image(&images, wire));
            let mut wire = copy.add([a, b, c]);
            match random.u8(..16) {
                0..4 => {
                    let differ = copy.xor(b, c);
                    let chosen = copy.all(&[a, differ]);
                    wire = copy.xor(chosen, c);
                }
                4 => {
                    // The two conjunctions cancel, which only a wide window shows.
                    let mut cube = copy.cube(random);
                    for _ in 0..2 {
                        random.shuffle(&mut cube);
                        let trigger = copy.all(&cube);
                        wire = copy.xor(wire, trigger);
                    }
                }
                _ => {}
            }
            if broken.is_some_and(|broken| broken % self.gates.len() == position) {
                let trigger = copy.all(&copy.cube(random));
                wire = copy.xor(wire, trigger);
            }
            images.push(wire);
        }
        for wire in copy.outputs.iter_mut().chain(&mut copy.next).chain(&mut copy.constraints) {
            *wire = image(&images, *wire);
        }
        copy
    }

    /// With named ports, each kind of them in a random order if there is a `shuffle`.
    pub fn circuit(&self, shuffle: Option<&mut Rng>) -> Circuit {
        let Circuit { mut graph, mut ports } = Circuit::default();
        let mut nodes = vec![Node::FALSE];
        nodes.extend((0..self.sources()).map(|_| graph.input().unwrap()));
        for gate in &self.gates {
            let [a, b, c] = gate.map(|(at, negated)| nodes[at].negated_if(negated));
            nodes.push(graph.ite(a, b, c).unwrap());
        }
        let node = |(at, negated): Wire| nodes[at].negated_if(negated);
        let port =
            |(position, &wire): (usize, &Wire)| Port { node: node(wire), name: Some(format!("p{position}")) };
        ports.inputs = (0..self.inputs).map(|at| port((at, &(1 + at, false)))).collect();
        ports.outputs = self.outputs.iter().enumerate().map(port).collect();
        ports.constraints = self.constraints.iter().enumerate().map(port).collect();
        for (at, &next) in self.next.iter().enumerate() {
            let (own, name) = (nodes[1 + self.inputs + at], Some(format!("q{at}")));
            ports.latches.push(Latch { node: own, next: node(next), reset: None, name });
        }
        if let Some(random) = shuffle {
            random.shuffle(&mut ports.inputs);
            random.shuffle(&mut ports.outputs);
            random.shuffle(&mut ports.latches);
        }
        Circuit { graph, ports }
    }

    /// The value at each place under 64 patterns. Outputs and latches are 0 where a constraint fails.
    pub fn evaluate(&self, sources: &[u64]) -> Vec<(Place, u64)> {
        let mut values = [&[0], sources].concat();
        let value = |values: &[u64], (at, negated): Wire| if negated { !values[at] } else { values[at] };
        for gate in &self.gates {
            let [a, b, c] = gate.map(|wire| value(&values, wire));
            values.push(a & b | !a & c);
        }
        let allowed = self.constraints.iter().fold(!0, |all, &wire| all & value(&values, wire));
        let outputs = (0..).map(Place::Output).zip(&self.outputs);
        let others = outputs.chain((0..).map(Place::Latch).zip(&self.next));
        let others = others.map(|(place, &wire)| (place, allowed & value(&values, wire)));
        [(Place::Constraints, allowed)].into_iter().chain(others).collect()
    }

    /// Every value of the sources, 64 at a time.
    fn all_patterns(&self) -> impl Iterator<Item = Vec<u64>> {
        let low: Vec<u64> = (0..6).map(|bit| (0..64).map(|row| (row >> bit & 1) << row).sum()).collect();
        (0..1u64 << self.sources().saturating_sub(6)).map(move |block| {
            let high = (0..).map(|bit| (block >> bit & 1).wrapping_neg());
            low.iter().copied().chain(high).take(self.sources()).collect()
        })
    }

    pub fn equals(&self, other: &Design) -> bool {
        self.all_patterns().all(|sources| self.evaluate(&sources) == other.evaluate(&sources))
    }

    pub fn can_keep_constraints(&self) -> bool {
        self.all_patterns().any(|sources| self.evaluate(&sources)[0].1 != 0)
    }
}
