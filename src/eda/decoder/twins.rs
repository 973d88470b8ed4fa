//! Two copies of one graph in a solver, to ask whether equal signals force others to be equal.

use super::copies::Copies;
use crate::api::Session;
use crate::base::error::Result;
use crate::circuit::{Graph, Node};

pub(super) struct Twins {
    pub session: Box<Session>,
    copies: [Copies; 2],
}

impl Twins {
    pub fn new(session: Box<Session>) -> Twins {
        Twins { session, copies: Default::default() }
    }

    pub fn pair(&mut self, graph: &Graph, node: Node) -> [Node; 2] {
        self.copies.each_mut().map(|copies| copies.copy(graph, node, self.session.graph_mut()))
    }

    pub fn both(&mut self, graph: &Graph, node: Node) -> Node {
        let [first, second] = self.pair(graph, node);
        self.session.graph_mut().make_and(first, second)
    }

    pub fn equal(&mut self, graph: &Graph, node: Node) -> Node {
        let [first, second] = self.pair(graph, node);
        !self.session.graph_mut().make_xor(first, second)
    }

    /// The values of `node` in the last model.
    pub fn values(&mut self, graph: &Graph, node: Node) -> Result<[bool; 2]> {
        let [first, second] = self.pair(graph, node);
        Ok([self.session.node_value(first)?, self.session.node_value(second)?])
    }
}
