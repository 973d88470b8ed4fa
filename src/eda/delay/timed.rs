//! Timed functions: the vectors under which a net is late, that is, settles at a given time or later.

use super::{Timing, controlling_value};
use crate::base::memory::{Buffer, Map};
use crate::circuit::{Driver, GateKind, Graph, NetId, Node};

/// How much is built between two looks at the limits.
const STEPS_PER_POLL: usize = 1 << 16;

/// Builds only the functions that an output reaches, and that the bounds of [`Timing`] leave open.
pub(super) struct TimedFunctions<'a> {
    timing: &'a Timing<'a>,
    /// The final value of each net.
    values: Buffer<Node>,
    /// All constraints hold.
    allowed: Node,
    built: Map<(NetId, u64), Node>,
    pending: Buffer<(NetId, u64)>,
    operands: Buffer<Node>,
}

impl<'a> TimedFunctions<'a> {
    pub fn new(timing: &'a Timing<'a>) -> TimedFunctions<'a> {
        let (values, pending, operands) = Default::default();
        TimedFunctions { timing, values, allowed: Node::TRUE, built: Map::default(), pending, operands }
    }

    /// Copies the netlist's logic into `graph`. It comes before all other calls.
    pub fn add_values(&mut self, graph: &mut Graph) {
        self.values = self.timing.netlist.add_to(graph);
        let constraints = self.timing.netlist.constraints().iter().map(|&net| self.value(net));
        self.allowed = GateKind::And.make(graph, &mut constraints.collect::<Buffer<_>>());
    }

    pub fn allowed(&self) -> Node {
        self.allowed
    }

    pub fn value(&self, net: NetId) -> Node {
        self.values[net.index()]
    }

    /// Asks for the functions of all outputs at `time`.
    pub fn request(&mut self, time: u64) {
        self.pending.extend(self.timing.ends().map(|end| (end, time)));
    }

    /// Works on the requests, and tells whether all are built.
    pub fn build_some(&mut self, graph: &mut Graph) -> bool {
        for _ in 0..STEPS_PER_POLL {
            let Some(&(net, time)) = self.pending.last() else { return true };
            if self.late(net, time).is_some() {
                self.pending.pop();
                continue;
            }
            let Driver::Gate(kind, fan_ins) = self.timing.netlist.driver(net) else {
                unreachable!("the bounds of an input meet")
            };
            // Nothing settles before time 0, so all earlier times ask the same.
            let before = time.saturating_sub(self.timing.delays.of(kind).into());
            self.operands.clear();
            for &fan_in in fan_ins {
                match self.late(fan_in, before) {
                    Some(late) => self.operands.push(late),
                    None => self.pending.push((fan_in, before)),
                }
            }
            if self.operands.len() == fan_ins.len() {
                let late = self.combine(graph, kind, fan_ins);
                self.built.insert((net, time), late);
            }
        }
        false
    }

    /// Whether some output is late, and the constraints hold. The request for `time` must be built.
    pub fn any_end_late(&self, graph: &mut Graph, time: u64) -> Node {
        let late = self.timing.ends().map(|end| self.late(end, time).expect("it was requested"));
        let any = GateKind::Or.make(graph, &mut late.collect::<Buffer<_>>());
        graph.make_and(self.allowed, any)
    }

    fn late(&self, net: NetId, time: u64) -> Option<Node> {
        if Some(time) > self.timing.latest[net.index()] {
            Some(Node::FALSE)
        } else if Some(time) <= self.timing.earliest[net.index()] {
            Some(Node::TRUE)
        } else {
            self.built.get(&(net, time)).copied()
        }
    }

    /// A gate is late if the fan-ins that are not do not decide it. `self.operands` tells which are late.
    fn combine(&mut self, graph: &mut Graph, kind: GateKind, fan_ins: &[NetId]) -> Node {
        if kind == GateKind::Mux {
            let [select, then, otherwise] = [0, 1, 2].map(|pin| self.value(fan_ins[pin]));
            let late = &self.operands;
            let chosen_is_late = graph.make_ite(select, late[1], late[2]);
            let differ = graph.make_xor(then, otherwise);
            let needs_select = GateKind::Or.make(graph, &mut [differ, late[1], late[2]]);
            let waits_for_select = graph.make_and(late[0], needs_select);
            return graph.make_or(chosen_is_late, waits_for_select);
        }
        let mut none_decides = Node::TRUE;
        if let Some(controlling) = controlling_value(kind) {
            // If one fan-in alone can be late, the gate is late only when that is, whatever its value.
            let alone = self.operands.iter().filter(|&&late| late != Node::FALSE).count() == 1;
            for (&fan_in, &late) in fan_ins.iter().zip(&self.operands) {
                if !alone || late == Node::FALSE {
                    let undecisive = graph.make_or(self.value(fan_in).negated_if(controlling), late);
                    none_decides = graph.make_and(none_decides, undecisive);
                }
            }
        }
        let any_late = GateKind::Or.make(graph, &mut self.operands);
        graph.make_and(any_late, none_decides)
    }
}
