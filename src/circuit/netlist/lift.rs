//! From gates over negatable edges to a netlist in which every net has a name of its own.

use super::{GateKind, NetId, Netlist, NetlistBuilder, made_legal};
use crate::base::error::Result;
use crate::base::memory::{Buffer, Map, append, guard};
use crate::circuit::{Circuit, Gate, Node, Port, Ports};

/// What a file format can spell.
#[derive(Clone, Copy)]
pub(crate) struct Dialect {
    /// Other characters in names become `_`.
    pub is_legal: fn(char) -> bool,
    /// If not, a multiplexer becomes two ANDs and an OR.
    pub has_multiplexers: bool,
}

impl Dialect {
    pub const ANY: Dialect = Dialect { is_legal: |_| true, has_multiplexers: true };
}

impl Netlist {
    /// The gates that the ports of `circuit` depend on, with a NOT gate for each node that is read negated.
    ///
    /// Every net has a name. Ports keep theirs, with a suffix where two different signals have the same.
    pub fn from_circuit(circuit: &Circuit) -> Result<Netlist> {
        guard(|| Netlist::in_dialect(circuit, Dialect::ANY))
    }

    /// Like [`Netlist::from_circuit`], for a format that cannot spell everything.
    pub(crate) fn in_dialect(circuit: &Circuit, dialect: Dialect) -> Result<Netlist> {
        let gates = circuit.live_gates()?;
        let gates = gates.iter().map(|&node| (node, circuit.graph.gate(node)));
        Netlist::from_gates(circuit.graph.size(), gates, &circuit.ports, dialect)
    }

    /// `gates` come in topological order, without the constant and the inputs. Indices are below `size`.
    pub(crate) fn from_gates(
        size: usize,
        gates: impl Iterator<Item = (Node, Gate)>,
        ports: &Ports,
        dialect: Dialect,
    ) -> Result<Netlist> {
        let mut lifter = Lifter::new(size, dialect.is_legal);
        let [outputs, bad, constraints] = lifter.name_ports(ports);
        for port in &ports.inputs {
            let net = lifter.net(port.node);
            lifter.builder.input(net, 0);
        }
        for (node, gate) in gates {
            let kind = match gate {
                Gate::Xor(_) => GateKind::Xor,
                Gate::Ite(operands) if !dialect.has_multiplexers => {
                    lifter.define_choice(node, operands);
                    continue;
                }
                Gate::Ite(_) => GateKind::Mux,
                _ => GateKind::And,
            };
            lifter.define(node, kind, gate.operands());
        }
        for latch in &ports.latches {
            let (net, data) = (lifter.net(latch.node), lifter.net(latch.next));
            lifter.builder.latch(net, data, latch.reset, 0);
        }
        let sinks = ports.outputs.iter().chain(&ports.bad).chain(&ports.constraints);
        for (port, &net) in sinks.zip(outputs.iter().chain(&bad).chain(&constraints)) {
            let source = lifter.net(port.node);
            if source != net && lifter.buffers.insert(net, ()).is_none() {
                lifter.builder.gate(net, GateKind::Buf, &[source], 0);
            }
        }
        let interface = &mut lifter.builder.interface;
        (interface.outputs, interface.bad, interface.constraints) = (outputs, bad, constraints);
        lifter.builder.finish()
    }
}

struct Lifter {
    builder: NetlistBuilder,
    legal: fn(char) -> bool,
    /// By the bits of a node.
    nets: Buffer<Option<NetId>>,
    /// By the bits of a node: whether a negation or a constant has its gate yet.
    driven: Buffer<bool>,
    /// The ports that repeat another net under a name of their own.
    buffers: Map<NetId, ()>,
    /// Only rises, so that finding a free name takes constant time on average.
    suffix: u64,
}

impl Lifter {
    fn new(size: usize, legal: fn(char) -> bool) -> Lifter {
        let (mut nets, mut driven) = (Buffer::new(), Buffer::new());
        nets.resize(2 * size, None);
        driven.resize(2 * size, false);
        let builder = NetlistBuilder::new("<circuit>");
        Lifter { builder, legal, nets, driven, buffers: Map::default(), suffix: 0 }
    }

    /// Gives every port a net, and returns those of the outputs, the bad states and the constraints.
    fn name_ports(&mut self, ports: &Ports) -> [Buffer<NetId>; 3] {
        fn entry(port: &Port) -> (Node, Option<&str>) {
            (port.node, port.name.as_deref())
        }
        let lists: [Buffer<_>; 5] = [
            ports.inputs.iter().map(entry).collect(),
            ports.latches.iter().map(|latch| (latch.node, latch.name.as_deref())).collect(),
            ports.outputs.iter().map(entry).collect(),
            ports.bad.iter().map(entry).collect(),
            ports.constraints.iter().map(entry).collect(),
        ];
        // Names that can stay as they are come first, so that no invented name takes their place.
        let mut kept = Map::default();
        for &(node, name) in lists.iter().flatten() {
            let name = name.filter(|name| !name.is_empty() && name.chars().all(self.legal));
            if let Some(name) = name.filter(|name| self.builder.names.find(name).is_none()) {
                kept.insert((node, Some(name)), self.builder.net(name));
            }
        }
        let mut prefixes = "ilobc".chars();
        let [_, _, outputs, bad, constraints] = lists.map(|list| {
            let prefix = prefixes.next().expect("one for each list");
            let nets = list.iter().enumerate().map(|(position, &(node, name))| {
                let net = kept.get(&(node, name)).copied().unwrap_or_else(|| {
                    self.fresh(match name.filter(|name| !name.is_empty()) {
                        Some(name) => made_legal(name, self.legal),
                        None => format!("{prefix}{position}"),
                    })
                });
                self.nets[node.bits() as usize].get_or_insert(net);
                net
            });
            nets.collect()
        });
        [outputs, bad, constraints]
    }

    /// A new net whose name is `name`, or starts with it.
    fn fresh(&mut self, mut name: String) -> NetId {
        let stem = name.len();
        while self.builder.names.find(&name).is_some() {
            self.suffix += 1;
            name.truncate(stem);
            append(&mut name, &format!("_{}", self.suffix));
        }
        self.builder.net(&name)
    }

    /// The net that carries `node`. Negations and constants get their gates here.
    fn net(&mut self, node: Node) -> NetId {
        let bits = node.bits() as usize;
        let net = self.nets[bits].unwrap_or_else(|| self.fresh(format!("n{bits}")));
        self.nets[bits] = Some(net);
        if !std::mem::replace(&mut self.driven[bits], true) {
            match node {
                _ if node == Node::FALSE => self.define(node, GateKind::False, &[]),
                _ if node == Node::TRUE => self.define(node, GateKind::True, &[]),
                _ if node.is_negated() => self.define(node, GateKind::Not, &[!node]),
                _ => {}
            }
        }
        net
    }

    fn define_choice(&mut self, node: Node, [condition, then, otherwise]: [Node; 3]) {
        let branches =
            [([condition, then], "then"), ([!condition, otherwise], "else")].map(|(operands, word)| {
                let fan_ins = operands.map(|operand| self.net(operand));
                let net = self.fresh(format!("n{}_{word}", node.bits()));
                self.builder.gate(net, GateKind::And, &fan_ins, 0);
                net
            });
        let net = self.net(node);
        self.builder.gate(net, GateKind::Or, &branches, 0);
    }

    fn define(&mut self, node: Node, kind: GateKind, operands: &[Node]) {
        let mut fan_ins = [NetId(0); 3];
        for (fan_in, &operand) in fan_ins.iter_mut().zip(operands) {
            *fan_in = self.net(operand);
        }
        let net = self.net(node);
        self.builder.gate(net, kind, &fan_ins[..operands.len()], 0);
    }
}
