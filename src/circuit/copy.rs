//! Copying a circuit into a larger graph, and out of one.

use super::graph::{Gate, Graph};
use super::live::undeclared;
use super::node::Node;
use super::ports::{Circuit, Latch, Port, Ports};
use crate::base::error::Result;
use crate::base::memory::{Buffer, Map, guard, owned};

impl Graph {
    /// Copies a circuit, with new inputs for its inputs and latches, and returns its ports in this graph.
    pub fn add_circuit(&mut self, circuit: &Circuit) -> Result<Ports> {
        let Circuit { graph, ports } = circuit;
        guard(|| {
            ports.check(graph)?;
            let mut copies: Buffer<Node> = Buffer::new();
            copies.reserve(graph.size());
            let copy_of = |copies: &[Node], node: Node| copies[node.index()].negated_if(node.is_negated());
            for index in 0..graph.size() {
                let copy = self.make_like(graph.gate(Node::at(index)), |node| copy_of(&copies, node));
                copies.push(copy);
            }
            Ok(ports.translated(|node| copy_of(&copies, node)))
        })
    }

    /// The circuit that `ports` mark out in this graph. Their inputs and latches must be distinct inputs of the
    /// graph, and include all that the other ports depend on.
    pub fn extract_circuit(&self, ports: &Ports) -> Result<Circuit> {
        guard(|| {
            ports.check(self)?;
            let mut graph = Graph::new();
            let mut copies: Map<Node, Node> = Map::default();
            copies.insert(Node::FALSE, Node::FALSE);
            for node in ports.sources() {
                copies.insert(node, graph.make_input());
            }
            let mut cone = Buffer::new();
            let mut stack: Buffer<Node> = ports.sinks().chain(ports.dont_cares.iter().copied()).collect();
            while let Some(node) = stack.pop().map(Node::plain) {
                if !copies.contains_key(&node) {
                    if let Gate::Input(_) = self.gate(node) {
                        return Err(undeclared(node));
                    }
                    copies.insert(node, Node::FALSE);
                    cone.push(node);
                    stack.extend_from_slice(self.gate(node).operands());
                }
            }
            cone.sort_unstable();
            let copy_of =
                |copies: &Map<Node, Node>, node: Node| copies[&node.plain()].negated_if(node.is_negated());
            for &node in &cone {
                let copy = graph.make_like(self.gate(node), |node| copy_of(&copies, node));
                copies.insert(node, copy);
            }
            Ok(Circuit { graph, ports: ports.translated(|node| copy_of(&copies, node)) })
        })
    }
}

impl Ports {
    /// The nodes that the logic reads.
    pub(crate) fn sources(&self) -> impl Iterator<Item = Node> {
        self.inputs.iter().map(|port| port.node).chain(self.latches.iter().map(|latch| latch.node))
    }

    /// The nodes that the logic drives.
    pub(crate) fn sinks(&self) -> impl Iterator<Item = Node> {
        let ports = self.outputs.iter().chain(&self.bad).chain(&self.constraints);
        self.latches.iter().map(|latch| latch.next).chain(ports.map(|port| port.node))
    }

    /// A copy over other nodes. It unwinds when memory runs out.
    pub(crate) fn translated(&self, translate: impl Fn(Node) -> Node) -> Ports {
        let copy_ports = |ports: &[Port]| {
            let copies = ports
                .iter()
                .map(|port| Port { node: translate(port.node), name: port.name.as_deref().map(owned) });
            copies.collect::<Buffer<Port>>().into_vec()
        };
        let latches = self.latches.iter().map(|latch| Latch {
            node: translate(latch.node),
            next: translate(latch.next),
            reset: latch.reset,
            name: latch.name.as_deref().map(owned),
        });
        Ports {
            inputs: copy_ports(&self.inputs),
            latches: latches.collect::<Buffer<Latch>>().into_vec(),
            outputs: copy_ports(&self.outputs),
            bad: copy_ports(&self.bad),
            constraints: copy_ports(&self.constraints),
            dont_cares: self.dont_cares.iter().map(|&node| translate(node)).collect::<Buffer<_>>().into_vec(),
        }
    }
}
