//! Computes the values of nodes in the last model.
//!
//! A gate's own variable cannot be used: it may not exist, or be encoded in one polarity only. So gates are simulated
//! from the inputs, on demand, and each at most once for a model.

use super::Session;
use crate::base::error::{Error, Result};
use crate::base::memory::{Buffer, guard};
use crate::circuit::{Gate, Graph, Node};

#[derive(Clone, Default)]
pub(super) struct Values {
    /// The count of solves at which the values were found.
    solves: u64,
    by_gate: Buffer<Option<bool>>,
    /// The gates that have a value, so that clearing the cache does not scan the whole graph.
    found: Buffer<Node>,
    stack: Buffer<Node>,
}

impl Values {
    fn prepare(&mut self, solves: u64, graph: &Graph) {
        if std::mem::replace(&mut self.solves, solves) != solves {
            while let Some(node) = self.found.pop() {
                self.by_gate[node.index()] = None;
            }
        }
        self.by_gate.resize(graph.size().max(self.by_gate.len()), None);
        self.stack.clear();
    }

    /// The value of `node`, or the node itself if that is still to be found.
    fn known(&self, node: Node) -> Result<bool, Node> {
        self.by_gate[node.index()].map(|value| value != node.is_negated()).ok_or(node.plain())
    }

    /// The value of a gate, or the first operand that it still needs.
    fn combine(&self, gate: Gate, input: impl FnOnce() -> bool) -> Result<bool, Node> {
        Ok(match gate {
            Gate::False => false,
            Gate::Input(_) => input(),
            Gate::And([a, b]) => self.known(a)? && self.known(b)?,
            Gate::Xor([a, b]) => self.known(a)? != self.known(b)?,
            Gate::Ite([condition, then, otherwise]) => {
                self.known(if self.known(condition)? { then } else { otherwise })?
            }
        })
    }

    fn simulate(&mut self, graph: &Graph, root: Node, input: impl Fn(Node) -> bool) -> bool {
        loop {
            if let Ok(value) = self.known(root) {
                return value;
            }
            let node = self.stack.pop().unwrap_or(root.plain());
            match self.combine(graph.gate(node), || input(node)) {
                Ok(value) => {
                    self.found.push(node);
                    self.by_gate[node.index()] = Some(value);
                }
                Err(operand) => self.stack.extend_from_slice(&[node, operand]),
            }
        }
    }
}

impl Session {
    /// The value of any node in the last model, even of one that was never encoded or was made after the solve.
    /// An input that the solve did not see is false. Like the model, it stays as it is until the next solve.
    pub fn node_value(&mut self, node: Node) -> Result<bool> {
        self.check_model_for(node)?;
        let Session { solver, graph, encoder, values, .. } = self;
        let input = |input| encoder.literal(input).is_some_and(|literal| solver.engine.model_value(literal));
        guard(|| {
            values.prepare(solver.statistics().solves, graph);
            Ok(values.simulate(graph, node, input))
        })
    }

    /// Refuses to read `node` unless it belongs to the graph and the last solve found a model.
    pub(super) fn check_model_for(&mut self, node: Node) -> Result<()> {
        self.check(&[node])?;
        let missing = Error::WrongState("there is no model: the last solve did not answer SAT");
        self.solver.model().map(drop).ok_or(missing)
    }
}
