//! Simulates a graph under 256 input patterns at once, one pattern in each bit.

use std::ops::Range;

use super::graph::{Gate, Graph, Node};
use crate::base::{Buffer, Error, Result, guard};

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
    program: Program,
}

impl<'a> Simulator<'a> {
    /// A simulator whose inputs are all 0.
    pub fn new(graph: &'a Graph) -> Result<Simulator<'a>> {
        guard(|| {
            let mut program = Program::default();
            (0..graph.size()).for_each(|index| _ = program.push(graph.gate(Node::at(index)), |node| node));
            Ok(Simulator { graph, program })
        })
    }

    /// Sets an input of the graph, or its negation, for later runs.
    pub fn set(&mut self, input: Node, patterns: Patterns) -> Result<()> {
        self.graph.check(&[input])?;
        if !matches!(self.graph.gate(input), Gate::Input(_)) {
            return Err(Error::InvalidArgument(format!("node {} is not an input", input.bits())));
        }
        self.program.set(input, patterns);
        Ok(())
    }

    /// Computes the gates from the inputs.
    pub fn run(&mut self) {
        self.program.run(0..self.graph.size());
    }

    /// The value of a node in the last run. Panics if the graph has no such node.
    #[inline(always)]
    pub fn value(&self, node: Node) -> Patterns {
        self.program.value(node)
    }
}

/// A list of gates with their values, which need not be a whole graph. Every gate is stored as an if-then-else, so that
/// the evaluation loop has no branch. An input is its own operand, and so keeps the value that it was set to.
#[derive(Default)]
pub(crate) struct Program {
    /// For each gate, the bits of its condition, its then-operand and its else-operand.
    steps: Buffer<[u32; 3]>,
    values: Buffer<Patterns>,
}

impl Program {
    #[cfg(feature = "eda")]
    pub fn clear(&mut self) {
        self.steps.clear();
        self.values.clear();
    }

    /// Appends a gate over translated operands. The first gate must be the constant.
    #[inline]
    pub fn push(&mut self, gate: Gate, translate: impl Fn(Node) -> Node) -> Node {
        let node = Node::at(self.steps.len());
        self.values.push([0; 4]);
        let operands = match gate {
            Gate::False | Gate::Input(_) => [node; 3],
            Gate::And([a, b]) => [translate(a), translate(b), Node::FALSE],
            Gate::Xor([a, b]) => [translate(a), !translate(b), translate(b)],
            Gate::Ite(operands) => operands.map(translate),
        };
        self.steps.push(operands.map(Node::bits));
        node
    }

    #[inline]
    pub fn set(&mut self, input: Node, patterns: Patterns) {
        self.values[input.index()] = signed(patterns, input);
    }

    #[inline(always)]
    pub fn value(&self, node: Node) -> Patterns {
        signed(self.values[node.index()], node)
    }

    /// Computes the gates with these indices.
    pub fn run(&mut self, gates: Range<usize>) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has the one feature that the function asks for.
            return unsafe { self.evaluate_with_avx2(gates) };
        }
        self.evaluate(gates);
    }

    /// The same code, compiled to one instruction for each operation on [`Patterns`].
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn evaluate_with_avx2(&mut self, gates: Range<usize>) {
        self.evaluate(gates);
    }

    /// Like [`Program::run`], without the test for AVX2, which would cost too much for a single gate.
    #[inline(always)]
    pub fn evaluate(&mut self, gates: Range<usize>) {
        let values = &mut *self.values;
        for (index, step) in gates.clone().zip(&self.steps[gates]) {
            let [a, b, c] = step.map(Node::from_bits);
            let value = |node: Node| signed(values[node.index()], node);
            let (condition, then, mut result) = (value(a), value(b), value(c));
            for word in 0..4 {
                result[word] ^= condition[word] & (then[word] ^ result[word]);
            }
            values[index] = result;
        }
    }
}

#[inline(always)]
fn signed([a, b, c, d]: Patterns, node: Node) -> Patterns {
    let mask = u64::from(node.is_negated()).wrapping_neg();
    [a ^ mask, b ^ mask, c ^ mask, d ^ mask]
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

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
        for run in [Program::run, Program::evaluate] {
            let mut simulator = Simulator::new(&graph).unwrap();
            nodes[..20].iter().for_each(|&(input, patterns)| simulator.set(input, patterns).unwrap());
            run(&mut simulator.program, 0..graph.size());
            assert!(nodes.iter().all(|&(node, patterns)| simulator.value(node) == patterns));
            assert!(simulator.set(Node::TRUE, [0; 4]).is_err());
        }
    }
}
