//! Copies of cones from one graph into another.

use crate::base::memory::{Buffer, Map};
use crate::circuit::{Gate, Graph, Node};

/// The gates and inputs that `roots` depend on, in rising order, without what lies behind a node that `is_known`.
pub(super) fn cone(graph: &Graph, roots: &[Node], is_known: impl Fn(Node) -> bool) -> Buffer<Node> {
    let (mut seen, mut cone) = (Map::default(), Buffer::new());
    let mut stack: Buffer<Node> = roots.iter().copied().collect();
    while let Some(node) = stack.pop().map(Node::plain) {
        if node != Node::FALSE && !is_known(node) && seen.insert(node, ()).is_none() {
            cone.push(node);
            stack.extend_from_slice(graph.gate(node).operands());
        }
    }
    cone.sort_unstable();
    cone
}

/// Where the nodes of one graph are in another.
#[derive(Clone, Default)]
pub(super) struct Copies(Buffer<Option<Node>>);

impl Copies {
    pub fn find(&self, node: Node) -> Option<Node> {
        if node.plain() == Node::FALSE {
            return Some(node);
        }
        Some((*self.0.get(node.index())?)?.negated_if(node.is_negated()))
    }

    /// Panics if `node` has no copy.
    pub fn of(&self, node: Node) -> Node {
        self.find(node).expect("operands are copied before their readers")
    }

    pub fn set(&mut self, node: Node, copy: Node) {
        self.0.resize(self.0.len().max(node.index() + 1), None);
        self.0[node.index()] = Some(copy.negated_if(node.is_negated()));
    }

    /// Copies what is missing of the cone of `root`. An input without a copy gets a new one.
    pub fn copy(&mut self, source: &Graph, root: Node, target: &mut Graph) -> Node {
        self.copy_by(source, root, |gate, copies| target.make_like(gate, |operand| copies.of(operand)))
    }

    /// As [`Copies::copy`], with gates that `make` builds.
    pub fn copy_by(
        &mut self,
        source: &Graph,
        root: Node,
        mut make: impl FnMut(Gate, &Copies) -> Node,
    ) -> Node {
        for &node in &cone(source, &[root], |node| self.find(node).is_some()) {
            let copy = make(source.gate(node), self);
            self.set(node, copy);
        }
        self.of(root)
    }
}
