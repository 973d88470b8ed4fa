//! The true delay of a netlist in floating mode.
//!
//! `timed` builds a node for "an output settles at this time or later", and the search here finds the latest time for
//! which that node can be true. `settle` simulates each vector found, so the reported delay does not rest on the
//! solver.

mod settle;
mod timed;

use strum::EnumCount;

use self::settle::Settling;
use self::timed::TimedFunctions;
use crate::api::Session;
use crate::base::{Buffer, Error, Result, Stop, guard, setters};
use crate::circuit::{Driver, GateKind, NetId, Netlist};
use crate::eda::common::{Job, Step, catch_stop};
use crate::reason::justify::Decide;

/// The delay of each kind of gate, in any one unit. By default all are 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GateDelays([u32; GateKind::COUNT]);

impl GateDelays {
    /// The same delay for every kind.
    pub fn uniform(delay: u32) -> GateDelays {
        GateDelays([delay; GateKind::COUNT])
    }

    /// Changes the delay of one kind. That of a constant has no effect.
    pub fn with(mut self, kind: GateKind, delay: u32) -> GateDelays {
        self.0[kind as usize] = delay;
        self
    }

    /// The delay of one kind.
    pub fn of(&self, kind: GateKind) -> u32 {
        self.0[kind as usize]
    }
}

impl Default for GateDelays {
    fn default() -> GateDelays {
        GateDelays::uniform(1)
    }
}

/// What [`delay`] is asked to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DelaySettings {
    /// The delays of the gates.
    pub delays: GateDelays,
    /// The decision heuristic, by default [`Decide::Vsids`]: the time goes into refuting false paths, where a
    /// frontier saves nothing.
    pub decide: Decide,
}

impl Default for DelaySettings {
    fn default() -> DelaySettings {
        DelaySettings { delays: GateDelays::default(), decide: Decide::Vsids }
    }
}

setters!(DelaySettings: with_delays(delays: GateDelays), with_decide(decide: Decide));

/// What [`delay`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DelayResult {
    /// The length of the longest path, whether or not a vector sensitises it.
    pub topological: u64,
    /// The length of `path`.
    pub lower_bound: u64,
    /// No vector makes an output settle later.
    pub upper_bound: u64,
    /// The longest sensitised path found, from an input to an output. Empty if no output was seen to switch.
    pub path: Vec<NetId>,
    /// A value for each input and then each latch. The path is sensitised whatever stands for `None`.
    pub inputs: Vec<Option<bool>>,
    /// Why the search ended early, if it did.
    pub stop: Option<Stop>,
}

impl DelayResult {
    /// The exact delay, unless the search ended early.
    pub fn true_delay(&self) -> Option<u64> {
        self.stop.is_none().then_some(self.lower_bound)
    }
}

/// Finds the latest time at which an output of `netlist` can settle, when all inputs settle at time 0.
///
/// A gate settles its delay after the fan-ins that have settled decide its value. Latches are cut: each is an
/// input, and its data net an output. Bad states count as outputs. Only vectors that keep the constraints count,
/// and it is an [`Error::InvalidArgument`] if there are none.
///
/// It runs as a [job](crate::eda#the-session-of-a-job) of `session`.
pub fn delay(session: &mut Session, netlist: &Netlist, settings: &DelaySettings) -> Result<DelayResult> {
    guard(|| {
        let mut job = Job::new(session);
        let timing = Timing::new(netlist, settings.delays);
        let topological = netlist.sinks().filter_map(|end| timing.latest[end.index()]).max();
        let refuted = topological.map_or(0, |time| time + 1);
        let mut search = Search { timing: &timing, slowest: None, refuted };
        let stop = catch_stop(search.run(&mut job, settings.decide))?.err();
        let path = search.slowest.as_ref().map(Settling::path).unwrap_or_default();
        let inputs = match &search.slowest {
            Some(slowest) => slowest.inputs_for(&path),
            None => Buffer::filled(netlist.sources().len(), None),
        };
        Ok(DelayResult {
            topological: topological.unwrap_or(0),
            lower_bound: search.delay().unwrap_or(0),
            upper_bound: search.refuted.saturating_sub(1),
            inputs: inputs.into_vec(),
            path: path.into_vec(),
            stop,
        })
    })
}

/// When a net settles. `None`, which orders first, is for a net that constants decide: it never switches.
type Time = Option<u64>;

/// A netlist with its delays, and with bounds on the settling times that hold under every vector.
struct Timing<'a> {
    netlist: &'a Netlist,
    delays: GateDelays,
    earliest: Buffer<Time>,
    latest: Buffer<Time>,
}

impl<'a> Timing<'a> {
    fn new(netlist: &'a Netlist, delays: GateDelays) -> Timing<'a> {
        let mut timing = Timing { netlist, delays, earliest: Buffer::new(), latest: Buffer::new() };
        for net in netlist.nets() {
            let (earliest, latest) = match netlist.driver(net) {
                Driver::Input | Driver::Latch => (Some(0), Some(0)),
                Driver::Gate(kind, fan_ins) => {
                    let early = fan_ins.iter().map(|fan_in| timing.earliest[fan_in.index()]);
                    let waits_for_all = matches!(kind, GateKind::Xor | GateKind::Xnor);
                    let first = if waits_for_all { early.max() } else { early.min() };
                    let last = fan_ins.iter().map(|fan_in| timing.latest[fan_in.index()]).max();
                    (timing.through(kind, first.flatten()), timing.through(kind, last.flatten()))
                }
            };
            timing.earliest.push(earliest);
            timing.latest.push(latest);
        }
        timing
    }

    /// When a gate settles that is decided at `time`. Nets and delays have 32 bits, so no sum overflows.
    fn through(&self, kind: GateKind, time: Time) -> Time {
        time.map(|time| time + u64::from(self.delays.of(kind)))
    }
}

struct Search<'a> {
    timing: &'a Timing<'a>,
    /// The slowest vector so far.
    slowest: Option<Settling<'a>>,
    /// No output settles at this time or later.
    refuted: u64,
}

impl Search<'_> {
    fn delay(&self) -> Time {
        self.slowest.as_ref()?.delay()
    }

    /// The formula for a time grows with that time's distance from the topological delay. So the search steps down from
    /// there in doubling strides, and bisects once a stride would pass the middle of the undecided interval.
    fn run(&mut self, job: &mut Job, decide: Decide) -> Step<()> {
        self.slowest = Some(Settling::new(job, self.timing, |_| false)?);
        let mut session = job.session();
        let mut functions = TimedFunctions::new(job, self.timing, session.graph_mut())?;
        if !job.justify(&mut session, functions.allowed(), decide)? {
            return Err(Error::InvalidArgument("no vector keeps the constraints".into()).into());
        }
        self.slowest = Some(functions.simulate_model(job, &mut session)?);
        let mut stride = 1u64;
        while let first_open = self.delay().map_or(0, |time| time + 1)
            && first_open < self.refuted
        {
            let time = self.refuted.saturating_sub(stride).max(first_open.midpoint(self.refuted));
            let goal = functions.any_output_late(job, session.graph_mut(), time)?;
            if job.justify(&mut session, goal, decide)? {
                self.slowest = Some(functions.simulate_model(job, &mut session)?);
                assert!(self.delay() >= Some(time), "simulation confirms every vector");
            } else {
                (self.refuted, stride) = (time, stride.saturating_mul(2));
            }
        }
        Ok(())
    }
}
