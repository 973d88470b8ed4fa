//! Whether ports fit a graph, and the part of it that they depend on.

use super::{Circuit, Gate, Graph, Node, Ports};
use crate::error::{Error, Result};
use crate::memory::{Buffer, Map, guard};

impl Circuit {
    /// The number of AND, XOR and ITE gates that its ports depend on.
    pub fn gate_count(&self) -> Result<usize> {
        guard(|| Ok(self.live_gates()?.len()))
    }

    /// The AND, XOR and ITE gates that the ports depend on, in rising order. Refuses ports that do not fit
    /// the graph.
    pub(crate) fn live_gates(&self) -> Result<Buffer<Node>> {
        let Circuit { graph, ports } = self;
        let sources = ports.check(graph)?;
        let mut live = Buffer::new();
        live.resize(graph.size(), false);
        ports.sinks().for_each(|node| live[node.index()] = true);
        let mut gates = Buffer::new();
        for node in (1..graph.size()).rev().map(Node::at) {
            match graph.gate(node) {
                _ if !live[node.index()] => {}
                Gate::Input(_) if sources.contains_key(&node) => {}
                Gate::Input(_) => return Err(undeclared(node)),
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

impl Ports {
    /// Refuses a node that is not in `graph`, and inputs and latches that are not distinct inputs of it.
    /// Returns those inputs. It unwinds when memory runs out.
    pub(crate) fn check(&self, graph: &Graph) -> Result<Map<Node, ()>> {
        self.sources().chain(self.sinks()).try_for_each(|node| graph.check(&[node]))?;
        let mut sources = Map::default();
        for node in self.sources() {
            if node.is_negated() || !matches!(graph.gate(node), Gate::Input(_)) {
                return Err(misfit(node, "is listed as an input or a latch, but is no input of the graph"));
            }
            if sources.insert(node, ()).is_some() {
                return Err(misfit(node, "is listed twice as an input or a latch"));
            }
        }
        Ok(sources)
    }
}

/// The error for an input of the graph that the ports read and do not list.
pub(crate) fn undeclared(node: Node) -> Error {
    misfit(node, "feeds the circuit, but is no input or latch of it")
}

fn misfit(node: Node, problem: &str) -> Error {
    Error::InvalidArgument(format!("node {} {problem}", node.bits()))
}
