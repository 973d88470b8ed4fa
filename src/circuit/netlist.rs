//! Named netlists, which keep every gate and net of their source.

mod builder;
mod lift;
mod names;

pub(crate) use builder::NetlistBuilder;
pub(crate) use lift::Dialect;
pub(crate) use names::{Names, made_legal};

use super::{Circuit, Graph, Latch, Node, Port, Ports};
use crate::base::error::Result;
use crate::base::memory::{Buffer, guard, owned};

/// A net of a [`Netlist`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NetId(u32);

impl NetId {
    /// The net with this index.
    #[inline]
    pub const fn at(index: usize) -> NetId {
        NetId(index as u32)
    }

    /// Its place in the netlist. Fan-ins have lower indices than the gates that read them.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The function of a gate. The first six kinds take any number of fan-ins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum GateKind {
    /// All fan-ins are 1.
    And,
    /// Some fan-in is 0.
    Nand,
    /// Some fan-in is 1.
    Or,
    /// All fan-ins are 0.
    Nor,
    /// An odd number of fan-ins is 1.
    Xor,
    /// An even number of fan-ins is 1.
    Xnor,
    /// Its one fan-in.
    Buf,
    /// The negation of its one fan-in.
    Not,
    /// The second fan-in if the first is 1, else the third.
    Mux,
    /// The constant 0.
    False,
    /// The constant 1.
    True,
}

impl GateKind {
    /// The number of its fan-ins, if that is fixed.
    pub fn arity(self) -> Option<usize> {
        match self {
            GateKind::False | GateKind::True => Some(0),
            GateKind::Buf | GateKind::Not => Some(1),
            GateKind::Mux => Some(3),
            _ => None,
        }
    }

    /// This function of `operands` in `graph`, which serve as scratch space. Wide gates become balanced trees.
    pub(crate) fn make(self, graph: &mut Graph, operands: &mut [Node]) -> Node {
        use GateKind::*;
        type Join = fn(&mut Graph, Node, Node) -> Node;
        let (neutral, join): (Node, Join) = match self {
            And | Nand => (Node::TRUE, Graph::make_and),
            Or | Nor | Buf | Not | False | True => (Node::FALSE, Graph::make_or),
            Xor | Xnor => (Node::FALSE, Graph::make_xor),
            Mux => return graph.make_ite(operands[0], operands[1], operands[2]),
        };
        let mut stride = 1;
        while stride < operands.len() {
            for left in (0..operands.len() - stride).step_by(2 * stride) {
                operands[left] = join(graph, operands[left], operands[left + stride]);
            }
            stride *= 2;
        }
        operands.first().unwrap_or(&neutral).negated_if(matches!(self, Nand | Nor | Xnor | Not | True))
    }
}

/// What gives a net its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Driver<'a> {
    /// It is a primary input.
    Input,
    /// It is the output of a latch.
    Latch,
    /// A gate, with its fan-ins in the order of the source.
    Gate(GateKind, &'a [NetId]),
}

/// One bit of a netlist's state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NetLatch {
    /// The net that it drives.
    pub net: NetId,
    /// The net that it samples.
    pub data: NetId,
    /// Its value in frame 0, or `None` if that is free.
    pub reset: Option<bool>,
}

/// Gates and named nets as a file lists them: nothing is shared or folded, and only the logic of an instance that
/// nothing reads is dropped.
///
/// Nets are numbered in topological order: the inputs, then the latches, then the gates.
pub struct Netlist {
    /// For each net after the inputs and the latches.
    kinds: Buffer<GateKind>,
    /// The fan-ins of net `n` are `fan_ins[starts[n]..starts[n + 1]]`.
    starts: Buffer<u32>,
    fan_ins: Buffer<NetId>,
    interface: Interface,
    names: Names,
    name_of_net: Buffer<u32>,
    net_of_name: Buffer<Option<NetId>>,
    /// Kept apart, since its gates are no hardware.
    dont_cares: Option<Box<Netlist>>,
}

#[derive(Default)]
struct Interface {
    inputs: Buffer<NetId>,
    latches: Buffer<NetLatch>,
    outputs: Buffer<NetId>,
    bad: Buffer<NetId>,
    constraints: Buffer<NetId>,
}

impl Netlist {
    /// The number of nets.
    #[inline]
    pub fn size(&self) -> usize {
        self.name_of_net.len()
    }

    /// All nets, each after its fan-ins.
    pub fn nets(&self) -> impl DoubleEndedIterator<Item = NetId> + ExactSizeIterator + use<> {
        (0..self.size()).map(NetId::at)
    }

    /// What drives a net. Panics if there is no such net.
    #[inline]
    pub fn driver(&self, net: NetId) -> Driver<'_> {
        match net.index().checked_sub(self.inputs().len() + self.latches().len()) {
            Some(gate) => Driver::Gate(self.kinds[gate], self.fan_ins(net)),
            None if net.index() < self.inputs().len() => Driver::Input,
            None => Driver::Latch,
        }
    }

    /// The nets that its gate reads; none for an input or a latch. Panics if there is no such net.
    #[inline]
    pub fn fan_ins(&self, net: NetId) -> &[NetId] {
        &self.fan_ins[self.starts[net.index()] as usize..self.starts[net.index() + 1] as usize]
    }

    /// The primary inputs, in the order of the source.
    pub fn inputs(&self) -> &[NetId] {
        &self.interface.inputs
    }

    /// The latches, in the order of the source.
    pub fn latches(&self) -> &[NetLatch] {
        &self.interface.latches
    }

    /// The primary outputs, in the order of the source. A net may occur more than once.
    pub fn outputs(&self) -> &[NetId] {
        &self.interface.outputs
    }

    /// The nets that are true in a bad state.
    pub fn bad(&self) -> &[NetId] {
        &self.interface.bad
    }

    /// The nets that are assumed true in every frame.
    pub fn constraints(&self) -> &[NetId] {
        &self.interface.constraints
    }

    /// The name of a net, unless it is an inner net of a cover or an expression. Panics if there is no such net.
    pub fn name(&self, net: NetId) -> Option<&str> {
        Some(self.names.get(self.name_of_net[net.index()])).filter(|name| !name.is_empty())
    }

    /// The net with this name.
    pub fn find(&self, name: &str) -> Option<NetId> {
        self.net_of_name[self.names.find(name)? as usize]
    }

    /// The inputs of `network` stand for the inputs and then the latches. Its outputs are the
    /// [don't-cares](Ports::dont_cares), in their order.
    pub(crate) fn set_dont_cares(&mut self, network: Netlist) {
        debug_assert_eq!(network.inputs().len(), self.inputs().len() + self.latches().len());
        debug_assert_eq!(network.outputs().len(), self.outputs().len() + self.latches().len());
        self.dont_cares = Some(Box::new(network));
    }

    /// Copies the gates into `graph`, over new inputs, and returns the node of each net.
    pub(crate) fn add_to(&self, graph: &mut Graph) -> Buffer<Node> {
        self.add_over(graph, &[])
    }

    /// Like [`Netlist::add_to`], but the first nets get the nodes in `sources`.
    fn add_over(&self, graph: &mut Graph, sources: &[Node]) -> Buffer<Node> {
        let (mut nodes, mut operands) = (Buffer::<Node>::new(), Buffer::new());
        nodes.reserve(self.size());
        nodes.extend_from_slice(sources);
        for net in self.nets().skip(sources.len()) {
            let node = match self.driver(net) {
                Driver::Input | Driver::Latch => graph.make_input(),
                Driver::Gate(kind, fan_ins) => {
                    operands.clear();
                    operands.extend(fan_ins.iter().map(|fan_in| nodes[fan_in.index()]));
                    kind.make(graph, &mut operands)
                }
            };
            nodes.push(node);
        }
        nodes
    }

    /// The same logic as a hashed graph, with the [don't-cares](Ports::dont_cares) of its file.
    pub fn to_circuit(&self) -> Result<Circuit> {
        guard(|| {
            let mut graph = Graph::new();
            let nodes = self.add_to(&mut graph);
            let mut dont_cares = Buffer::new();
            if let Some(network) = &self.dont_cares {
                let own = network.add_over(&mut graph, &nodes[..network.inputs().len()]);
                dont_cares.extend(network.outputs().iter().map(|net| own[net.index()]));
            }
            let port = |&net: &NetId| Port { node: nodes[net.index()], name: self.name(net).map(owned) };
            let list = |nets: &[NetId]| nets.iter().map(port).collect::<Buffer<_>>().into_vec();
            let latches = self.latches().iter().map(|latch| {
                let Port { node, name } = port(&latch.net);
                Latch { node, next: nodes[latch.data.index()], reset: latch.reset, name }
            });
            let ports = Ports {
                inputs: list(self.inputs()),
                latches: latches.collect::<Buffer<_>>().into_vec(),
                outputs: list(self.outputs()),
                bad: list(self.bad()),
                constraints: list(self.constraints()),
                dont_cares: dont_cares.into_vec(),
            };
            Ok(Circuit { graph, ports })
        })
    }
}
