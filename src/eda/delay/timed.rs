//! Timed characteristic functions: a node for each net and time that is true under the vectors for which the net is
//! *late*, that is, settles at that time or later.

use super::Timing;
use super::settle::Settling;
use crate::api::Session;
use crate::base::{Buffer, Map, Result};
use crate::circuit::{Driver, GateKind, Graph, NetId, Node};
use crate::eda::common::{Job, Step};

/// Builds only the functions that an output depends on, and that the bounds of [`Timing`] do not make constant.
pub(super) struct TimedFunctions<'a> {
    timing: &'a Timing<'a>,
    /// The final value of each net.
    values: Buffer<Node>,
    /// All constraints hold.
    allowed: Node,
    built: Map<(NetId, u64), Node>,
    operands: Buffer<Node>,
}

impl<'a> TimedFunctions<'a> {
    /// Copies the netlist's logic into `graph`, which all later calls must use too.
    pub fn new(job: &mut Job, timing: &'a Timing<'a>, graph: &mut Graph) -> Result<TimedFunctions<'a>> {
        let values = timing.netlist.add_to(graph, &[], &mut || job.poll())?;
        let constraints = timing.netlist.constraints().iter().map(|net| values[net.index()]);
        let allowed = GateKind::And.make(graph, &mut constraints.collect::<Buffer<_>>());
        Ok(TimedFunctions { timing, values, allowed, built: Map::default(), operands: Buffer::new() })
    }

    pub fn allowed(&self) -> Node {
        self.allowed
    }

    fn value(&self, net: NetId) -> Node {
        self.values[net.index()]
    }

    /// Simulates the vector in the session's last model. Inputs that the model leaves free are 0.
    pub fn simulate_model(&self, job: &mut Job, session: &mut Session) -> Result<Settling<'a>> {
        let values = self.timing.netlist.sources().map(|net| session.partial_node_value(self.value(net)));
        let values = values.collect::<Result<Buffer<_>>>()?;
        Settling::new(job, self.timing, |net| values[net.index()] == Some(true))
    }

    /// The node that says that some output is late at `time`, and that the constraints hold.
    pub fn any_output_late(&mut self, job: &mut Job, graph: &mut Graph, time: u64) -> Step<Node> {
        let mut pending: Buffer<_> = self.timing.netlist.sinks().map(|net| (net, time)).collect();
        while let Some(&(net, time)) = pending.last() {
            job.charge(1)?;
            if self.late(net, time).is_some() {
                pending.pop();
                continue;
            }
            let Driver::Gate(kind, fan_ins) = self.timing.netlist.driver(net) else {
                unreachable!("an input settles at time 0, so its function is constant")
            };
            // Nothing settles before time 0, so all earlier times have the function of time 0.
            let before = time.saturating_sub(self.timing.delays.of(kind).into());
            self.operands.clear();
            for &fan_in in fan_ins {
                match self.late(fan_in, before) {
                    Some(late) => self.operands.push(late),
                    None => pending.push((fan_in, before)),
                }
            }
            if self.operands.len() == fan_ins.len() {
                let late = self.combine(graph, kind, fan_ins);
                self.built.insert((net, time), late);
            }
        }
        let late = self.timing.netlist.sinks().map(|net| self.late(net, time).expect("it has been built"));
        let any = GateKind::Or.make(graph, &mut late.collect::<Buffer<_>>());
        Ok(graph.make_and(self.allowed, any))
    }

    /// The function of a net at a time, if it is constant or has been built.
    fn late(&self, net: NetId, time: u64) -> Option<Node> {
        if Some(time) > self.timing.latest[net.index()] {
            Some(Node::FALSE)
        } else if Some(time) <= self.timing.earliest[net.index()] {
            Some(Node::TRUE)
        } else {
            self.built.get(&(net, time)).copied()
        }
    }

    /// Builds the function of a gate from those of its fan-ins, which are in `self.operands`. The gate is late unless
    /// the fan-ins that have already settled decide its value.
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
        if let Some(controlling) = kind.controlling_value() {
            // If only one fan-in can be late, the gate is late only when that fan-in is, so its value need not be read.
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
