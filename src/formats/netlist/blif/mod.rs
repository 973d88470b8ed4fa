//! BLIF, the Berkeley Logic Interchange Format.
//!
//! Reading has three steps: [`parse`] reads each model and breaks its covers into gates, [`link`] checks the
//! hierarchy and bounds its size, and [`flatten`] copies the models into one netlist. This file has the parsed form
//! and the writer.

mod cover;
mod dont_cares;
mod flatten;
mod link;
mod parse;

use std::io::{self, Write};
use std::ops::Range;

use super::shared::Direction;
use crate::base::{Buffer, Interner, Map, Result};
use crate::circuit::{Dialect, Driver, GateKind, NetId, Netlist, NetlistBuilder};
use crate::formats::common::Input;

pub(super) const DIALECT: Dialect = Dialect::new(
    |character| !character.is_whitespace() && !character.is_control() && !"#\\=".contains(character),
    true,
);

/// The models of a file. The first is the circuit.
#[derive(Default)]
struct Design {
    /// The number of a model's name is the model's index in `models`.
    names: Interner,
    models: Buffer<Model>,
    /// The `.exdc` network of the first model.
    dont_cares: Option<Model>,
}

/// A `.model`, with its covers broken into gates. A net is identified by the number of its name in `nets`.
#[derive(Default)]
struct Model {
    nets: Interner,
    /// Ports, with the line of each.
    inputs: Buffer<(u32, u64)>,
    outputs: Buffer<(u32, u64)>,
    /// The nets of `.clock`, with the line of each.
    clocks: Buffer<(u32, u64)>,
    /// The nets that an instance of this model may connect.
    pins: Map<u32, Direction>,
    gates: Buffer<Gate>,
    fan_ins: Buffer<u32>,
    latches: Buffer<Latch>,
    instances: Buffer<Instance>,
    /// The line of its `.exdc`.
    dont_cares_line: Option<u64>,
}

impl Model {
    /// Adds the gates to `builder`. `nets` has the builder's net for each net of the model.
    fn copy_gates(&self, nets: &[NetId], builder: &mut NetlistBuilder) {
        let mut fan_ins = Buffer::new();
        for gate in &self.gates {
            fan_ins.refill(self.fan_ins[gate.fan_ins.clone()].iter().map(|&fan_in| nets[fan_in as usize]));
            builder.gate(nets[gate.net as usize], gate.kind, &fan_ins, gate.line);
        }
    }
}

struct Gate {
    net: u32,
    kind: GateKind,
    /// A range of [`Model::fan_ins`].
    fan_ins: Range<usize>,
    line: u64,
}

struct Latch {
    net: u32,
    data: u32,
    reset: Option<bool>,
    /// The clock's net, and whether its rising edge counts.
    clock: Option<(u32, bool)>,
    line: u64,
}

/// A `.subckt`.
struct Instance {
    model: String,
    /// The name of a pin of the instantiated model, and a net of the model that has the instance.
    connections: Buffer<(String, u32)>,
    line: u64,
}

pub(super) fn read(input: &mut Input) -> Result<Netlist> {
    let mut design = parse::parse(input)?;
    let network = design.dont_cares.take();
    let mut netlist = flatten::flatten(design, input.name())?;
    if let Some(network) = network {
        netlist.set_dont_cares(dont_cares::netlist(&network, &netlist, input.name())?);
    }
    Ok(netlist)
}

/// Writes a netlist that was made for [`DIALECT`].
pub(super) fn write(netlist: &Netlist, outputs: &[NetId], out: &mut impl Write) -> io::Result<()> {
    const NAMES_PER_LINE: usize = 8;
    let name = |net: NetId| netlist.name(net).unwrap_or_default();
    writeln!(out, ".model circuit")?;
    for (command, nets) in [(".inputs", netlist.inputs()), (".outputs", outputs)] {
        for nets in nets.chunks(NAMES_PER_LINE) {
            write!(out, "{command}")?;
            nets.iter().try_for_each(|&net| write!(out, " {}", name(net)))?;
            writeln!(out)?;
        }
    }
    for latch in netlist.latches() {
        writeln!(out, ".latch {} {} {}", name(latch.data), name(latch.net), latch.reset.map_or(3, u8::from))?;
    }
    for net in netlist.nets() {
        let Driver::Gate(kind, fan_ins) = netlist.driver(net) else { continue };
        let cover = match kind {
            GateKind::And => "11 1\n",
            GateKind::Xor => "10 1\n01 1\n",
            GateKind::Mux => "11- 1\n0-1 1\n",
            GateKind::Buf => "1 1\n",
            GateKind::Not => "0 1\n",
            GateKind::True => "1\n",
            GateKind::False => "",
            _ => unreachable!("a graph has no such gate"),
        };
        write!(out, ".names")?;
        fan_ins.iter().try_for_each(|&fan_in| write!(out, " {}", name(fan_in)))?;
        write!(out, " {}\n{cover}", name(net))?;
    }
    writeln!(out, ".end")
}
