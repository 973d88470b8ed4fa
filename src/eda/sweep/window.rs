//! Proof by truth table: simulating a few gates under every value of the nodes that they read.
//!
//! Synthesis rewrites small windows, so once all gates before it are merged, a gate mostly differs from its twin in
//! a small window too.

use std::array::from_fn;

use super::logic::image;
use super::{Example, SIMULATIONS_PER_TICK, example, simulate};
use crate::base::memory::{Buffer, Heap};
use crate::circuit::{Gate, Graph, Node, Patterns, Program};
use crate::eda::budget::{Budget, Step};

/// One run of a program covers all values of this many leaves.
const LEAVES_PER_RUN: usize = 8;
/// The bounds of a window around two nodes.
const MOST_LEAVES: usize = 14;
const MOST_GATES: usize = 100;
/// A window that has failed is deepened up to this many leaves.
const DEEPENED_LEAVES: usize = 10;

const BOTH_SIDES: u8 = 3;

#[derive(Default)]
pub struct Window {
    leaves: Buffer<Node>,
    gates: Buffer<Node>,
    /// By gate of the graph: which of the two roots reach it, if it is in the window.
    sides: Buffer<u8>,
    unvisited: Heap<Node>,
    program: Program,
    /// By gate of the graph: its node in the program.
    places: Buffer<Node>,
}

impl Window {
    /// Whether a small window shows two nodes to be equal.
    pub fn proves(&mut self, budget: &mut Budget, graph: &Graph, pair: [Node; 2]) -> Step<bool> {
        self.open(graph);
        self.reach(pair[0], 1);
        self.reach(pair[1], 2);
        // Readers come before their operands, so a gate's sides are known when its turn comes.
        while let Some(node) = self.unvisited.pop() {
            let (gate, sides) = (graph.gate(node), self.sides[node.index()]);
            if sides == BOTH_SIDES || gate.operands().is_empty() || self.gates.len() == MOST_GATES {
                self.leaves.push(node);
            } else {
                self.gates.push(node);
                gate.operands().iter().for_each(|&operand| self.reach(operand, sides));
            }
        }
        budget.charge(self.gates.len() as u64)?;
        Ok(self.leaves.len() <= MOST_LEAVES
            && (self.find_difference(budget, graph, pair)?.is_none()
                || self.deepen(graph) && self.find_difference(budget, graph, pair)?.is_none()))
    }

    /// Makes the window the whole cones of two nodes. Returns false if simulating that takes more than `ticks`.
    pub fn span(&mut self, budget: &mut Budget, graph: &Graph, pair: [Node; 2], ticks: u64) -> Step<bool> {
        self.open(graph);
        pair.into_iter().for_each(|root| self.reach(root, BOTH_SIDES));
        let mut stack: Buffer<Node> = std::iter::from_fn(|| self.unvisited.pop()).collect();
        let mut is_affordable = true;
        // Depth first, to meet too many inputs early.
        while let Some(node) = stack.pop() {
            let gate = graph.gate(node);
            if gate.operands().is_empty() { &mut self.leaves } else { &mut self.gates }.push(node);
            is_affordable &= self.ticks() <= ticks;
            for operand in gate.operands().iter().filter(|_| is_affordable) {
                if std::mem::replace(&mut self.sides[operand.index()], BOTH_SIDES) == 0 {
                    stack.push(operand.plain());
                }
            }
            budget.charge(1)?;
        }
        Ok(is_affordable)
    }

    /// Values of the leaves under which two nodes of the window differ.
    pub fn find_difference(
        &mut self,
        budget: &mut Budget,
        graph: &Graph,
        [a, b]: [Node; 2],
    ) -> Step<Option<Example>> {
        self.compile(graph);
        let (a, b) = (image(&self.places, a), image(&self.places, b));
        let gates = 1 + self.leaves.len()..1 + self.leaves.len() + self.gates.len();
        for run in 0..self.runs() {
            // Only the leaves up to the lowest set bit of `run` have changed.
            let first = if run == 0 { 0 } else { LEAVES_PER_RUN };
            for leaf in first..self.leaves.len().min(LEAVES_PER_RUN + 1 + run.trailing_zeros() as usize) {
                self.program.set(Node::at(1 + leaf), column(leaf, run));
            }
            simulate(budget, &mut self.program, gates.clone())?;
            let (a, b) = (self.program.value(a), self.program.value(b));
            if a != b {
                let values = (1..).map(|place| self.program.value(Node::at(place)));
                return Ok(Some(example(self.leaves.iter().copied().zip(values), [a, b])));
            }
        }
        Ok(None)
    }

    fn open(&mut self, graph: &Graph) {
        self.leaves.iter().chain(&self.gates).for_each(|node| self.sides[node.index()] = 0);
        self.leaves.clear();
        self.gates.clear();
        self.sides.resize(graph.size().max(self.sides.len()), 0);
        self.places.resize(self.sides.len(), Node::FALSE);
    }

    fn reach(&mut self, node: Node, sides: u8) {
        if node.plain() != Node::FALSE {
            if self.sides[node.index()] == 0 {
                self.unvisited.push(node.plain());
            }
            self.sides[node.index()] |= sides;
        }
    }

    /// Takes in the leaves that add the fewest others, since leaves that depend on each other cannot have every
    /// value. Returns whether there were any.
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
            self.places[leaf.index()] = self.program.push(Gate::Input(0), |node| node);
        }
        for &node in &self.gates {
            self.places[node.index()] = self.program.push(graph.gate(node), |at| image(&self.places, at));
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
