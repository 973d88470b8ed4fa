//! Asserts and assumes nodes of the graph. A node is encoded only in the polarity that is needed.

use super::Session;
use crate::api::solver::core_of;
use crate::base::{Result, guard, to_vec};
use crate::circuit::Node;
use crate::circuit::encode::Polarity;
use crate::engine::Literal;

impl Session {
    /// Requires `node` to be true, for good.
    pub fn assert_node(&mut self, node: Node) -> Result<()> {
        self.add_node_clause(&[node])
    }

    /// Requires one of `nodes` to be true, for good.
    pub fn add_node_clause(&mut self, nodes: &[Node]) -> Result<()> {
        self.encoding(nodes, |encoder, graph, oracle| encoder.assert_any(graph, nodes, oracle))
    }

    /// Encodes nodes ahead of their use, which constrains nothing. Nodes that share gates get fewer clauses
    /// together than one by one.
    pub fn encode_nodes(&mut self, roots: &[(Node, Polarity)]) -> Result<()> {
        roots.iter().try_for_each(|&(node, _)| self.graph.check(&[node]))?;
        self.encoding(&[], |encoder, graph, oracle| encoder.encode_all(graph, roots, oracle))
    }

    /// Assumes `node` in the next solve, and in any propagation until then.
    pub fn assume_node(&mut self, node: Node) -> Result<()> {
        self.check(&[node])?;
        self.solver.change(|solver| {
            let oracle = solver.oracle();
            let mut literal = self.encoder.encode(&self.graph, node, Polarity::Positive, oracle)?;
            // Assume a proxy, so that the core cannot show one of the user's literals that the user did not assume.
            if oracle.name(literal).is_some() || literal == Literal::FALSE {
                literal = self.proxies.get(&literal).copied().unwrap_or_else(|| {
                    let proxy = oracle.new_selector();
                    oracle.add_clause([!proxy, literal]);
                    self.proxies.insert(literal, proxy);
                    proxy
                });
            }
            solver.assume_node(node.bits(), literal);
            Ok(())
        })
    }

    /// Withdraws the nodes assumed for the next solve.
    #[inline]
    pub fn clear_node_assumptions(&mut self) {
        self.solver.clear_node_assumptions();
    }

    /// Whether `node` was assumed in the last solve and is part of its core, or `None` if there is no core.
    pub fn node_failed(&self, node: Node) -> Option<bool> {
        self.solver.core().map(|_| self.solver.failed_nodes().binary_search(&node.bits()).is_ok())
    }

    /// The assumed nodes that are part of the last core, in rising order.
    pub fn failed_nodes(&self) -> Result<Vec<Node>> {
        core_of(&self.solver)?;
        let failed = self.solver.failed_nodes().chunk_by(u32::eq).map(|repeats| Node::from_bits(repeats[0]));
        guard(|| Ok(to_vec(failed)))
    }
}
