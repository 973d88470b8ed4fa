//! Proves two gates equal by a truth table. A *window* is a few gates below the pair, and its *leaves* are the nodes
//! that those gates read. The window is simulated under every value of its leaves.
//!
//! Synthesis rewrites small windows. So once all earlier gates are merged, a gate usually differs from its counterpart
//! in the other circuit only within a small window.

use std::array::from_fn;

use super::{Example, SIMULATIONS_PER_TICK, example, simulate};
use crate::base::{Buffer, Heap};
use crate::circuit::{Copies, Gate, Graph, Node, Patterns, Program};
use crate::eda::common::{Job, Step};

/// One run of the simulator has 256 patterns, and so covers all values of this many leaves.
const LEAVES_PER_RUN: usize = 8;
/// The bounds of a window around two nodes.
const MOST_LEAVES: usize = 14;
const MOST_GATES: usize = 100;
/// A window that shows a difference is enlarged once, up to this many leaves.
const DEEPENED_LEAVES: usize = 10;

const BOTH_SIDES: u8 = 3;

#[derive(Default)]
pub struct Window {
    leaves: Buffer<Node>,
    gates: Buffer<Node>,
    /// For each gate in the window, a bit for each of the two roots that depends on it. Other gates have 0.
    sides: Buffer<u8>,
    unvisited: Heap<Node>,
    program: Program,
    /// For each gate in the window, its node in the program.
    places: Copies,
}

impl Window {
    /// Whether a small window shows two nodes to be equal.
    pub fn proves(&mut self, job: &mut Job, graph: &Graph, pair: [Node; 2]) -> Step<bool> {
        self.clear(graph);
        self.reach(pair[0], 1);
        self.reach(pair[1], 2);
        // The heap gives readers before their operands, so a gate's sides are complete when it is popped. A gate that
        // both roots depend on becomes a leaf.
        while let Some(node) = self.unvisited.pop() {
            let (gate, sides) = (graph.gate(node), self.sides[node.index()]);
            if sides == BOTH_SIDES || gate.operands().is_empty() || self.gates.len() == MOST_GATES {
                self.leaves.push(node);
            } else {
                self.gates.push(node);
                gate.operands().iter().for_each(|&operand| self.reach(operand, sides));
            }
        }
        job.charge(self.gates.len() as u64)?;
        Ok(self.leaves.len() <= MOST_LEAVES
            && (self.find_difference(job, graph, pair)?.is_none()
                || self.deepen(graph) && self.find_difference(job, graph, pair)?.is_none()))
    }

    /// Makes the window the whole cones of two nodes. Returns false if simulating that takes more than `ticks`.
    pub fn cover_cones(&mut self, job: &mut Job, graph: &Graph, pair: [Node; 2], ticks: u64) -> Step<bool> {
        self.clear(graph);
        pair.into_iter().for_each(|root| self.reach(root, BOTH_SIDES));
        let mut stack: Buffer<Node> = std::iter::from_fn(|| self.unvisited.pop()).collect();
        let mut fits = true;
        // Depth first, so that a cone with too many inputs is given up early.
        while let Some(node) = stack.pop() {
            let gate = graph.gate(node);
            if gate.operands().is_empty() { &mut self.leaves } else { &mut self.gates }.push(node);
            fits &= self.ticks() <= ticks;
            for operand in gate.operands().iter().filter(|_| fits) {
                if std::mem::replace(&mut self.sides[operand.index()], BOTH_SIDES) == 0 {
                    stack.push(operand.plain());
                }
            }
            job.charge(1)?;
        }
        Ok(fits)
    }

    /// Values of the leaves under which two nodes of the window differ.
    pub fn find_difference(
        &mut self,
        job: &mut Job,
        graph: &Graph,
        [a, b]: [Node; 2],
    ) -> Step<Option<Example>> {
        self.compile(graph);
        let (a, b) = (self.places.of(a), self.places.of(b));
        let gates = 1 + self.leaves.len()..1 + self.leaves.len() + self.gates.len();
        for run in 0..self.runs() {
            // Only the leaves up to the lowest set bit of `run` have changed.
            let first = if run == 0 { 0 } else { LEAVES_PER_RUN };
            for leaf in first..self.leaves.len().min(LEAVES_PER_RUN + 1 + run.trailing_zeros() as usize) {
                self.program.set(Node::at(1 + leaf), column(leaf, run));
            }
            simulate(job, &mut self.program, gates.clone())?;
            let (a, b) = (self.program.value(a), self.program.value(b));
            if a != b {
                let values = (1..).map(|place| self.program.value(Node::at(place)));
                return Ok(Some(example(self.leaves.iter().copied().zip(values), [a, b])));
            }
        }
        Ok(None)
    }

    fn clear(&mut self, graph: &Graph) {
        self.leaves.iter().chain(&self.gates).for_each(|node| self.sides[node.index()] = 0);
        self.leaves.clear();
        self.gates.clear();
        self.sides.cover(graph.size(), 0);
    }

    fn reach(&mut self, node: Node, sides: u8) {
        if node.plain() != Node::FALSE {
            if self.sides[node.index()] == 0 {
                self.unvisited.push(node.plain());
            }
            self.sides[node.index()] |= sides;
        }
    }

    /// Turns those leaves into gates of the window that add the fewest new leaves, and returns whether there were any.
    /// A difference may be spurious because leaves that depend on each other cannot take every combination of values.
    fn deepen(&mut self, graph: &Graph) -> bool {
        let before = self.gates.len();
        while self.gates.len() < MOST_GATES {
            let growth = |(place, &leaf): (usize, &Node)| {
                let gate = graph.gate(leaf);
                let new = gate.operands().iter().filter(|operand| self.sides[operand.index()] == 0).count();
                (!gate.operands().is_empty()).then_some((new, std::cmp::Reverse(leaf), place))
            };
            let best = self.leaves.iter().enumerate().filter_map(growth).min();
            let fits =
                |&(new, ..): &(usize, _, _)| new <= 1 || self.leaves.len() - 1 + new <= DEEPENED_LEAVES;
            let Some((.., place)) = best.filter(fits) else { break };
            let node = self.leaves.swap_remove(place);
            self.gates.push(node);
            graph.gate(node).operands().iter().for_each(|&operand| self.reach(operand, BOTH_SIDES));
            self.leaves.extend(std::iter::from_fn(|| self.unvisited.pop()));
        }
        self.gates.len() > before
    }

    fn compile(&mut self, graph: &Graph) {
        self.gates.sort_unstable();
        self.program.clear();
        self.program.push(Gate::False, |node| node);
        for leaf in &self.leaves {
            self.places.set(*leaf, self.program.push(Gate::Input(0), |node| node));
        }
        for &node in &self.gates {
            let place = self.program.push(graph.gate(node), |operand| self.places.of(operand));
            self.places.set(node, place);
        }
    }

    fn runs(&self) -> u64 {
        2u64.saturating_pow(self.leaves.len().saturating_sub(LEAVES_PER_RUN) as u32)
    }

    fn ticks(&self) -> u64 {
        self.runs().saturating_mul(1 + self.gates.len() as u64 / SIMULATIONS_PER_TICK)
    }
}

/// The part of a leaf's column in the truth table that one run covers.
fn column(leaf: usize, run: u64) -> Patterns {
    let spread = |bits: u64| (bits & 1).wrapping_neg();
    match leaf {
        0..6 => [!(u64::MAX / ((1 << (1 << leaf)) + 1)); 4],
        6..LEAVES_PER_RUN => from_fn(|word| spread(word as u64 >> (leaf - 6))),
        _ => [spread(run >> (leaf - LEAVES_PER_RUN)); 4],
    }
}
