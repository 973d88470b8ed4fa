//! Writes a netlist as one flat module of one-bit nets, with an `assign` for each gate and an `always` for each latch.
//! A design with latches gets an extra input for the clock.

use std::fmt;
use std::io::{self, Write};

use super::keywords::is_plain;
use crate::base::{Buffer, Map, owned};
use crate::circuit::{Dialect, Driver, GateKind, NetId, Netlist};

/// An escaped name holds any printable ASCII, but preprocessors may act on a backtick in it.
pub(crate) const DIALECT: Dialect =
    Dialect::new(|character| character.is_ascii_graphic() && character != '`', true);

/// The standard lets a tool refuse a name that is longer than this.
const NAME_LIMIT: usize = 1024;
/// A replacement name keeps this many bytes of the old name, which leaves room for a suffix.
const STEM_LIMIT: usize = 1000;

/// Displays a name, escaped if it needs that.
struct Identifier<'a>(&'a str);

impl fmt::Display for Identifier<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if is_plain(self.0) { formatter.write_str(self.0) } else { write!(formatter, "\\{} ", self.0) }
    }
}

struct Naming<'a> {
    netlist: &'a Netlist,
    /// New names for the nets whose own names tools would reject.
    replaced: Map<NetId, String>,
    suffix: u64,
}

impl<'a> Naming<'a> {
    fn new(netlist: &'a Netlist) -> Naming<'a> {
        let mut naming = Naming { netlist, replaced: Map::default(), suffix: 0 };
        for net in netlist.nets() {
            // Icarus Verilog keeps `#` and `@` for itself.
            if netlist.name(net).is_none_or(|name| name.len() > NAME_LIMIT || matches!(name, "#" | "@")) {
                let name = naming.fresh(netlist.name(net).unwrap_or_default());
                naming.replaced.insert(net, name);
            }
        }
        naming
    }

    /// A name that no net has, and that no other call returns.
    fn fresh(&mut self, stem: &str) -> String {
        loop {
            self.suffix += 1;
            let name = format!("{}_{}", &stem[..stem.len().min(STEM_LIMIT)], self.suffix);
            if self.netlist.find(&name).is_none() {
                return owned(&name);
            }
        }
    }

    fn of(&self, net: NetId) -> Identifier<'_> {
        Identifier(self.replaced.get(&net).map(String::as_str).or(self.netlist.name(net)).unwrap_or_default())
    }
}

/// Writes a netlist that was made for [`DIALECT`].
pub(crate) fn write(netlist: &Netlist, outputs: &[NetId], out: &mut impl Write) -> io::Result<()> {
    let mut naming = Naming::new(netlist);
    let clock = if netlist.find("clock").is_some() { naming.fresh("clock") } else { "clock".into() };
    // A net is a port only once, so any further port on it needs a name of its own.
    let mut is_port: Buffer<bool> = netlist.nets().map(|net| netlist.driver(net) == Driver::Input).collect();
    let aliases: Buffer<Option<String>> = (outputs.iter())
        .map(|&net| {
            let is_taken = std::mem::replace(&mut is_port[net.index()], true);
            is_taken.then(|| naming.fresh(netlist.name(net).unwrap_or_default()))
        })
        .collect();

    let clocks = netlist.latches().first().map(|_| Identifier(&clock));
    let inputs = clocks.into_iter().chain(netlist.inputs().iter().map(|&net| naming.of(net)));
    let output_ports = outputs.iter().zip(&aliases).map(|(&net, alias)| match alias {
        Some(alias) => ("output", Identifier(alias)),
        None => (if netlist.driver(net) == Driver::Latch { "output reg" } else { "output" }, naming.of(net)),
    });
    write!(out, "module top(")?;
    for (position, (kind, name)) in inputs.map(|name| ("input", name)).chain(output_ports).enumerate() {
        write!(out, "{}\n  {kind} {name}", if position == 0 { "" } else { "," })?;
    }
    writeln!(out, "\n);")?;
    for net in netlist.nets().filter(|net| !is_port[net.index()]) {
        let kind = if netlist.driver(net) == Driver::Latch { "reg" } else { "wire" };
        writeln!(out, "  {kind} {};", naming.of(net))?;
    }
    netlist.nets().try_for_each(|net| write_gate(net, &naming, out))?;
    for (&net, alias) in outputs.iter().zip(&aliases) {
        if let Some(alias) = alias {
            writeln!(out, "  assign {} = {};", Identifier(alias), naming.of(net))?;
        }
    }
    for latch in netlist.latches() {
        let name = naming.of(latch.net);
        if let Some(reset) = latch.reset {
            writeln!(out, "  initial {name} = 1'b{};", u8::from(reset))?;
        }
        writeln!(out, "  always @(posedge {clock}) {name} <= {};", naming.of(latch.data))?;
    }
    writeln!(out, "endmodule")
}

fn write_gate(net: NetId, naming: &Naming, out: &mut impl Write) -> io::Result<()> {
    let Driver::Gate(kind, fan_ins) = naming.netlist.driver(net) else { return Ok(()) };
    let operand = |position: usize| naming.of(fan_ins[position]);
    write!(out, "  assign {} = ", naming.of(net))?;
    match kind {
        GateKind::False => writeln!(out, "1'b0;"),
        GateKind::True => writeln!(out, "1'b1;"),
        GateKind::Buf => writeln!(out, "{};", operand(0)),
        GateKind::Not => writeln!(out, "~{};", operand(0)),
        GateKind::And => writeln!(out, "{} & {};", operand(0), operand(1)),
        GateKind::Xor => writeln!(out, "{} ^ {};", operand(0), operand(1)),
        GateKind::Mux => writeln!(out, "{} ? {} : {};", operand(0), operand(1), operand(2)),
        _ => unreachable!("a graph has no such gate"),
    }
}
