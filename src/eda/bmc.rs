//! Bounded model checking.

use super::induction::Induction;
use super::queries::{Queries, Reply};
use crate::circuit::{Circuit, Node, Start, Trace, Unroller};
use crate::encode::Polarity;
use crate::error::{Error, Result};
use crate::memory::{Buffer, guard};
use crate::session::Session;
use crate::solver::Stop;

/// What [`bmc`] is asked to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BmcSettings {
    /// Frames 0 to `frames - 1` are searched.
    pub frames: usize,
    /// Whether to try a proof by k-induction after each frame.
    pub induction: bool,
}

impl BmcSettings {
    /// A search of this many frames, without induction.
    pub fn new(frames: usize) -> BmcSettings {
        BmcSettings { frames, induction: false }
    }

    /// Switches k-induction on or off.
    pub fn with_induction(self, induction: bool) -> BmcSettings {
        BmcSettings { induction, ..self }
    }
}

/// What [`bmc`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BmcResult {
    /// The answer.
    pub status: BmcStatus,
    /// How many frames, from 0, the search showed free of a bad state.
    pub frames: usize,
}

/// Whether a bad state can be reached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BmcStatus {
    /// It can, and no shorter run reaches one.
    Unsafe(Counterexample),
    /// It cannot, at any depth.
    Safe,
    /// It cannot within the frames asked for.
    BoundReached,
    /// The search ended early.
    Stopped(Stop),
}

/// A run from reset into a bad state, which keeps the constraints in every frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterexample {
    /// The first of the circuit's [properties](crate::circuit::Ports::properties) that fails in the last frame.
    pub property: usize,
    /// The run.
    pub trace: Trace,
}

impl Counterexample {
    /// The failing frame, from 0.
    pub fn depth(&self) -> usize {
        self.trace.inputs.len().saturating_sub(1)
    }
}

/// Searches for the shortest run from reset in which a property of `circuit` fails.
///
/// The session's limits bound the whole search. The clauses that it adds stay, and may be unsatisfiable
/// in the end, so give it a session of its own.
pub fn bmc(session: &mut Session, circuit: &Circuit, settings: &BmcSettings) -> Result<BmcResult> {
    guard(|| {
        let mut search = Search {
            queries: Queries::new(session),
            circuit,
            unroller: Unroller::new(circuit, Start::Reset),
            frames: 0,
        };
        let status = search.run(settings)?;
        Ok(BmcResult { status, frames: search.frames })
    })
}

struct Search<'a> {
    queries: Queries<'a>,
    circuit: &'a Circuit,
    unroller: Unroller<'a>,
    /// The frames shown free of a bad state.
    frames: usize,
}

impl Search<'_> {
    fn run(&mut self, settings: &BmcSettings) -> Result<BmcStatus> {
        match self.queries.ask(Node::TRUE)? {
            Reply::Possible => {}
            // Every circuit would seem safe.
            Reply::Impossible => return Err(Error::WrongState("the session's clauses are unsatisfiable")),
            Reply::Stopped(stop) => return Ok(BmcStatus::Stopped(stop)),
        }
        let mut induction = settings.induction.then(|| Induction::new(self.circuit)).transpose()?;
        while self.frames < settings.frames {
            match self.can_fail_next()? {
                Reply::Possible => return Ok(BmcStatus::Unsafe(self.counterexample()?)),
                Reply::Impossible => self.frames += 1,
                Reply::Stopped(stop) => return Ok(BmcStatus::Stopped(stop)),
            }
            let Some(induction) = &mut induction else { continue };
            match induction.can_fail_next(&mut self.queries)? {
                Reply::Possible => {}
                Reply::Impossible => return Ok(BmcStatus::Safe),
                Reply::Stopped(stop) => return Ok(BmcStatus::Stopped(stop)),
            }
        }
        Ok(BmcStatus::BoundReached)
    }

    fn can_fail_next(&mut self) -> Result<Reply> {
        let session = &mut *self.queries.session;
        let allowed = self.unroller.all_constraints(session.graph_mut(), self.frames)?;
        let fails = self.unroller.any_property(session.graph_mut(), self.frames)?;
        // The encoder cannot know that later frames will read the latches again, and would fold them into their
        // first readers. A full definition lets all frames share them, and what is learnt about them.
        let state = self.unroller.take_new_state();
        let goals = [(allowed, Polarity::Positive), (fails, Polarity::Positive)];
        let roots: Buffer<_> =
            goals.into_iter().chain(state.iter().map(|&bit| (bit, Polarity::Both))).collect();
        session.encode_nodes(&roots)?;
        session.assert_node(allowed)?;
        self.queries.ask(fails)
    }

    /// Reads the run from the model. What lies outside the cone of influence is 0.
    fn counterexample(&mut self) -> Result<Counterexample> {
        let ports = &self.circuit.ports;
        let mut value = |frame, node| match self.unroller.find(frame, node) {
            Some(copy) => self.queries.session.node_value(copy),
            None => Ok(false),
        };
        let latches = ports.latches.iter().map(|latch| latch.reset.map_or_else(|| value(0, latch.node), Ok));
        let latches = gather(latches)?;
        let inputs =
            (0..=self.frames).map(|frame| gather(ports.inputs.iter().map(|at| value(frame, at.node))));
        let trace = Trace { latches, inputs: gather(inputs)? };

        // The circuit itself has the last word, and not its unrolling or its clauses.
        let (mut allowed, mut failing) = (true, None);
        trace.replay(self.circuit, |_, value| {
            allowed &= ports.constraints.iter().all(|constraint| value(constraint.node));
            failing = ports.properties().iter().position(|property| value(property.node));
            Ok(())
        })?;
        let property = failing.filter(|_| allowed).expect("simulation confirms every counterexample");
        Ok(Counterexample { property, trace })
    }
}

fn gather<T>(items: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    items.collect::<Result<Buffer<T>>>().map(Buffer::into_vec)
}
