//! The totalizer encoding: a tree of unary counters over literals, extended only up to the count that is asked for.
//!
//! Its clauses only force an output true when enough inputs are true, so they exclude no model of the formula.

use crate::base::Buffer;
use crate::engine::{Literal, Oracle};

#[derive(Clone)]
struct Sum {
    inputs: usize,
    /// The indices of its two children in the tree.
    halves: [usize; 2],
    /// Output `k` is true if more than `k` inputs are.
    outputs: Buffer<Literal>,
}

/// A balanced tree, whose leaves come first and whose root comes last.
#[derive(Clone, Default)]
pub(super) struct Totalizer {
    sums: Buffer<Sum>,
}

impl Totalizer {
    pub fn new(inputs: &[Literal]) -> Totalizer {
        let leaf = |&input| Sum { inputs: 1, halves: [0; 2], outputs: [input].into_iter().collect() };
        let mut sums: Buffer<Sum> = inputs.iter().map(leaf).collect();
        for left in (0..2 * inputs.len().saturating_sub(1)).step_by(2) {
            let inputs = sums[left].inputs + sums[left + 1].inputs;
            sums.push(Sum { inputs, halves: [left, left + 1], outputs: Buffer::new() });
        }
        Totalizer { sums }
    }

    /// A literal that is true if at least `count` inputs are. `count` lies between 1 and the number of inputs.
    pub fn at_least(&mut self, oracle: &mut Oracle, count: usize) -> Literal {
        for index in 0..self.sums.len() {
            while self.sums[index].outputs.len() < count.min(self.sums[index].inputs) {
                let output = oracle.new_variable();
                oracle.pin(output);
                self.sums[index].outputs.push(output);
                let total = self.sums[index].outputs.len();
                let [left, right] = self.sums[index].halves.map(|half| &self.sums[half].outputs);
                let fewer_than =
                    |outputs: &[Literal], count: usize| count.checked_sub(1).map(|index| !outputs[index]);
                for on_left in total.saturating_sub(right.len())..=total.min(left.len()) {
                    let premises =
                        fewer_than(left, on_left).into_iter().chain(fewer_than(right, total - on_left));
                    oracle.add_clause(premises.chain([output]));
                }
            }
        }
        self.sums[self.sums.len() - 1].outputs[count - 1]
    }

    /// The variables that the encoding has added.
    pub fn auxiliary(&self) -> impl Iterator<Item = Literal> {
        self.sums.iter().filter(|sum| sum.inputs > 1).flat_map(|sum| sum.outputs.iter().copied())
    }
}
