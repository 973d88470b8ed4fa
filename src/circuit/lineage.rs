//! Which nodes belong to a graph. A node of another graph would stand for an unrelated gate.

use std::sync::atomic::{AtomicU32, Ordering};

use super::graph::Graph;
use super::node::{ANY_GRAPH, Node};
use crate::base::error::{Error, Result};
use crate::base::memory::Buffer;

/// Identities decide only which nodes are refused, so runs do not depend on this counter.
static LAST_IDENTITY: AtomicU32 = AtomicU32::new(ANY_GRAPH);

/// Which graph made which gates. A clone shares the gates that are older than it.
pub(super) struct Lineage {
    /// That of the graph itself, which made the newest gates.
    identity: u32,
    /// The graphs that it was cloned from, the oldest first, each with its size at that time.
    ancestors: Buffer<(u32, usize)>,
}

impl Lineage {
    pub fn new() -> Lineage {
        let identity = LAST_IDENTITY.fetch_add(1, Ordering::Relaxed).wrapping_add(1);
        Lineage { identity, ancestors: Buffer::new() }
    }

    /// That of a clone of a graph of this size.
    pub fn descendant(&self, size: usize) -> Lineage {
        let mut ancestors = self.ancestors.clone();
        if ancestors.last().is_none_or(|&(_, shared)| shared < size) {
            ancestors.push((self.identity, size));
        }
        Lineage { ancestors, ..Lineage::new() }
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

/// For whoever keeps facts about a graph's gates between calls: the last gate that it has seen.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bookmark(Node);

impl Bookmark {
    /// Refuses a graph that lacks the gates seen so far, and moves on to its last gate.
    #[inline]
    pub fn advance(&mut self, graph: &Graph) -> Result<()> {
        if !graph.has(self.0) {
            return Err(Error::WrongState("this is not the graph of the earlier calls"));
        }
        self.0 = graph.last();
        Ok(())
    }
}
