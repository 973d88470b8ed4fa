//! Copies cones from one graph into another. [`Copies`] remembers what has been copied, so each gate is copied once.

use super::ports::undeclared;
use super::{Circuit, Gate, Graph, Latch, Node, Port, Ports};
use crate::base::{Buffer, Result, guard, owned, to_vec};

/// Maps the nodes of a source graph to their copies in a target graph. The constants map to themselves.
#[derive(Clone, Default)]
pub(crate) struct Copies(Buffer<Node>);

impl Copies {
    #[inline]
    pub fn find(&self, node: Node) -> Option<Node> {
        match self.0.get(node.index()) {
            Some(&copy) if copy != Node::MISSING => Some(copy.negated_if(node.is_negated())),
            _ => (node.index() == 0).then_some(node),
        }
    }

    /// Panics if `node` has no copy.
    #[inline]
    pub fn of(&self, node: Node) -> Node {
        self.find(node).expect("operands are copied before their readers")
    }

    #[inline]
    pub fn set(&mut self, node: Node, copy: Node) {
        self.0.cover(node.index() + 1, Node::MISSING);
        self.0[node.index()] = copy.negated_if(node.is_negated());
    }

    /// Copies one gate whose operands have copies. An input becomes a new input.
    #[inline]
    pub fn copy_gate(&mut self, source: &Graph, node: Node, target: &mut Graph) {
        let copy = target.make_like(source.gate(node), |operand| self.of(operand));
        self.set(node, copy);
    }

    /// The part of the cone of `roots` that has no copy yet, by rising index.
    pub fn missing(&self, source: &Graph, roots: &[Node]) -> Buffer<Node> {
        source.cone(roots, |node| self.find(node).is_some())
    }

    /// Copies the missing part of the cone of `root`, in the order of the source, and returns the copy of `root`.
    #[cfg(feature = "eda")]
    pub fn copy(
        &mut self,
        source: &Graph,
        root: Node,
        target: &mut Graph,
        poll: crate::base::Poll,
    ) -> Result<Node> {
        for &node in &source.cone_polling(&[root], |node| self.find(node).is_some(), poll)? {
            self.copy_gate(source, node, target);
            poll()?;
        }
        Ok(self.of(root))
    }
}

/// Collects pairs of a node and its copy.
impl FromIterator<(Node, Node)> for Copies {
    fn from_iter<I: IntoIterator<Item = (Node, Node)>>(pairs: I) -> Copies {
        let mut copies = Copies::default();
        pairs.into_iter().for_each(|(node, copy)| copies.set(node, copy));
        copies
    }
}

impl Graph {
    /// Copies a circuit, with new inputs for its inputs and latches, and returns its ports in this graph.
    pub fn add_circuit(&mut self, circuit: &Circuit) -> Result<Ports> {
        let Circuit { graph, ports } = circuit;
        guard(|| {
            ports.check(graph)?;
            let mut copies = Copies::default();
            (1..graph.size()).for_each(|index| copies.copy_gate(graph, Node::at(index), self));
            Ok(ports.translated(|node| copies.of(node)))
        })
    }

    /// The circuit that `ports` mark out in this graph. Their inputs and latches must be distinct inputs of the
    /// graph, and include all that the other ports depend on.
    pub fn extract_circuit(&self, ports: &Ports) -> Result<Circuit> {
        guard(|| {
            ports.check(self)?;
            let mut graph = Graph::new();
            let mut copies: Copies = ports.sources().map(|node| (node, graph.make_input())).collect();
            let roots: Buffer<Node> = ports.sinks().chain(ports.dont_cares.iter().copied()).collect();
            for &node in &copies.missing(self, &roots) {
                if let Gate::Input(_) = self.gate(node) {
                    return Err(undeclared(node));
                }
                copies.copy_gate(self, node, &mut graph);
            }
            Ok(Circuit { graph, ports: ports.translated(|node| copies.of(node)) })
        })
    }
}

impl Ports {
    /// A copy in which `translate` has replaced every node. Unwinds when memory runs out.
    pub(crate) fn translated(&self, translate: impl Fn(Node) -> Node) -> Ports {
        let port = |port: &Port| Port { node: translate(port.node), name: port.name.as_deref().map(owned) };
        let copy_ports = |ports: &[Port]| to_vec(ports.iter().map(port));
        let latches = self.latches.iter().map(|&Latch { node, next, reset, ref name }| {
            let name = name.as_deref().map(owned);
            Latch { node: translate(node), next: translate(next), reset, name }
        });
        Ports {
            inputs: copy_ports(&self.inputs),
            latches: to_vec(latches),
            outputs: copy_ports(&self.outputs),
            bad: copy_ports(&self.bad),
            constraints: copy_ports(&self.constraints),
            dont_cares: to_vec(self.dont_cares.iter().map(|&node| translate(node))),
        }
    }
}
