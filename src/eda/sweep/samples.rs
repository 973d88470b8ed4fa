//! Simulates the logic under one block of 256 patterns: random ones, and *examples* that the solver found to tell two
//! gates apart.
//!
//! An example takes one *lane*, which is the same bit in each of the four words. The inputs that it leaves free are
//! random, and differ from word to word. Until the block is full, only the cones that are asked about are simulated
//! again.

use std::array::from_fn;

use super::logic::Logic;
use super::{Example, example, simulate};
use crate::base::Buffer;
use crate::circuit::{DepthFirst, Node, Patterns, Program};
use crate::eda::common::{Job, Step};

const LANES: u8 = 64;

pub(super) struct Samples<'a> {
    logic: &'a Logic,
    program: Program,
    random: fastrand::Rng,
    /// How many lanes hold an example.
    lanes: u8,
    /// For each gate, in how many of those lanes its value is up to date.
    current: Buffer<u8>,
    walk: DepthFirst,
}

impl<'a> Samples<'a> {
    pub fn new(job: &mut Job, logic: &'a Logic) -> Step<Samples<'a>> {
        let (mut program, mut current) = (Program::default(), Buffer::new());
        for index in 0..logic.graph.size() {
            program.push(logic.graph.gate(Node::at(index)), |node| node);
            current.push(0);
            job.charge(1)?;
        }
        Ok(Samples { logic, program, random: job.random(), lanes: 0, current, walk: DepthFirst::default() })
    }

    #[inline]
    pub fn value(&self, node: Node) -> Patterns {
        self.program.value(node)
    }

    pub fn has_examples(&self) -> bool {
        self.lanes > 0
    }

    pub fn is_full(&self) -> bool {
        self.lanes == LANES
    }

    /// Starts a block of random patterns. With `skew`, some are mostly 0 or mostly 1, as wide gates need.
    pub fn randomise(&mut self, skew: u32) {
        for input in self.logic.inputs() {
            let mut patterns: Patterns = from_fn(|_| self.random.u64(..));
            for _ in 0..skew {
                patterns[2] &= self.random.u64(..);
                patterns[3] |= self.random.u64(..);
            }
            self.program.set(input, patterns);
        }
        self.lanes = 0;
        self.current.fill(0);
    }

    /// Writes an example into the next lane.
    pub fn add(&mut self, example: &[Node]) {
        for &literal in example {
            self.program.set(literal, self.program.value(literal).map(|word| word | 1 << self.lanes));
        }
        self.lanes += 1;
    }

    /// Simulates every gate. Returns a pattern that makes the nodes of a goal differ, if the block has one.
    pub fn run(&mut self, job: &mut Job) -> Step<Option<Example>> {
        let Logic { graph, goals } = self.logic;
        simulate(job, &mut self.program, 1 + graph.inputs().len()..graph.size())?;
        let differing = goals.iter().map(|&[a, b]| [self.value(a), self.value(b)]).find(|[a, b]| a != b);
        let inputs = self.logic.inputs().map(|input| (input, self.value(input)));
        Ok(differing.map(|values| example(inputs, values)))
    }

    /// Whether two nodes agree in the examples that both have been simulated under.
    pub fn agree_so_far(&self, a: Node, b: Node) -> bool {
        let inputs = self.logic.graph.inputs().len();
        let current = |at: Node| if at.index() <= inputs { self.lanes } else { self.current[at.index()] };
        let mask = ((1u128 << current(a).min(current(b))) - 1) as u64;
        self.value(a).iter().zip(self.value(b)).all(|(a, b)| (a ^ b) & mask == 0)
    }

    /// Brings the cone of a node up to date.
    pub fn update(&mut self, job: &mut Job, root: Node) -> Step<()> {
        let Samples { logic: Logic { graph, .. }, program, lanes, current, walk, .. } = self;
        let inputs = graph.inputs().len();
        while let Some(node) =
            walk.next(graph, root, |at| at.index() <= inputs || current[at.index()] == *lanes)
        {
            program.evaluate(node.index()..node.index() + 1);
            current[node.index()] = *lanes;
            job.charge(1)?;
        }
        Ok(())
    }
}
