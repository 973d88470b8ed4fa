//! [`Node`], the handle by which all code refers to a gate or its negation.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Not;

/// A gate of a [`Graph`](super::Graph), possibly negated.
///
/// It remembers the graph that made its gate, so that other graphs can refuse it. That plays no part in comparing
/// nodes.
#[derive(Clone, Copy, Default)]
pub struct Node {
    /// Twice the gate's index, plus one for a negation.
    bits: u32,
    /// The identity of its graph, or `ANY_GRAPH`.
    pub(super) graph: u32,
}

/// The identity that every graph accepts. Constants have it, and so do nodes that were made from a number.
pub(super) const ANY_GRAPH: u32 = 0;

impl Node {
    /// The constant 0, in every graph.
    pub const FALSE: Node = Node::from_bits(0);
    /// The constant 1, in every graph.
    pub const TRUE: Node = Node::from_bits(1);
    /// Marks an empty place in a table of nodes. No graph is large enough to have this node.
    pub(crate) const MISSING: Node = Node::from_bits(u32::MAX);

    /// The gate with this index, not negated, in whichever graph it is used.
    #[inline]
    pub const fn at(index: usize) -> Node {
        Node::from_bits((index as u32) << 1)
    }

    /// The index of its gate. Operands have lower indices than the gates that read them.
    #[inline]
    pub const fn index(self) -> usize {
        (self.bits >> 1) as usize
    }

    /// The node as one number: twice its index, plus one for a negation.
    #[inline]
    pub const fn bits(self) -> u32 {
        self.bits
    }

    /// The node with these [bits](Node::bits), in whichever graph it is used. A graph refuses one that it lacks.
    #[inline]
    pub const fn from_bits(bits: u32) -> Node {
        Node { bits, graph: ANY_GRAPH }
    }

    /// Whether it stands for the negation of its gate.
    #[inline]
    pub const fn is_negated(self) -> bool {
        self.bits & 1 == 1
    }

    /// The negation if `negate` holds, else the node itself.
    #[inline]
    pub const fn negated_if(self, negate: bool) -> Node {
        Node { bits: self.bits ^ negate as u32, ..self }
    }

    /// The gate itself, without a negation.
    #[inline]
    pub const fn plain(self) -> Node {
        Node { bits: self.bits & !1, ..self }
    }
}

impl From<bool> for Node {
    fn from(value: bool) -> Node {
        Node::FALSE.negated_if(value)
    }
}

impl Not for Node {
    type Output = Node;

    #[inline]
    fn not(self) -> Node {
        self.negated_if(true)
    }
}

impl PartialEq for Node {
    #[inline]
    fn eq(&self, other: &Node) -> bool {
        self.bits == other.bits
    }
}

impl Eq for Node {}

impl PartialOrd for Node {
    #[inline]
    fn partial_cmp(&self, other: &Node) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Node {
    #[inline]
    fn cmp(&self, other: &Node) -> Ordering {
        self.bits.cmp(&other.bits)
    }
}

impl Hash for Node {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.bits.hash(hasher);
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}n{}", if self.is_negated() { "!" } else { "" }, self.index())
    }
}
