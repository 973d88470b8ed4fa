//! Simulates one vector with gate delays, and finds its slowest path and the inputs on which that path depends.

use super::{Time, Timing};
use crate::base::{Buffer, Result};
use crate::circuit::{Driver, GateKind, NetId};
use crate::eda::common::{Job, Word};

/// The final value of each net under one vector, and when it takes it.
pub(super) struct Settling<'a> {
    timing: &'a Timing<'a>,
    values: Buffer<bool>,
    times: Buffer<Time>,
}

/// What must stay true of a net when the free inputs change.
#[derive(Clone, Copy, Default)]
struct Kept {
    /// The net keeps its value, and settles no later.
    value: bool,
    /// The net settles no earlier.
    lateness: bool,
}

impl<'a> Settling<'a> {
    pub fn new(job: &mut Job, timing: &'a Timing<'a>, input: impl Fn(NetId) -> bool) -> Result<Settling<'a>> {
        let mut settling = Settling { timing, values: Buffer::new(), times: Buffer::new() };
        for net in timing.netlist.nets() {
            let (value, time) = match timing.netlist.driver(net) {
                Driver::Input | Driver::Latch => (input(net), Some(0)),
                Driver::Gate(kind, fan_ins) => {
                    let decided = settling.critical(net).and_then(|fan_in| settling.time(fan_in));
                    (settling.evaluate(kind, fan_ins), timing.through(kind, decided))
                }
            };
            settling.values.push(value);
            settling.times.push(time);
            job.poll()?;
        }
        Ok(settling)
    }

    /// When the last output settles. A vector that breaks a constraint shows no delay.
    pub fn delay(&self) -> Time {
        let is_allowed = self.timing.netlist.constraints().iter().all(|&net| self.value(net));
        self.timing.netlist.sinks().filter_map(|end| self.time(end)).max().filter(|_| is_allowed)
    }

    /// A sensitised path to the output that settles last.
    pub fn path(&self) -> Buffer<NetId> {
        let delay = self.delay();
        let end = self.timing.netlist.sinks().find(|&end| delay.is_some() && self.time(end) == delay);
        let mut path: Buffer<_> = std::iter::successors(end, |&net| self.critical(net)).collect();
        path.reverse();
        path
    }

    /// The vector, without inputs on which neither the constraints nor the values and times along `path` depend.
    pub fn inputs_for(&self, path: &[NetId]) -> Buffer<Option<bool>> {
        let netlist = self.timing.netlist;
        let mut kept: Buffer<_> = netlist.nets().map(|_| Kept::default()).collect();
        path.iter().for_each(|net| kept[net.index()] = Kept { value: true, lateness: true });
        netlist.constraints().iter().for_each(|net| kept[net.index()].value = true);
        for net in netlist.nets().rev() {
            let Driver::Gate(kind, fan_ins) = netlist.driver(net) else { continue };
            if kept[net.index()].value {
                self.deciding(kind, fan_ins).for_each(|fan_in| kept[fan_in.index()].value = true);
            }
            if kept[net.index()].lateness && self.time(net) > self.timing.earliest[net.index()] {
                self.keep_late(net, kind, &mut kept);
            }
        }
        netlist.sources().map(|net| kept[net.index()].value.then_some(self.value(net))).collect()
    }

    /// Marks what keeps a gate late: its critical fan-in stays late, and no other fan-in may decide the gate sooner.
    fn keep_late(&self, net: NetId, kind: GateKind, kept: &mut [Kept]) {
        let critical = self.critical(net).expect("a gate that switches has fan-ins");
        kept[critical.index()].lateness = true;
        for &side in self.timing.netlist.fan_ins(net) {
            let can_be_sooner = self.timing.earliest[side.index()] < self.time(critical);
            let kept = &mut kept[side.index()];
            match kind.controlling_value() {
                Some(_) if side == critical || !can_be_sooner => {}
                Some(controlling) if self.value(side) == controlling => kept.lateness = true,
                Some(_) => kept.value = true,
                None if kind == GateKind::Mux => *kept = Kept { value: true, lateness: true },
                None => {}
            }
        }
    }

    fn value(&self, net: NetId) -> bool {
        self.values[net.index()]
    }

    fn time(&self, net: NetId) -> Time {
        self.times[net.index()]
    }

    /// The fan-in that a gate waits for last.
    fn critical(&self, net: NetId) -> Option<NetId> {
        let Driver::Gate(kind, fan_ins) = self.timing.netlist.driver(net) else { return None };
        self.deciding(kind, fan_ins).max_by_key(|&fan_in| self.time(fan_in))
    }

    /// The fan-ins that together are the first to decide a gate.
    fn deciding(&self, kind: GateKind, fan_ins: &[NetId]) -> impl Iterator<Item = NetId> {
        let enough = if let (GateKind::Mux, &[select, then, otherwise]) = (kind, fan_ins) {
            let agree_sooner = self.value(then) == self.value(otherwise)
                && self.time(then).max(self.time(otherwise)) < self.time(select);
            let chosen = if self.value(select) { then } else { otherwise };
            Some(if agree_sooner { [then, otherwise] } else { [select, chosen] })
        } else {
            let controls = |fan_in: &&NetId| Some(self.value(**fan_in)) == kind.controlling_value();
            fan_ins.iter().filter(controls).min_by_key(|&&fan_in| self.time(fan_in)).map(|&first| [first; 2])
        };
        fan_ins.iter().copied().filter(move |fan_in| enough.is_none_or(|enough| enough.contains(fan_in)))
    }

    fn evaluate(&self, kind: GateKind, fan_ins: &[NetId]) -> bool {
        Word::of_gate(kind, fan_ins.iter().map(|&net| Word::constant(self.value(net))), &mut ()).is(true) != 0
    }
}
