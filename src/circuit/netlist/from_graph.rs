//! Converts a graph to a netlist, for the file formats that need one. Negated edges become NOT gates, constants become
//! gates, and every net gets a unique name that is legal in the format.

use super::{NetId, Netlist, NetlistBuilder};
use crate::base::{Buffer, Map, Result, append, guard, owned};
use crate::circuit::graph::{Circuit, Gate, GateKind, Node, Port, Ports};

/// Which names and gates a file format can express.
#[derive(Clone, Copy)]
pub(crate) struct Dialect {
    /// Whether a name may have this character. Any other becomes `_`.
    is_legal: fn(char) -> bool,
    /// If not, a multiplexer becomes two ANDs and an OR.
    has_multiplexers: bool,
}

impl Dialect {
    pub const ANY: Dialect = Dialect::new(|_| true, true);

    pub const fn new(is_legal: fn(char) -> bool, has_multiplexers: bool) -> Dialect {
        Dialect { is_legal, has_multiplexers }
    }
}

/// A copy of `name` with `_` for each character that is not legal.
pub(crate) fn made_legal(name: &str, is_legal: impl Fn(char) -> bool) -> String {
    // `_` is no longer than any character, so the copy has enough capacity and cannot fail to grow.
    let mut copy = owned(name);
    copy.clear();
    copy.extend(name.chars().map(|character| if is_legal(character) { character } else { '_' }));
    copy
}

impl Netlist {
    /// The gates that the ports of `circuit` depend on, with a NOT gate for each node that is read negated.
    ///
    /// Every net has a name. Ports keep theirs, with a suffix where two different signals have the same.
    pub fn from_circuit(circuit: &Circuit) -> Result<Netlist> {
        guard(|| Netlist::in_dialect(circuit, Dialect::ANY))
    }

    /// Like [`Netlist::from_circuit`], for a format that cannot express everything.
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
        let mut converter = Converter::new(size, dialect.is_legal);
        let [outputs, bad, constraints] = converter.name_ports(ports);
        for port in &ports.inputs {
            let net = converter.net(port.node);
            converter.builder.input(net, 0);
        }
        for (node, gate) in gates {
            match gate {
                Gate::Ite(operands) if !dialect.has_multiplexers => {
                    converter.expand_multiplexer(node, operands)
                }
                _ => converter.define(node, gate.kind().expect("inputs are not listed"), gate.operands()),
            }
        }
        for latch in &ports.latches {
            let (net, data) = (converter.net(latch.node), converter.net(latch.next));
            converter.builder.latch(net, data, latch.reset, 0);
        }
        let sinks = ports.outputs.iter().chain(&ports.bad).chain(&ports.constraints);
        for (port, &net) in sinks.zip(outputs.iter().chain(&bad).chain(&constraints)) {
            let source = converter.net(port.node);
            if source != net && converter.buffers.insert(net, ()).is_none() {
                converter.builder.gate(net, GateKind::Buf, &[source], 0);
            }
        }
        let interface = &mut converter.builder.interface;
        (interface.outputs, interface.bad, interface.constraints) = (outputs, bad, constraints);
        converter.builder.finish()
    }
}

struct Converter {
    builder: NetlistBuilder,
    legal: fn(char) -> bool,
    /// The net of each node, indexed by the node's bits.
    nets: Buffer<Option<NetId>>,
    /// For each node, whether `net` has been called, which adds the gate of a negation or a constant.
    driven: Buffer<bool>,
    /// The ports that already have their BUF gate. A port needs one if its node's net has another name.
    buffers: Map<NetId, ()>,
    /// The last suffix that was tried to make a name unique. It never goes back, so few tries are needed.
    suffix: u64,
}

impl Converter {
    fn new(size: usize, legal: fn(char) -> bool) -> Converter {
        let (mut nets, mut driven) = (Buffer::new(), Buffer::new());
        nets.resize(2 * size, None);
        driven.resize(2 * size, false);
        let builder = NetlistBuilder::new("<circuit>");
        Converter { builder, legal, nets, driven, buffers: Map::default(), suffix: 0 }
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
                    self.unique_net(match name.filter(|name| !name.is_empty()) {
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
    fn unique_net(&mut self, mut name: String) -> NetId {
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
        let net = self.nets[bits].unwrap_or_else(|| self.unique_net(format!("n{bits}")));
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

    fn expand_multiplexer(&mut self, node: Node, [condition, then, otherwise]: [Node; 3]) {
        let branches =
            [([condition, then], "then"), ([!condition, otherwise], "else")].map(|(operands, word)| {
                let fan_ins = operands.map(|operand| self.net(operand));
                let net = self.unique_net(format!("n{}_{word}", node.bits()));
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
