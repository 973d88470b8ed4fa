//! A netlist as a tester with full scan sees it: each flip-flop is an input and an output, and each net knows its
//! readers. A *stem* is a net that is not read by exactly one gate pin. The nets whose only path leads to a stem form
//! its *fan-out-free region*.

use super::faults::{Fault, Reader};
use crate::base::{Buffer, Result};
use crate::circuit::{Driver, GateKind, NetId, Netlist};
use crate::eda::common::Job;

pub(super) struct Scan<'a> {
    pub netlist: &'a Netlist,
    /// The primary outputs, the bad states, then the data nets of the flip-flops.
    pub outputs: Buffer<NetId>,
    /// The readers of net `n` are `readers[starts[n]..starts[n + 1]]`, the easiest to observe first.
    starts: Buffer<usize>,
    readers: Buffer<Reader>,
    /// What [`Netlist::driver`] says of each net, in a form that is faster for the simulator.
    gates: Buffer<(GateKind, &'a [NetId])>,
    stems: Buffer<NetId>,
    /// For each net, the number of side inputs on its easiest path to an output, or `NO_PATH`.
    distances: Buffer<u32>,
}

const NO_PATH: u32 = u32::MAX;

impl<'a> Scan<'a> {
    pub fn new(job: &mut Job, netlist: &'a Netlist) -> Result<Scan<'a>> {
        let outputs: Buffer<NetId> = netlist.sinks().collect();
        let mut distances = Buffer::filled(netlist.size(), NO_PATH);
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
                job.poll()?;
            }
        }
        job.sort(&mut wires)?;
        let (mut starts, mut readers, mut gates) = (Buffer::filled(1, 0), Buffer::new(), Buffer::new());
        for net in netlist.nets() {
            readers.extend(wires[readers.len()..].iter().take_while(|wire| wire.0 == net).map(|wire| wire.2));
            starts.push(readers.len());
            gates.push(match netlist.driver(net) {
                Driver::Gate(kind, fan_ins) => (kind, fan_ins),
                Driver::Input | Driver::Latch => (GateKind::Buf, &[][..]),
            });
            job.poll()?;
        }
        let mut scan =
            Scan { netlist, outputs, starts, readers, gates, stems: netlist.nets().collect(), distances };
        for net in netlist.nets().rev() {
            if let Some((gate, _)) = scan.only_pin(net) {
                scan.stems[net.index()] = scan.stem(gate);
            }
        }
        Ok(scan)
    }

    /// The primary inputs and the flip-flops, which are the first nets.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = NetId> + use<> {
        self.netlist.sources()
    }

    /// The kind and the fan-ins of the gate that drives a net. An input counts as a buffer without fan-ins.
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

    /// The pins through which a fault passes on its way to its stem.
    #[inline]
    pub fn pins_to_stem(&self, fault: Fault) -> impl Iterator<Item = (NetId, u32)> + use<'a, '_> {
        std::iter::successors(fault.first_pin(self), |&(gate, _)| self.only_pin(gate))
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

    pub fn reaches_output(&self, net: NetId) -> bool {
        self.distances[net.index()] != NO_PATH
    }
}
