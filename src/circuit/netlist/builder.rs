//! Builds a netlist from a file, in which a net may be read before it is driven. Nets are collected in any order, and
//! at the end they are checked and sorted topologically.

use super::{GateKind, Interface, NetId, NetLatch, Netlist, topological_order};
use crate::base::{Buffer, Cause, Diagnostic, Error, Interner, Result, narrow_index};

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Only named so far. Such a net is left out.
    Unused,
    /// Read, but not yet driven.
    Undefined,
    /// An input or a latch.
    Source,
    Gate(GateKind),
}

#[derive(Clone, Copy)]
struct Net {
    role: Role,
    /// The line of the net's driver or, if it has none, of its first reader.
    line: u64,
    /// Its range in `NetlistBuilder::fan_ins`.
    start: u32,
    end: u32,
}

/// Builds a [`Netlist`]. Mistakes are reported by [`finish`](NetlistBuilder::finish), which also numbers the
/// nets anew. It unwinds when memory runs out.
#[derive(Default)]
pub(crate) struct NetlistBuilder {
    file: String,
    /// Until `finish`, the number of a net is the number of its name.
    pub(super) names: Interner,
    nets: Buffer<Net>,
    fan_ins: Buffer<NetId>,
    pub(super) interface: Interface,
    first_error: Option<Error>,
}

impl NetlistBuilder {
    pub fn new(file: impl Into<String>) -> NetlistBuilder {
        NetlistBuilder { file: file.into(), ..NetlistBuilder::default() }
    }

    /// The net with this name, which is made if it is new. The empty name always makes a new net.
    pub fn net(&mut self, name: &str) -> NetId {
        let net = NetId(self.names.number(name));
        self.nets.resize(self.names.count(), Net { role: Role::Unused, line: 0, start: 0, end: 0 });
        net
    }

    /// Adds a gate that drives a new net with no name.
    pub fn unnamed_gate(&mut self, kind: GateKind, fan_ins: &[NetId], line: u64) -> NetId {
        let net = self.net("");
        self.gate(net, kind, fan_ins, line);
        net
    }

    pub fn input(&mut self, net: NetId, line: u64) {
        self.drive(net, Role::Source, &[], line);
        self.interface.inputs.push(net);
    }

    pub fn output(&mut self, net: NetId, line: u64) {
        self.read(net, line);
        self.interface.outputs.push(net);
    }

    pub fn gate(&mut self, net: NetId, kind: GateKind, fan_ins: &[NetId], line: u64) {
        if let Some(arity) = kind.arity().filter(|&arity| arity != fan_ins.len()) {
            let count = fan_ins.len();
            self.fail(net, line, &format!("has a gate with {count} inputs: expected {arity}"));
        }
        fan_ins.iter().for_each(|&fan_in| self.read(fan_in, line));
        self.drive(net, Role::Gate(kind), fan_ins, line);
    }

    pub fn latch(&mut self, net: NetId, data: NetId, reset: Option<bool>, line: u64) {
        self.read(data, line);
        self.drive(net, Role::Source, &[], line);
        self.interface.latches.push(NetLatch { net, data, reset });
    }

    /// Leaves out a net that no port or latch reads. The caller must also discard every gate that reads it.
    pub fn discard(&mut self, net: NetId) {
        self.nets[net.index()].role = Role::Unused;
    }

    /// The number of nets so far.
    pub fn size(&self) -> usize {
        self.nets.len()
    }

    pub fn is_driven(&self, net: NetId) -> bool {
        matches!(self.nets[net.index()].role, Role::Source | Role::Gate(_))
    }

    pub fn is_gate(&self, net: NetId, kind: GateKind) -> bool {
        self.nets[net.index()].role == Role::Gate(kind)
    }

    fn read(&mut self, net: NetId, line: u64) {
        let net = &mut self.nets[net.index()];
        if net.role == Role::Unused {
            (net.role, net.line) = (Role::Undefined, line);
        }
    }

    fn drive(&mut self, net: NetId, role: Role, fan_ins: &[NetId], line: u64) {
        if let Net { role: Role::Source | Role::Gate(_), line: first, .. } = self.nets[net.index()] {
            return self.fail(net, line, &format!("is driven twice: its first driver is on line {first}"));
        }
        let start = self.fan_ins.len() as u32;
        self.fan_ins.extend_from_slice(fan_ins);
        self.nets[net.index()] = Net { role, line, start, end: narrow_index(self.fan_ins.len()) };
    }

    fn fail(&mut self, net: NetId, line: u64, problem: &str) {
        if self.first_error.is_none() {
            self.first_error = Some(self.error(net, line, problem));
        }
    }

    /// Names the net for an error message.
    pub fn describe(&self, net: NetId) -> String {
        let name: String = self.names.get(net.0).chars().take(200).collect();
        if name.is_empty() { "a net".into() } else { format!("net '{}'", name.escape_debug()) }
    }

    fn error(&self, net: NetId, line: u64, problem: &str) -> Error {
        let message = format!("{} {problem}", self.describe(net));
        Diagnostic::new(Cause::Malformed, message).at(&self.file, line).into()
    }

    pub fn fan_ins(&self, net: u32) -> &[NetId] {
        let Net { start, end, .. } = self.nets[net as usize];
        &self.fan_ins[start as usize..end as usize]
    }

    /// The nets in their final order, among them any undefined ones that gates read.
    pub fn sorted(&self) -> Result<Buffer<u32>> {
        if let Some(error) = &self.first_error {
            return Err(error.clone());
        }
        let role = |net: u32| self.nets[net as usize].role;
        let error = |net: u32, problem| self.error(NetId(net), self.nets[net as usize].line, problem);
        let all = 0..self.nets.len() as u32;
        let Interface { inputs, latches, .. } = &self.interface;
        let sources = inputs.iter().chain(latches.iter().map(|latch| &latch.net)).map(|net| net.0);
        // Named gates go first, so a loop is usually entered, and reported, at a name.
        let gates = all.filter(|&net| matches!(role(net), Role::Gate(_)));
        let named = gates.clone().filter(|&net| !self.names.get(net).is_empty());
        let fan_in = |net, position| self.fan_ins(net).get(position).map(|fan_in: &NetId| fan_in.0);
        topological_order(self.nets.len(), sources.chain(named).chain(gates), fan_in)
            .map_err(|net| error(net, "is on a combinational loop: expected a latch on every loop"))
    }

    pub fn finish(self) -> Result<Netlist> {
        let order = self.sorted()?;
        if let Some(net) = self.nets.iter().position(|net| net.role == Role::Undefined) {
            let problem = "is undefined: expected an input, a gate or a latch to drive it";
            return Err(self.error(NetId::at(net), self.nets[net].line, problem));
        }
        let mut net_of_name = Buffer::filled(self.nets.len(), None);
        for (index, &name) in order.iter().enumerate() {
            net_of_name[name as usize] = Some(NetId::at(index));
        }
        let renumber = |net: NetId| net_of_name[net.index()].expect("every net that is read is driven");
        let (mut kinds, mut starts, mut fan_ins) = (Buffer::new(), Buffer::new(), Buffer::new());
        fan_ins.reserve(self.fan_ins.len());
        starts.push(0);
        for &net in &order {
            if let Role::Gate(kind) = self.nets[net as usize].role {
                kinds.push(kind);
            }
            fan_ins.extend(self.fan_ins(net).iter().copied().map(renumber));
            starts.push(fan_ins.len() as u32);
        }
        let mut interface = self.interface;
        let Interface { inputs, latches, outputs, bad, constraints } = &mut interface;
        let ports = [inputs, outputs, bad, constraints].into_iter().flat_map(|list| list.iter_mut());
        let pins = latches.iter_mut().flat_map(|latch| [&mut latch.net, &mut latch.data]);
        ports.chain(pins).for_each(|net| *net = renumber(*net));
        let (names, name_of_net) = (self.names, order);
        Ok(Netlist { kinds, starts, fan_ins, interface, names, name_of_net, net_of_name, dont_cares: None })
    }
}
