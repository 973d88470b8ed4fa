//! AIGER 1.9, binary and ASCII.
//!
//! Reading and writing both go through [`Aig`], which holds a circuit numbered as a binary file requires.

mod read;
mod write;

pub(super) use read::read;

use crate::base::{Buffer, Result};
use crate::circuit::{Circuit, Dialect, Gate, Graph, Netlist, Node, Ports};

/// An and-inverter graph, numbered as in a binary file: the constant, the inputs, the latches, and then the
/// gates in topological order. Its nodes are AIGER's literals.
#[derive(Default)]
pub(super) struct Aig {
    ports: Ports,
    gates: Buffer<[Node; 2]>,
}

impl Aig {
    fn first_gate(&self) -> usize {
        1 + self.ports.inputs.len() + self.ports.latches.len()
    }

    /// Replaces the nodes that the latches, outputs, bad states and constraints read.
    fn translate_sinks(&mut self, translate: impl Fn(Node) -> Node) {
        let Ports { latches, outputs, bad, constraints, .. } = &mut self.ports;
        let ports = outputs.iter_mut().chain(bad).chain(constraints).map(|port| &mut port.node);
        let next_states = latches.iter_mut().map(|latch| &mut latch.next);
        ports.chain(next_states).for_each(|node| *node = translate(*node));
    }

    pub fn into_circuit(mut self) -> Circuit {
        let (mut graph, mut nodes) = (Graph::new(), Buffer::new());
        nodes.reserve(self.first_gate() + self.gates.len());
        nodes.push(Node::FALSE);
        nodes.extend((1..self.first_gate()).map(|_| graph.make_input()));
        for &[left, right] in &self.gates {
            let node = graph.make_and(translated(&nodes, left), translated(&nodes, right));
            nodes.push(node);
        }
        self.translate_sinks(|node| translated(&nodes, node));
        Circuit { graph, ports: self.ports }
    }

    pub fn to_netlist(&self) -> Result<Netlist> {
        let first = self.first_gate();
        let gates = (first..).map(Node::at).zip(self.gates.iter().copied().map(Gate::And));
        Netlist::from_gates(first + self.gates.len(), gates, &self.ports, Dialect::ANY)
    }
}

/// The image of `node` under a table that is indexed by variable.
fn translated(nodes: &[Node], node: Node) -> Node {
    nodes[node.index()].negated_if(node.is_negated())
}
