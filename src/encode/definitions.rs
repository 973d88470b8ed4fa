//! What a half means, as clauses over the halves below it.

use std::ops::Deref;

use crate::circuit::{Gate, Graph, Node};

/// The most halves in one clause of a definition, and so the most leaves of a cut.
pub(super) const MOST_LEAVES: usize = 6;

/// A few nodes, stored in place.
#[derive(Clone, Copy, Default)]
pub(super) struct Nodes {
    nodes: [Node; MOST_LEAVES],
    length: u8,
}

impl Nodes {
    #[inline]
    pub fn push(&mut self, node: Node) {
        self.nodes[usize::from(self.length)] = node;
        self.length += 1;
    }
}

impl FromIterator<Node> for Nodes {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Node>>(nodes: I) -> Nodes {
        let mut list = Nodes::default();
        nodes.into_iter().for_each(|node| list.push(node));
        list
    }
}

impl Deref for Nodes {
    type Target = [Node];

    #[inline]
    fn deref(&self) -> &[Node] {
        &self.nodes[..usize::from(self.length)]
    }
}

/// For each half but those of inputs, clauses over lower halves whose conjunction equals it.
pub(super) trait Definitions {
    /// The clause at `position`, or `None` past the last.
    fn clause(&self, half: Node, position: usize) -> Option<Nodes>;

    fn clauses(&self, half: Node) -> impl Iterator<Item = Nodes> {
        (0..).map_while(move |position| self.clause(half, position))
    }
}

/// Each gate in terms of its operands.
impl Definitions for Graph {
    #[inline]
    fn clause(&self, half: Node, position: usize) -> Option<Nodes> {
        let negated = half.is_negated();
        Some(match (self.gate(half), position) {
            (Gate::False, 0) if !negated => Nodes::default(),
            (Gate::And([a, b]), 0) if negated => Nodes::from_iter([!a, !b]),
            (Gate::And(operands), 0 | 1) if !negated => Nodes::from_iter([operands[position]]),
            (Gate::Xor([a, b]), 0) => Nodes::from_iter([a, b.negated_if(negated)]),
            (Gate::Xor([a, b]), 1) => Nodes::from_iter([!a, !b.negated_if(negated)]),
            (Gate::Ite([condition, then, _]), 0) => Nodes::from_iter([!condition, then.negated_if(negated)]),
            (Gate::Ite([condition, _, other]), 1) => Nodes::from_iter([condition, other.negated_if(negated)]),
            _ => return None,
        })
    }
}
