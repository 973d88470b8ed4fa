//! A netlist as a tester sees it: flip-flops cut, and each net with its readers.

use super::faults::Reader;
use super::filled;
use crate::base::memory::Buffer;
use crate::circuit::{Driver, GateKind, NetId, Netlist};

pub(super) struct Scan<'a> {
    pub netlist: &'a Netlist,
    /// The primary inputs and the flip-flops, which are the first nets.
    pub input_count: usize,
    pub outputs: Buffer<NetId>,
    /// The readers of net `n` are `readers[starts[n]..starts[n + 1]]`, the easiest to observe first.
    starts: Buffer<usize>,
    readers: Buffer<Reader>,
    gates: Buffer<(GateKind, &'a [NetId])>,
    stems: Buffer<NetId>,
    /// The side inputs on the easiest path to an output, or `NO_PATH`.
    distances: Buffer<u32>,
}

const NO_PATH: u32 = u32::MAX;

impl<'a> Scan<'a> {
    pub fn new(netlist: &'a Netlist) -> Scan<'a> {
        let ports = netlist.outputs().iter().chain(netlist.bad()).copied();
        let outputs: Buffer<NetId> = ports.chain(netlist.latches().iter().map(|latch| latch.data)).collect();
        let mut distances = filled(netlist.size(), NO_PATH);
        let mut wires = Buffer::new();
        for (position, &net) in outputs.iter().enumerate() {
            distances[net.index()] = 0;
            wires.push((net, 0, Reader::Output(position as u32)));
        }
        for gate in netlist.nets().rev() {
            let fan_ins = netlist.fan_ins(gate);
            for (pin, &net) in fan_ins.iter().enumerate() {
                let distance = distances[gate.index()].saturating_add(fan_ins.len() as u32 - 1);
                distances[net.index()] = distances[net.index()].min(distance);
                wires.push((net, distance, Reader::Pin(gate, pin as u32)));
            }
        }
        wires.sort_unstable();
        let gate = |net| match netlist.driver(net) {
            Driver::Gate(kind, fan_ins) => (kind, fan_ins),
            Driver::Input | Driver::Latch => (GateKind::Buf, &[][..]),
        };
        let mut scan = Scan {
            netlist,
            input_count: netlist.inputs().len() + netlist.latches().len(),
            outputs,
            starts: (0..=netlist.size())
                .map(|net| wires.partition_point(|wire| wire.0.index() < net))
                .collect(),
            readers: wires.iter().map(|wire| wire.2).collect(),
            gates: netlist.nets().map(gate).collect(),
            stems: netlist.nets().collect(),
            distances,
        };
        for net in netlist.nets().rev() {
            if let Some((gate, _)) = scan.only_pin(net) {
                scan.stems[net.index()] = scan.stem(gate);
            }
        }
        scan
    }

    pub fn inputs(&self) -> impl Iterator<Item = NetId> + use<> {
        self.netlist.nets().take(self.input_count)
    }

    /// An input counts as a buffer of nothing.
    #[inline]
    pub fn gate(&self, net: NetId) -> (GateKind, &'a [NetId]) {
        self.gates[net.index()]
    }

    #[inline]
    pub fn readers(&self, net: NetId) -> &[Reader] {
        &self.readers[self.starts[net.index()]..self.starts[net.index() + 1]]
    }

    /// The gates that read a net, once for each pin.
    #[inline]
    pub fn fan_outs(&self, net: NetId) -> impl Iterator<Item = NetId> {
        self.readers(net).iter().filter_map(|reader| reader.pin().map(|(gate, _)| gate))
    }

    /// The gate and pin that read a net, if nothing else does.
    #[inline]
    pub fn only_pin(&self, net: NetId) -> Option<(NetId, u32)> {
        if let [reader] = self.readers(net) { reader.pin() } else { None }
    }

    /// The net at which the fan-out-free region of `net` ends.
    #[inline]
    pub fn stem(&self, net: NetId) -> NetId {
        self.stems[net.index()]
    }

    #[inline]
    pub fn is_output(&self, net: NetId) -> bool {
        matches!(self.readers(net).first(), Some(Reader::Output(_)))
    }

    /// Where the easiest path from `net` ends.
    pub fn nearest_output(&self, mut net: NetId) -> NetId {
        while let Some(&Reader::Pin(gate, _)) = self.readers(net).first() {
            net = gate;
        }
        net
    }

    pub fn reaches_output(&self, net: NetId) -> bool {
        self.distances[net.index()] != NO_PATH
    }
}

/// The value of one fan-in that settles a gate whatever the others are.
#[inline]
pub(super) fn controlling_value(kind: GateKind) -> Option<bool> {
    match kind {
        GateKind::And | GateKind::Nand => Some(false),
        GateKind::Or | GateKind::Nor => Some(true),
        _ => None,
    }
}
