//! Two independent copies of one graph in a solver, which stand for two runs of the encoder. They serve to ask whether
//! runs that agree on some signals must agree on another. Cones are copied on demand.

use crate::api::Session;
use crate::circuit::{Copies, Graph, Node};

pub(super) struct TwoRuns {
    pub session: Box<Session>,
    copies: [Copies; 2],
}

impl TwoRuns {
    pub fn new(session: Box<Session>) -> TwoRuns {
        TwoRuns { session, copies: Default::default() }
    }

    /// The node in each run.
    pub fn pair(&mut self, graph: &Graph, node: Node) -> [Node; 2] {
        self.copies.each_mut().map(|copies| copies.copy(graph, node, self.session.graph_mut()))
    }

    /// Says that `node` is true in both runs.
    pub fn both(&mut self, graph: &Graph, node: Node) -> Node {
        let [first, second] = self.pair(graph, node);
        self.session.graph_mut().make_and(first, second)
    }

    /// Says that `node` has the same value in both runs.
    pub fn equal(&mut self, graph: &Graph, node: Node) -> Node {
        let [first, second] = self.pair(graph, node);
        !self.session.graph_mut().make_xor(first, second)
    }
}
