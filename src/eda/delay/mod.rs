//! The true delay of a netlist in floating mode.
//!
//! `timed` turns "an output settles at this time or later" into a node, and the search here finds the latest time
//! at which that can hold. `settle` simulates each vector found, and so owes its delay nothing to the solver.

mod settle;
mod timed;

use self::settle::Settling;
use self::timed::TimedFunctions;
use super::queries::{Queries, Reply};
use crate::api::Session;
use crate::base::error::{Error, Result};
use crate::base::limits::Stop;
use crate::base::memory::{Buffer, guard};
use crate::circuit::{Driver, GateKind, NetId, Netlist, Node};
use crate::reason::justify::Decide;

/// The delay of each kind of gate, in any one unit. By default all are 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GateDelays([u32; GateKind::True as usize + 1]);

impl GateDelays {
    /// The same delay for every kind.
    pub fn uniform(delay: u32) -> GateDelays {
        GateDelays([delay; GateKind::True as usize + 1])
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

impl DelaySettings {
    /// Sets the delays of the gates.
    pub fn with_delays(self, delays: GateDelays) -> DelaySettings {
        DelaySettings { delays, ..self }
    }

    /// Sets the decision heuristic.
    pub fn with_decide(self, decide: Decide) -> DelaySettings {
        DelaySettings { decide, ..self }
    }
}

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
/// The session's limits bound the whole search. The gates that it declares stay, so give it a session of its own.
pub fn delay(session: &mut Session, netlist: &Netlist, settings: &DelaySettings) -> Result<DelayResult> {
    guard(|| {
        let timing = Timing::new(netlist, settings.delays);
        let topological = timing.ends().filter_map(|end| timing.latest[end.index()]).max();
        let mut search = Search {
            queries: Queries::new(session),
            decide: settings.decide,
            functions: TimedFunctions::new(&timing),
            timing: &timing,
            slowest: Settling::new(&timing, |_| false),
            refuted: topological.map_or(0, |time| time + 1),
        };
        let stop = search.run()?;
        let path = search.slowest.path();
        Ok(DelayResult {
            topological: topological.unwrap_or(0),
            lower_bound: search.slowest.delay().unwrap_or(0),
            upper_bound: search.refuted.saturating_sub(1),
            inputs: search.slowest.inputs_for(&path).into_vec(),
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

    /// The inputs and the latches, which are the first nets.
    fn starts(&self) -> impl Iterator<Item = NetId> + use<> {
        self.netlist.nets().take(self.netlist.inputs().len() + self.netlist.latches().len())
    }

    fn ends(&self) -> impl Iterator<Item = NetId> + use<'a> {
        let data = self.netlist.latches().iter().map(|latch| latch.data);
        self.netlist.outputs().iter().chain(self.netlist.bad()).copied().chain(data)
    }
}

/// The value of one fan-in that decides the gate alone.
fn controlling_value(kind: GateKind) -> Option<bool> {
    match kind {
        GateKind::And | GateKind::Nand => Some(false),
        GateKind::Or | GateKind::Nor => Some(true),
        _ => None,
    }
}

struct Search<'a> {
    queries: Queries<'a>,
    decide: Decide,
    timing: &'a Timing<'a>,
    functions: TimedFunctions<'a>,
    /// The slowest vector so far.
    slowest: Settling<'a>,
    /// No output settles at this time or later.
    refuted: u64,
}

impl Search<'_> {
    /// A question grows with its distance from the topological delay. So the search steps down from there in
    /// doubling strides, and bisects once a stride would pass the middle of what is open.
    fn run(&mut self) -> Result<Option<Stop>> {
        if let Some(stop) = self.queries.check_satisfiable()? {
            return Ok(Some(stop));
        }
        self.functions.add_values(self.queries.session.graph_mut());
        match self.queries.justify(self.functions.allowed(), self.decide)? {
            Reply::Possible => self.take_vector(None)?,
            Reply::Impossible => {
                return Err(Error::InvalidArgument("no vector keeps the constraints".into()));
            }
            Reply::Stopped(stop) => return Ok(Some(stop)),
        }
        let mut stride = 1u64;
        loop {
            let first_open = self.slowest.delay().map_or(0, |time| time + 1);
            if first_open >= self.refuted {
                return Ok(None);
            }
            let time = self.refuted.saturating_sub(stride).max(first_open.midpoint(self.refuted));
            match self.can_settle_from(time)? {
                Reply::Possible => self.take_vector(Some(time))?,
                Reply::Impossible => (self.refuted, stride) = (time, stride.saturating_mul(2)),
                Reply::Stopped(stop) => return Ok(Some(stop)),
            }
        }
    }

    fn can_settle_from(&mut self, time: u64) -> Result<Reply> {
        self.functions.request(time);
        while !self.functions.build_some(self.queries.session.graph_mut()) {
            if let Reply::Stopped(stop) = self.queries.justify(Node::TRUE, Decide::Auto)? {
                return Ok(Reply::Stopped(stop));
            }
        }
        let goal = self.functions.any_end_late(self.queries.session.graph_mut(), time);
        self.queries.justify(goal, self.decide)
    }

    fn take_vector(&mut self, time: Time) -> Result<()> {
        let values = self
            .timing
            .starts()
            .map(|net| self.queries.session.partial_node_value(self.functions.value(net)));
        let values = values.collect::<Result<Buffer<_>>>()?;
        self.slowest = Settling::new(self.timing, |net| values[net.index()] == Some(true));
        assert!(self.slowest.delay() >= time, "simulation confirms every vector");
        Ok(())
    }
}
