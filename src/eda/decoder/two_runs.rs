//! Two independent copies of one graph in a solver, which stand for two runs of the encoder. They serve to ask whether
//! runs that agree on some signals must agree on another. Cones are copied on demand.

use crate::api::Session;
use crate::base::Result;
use crate::circuit::{Copies, Graph, Node};
use crate::eda::common::Job;

pub(super) struct TwoRuns {
    pub session: Box<Session>,
    copies: [Copies; 2],
}

impl TwoRuns {
    pub fn new(session: Box<Session>) -> TwoRuns {
        TwoRuns { session, copies: Default::default() }
    }

    /// The node in each run.
    pub fn pair(&mut self, job: &mut Job, graph: &Graph, node: Node) -> Result<[Node; 2]> {
        let mut copy =
            |run: usize| self.copies[run].copy(graph, node, self.session.graph_mut(), &mut || job.poll());
        Ok([copy(0)?, copy(1)?])
    }

    /// Says that `node` is true in both runs.
    pub fn both(&mut self, job: &mut Job, graph: &Graph, node: Node) -> Result<Node> {
        let [first, second] = self.pair(job, graph, node)?;
        Ok(self.session.graph_mut().make_and(first, second))
    }

    /// Says that `node` has the same value in both runs.
    pub fn equal(&mut self, job: &mut Job, graph: &Graph, node: Node) -> Result<Node> {
        let [first, second] = self.pair(job, graph, node)?;
        Ok(!self.session.graph_mut().make_xor(first, second))
    }
}
