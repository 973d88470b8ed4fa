//! Asserts and assumes nodes of the graph. A node is encoded only in the polarity that is needed.

use super::Session;
use crate::api::solver::core_of;
use crate::base::{Result, guard, to_vec};
use crate::circuit::Node;
use crate::circuit::encode::Polarity;

impl Session {
    /// Requires `node` to be true, for good.
    pub fn assert_node(&mut self, node: Node) -> Result<()> {
        self.add_node_clause(&[node])
    }

    /// Requires one of `nodes` to be true, for good.
    pub fn add_node_clause(&mut self, nodes: &[Node]) -> Result<()> {
        self.check(nodes)?;
        self.solver.change(|solver| {
            self.gates.prepare_clause(&self.graph, nodes, solver.oracle())?;
            self.gates.encoder_mut().assert_any(&self.graph, nodes, solver.oracle())
        })
    }

    /// Encodes nodes ahead of their use, which constrains nothing. Nodes that share gates get fewer clauses
    /// together than one by one.
    pub fn encode_nodes(&mut self, roots: &[(Node, Polarity)]) -> Result<()> {
        roots.iter().try_for_each(|&(node, _)| self.graph.check(&[node]))?;
        self.check(&[])?;
        self.solver.change(|solver| {
            roots.iter().try_for_each(|&(node, _)| self.gates.prepare(&self.graph, node, solver.oracle()))?;
            self.gates.encoder_mut().encode_all(&self.graph, roots, solver.oracle())
        })
    }

    /// Assumes `node` in the next solve, and in any propagation until then.
    pub fn assume_node(&mut self, node: Node) -> Result<()> {
        self.check(&[node])?;
        self.solver.change(|solver| {
            let literal = self.gates.assumption(&self.graph, node, solver.oracle())?;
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
