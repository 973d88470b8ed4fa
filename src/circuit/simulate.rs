//! Bit-parallel simulation.

use std::array::from_fn;

use super::graph::{Gate, Graph, Node};
use crate::error::{Error, Result};
use crate::memory::{Buffer, guard};

/// The values of one node under 256 patterns, one in each bit.
pub type Patterns = [u64; 4];

/// Evaluates every gate of a graph under 256 patterns at once, with AVX2 if the processor has it.
///
/// ```
/// use satcore::circuit::{Graph, Simulator};
///
/// let mut graph = Graph::new();
/// let (a, b) = (graph.input()?, graph.input()?);
/// let differ = graph.xor(a, b)?;
/// let mut simulator = Simulator::new(&graph)?;
/// simulator.set(a, [0b1100, 0, 0, 0])?;
/// simulator.set(b, [0b1010, 0, 0, 0])?;
/// simulator.run();
/// assert_eq!(simulator.value(differ), [0b0110, 0, 0, 0]);
/// # Ok::<(), satcore::Error>(())
/// ```
pub struct Simulator<'a> {
    graph: &'a Graph,
    values: Buffer<Patterns>,
}

impl<'a> Simulator<'a> {
    /// A simulator whose inputs are all 0.
    pub fn new(graph: &'a Graph) -> Result<Simulator<'a>> {
        guard(|| Ok(Simulator { graph, values: (0..graph.size()).map(|_| [0; 4]).collect() }))
    }

    /// Sets an input of the graph, or its negation, for later runs.
    pub fn set(&mut self, input: Node, patterns: Patterns) -> Result<()> {
        self.graph.check(&[input])?;
        if !matches!(self.graph.gate(input), Gate::Input(_)) {
            return Err(Error::InvalidArgument(format!("node {} is not an input", input.bits())));
        }
        self.values[input.index()] = signed(patterns, input);
        Ok(())
    }

    /// Computes the gates from the inputs.
    pub fn run(&mut self) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has the one feature that the function asks for.
            return unsafe { self.evaluate_with_avx2() };
        }
        self.evaluate();
    }

    /// The value of a node in the last run. Panics if the graph has no such node.
    #[inline(always)]
    pub fn value(&self, node: Node) -> Patterns {
        signed(self.values[node.index()], node)
    }

    /// The same code, compiled to one instruction for each operation on [`Patterns`].
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn evaluate_with_avx2(&mut self) {
        self.evaluate();
    }

    #[inline(always)]
    fn evaluate(&mut self) {
        for index in 1..self.values.len() {
            self.values[index] = match self.graph.gate(Node::at(index)) {
                Gate::False | Gate::Input(_) => continue,
                Gate::And([a, b]) => {
                    let (a, b) = (self.value(a), self.value(b));
                    from_fn(|word| a[word] & b[word])
                }
                Gate::Xor([a, b]) => {
                    let (a, b) = (self.value(a), self.value(b));
                    from_fn(|word| a[word] ^ b[word])
                }
                Gate::Ite([a, b, c]) => {
                    let (condition, then, otherwise) = (self.value(a), self.value(b), self.value(c));
                    from_fn(|word| condition[word] & then[word] | !condition[word] & otherwise[word])
                }
            };
        }
    }
}

#[inline(always)]
fn signed(patterns: Patterns, node: Node) -> Patterns {
    let mask = u64::from(node.is_negated()).wrapping_neg();
    from_fn(|word| patterns[word] ^ mask)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_paths_compute_what_the_gates_were_built_for() {
        let (mut random, mut graph) = (fastrand::Rng::with_seed(1), Graph::new());
        let mut nodes: Vec<(Node, Patterns)> =
            (0..20).map(|_| (graph.make_input(), from_fn(|_| random.u64(..)))).collect();
        for _ in 0..1000 {
            let [(a, x), (b, y), (c, z)] = from_fn(|_| nodes[random.usize(..nodes.len())]);
            nodes.push(match random.u8(..3) {
                0 => (!graph.make_and(a, !b), from_fn(|word| !x[word] | y[word])),
                1 => (graph.make_xor(a, b), from_fn(|word| x[word] ^ y[word])),
                _ => (graph.make_ite(a, b, c), from_fn(|word| z[word] ^ x[word] & (y[word] ^ z[word]))),
            });
        }
        for run in [Simulator::run, Simulator::evaluate] {
            let mut simulator = Simulator::new(&graph).unwrap();
            nodes[..20].iter().for_each(|&(input, patterns)| simulator.set(input, patterns).unwrap());
            run(&mut simulator);
            assert!(nodes.iter().all(|&(node, patterns)| simulator.value(node) == patterns));
            assert!(simulator.set(Node::TRUE, [0; 4]).is_err());
        }
    }
}
