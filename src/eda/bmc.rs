//! Bounded model checking.

use super::budget::{Budget, Step};
use super::induction::Induction;
use super::queries::{Queries, Reply};
use super::sweep::{Copier, Effort, Goal, Logic, Sweeper};
use super::vacuity::has_run;
use crate::api::Session;
use crate::base::error::Result;
use crate::base::limits::Halt;
use crate::base::limits::Stop;
use crate::base::memory::{Buffer, guard};
use crate::circuit::encode::Polarity;
use crate::circuit::{Circuit, Graph, Node, Start, Trace, Unroller};

const LEAST_TICKS_PER_PAIR: u64 = 10_000;
const LEAST_TICKS_PER_SWEEP: u64 = 100_000;
/// With induction the bound is often meant as "any number", so the constraints are followed only this much further.
const MOST_FRAMES_PAST_A_PROOF: usize = 1024;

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
    /// None is reached, but the constraints allow no run through all the frames asked for.
    Vacuous,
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
            patience: Some(session.options().bmc_sweep_conflicts).filter(|&conflicts| conflicts > 0),
            queries: Queries::new(session),
            circuit,
            unroller: Unroller::new(circuit, Start::Reset),
            frames: 0,
            ahead: Buffer::new(),
            sweeping_pays: false,
        };
        let status = match search.run(settings) {
            Ok(status) => status,
            Err(Halt::Stopped(stop)) => BmcStatus::Stopped(stop),
            Err(Halt::Failed(error)) => return Err(error),
        };
        Ok(BmcResult { status, frames: search.frames })
    })
}

struct Search<'a> {
    queries: Queries<'a>,
    circuit: &'a Circuit,
    unroller: Unroller<'a>,
    /// The frames shown free of a bad state.
    frames: usize,
    /// The frames that are unrolled and not yet searched, the next one last.
    ahead: Buffer<Frame>,
    /// The conflicts in one frame after which sweeping is tried.
    patience: Option<u64>,
    sweeping_pays: bool,
}

/// What one frame adds to the solver.
struct Frame {
    allowed: Node,
    fails: Node,
    /// The copies of latches that no earlier frame needed.
    state: Buffer<Node>,
}

impl Frame {
    fn nodes(&self) -> impl Iterator<Item = Node> {
        [self.allowed, self.fails].into_iter().chain(self.state.iter().copied())
    }

    fn nodes_mut(&mut self) -> impl Iterator<Item = &mut Node> {
        [&mut self.allowed, &mut self.fails].into_iter().chain(self.state.iter_mut())
    }
}

impl Search<'_> {
    fn run(&mut self, settings: &BmcSettings) -> Step<BmcStatus> {
        if let Some(stop) = self.queries.check_satisfiable()? {
            return Ok(BmcStatus::Stopped(stop));
        }
        let mut induction = settings.induction.then(|| Induction::new(self.circuit)).transpose()?;
        while self.frames < settings.frames {
            match self.can_fail_next(settings)? {
                Reply::Possible => return Ok(BmcStatus::Unsafe(self.counterexample()?)),
                Reply::Impossible => self.frames += 1,
                Reply::Stopped(stop) => return Ok(BmcStatus::Stopped(stop)),
            }
            let Some(induction) = &mut induction else { continue };
            match induction.can_fail_next(&mut self.queries)? {
                Reply::Possible => {}
                Reply::Impossible => {
                    let frames = settings.frames.min(self.frames + MOST_FRAMES_PAST_A_PROOF);
                    return self.unless_vacuous(BmcStatus::Safe, frames);
                }
                Reply::Stopped(stop) => return Ok(BmcStatus::Stopped(stop)),
            }
        }
        self.unless_vacuous(BmcStatus::BoundReached, self.frames)
    }

    fn unless_vacuous(&mut self, status: BmcStatus, frames: usize) -> Step<BmcStatus> {
        Ok(if has_run(&mut self.queries.budget(), self.circuit, frames)? {
            status
        } else {
            BmcStatus::Vacuous
        })
    }

    fn can_fail_next(&mut self, settings: &BmcSettings) -> Step<Reply> {
        if self.ahead.is_empty() {
            // Each sweep starts from frame 0, so it takes as many new frames as there are old ones.
            let count =
                if self.sweeping_pays { self.frames.clamp(1, settings.frames - self.frames) } else { 1 };
            self.unroll(count)?;
            if self.sweeping_pays {
                self.sweep()?;
            }
        }
        loop {
            let frame = self.ahead.last().expect("the next frame is unrolled");
            // The encoder cannot know that later frames will read the latches again, and would fold them into their
            // first readers. A full definition lets all frames share them, and what is learnt about them.
            let polarities = [Polarity::Positive; 2].into_iter().chain(std::iter::repeat(Polarity::Both));
            let roots: Buffer<_> = frame.nodes().zip(polarities).collect();
            self.queries.session.encode_nodes(&roots)?;
            self.queries.session.assert_node(frame.allowed)?;
            if let Some(reply) = self.queries.ask_within(frame.fails, self.patience)? {
                self.ahead.pop();
                return Ok(reply);
            }
            self.patience = self.patience.map(|conflicts| conflicts.saturating_mul(4));
            self.sweep()?;
        }
    }

    fn unroll(&mut self, count: usize) -> Step<()> {
        for frame in self.frames..self.frames + count {
            let graph = self.queries.session.graph_mut();
            let size = graph.size();
            self.ahead.push(Frame {
                allowed: self.unroller.all_constraints(graph, frame)?,
                fails: self.unroller.any_property(graph, frame)?,
                state: self.unroller.take_new_state(),
            });
            let made = graph.size() - size;
            self.queries.budget().charge(made as u64)?;
        }
        self.ahead.reverse();
        Ok(())
    }

    /// Replaces the frames ahead by swept copies over the same inputs, if those are much smaller.
    fn sweep(&mut self) -> Step<()> {
        let searched = self.queries.ticks_spent();
        let effort = Effort {
            within: LEAST_TICKS_PER_PAIR + searched / 2048,
            across: 0,
            reserve: 0,
            total: LEAST_TICKS_PER_SWEEP + if self.sweeping_pays { 4 * searched } else { searched / 4 },
        };
        let goals: Buffer<Goal> =
            self.ahead.iter().flat_map(Frame::nodes).map(|node| [node, Node::FALSE]).collect();
        // The budget holds the session, so the graph leaves it meanwhile.
        let mut graph = std::mem::take(self.queries.session.graph_mut());
        let copies = guard(|| Ok(shrink(&mut self.queries.budget(), &mut graph, &goals, effort)));
        *self.queries.session.graph_mut() = graph;
        let copies = copies??;
        self.sweeping_pays = copies.is_some();
        let nodes = self.ahead.iter_mut().flat_map(Frame::nodes_mut);
        nodes.zip(copies.iter().flatten()).for_each(|(node, &copy)| *node = copy);
        Ok(())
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

/// Adds a swept copy of the goals' cones to `graph`, and returns the first node of each. Adds nothing unless a
/// third of the gates go, since the solver has learnt nothing about the copy.
fn shrink(
    budget: &mut Budget,
    graph: &mut Graph,
    goals: &[Goal],
    effort: Effort,
) -> Step<Option<Buffer<Node>>> {
    let logic = Logic::extract(budget, graph, goals)?;
    let swept = Sweeper::new(budget, false)?.sweep(budget, &logic, effort)?.logic;
    if 3 * swept.gate_count() >= 2 * logic.gate_count() {
        return Ok(None);
    }
    let mut copier = Copier::new(&swept.graph, swept.inputs().zip(graph.inputs().iter().copied()));
    swept.goals.iter().map(|goal| copier.copy(budget, graph, goal[0])).collect::<Step<_>>().map(Some)
}

fn gather<T>(items: impl Iterator<Item = Result<T>>) -> Result<Vec<T>> {
    items.collect::<Result<Buffer<T>>>().map(Buffer::into_vec)
}
