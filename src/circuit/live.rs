//! The part of a circuit that its ports depend on.

use super::{Circuit, Gate, Node};
use crate::error::{Error, Result};
use crate::memory::{Buffer, guard};

impl Circuit {
    /// The number of AND, XOR and ITE gates that its ports depend on.
    pub fn gate_count(&self) -> Result<usize> {
        guard(|| Ok(self.live_gates()?.len()))
    }

    /// The AND, XOR and ITE gates that the ports depend on, in rising order. Refuses ports that do not fit
    /// the graph.
    pub(crate) fn live_gates(&self) -> Result<Buffer<Node>> {
        let Circuit { graph, ports } = self;
        let misfit = |node: Node, problem| Error::InvalidArgument(format!("node {} {problem}", node.bits()));
        let (mut live, mut declared) = (Buffer::new(), Buffer::new());
        live.resize(graph.size(), false);
        declared.resize(graph.inputs().len(), false);
        for node in ports.sources() {
            graph.check(&[node])?;
            match graph.gate(node) {
                Gate::Input(number) if !node.is_negated() && !declared[number as usize] => {
                    declared[number as usize] = true;
                }
                _ => return Err(misfit(node, "is an input or a latch, but no free variable of its own")),
            }
        }
        for node in ports.sinks() {
            graph.check(&[node])?;
            live[node.index()] = true;
        }
        let mut gates = Buffer::new();
        for node in (1..graph.size()).rev().map(Node::at) {
            match graph.gate(node) {
                _ if !live[node.index()] => {}
                Gate::Input(number) if declared[number as usize] => {}
                Gate::Input(_) => return Err(misfit(node, "is a free variable, but no input or latch")),
                gate => {
                    gate.operands().iter().for_each(|operand| live[operand.index()] = true);
                    gates.push(node);
                }
            }
        }
        gates.reverse();
        Ok(gates)
    }
}
