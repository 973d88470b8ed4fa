//! Netlists: gates and named nets exactly as a file lists them. Test patterns and delays refer to those gates, which
//! the hashed graph would share and rewrite.

mod builder;
mod from_graph;
mod order;

pub(crate) use builder::NetlistBuilder;
pub(crate) use from_graph::{Dialect, made_legal};
pub(crate) use order::topological_order;

use super::graph::{Circuit, GateKind, Graph, Latch, Node, Port, Ports};
use crate::base::{Buffer, Interner, Poll, Result, guard, owned, to_vec};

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
    /// The kind of each gate. The gates are the nets after the inputs and the latches.
    kinds: Buffer<GateKind>,
    /// The fan-ins of net `n` are `fan_ins[starts[n]..starts[n + 1]]`.
    starts: Buffer<u32>,
    fan_ins: Buffer<NetId>,
    interface: Interface,
    names: Interner,
    name_of_net: Buffer<u32>,
    net_of_name: Buffer<Option<NetId>>,
    /// The logic of BLIF's `.exdc`. It is a netlist of its own because its gates are not part of the hardware.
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

    /// The nets that start the paths when latches are cut, as in full scan: the inputs, then the latches.
    pub(crate) fn sources(&self) -> impl ExactSizeIterator<Item = NetId> + use<> {
        self.nets().take(self.inputs().len() + self.latches().len())
    }

    /// The nets that end those paths: the outputs, the bad states, then the data nets of the latches.
    pub(crate) fn sinks(&self) -> impl Iterator<Item = NetId> {
        self.outputs().iter().chain(self.bad()).copied().chain(self.latches().iter().map(|latch| latch.data))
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

    /// Copies the gates into `graph`, and returns the node of each net. The first nets get the nodes in `sources`, and
    /// any other inputs and latches get new inputs.
    pub(crate) fn add_to(&self, graph: &mut Graph, sources: &[Node], poll: Poll) -> Result<Buffer<Node>> {
        let (mut nodes, mut operands) = (Buffer::<Node>::new(), Buffer::new());
        nodes.reserve(self.size());
        nodes.extend_from_slice(sources);
        for net in self.nets().skip(sources.len()) {
            let node = match self.driver(net) {
                Driver::Input | Driver::Latch => graph.make_input(),
                Driver::Gate(kind, fan_ins) => {
                    operands.refill(fan_ins.iter().map(|fan_in| nodes[fan_in.index()]));
                    kind.make(graph, &mut operands)
                }
            };
            nodes.push(node);
            poll()?;
        }
        Ok(nodes)
    }

    /// The same logic as a hashed graph, with the [don't-cares](Ports::dont_cares) of its file.
    pub fn to_circuit(&self) -> Result<Circuit> {
        guard(|| {
            let mut graph = Graph::new();
            let nodes = self.add_to(&mut graph, &[], &mut || Ok(()))?;
            let mut dont_cares = Buffer::new();
            if let Some(network) = &self.dont_cares {
                let own = network.add_to(&mut graph, &nodes[..network.inputs().len()], &mut || Ok(()))?;
                dont_cares.extend(network.outputs().iter().map(|net| own[net.index()]));
            }
            let port = |&net: &NetId| Port { node: nodes[net.index()], name: self.name(net).map(owned) };
            let list = |nets: &[NetId]| to_vec(nets.iter().map(port));
            let latches = self.latches().iter().map(|latch| {
                let Port { node, name } = port(&latch.net);
                Latch { node, next: nodes[latch.data.index()], reset: latch.reset, name }
            });
            let ports = Ports {
                inputs: list(self.inputs()),
                latches: to_vec(latches),
                outputs: list(self.outputs()),
                bad: list(self.bad()),
                constraints: list(self.constraints()),
                dont_cares: dont_cares.into_vec(),
            };
            Ok(Circuit { graph, ports })
        })
    }
}
