//! The step of k-induction: from any state, can k good frames lead to a bad one?
//!
//! If not, and the first k frames from reset are good, then all frames are. A shortest counterexample repeats no state,
//! so the step may require distinct states, which makes the method complete. That requirement is added lazily, only for
//! the pairs of frames that a model has shown equal.
//!
//! The step shares the solver with the search from reset, but no variable, so neither restricts the other unless its
//! clauses become unsatisfiable. If the step's clauses do, the proof is done. If the search's clauses do, the
//! constraints allow no run of that length, so no bad state is reached either.

use crate::api::Session;
use crate::base::{Buffer, Map, Result};
use crate::circuit::{Circuit, Node, Start, Unroller};
use crate::eda::common::{Job, Step, model_values};

pub(super) struct Induction<'a> {
    unroller: Unroller<'a>,
    /// The latches that can influence a property or a constraint. Others would only make more states distinct.
    latches: Buffer<Node>,
    /// For each frame, the copies of `latches`.
    states: Buffer<Buffer<Node>>,
}

impl Induction<'_> {
    pub fn new(circuit: &Circuit) -> Result<Induction<'_>> {
        let unroller = Unroller::new(circuit, Start::Free);
        Ok(Induction { unroller, latches: circuit.latches_behind_properties()?, states: Buffer::new() })
    }

    /// Whether a property can fail after k good frames, where k is 1 in the first call and grows by 1 with each.
    pub fn can_fail_next(&mut self, job: &mut Job, session: &mut Session) -> Step<bool> {
        if self.states.is_empty() {
            self.add_frame(job, session)?;
        }
        let failed = self.unroller.fails(session.graph_mut(), self.states.len() - 1, &mut || job.poll())?;
        job.assert(session, !failed)?;
        self.add_frame(job, session)?;
        let fails = self.unroller.fails(session.graph_mut(), self.states.len() - 1, &mut || job.poll())?;
        while job.solve(session, &[fails])? {
            if !job.encode(session, |session| self.forbid_repeats(session))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn add_frame(&mut self, job: &mut Job, session: &mut Session) -> Result<()> {
        let (graph, frame) = (session.graph_mut(), self.states.len());
        let state = self
            .latches
            .iter()
            .map(|&latch| self.unroller.node_polling(graph, frame, latch, &mut || job.poll()));
        self.states.push(state.collect::<Result<_>>()?);
        let allowed = self.unroller.allowed(graph, frame, &mut || job.poll())?;
        job.assert(session, allowed)
    }

    /// Demands a difference between frames that have the same state in the model. Returns whether there are any.
    fn forbid_repeats(&self, session: &mut Session) -> Result<bool> {
        let (mut seen, mut repeats) = (Map::default(), Buffer::new());
        for state in &self.states {
            let values = model_values(session, state)?;
            repeats.extend(seen.insert(values, state).map(|earlier| (earlier, state)));
        }
        for (earlier, later) in &repeats {
            let differences = earlier.iter().zip(*later).map(|(&a, &b)| session.graph_mut().xor(a, b));
            let clause = differences.collect::<Result<Buffer<_>>>()?;
            session.add_node_clause(&clause)?;
        }
        Ok(!repeats.is_empty())
    }
}
