//! Detects a node that is used with the wrong graph, where its index would stand for an unrelated gate.
//!
//! Each graph has a unique identity, and each node carries the identity of the graph that made its gate.

use std::sync::atomic::{AtomicU32, Ordering};

use super::Graph;
use super::node::{ANY_GRAPH, Node};
use crate::base::{Buffer, Error, Result};

/// The only global state. Identities only decide which nodes are refused, so no result depends on their values.
static LAST_IDENTITY: AtomicU32 = AtomicU32::new(ANY_GRAPH);

/// Records which graph made each gate of one graph: the graph itself, or a graph that it was cloned from.
pub(super) struct Lineage {
    /// The identity of the graph itself, which made the newest gates.
    identity: u32,
    /// The identities of the graphs that it was cloned from, the oldest first, each with its size when it was cloned.
    ancestors: Buffer<(u32, usize)>,
}

impl Default for Lineage {
    fn default() -> Lineage {
        let identity = LAST_IDENTITY.fetch_add(1, Ordering::Relaxed).wrapping_add(1);
        Lineage { identity, ancestors: Buffer::new() }
    }
}

impl Lineage {
    /// The lineage for a clone of the graph, which now has `size` gates.
    pub fn descendant(&self, size: usize) -> Lineage {
        let mut ancestors = self.ancestors.clone();
        if ancestors.last().is_none_or(|&(_, shared)| shared < size) {
            ancestors.push((self.identity, size));
        }
        Lineage { ancestors, ..Lineage::default() }
    }

    #[inline]
    fn maker(&self, node: Node) -> u32 {
        let ancestor = self.ancestors.partition_point(|&(_, size)| size <= node.index());
        self.ancestors.get(ancestor).map_or(self.identity, |&(identity, _)| identity)
    }

    /// The graph's own node with these bits.
    #[inline]
    pub fn node(&self, bits: u32) -> Node {
        let mut node = Node::from_bits(bits);
        node.graph = self.maker(node);
        node
    }

    #[inline]
    pub fn accepts(&self, node: Node) -> bool {
        node.graph == self.maker(node) || node.graph == ANY_GRAPH || node.index() == 0
    }
}

/// The last gate that has been seen of a graph. Code that keeps data about gates between calls uses it to check that
/// each call passes the same graph, or a clone of it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bookmark(Node);

impl Bookmark {
    /// Refuses a graph that lacks the gates seen so far, and moves on to its last gate.
    #[inline]
    pub fn advance(&mut self, graph: &Graph) -> Result<()> {
        if !graph.has(self.0) {
            return Err(Error::WrongState("this is not the graph of the earlier calls"));
        }
        self.0 = graph.node_at(graph.size() - 1);
        Ok(())
    }
}
