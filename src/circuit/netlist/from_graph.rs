//! Converts a graph to a netlist, for the file formats that need one. Negated edges become NOT gates, constants become
//! gates, and every net gets a unique name that is legal in the format.

use super::{NetId, Netlist, NetlistBuilder};
use crate::base::{Buffer, Map, Result, append, guard, owned};
use crate::circuit::graph::{Circuit, Gate, GateKind, Node, Ports};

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
        let (builder, nets) = (NetlistBuilder::new("<circuit>"), Buffer::filled(2 * size, None));
        let mut converter = Converter { builder, dialect, nets, suffix: 0 };
        let sinks = converter.name_ports(ports);
        for port in &ports.inputs {
            let net = converter.net(port.node);
            converter.builder.input(net, 0);
        }
        gates.for_each(|(node, gate)| converter.add_gate(node, gate));
        for latch in &ports.latches {
            let (net, data) = (converter.net(latch.node), converter.net(latch.next));
            converter.builder.latch(net, data, latch.reset, 0);
        }
        for &(node, net) in &sinks {
            // A port whose node already has a net of another name repeats that net through a buffer.
            let source = converter.net(node);
            if source != net && !converter.builder.is_driven(net) {
                converter.builder.gate(net, GateKind::Buf, &[source], 0);
            }
        }
        converter.builder.finish()
    }
}

struct Converter {
    builder: NetlistBuilder,
    dialect: Dialect,
    /// The net of each node, indexed by the node's bits.
    nets: Buffer<Option<NetId>>,
    /// The last suffix that was tried to make a name unique. It never goes back, so few tries are needed.
    suffix: u64,
}

impl Converter {
    /// Gives every port a net. Returns the node and the net of each output, bad state and constraint.
    fn name_ports(&mut self, ports: &Ports) -> Buffer<(Node, NetId)> {
        // Names that can stay as they are come first, so that no invented name takes their place.
        let (mut kept, mut sinks) = (Map::default(), Buffer::new());
        for (_, _, node, name) in ports.signals() {
            let name = name.filter(|name| !name.is_empty() && name.chars().all(self.dialect.is_legal));
            if let Some(name) = name.filter(|name| self.builder.names.find(name).is_none()) {
                kept.insert((node, Some(name)), self.builder.net(name));
            }
        }
        for (kind, position, node, name) in ports.signals() {
            let net = match (kept.get(&(node, name)), name) {
                (Some(&net), _) => net,
                (None, None | Some("")) => self.unique_net(format!("{kind}{position}")),
                (None, Some(name)) => self.unique_net(made_legal(name, self.dialect.is_legal)),
            };
            self.nets[node.bits() as usize].get_or_insert(net);
            match kind {
                'o' => self.builder.interface.outputs.push(net),
                'b' => self.builder.interface.bad.push(net),
                'c' => self.builder.interface.constraints.push(net),
                _ => continue,
            }
            sinks.push((node, net));
        }
        sinks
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
        let kind = match (node.plain() == Node::FALSE, node.is_negated()) {
            _ if self.builder.is_driven(net) => return net,
            (false, false) => return net,
            (false, true) => GateKind::Not,
            (true, false) => GateKind::False,
            (true, true) => GateKind::True,
        };
        let operand = (kind == GateKind::Not).then(|| self.net(!node));
        self.builder.gate(net, kind, operand.as_slice(), 0);
        net
    }

    fn add_gate(&mut self, node: Node, gate: Gate) {
        let (mut kind, mut fan_ins) = (gate.kind().expect("inputs are not listed"), [NetId(0); 3]);
        if let (Gate::Ite([condition, then, otherwise]), false) = (gate, self.dialect.has_multiplexers) {
            kind = GateKind::Or;
            fan_ins[0] = self.add_branch(node, "then", [condition, then]);
            fan_ins[1] = self.add_branch(node, "else", [!condition, otherwise]);
        } else {
            fan_ins.iter_mut().zip(gate.operands()).for_each(|(net, &operand)| *net = self.net(operand));
        }
        let net = self.net(node);
        self.builder.gate(net, kind, &fan_ins[..kind.arity().unwrap_or(2)], 0);
    }

    /// Adds one of the two ANDs that, with an OR, replace a multiplexer.
    fn add_branch(&mut self, multiplexer: Node, branch: &str, operands: [Node; 2]) -> NetId {
        let fan_ins = operands.map(|operand| self.net(operand));
        let net = self.unique_net(format!("n{}_{branch}", multiplexer.bits()));
        self.builder.gate(net, GateKind::And, &fan_ins, 0);
        net
    }
}
