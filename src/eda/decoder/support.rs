//! Finds a small *support* for a signal: a set of other signals such that two valid runs which agree on them also agree
//! on the signal. Counterexamples grow the set, and cores shrink it.

use super::problem::Problem;
use super::two_runs::TwoRuns;
use crate::base::{Buffer, Result};
use crate::circuit::Node;
use crate::eda::common::{Job, Step};

pub(super) struct Supports<'a> {
    problem: &'a Problem,
    runs: TwoRuns,
}

impl<'a> Supports<'a> {
    pub fn new(job: &mut Job, problem: &'a Problem) -> Step<Supports<'a>> {
        let mut runs = TwoRuns::new(job.compact_session());
        for &valid in &problem.valid {
            let both = runs.both(job, &problem.graph, valid)?;
            job.assert(&mut runs.session, both)?;
        }
        Ok(Supports { problem, runs })
    }

    /// A minimal set of `candidates` that determines `target`, with a preference for the early ones. It is `None`
    /// if they do not determine it, or if `ticks` for a call do not show that.
    pub fn find(
        &mut self,
        job: &mut Job,
        target: Node,
        candidates: &[Node],
        ticks: u64,
    ) -> Step<Option<Buffer<Node>>> {
        let (graph, runs) = (&self.problem.graph, &mut self.runs);
        let [first, second] = runs.pair(job, graph, target)?;
        let equalities: Buffer<Node> =
            candidates.iter().map(|&signal| runs.equal(job, graph, signal)).collect::<Result<_>>()?;
        let session = &mut runs.session;
        let goals = |chosen: &[usize]| -> Buffer<Node> {
            [first, !second].into_iter().chain(chosen.iter().map(|&at| equalities[at])).collect()
        };

        // While two runs can differ in the target, add the first candidate that tells them apart.
        let mut chosen = Buffer::new();
        'growing: loop {
            match job.try_solve(session, &goals(&chosen), Job::ticks(ticks))? {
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

        // Keep the core, and then try to drop each member, the least preferred first.
        chosen.sort_unstable();
        chosen.retain(|&at| session.node_failed(equalities[at]) == Some(true));
        for &dropped in chosen.clone().iter().rev() {
            let rest: Buffer<usize> = chosen.iter().copied().filter(|&at| at != dropped).collect();
            if rest.len() < chosen.len()
                && job.try_solve(session, &goals(&rest), Job::ticks(ticks))? == Some(false)
            {
                chosen = rest;
                chosen.retain(|&at| session.node_failed(equalities[at]) == Some(true));
            }
        }
        Ok(Some(chosen.iter().map(|&at| candidates[at]).collect()))
    }
}
