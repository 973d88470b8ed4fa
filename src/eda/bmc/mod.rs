//! Bounded model checking: asks one incremental solver, frame by frame, whether a property can fail.
//!
//! When a frame is hard, SAT sweeping is tried on the unrolling. If that removes many gates, as it does on the miter of
//! two similar circuits, later frames are swept before they are searched.

mod induction;

use self::induction::Induction;
use crate::api::Session;
use crate::base::{Buffer, Result, Stop, guard, setters, try_to_vec};
use crate::circuit::encode::Polarity;
use crate::circuit::{Circuit, Copies, Node, Start, Trace, Unroller};
use crate::eda::common::{Job, Step, can_keep_constraints, catch_stop};
use crate::eda::sweep::{Goal, Logic, Sweep, copy_cone};

/// What SAT sweeping may spend at least. It gets more as the search spends more.
const LEAST_TICKS_PER_PAIR: u64 = 10_000;
const LEAST_TICKS_PER_SWEEP: u64 = 100_000;
/// After a proof by induction, vacuity is checked for at most this many more frames, since the bound may be huge.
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
}

setters!(BmcSettings: with_induction(induction: bool));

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
/// It runs as a [job](crate::eda#the-session-of-a-job) of `session`, and encodes gates by the session's
/// [method](Session::set_encoding).
pub fn bmc(session: &mut Session, circuit: &Circuit, settings: &BmcSettings) -> Result<BmcResult> {
    guard(|| {
        let mut job = Job::new(session);
        let mut search = Search {
            session: job.session(),
            circuit,
            unroller: Unroller::new(circuit, Start::Reset),
            frames: 0,
            ahead: Buffer::new(),
            conflicts_before_sweep: Some(job.options().bmc_sweep_conflicts()).filter(|&limit| limit > 0),
            sweeping_helps: false,
        };
        let status = catch_stop(search.run(&mut job, settings))?.unwrap_or_else(BmcStatus::Stopped);
        Ok(BmcResult { status, frames: search.frames })
    })
}

struct Search<'a> {
    session: Box<Session>,
    circuit: &'a Circuit,
    unroller: Unroller<'a>,
    /// The frames shown free of a bad state.
    frames: usize,
    /// The frames that are unrolled and not yet searched, the next one last.
    ahead: Buffer<Frame>,
    /// The conflicts in one frame after which sweeping is tried.
    conflicts_before_sweep: Option<u64>,
    /// Whether the last sweep removed enough gates to be used.
    sweeping_helps: bool,
}

/// What one frame adds to the solver.
struct Frame {
    /// All constraints hold.
    allowed: Node,
    /// Some property fails.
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
    fn run(&mut self, job: &mut Job, settings: &BmcSettings) -> Step<BmcStatus> {
        let mut induction = settings.induction.then(|| Induction::new(self.circuit)).transpose()?;
        let mut status = BmcStatus::BoundReached;
        while self.frames < settings.frames && status != BmcStatus::Safe {
            if self.can_fail_next(job, settings)? {
                return Ok(BmcStatus::Unsafe(self.counterexample()?));
            }
            self.frames += 1;
            if let Some(induction) = &mut induction
                && !induction.can_fail_next(job, &mut self.session)?
            {
                status = BmcStatus::Safe;
            }
        }
        let frames = settings.frames.min(self.frames + MOST_FRAMES_PAST_A_PROOF);
        let has_run = can_keep_constraints(job, self.circuit, Start::Reset, frames)?;
        Ok(if has_run { status } else { BmcStatus::Vacuous })
    }

    /// Whether a property can fail in the first frame that has not been searched.
    fn can_fail_next(&mut self, job: &mut Job, settings: &BmcSettings) -> Step<bool> {
        if self.ahead.is_empty() {
            // Each sweep starts again from frame 0, so the frames are doubled each time to keep the total work linear.
            let count =
                if self.sweeping_helps { self.frames.clamp(1, settings.frames - self.frames) } else { 1 };
            self.unroll(job, count)?;
            if self.sweeping_helps {
                self.sweep(job)?;
            }
        }
        loop {
            let frame = self.ahead.last().expect("the next frame is unrolled");
            // The encoder cannot know that later frames will read the latches again, and would fold them into their
            // first readers. A full definition lets all frames share them, and what is learnt about them.
            let polarities = [Polarity::Positive; 2].into_iter().chain(std::iter::repeat(Polarity::Both));
            let roots: Buffer<_> = frame.nodes().zip(polarities).collect();
            job.encode(&mut self.session, |session| session.encode_nodes(&roots))?;
            job.assert(&mut self.session, frame.allowed)?;
            let cap = Job::conflicts(self.conflicts_before_sweep);
            if let Some(can_fail) = job.try_solve(&mut self.session, &[frame.fails], cap)? {
                self.ahead.pop();
                return Ok(can_fail);
            }
            self.conflicts_before_sweep = cap.conflicts.map(|conflicts| conflicts.saturating_mul(4));
            self.sweep(job)?;
        }
    }

    fn unroll(&mut self, job: &mut Job, count: usize) -> Step<()> {
        for frame in self.frames..self.frames + count {
            let graph = self.session.graph_mut();
            let size = graph.size();
            self.ahead.push(Frame {
                allowed: self.unroller.allowed(graph, frame, &mut || job.poll())?,
                fails: self.unroller.fails(graph, frame, &mut || job.poll())?,
                state: self.unroller.take_new_state(),
            });
            job.charge((graph.size() - size) as u64)?;
        }
        self.ahead.reverse();
        Ok(())
    }

    /// Replaces the frames ahead by swept copies over the same inputs. That is done only if a third of the gates go,
    /// since the solver has learnt nothing about the copies.
    fn sweep(&mut self, job: &mut Job) -> Step<()> {
        let spent = job.spent();
        let total = LEAST_TICKS_PER_SWEEP + if self.sweeping_helps { 4 * spent } else { spent / 4 };
        let sweep = Sweep::of_nodes(LEAST_TICKS_PER_PAIR + spent / 2048, total);
        let goals: Buffer<Goal> =
            self.ahead.iter().flat_map(Frame::nodes).map(|node| [node, Node::FALSE]).collect();
        let graph = self.session.graph_mut();
        let logic = Logic::extract(job, graph, &goals)?;
        let (swept, ..) = sweep.run(job, &logic)?;
        self.sweeping_helps = 3 * swept.gate_count() < 2 * logic.gate_count();
        if self.sweeping_helps {
            let mut copies: Copies = swept.inputs().zip(graph.inputs().iter().copied()).collect();
            for (node, goal) in self.ahead.iter_mut().flat_map(Frame::nodes_mut).zip(swept.goals()) {
                *node = copy_cone(job, swept.graph(), goal[0], &mut copies, graph)?;
            }
        }
        Ok(())
    }

    /// Reads the run from the model. What lies outside the cone of influence is 0.
    fn counterexample(&mut self) -> Result<Counterexample> {
        let ports = &self.circuit.ports;
        let mut value = |frame, node| match self.unroller.find(frame, node) {
            Some(copy) => self.session.node_value(copy),
            None => Ok(false),
        };
        let latches = ports.latches.iter().map(|latch| latch.reset.map_or_else(|| value(0, latch.node), Ok));
        let latches = try_to_vec(latches)?;
        let inputs =
            (0..=self.frames).map(|frame| try_to_vec(ports.inputs.iter().map(|at| value(frame, at.node))));
        let trace = Trace { latches, inputs: try_to_vec(inputs)? };

        // Simulating the original circuit checks the unrolling, the sweeping and the solver.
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
