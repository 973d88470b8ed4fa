//! Whether ports fit a graph, and the part of it that they depend on.

use super::{Circuit, Gate, Graph, Node, Ports};
use crate::base::error::{Error, Result};
use crate::base::memory::{Buffer, Map, guard};

impl Circuit {
    /// The number of AND, XOR and ITE gates that its ports depend on.
    pub fn gate_count(&self) -> Result<usize> {
        guard(|| Ok(self.live_gates()?.len()))
    }

    /// Whether its properties or constraints depend on a latch, so that frame 0 does not stand for all frames.
    pub fn is_sequential(&self) -> Result<bool> {
        guard(|| Ok(!self.latches_behind_properties()?.is_empty()))
    }

    /// The latches that can influence a property or a constraint.
    pub(crate) fn latches_behind_properties(&self) -> Result<Buffer<Node>> {
        let ports = &self.ports;
        self.latches_behind(ports.properties().iter().chain(&ports.constraints).map(|port| port.node))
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

    /// The positions of the inputs that no gate, latch or other port reads.
    pub fn unread_inputs(&self) -> Result<Vec<usize>> {
        let Circuit { graph, ports } = self;
        guard(|| {
            ports.check(graph)?;
            let mut is_read: Buffer<bool> = (0..graph.size()).map(|_| false).collect();
            for index in 0..graph.size() {
                graph.gate(Node::at(index)).operands().iter().for_each(|node| is_read[node.index()] = true);
            }
            ports.sinks().for_each(|node| is_read[node.index()] = true);
            let unread = (0..ports.inputs.len()).filter(|&at| !is_read[ports.inputs[at].node.index()]);
            Ok(unread.collect::<Buffer<_>>().into_vec())
        })
    }

    /// The latches that can influence `roots`, after any number of cycles.
    pub(crate) fn latches_behind(&self, roots: impl Iterator<Item = Node>) -> Result<Buffer<Node>> {
        let mut next_of = Map::default();
        self.ports.latches.iter().for_each(|latch| _ = next_of.insert(latch.node, latch.next));
        let mut reached: Buffer<bool> = (0..self.graph.size()).map(|_| false).collect();
        let (mut pending, mut latches): (Buffer<Node>, _) = (roots.collect(), Buffer::new());
        while let Some(node) = pending.pop().map(Node::plain) {
            self.graph.check(&[node])?;
            if !std::mem::replace(&mut reached[node.index()], true) {
                pending.extend_from_slice(self.graph.gate(node).operands());
                if let Some(&next) = next_of.get(&node) {
                    latches.push(node);
                    pending.push(next);
                }
            }
        }
        Ok(latches)
    }
}

impl Ports {
    /// Refuses a node that is not in `graph`, and inputs and latches that are not distinct inputs of it.
    /// Returns those inputs. It unwinds when memory runs out.
    pub(crate) fn check(&self, graph: &Graph) -> Result<Map<Node, ()>> {
        self.sources().chain(self.sinks()).try_for_each(|node| graph.check(&[node]))?;
        graph.check(&self.dont_cares)?;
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
