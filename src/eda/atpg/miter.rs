//! The circuit in the solver: the good circuit permanently, and one faulty cone at a time in a group of clauses.
//!
//! A faulty cone starts at a flipped *stem*, the root of a fan-out-free region, and serves all faults of that region. A
//! *guard* is a literal whose clauses need justification only while it is true.

use std::cmp::Reverse;

use super::faults::Fault;
use super::scan::Scan;
use crate::api::{Group, Session};
use crate::base::{Buffer, Heap, Lit, Map, Result};
use crate::circuit::{Driver, GateKind, NetId};
use crate::eda::common::Job;

/// A net of the faulty cone.
#[derive(Clone, Copy)]
struct FaultyNet {
    faulty: Lit,
    /// A guard that says that the good and faulty values differ, here and along some path to an output.
    active: Lit,
}

pub(super) struct Miter<'a> {
    scan: &'a Scan<'a>,
    good: Buffer<Lit>,
    /// For each multiplexer, a literal that says that its two data inputs differ.
    data_differ: Map<NetId, Lit>,
    /// For each output, a guard that makes the solver justify the output's value, whether that is 0 or 1.
    known: Map<NetId, Lit>,
    /// The stem of the faulty cone, and the group of its clauses.
    cone: Option<(NetId, Group)>,
    /// The nets of the cone, in topological order.
    members: Buffer<NetId>,
    faulty_nets: Buffer<Option<FaultyNet>>,
    /// Variables for the members of a cone, by position. All cones reuse them, so the solver does not grow.
    pool: Buffer<FaultyNet>,
}

impl<'a> Miter<'a> {
    pub fn new(job: &mut Job, session: &mut Session, scan: &'a Scan<'a>) -> Result<Miter<'a>> {
        let (mut good, mut operands) = (Buffer::<Lit>::new(), Buffer::new());
        let (mut data_differ, mut known) = (Map::default(), Map::default());
        for net in scan.netlist.nets() {
            operands.refill(scan.netlist.fan_ins(net).iter().map(|fan_in| good[fan_in.index()]));
            let lit = match scan.netlist.driver(net) {
                Driver::Input | Driver::Latch => session.new_variable()?,
                Driver::Gate(kind, _) => {
                    if kind == GateKind::Mux {
                        let differ = declare(session, GateKind::Xor, &operands[1..], None)?;
                        data_differ.insert(net, differ);
                    }
                    declare(session, kind, &operands, None)?
                }
            };
            good.push(lit);
            job.poll()?;
            if scan.is_output(net) {
                let guard = session.new_variable()?;
                session.add_guarded_clause(guard, &[lit, !lit], None)?;
                known.insert(net, guard);
            }
        }
        let (faulty_nets, members, pool) = (Buffer::filled(good.len(), None), Buffer::new(), Buffer::new());
        Ok(Miter { scan, good, data_differ, known, cone: None, members, faulty_nets, pool })
    }

    /// The literal that says that a net of the good circuit has `value`.
    #[inline]
    pub fn has(&self, net: NetId, value: bool) -> Lit {
        self.good[net.index()].negated_if(!value)
    }

    pub fn has_cone(&self, stem: NetId) -> bool {
        self.cone.is_some_and(|(declared, _)| declared == stem)
    }

    /// The literal that says that flipping the stem of the faulty cone changes an output.
    pub fn flip_is_observed(&self) -> Lit {
        self.pool[0].active
    }

    /// Adds what is necessary and sufficient for a fault to flip its stem.
    pub fn excite(&self, fault: Fault, goal: &mut Buffer<Lit>) {
        goal.push(self.has(fault.net, !fault.stuck));
        self.scan.pins_to_stem(fault).for_each(|(gate, pin)| self.sensitise_pin(gate, pin, goal));
    }

    /// Adds the literals under which the good circuit passes a change of `stem` along `path`, which ends at an output.
    pub fn sensitise(&self, stem: NetId, path: &[(NetId, u32)], goal: &mut Buffer<Lit>) {
        path.iter().for_each(|&(gate, pin)| self.sensitise_pin(gate, pin, goal));
        goal.push(self.known[&path.last().map_or(stem, |&(gate, _)| gate)]);
    }

    /// Adds the values of a gate's other fan-ins under which a change at `pin` changes the gate.
    fn sensitise_pin(&self, gate: NetId, pin: u32, goal: &mut Buffer<Lit>) {
        let (kind, fan_ins) = self.scan.gate(gate);
        if let Some(controlling) = kind.controlling_value() {
            let others = fan_ins.iter().enumerate().filter(|&(other, _)| other != pin as usize);
            goal.extend(others.map(|(_, &net)| self.has(net, !controlling)));
        } else if kind == GateKind::Mux {
            goal.push(if pin == 0 { self.data_differ[&gate] } else { self.has(fan_ins[0], pin == 1) });
        }
    }

    pub fn drop_cone(&mut self, session: &mut Session) -> Result<()> {
        while let Some(net) = self.members.pop() {
            self.faulty_nets[net.index()] = None;
        }
        self.cone.take().map_or(Ok(()), |(_, group)| session.drop_group(group))
    }

    /// Fills `members` with the nets on the paths from `stem` to the outputs.
    fn choose_members(&mut self, job: &mut Job, stem: NetId) -> Result<()> {
        let mut pending = Heap::default();
        pending.push(Reverse(stem));
        while let Some(Reverse(net)) = pending.pop() {
            job.poll()?;
            if self.members.last() != Some(&net) {
                self.members.push(net);
                // A stem that is itself an output needs no cone.
                if !self.scan.is_output(stem) {
                    self.observable_readers(net).for_each(|gate| pending.push(Reverse(gate)));
                }
            }
        }
        Ok(())
    }

    /// Replaces the faulty cone by one for `stem`.
    pub fn declare_cone(&mut self, job: &mut Job, session: &mut Session, stem: NetId) -> Result<()> {
        self.drop_cone(session)?;
        self.choose_members(job, stem)?;
        let (scan, group, mut operands) = (self.scan, session.new_group()?, Buffer::new());
        for (place, &net) in self.members.iter().enumerate() {
            if self.pool.len() == place {
                self.pool
                    .push(FaultyNet { faulty: session.new_variable()?, active: session.new_variable()? });
            }
            let mut copy = self.pool[place];
            copy.faulty = if net == stem {
                self.has(stem, false)
            } else {
                let (kind, fan_ins) = scan.gate(net);
                let faulty = |&net: &NetId| {
                    self.faulty_nets[net.index()].map_or(self.has(net, true), |copy| copy.faulty)
                };
                operands.refill(fan_ins.iter().map(faulty));
                declare(session, kind, &operands, Some((copy.faulty, group)))?
            };
            self.faulty_nets[net.index()] = Some(copy);
            job.poll()?;
        }
        self.cone = Some((stem, group));
        self.declare_chain(job, session, group)
    }

    /// Declares the D-chain: an active net has different good and faulty values, and is an output or has an active
    /// reader.
    fn declare_chain(&self, job: &mut Job, session: &mut Session, group: Group) -> Result<()> {
        let copy_of = |net: NetId| self.faulty_nets[net.index()].expect("the net is a member");
        let mut readers = Buffer::new();
        for &net in &self.members {
            job.poll()?;
            let (good, FaultyNet { faulty, active }) = (self.has(net, true), copy_of(net));
            session.add_guarded_clause(active, &[good, faulty], Some(group))?;
            session.add_guarded_clause(active, &[!good, !faulty], Some(group))?;
            if !self.scan.is_output(net) {
                readers.refill(self.observable_readers(net).map(|gate| copy_of(gate).active));
                session.add_guarded_clause(active, &readers, Some(group))?;
            }
        }
        Ok(())
    }

    fn observable_readers(&self, net: NetId) -> impl Iterator<Item = NetId> + use<'a> {
        let scan = self.scan;
        scan.fan_outs(net).filter(|&gate| scan.reaches_output(gate))
    }
}

/// Declares a gate and returns its output. That is the literal of `place`, in its group, or else a new permanent
/// variable. A BUF or NOT gate only passes its operand on.
fn declare(
    session: &mut Session,
    kind: GateKind,
    operands: &[Lit],
    place: Option<(Lit, Group)>,
) -> Result<Lit> {
    if matches!(kind, GateKind::Buf | GateKind::Not) {
        return Ok(operands[0].negated_if(kind == GateKind::Not));
    }
    let output = place.map_or_else(|| session.new_variable(), |(output, _)| Ok(output))?;
    session.declare_gate(kind, output, operands, place.map(|(_, group)| group))?;
    Ok(output)
}
