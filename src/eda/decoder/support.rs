//! Few signals that determine another.

use super::problem::Problem;
use super::twins::Twins;
use crate::base::memory::Buffer;
use crate::circuit::Node;
use crate::eda::budget::{Budget, Step};

pub(super) struct Supports<'a> {
    problem: &'a Problem,
    twins: Twins,
}

impl<'a> Supports<'a> {
    pub fn new(budget: &Budget, problem: &'a Problem) -> Step<Supports<'a>> {
        let mut twins = Twins::new(budget.session());
        for &valid in &problem.valid {
            let both = twins.both(&problem.graph, valid);
            twins.session.assert_node(both)?;
        }
        Ok(Supports { problem, twins })
    }

    /// A minimal set of `candidates` that determines `target`, with a preference for the early ones. It is `None`
    /// if they do not determine it, or if `ticks` for a call do not show that.
    pub fn find(
        &mut self,
        budget: &mut Budget,
        target: Node,
        candidates: &[Node],
        ticks: u64,
    ) -> Step<Option<Buffer<Node>>> {
        let (graph, twins) = (&self.problem.graph, &mut self.twins);
        let [first, second] = twins.pair(graph, target);
        let equalities: Buffer<Node> = candidates.iter().map(|&signal| twins.equal(graph, signal)).collect();
        let session = &mut twins.session;
        let goals = |chosen: &[usize]| -> Buffer<Node> {
            [first, !second].into_iter().chain(chosen.iter().map(|&at| equalities[at])).collect()
        };

        // Two runs that differ in the target name the next signal: the first that tells them apart.
        let mut chosen = Buffer::new();
        'growing: loop {
            match budget.try_solve(session, &goals(&chosen), ticks)? {
                Some(true) => {}
                Some(false) => break,
                None => return Ok(None),
            }
            for (position, &equal) in equalities.iter().enumerate() {
                if !session.node_value(equal)? {
                    chosen.push(position);
                    continue 'growing;
                }
            }
            return Ok(None);
        }

        chosen.sort_unstable();
        chosen.retain(|&at| session.node_failed(equalities[at]) == Some(true));
        for &dropped in chosen.clone().iter().rev() {
            let rest: Buffer<usize> = chosen.iter().copied().filter(|&at| at != dropped).collect();
            if rest.len() < chosen.len() && budget.try_solve(session, &goals(&rest), ticks)? == Some(false) {
                chosen = rest;
                chosen.retain(|&at| session.node_failed(equalities[at]) == Some(true));
            }
        }
        Ok(Some(chosen.iter().map(|&at| candidates[at]).collect()))
    }
}
