//! One entry for all formats of circuits.

use std::io::{BufWriter, Write};
use std::path::Path;

use super::{aiger, bench, blif, verilog};
use crate::base::memory::guard;
use crate::circuit::{Circuit, NetId, Netlist, Ports};
use crate::formats::common::OriginalBytes;
use crate::formats::common::{Input, quoted};
use crate::{Error, Result};

/// A file format for circuits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CircuitFormat {
    /// Binary AIGER 1.9, `.aig`.
    Aiger,
    /// ASCII AIGER 1.9, `.aag`.
    AsciiAiger,
    /// BENCH, `.bench`.
    Bench,
    /// BLIF, `.blif`.
    Blif,
    /// Structural Verilog, `.v`.
    Verilog,
}

impl CircuitFormat {
    /// The format that the content shows, or `None` if it is no circuit, as with DIMACS.
    ///
    /// It consumes leading blank lines and `#` comments, and waits for no more than one further line.
    pub fn detect(input: &mut Input) -> Result<Option<CircuitFormat>> {
        let line = first_line(input)?;
        let word = line.split(u8::is_ascii_whitespace).next().unwrap_or_default();
        let verilog = ["//", "/*", "(*", "`", "module", "macromodule", "primitive"];
        Ok(if guard(|| Ok(bench::starts_with(line)))? {
            Some(CircuitFormat::Bench)
        } else if word.eq_ignore_ascii_case(b"aig") {
            Some(CircuitFormat::Aiger)
        } else if word.eq_ignore_ascii_case(b"aag") {
            Some(CircuitFormat::AsciiAiger)
        } else if word.starts_with(b".") {
            Some(CircuitFormat::Blif)
        } else {
            verilog.iter().any(|start| word.starts_with(start.as_bytes())).then_some(CircuitFormat::Verilog)
        })
    }

    /// The format that a file's extension names, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<CircuitFormat> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "aig" => Some(CircuitFormat::Aiger),
            "aag" => Some(CircuitFormat::AsciiAiger),
            "bench" => Some(CircuitFormat::Bench),
            "blif" => Some(CircuitFormat::Blif),
            "v" => Some(CircuitFormat::Verilog),
            _ => None,
        }
    }
}

/// The first line that is neither blank nor a `#` comment, which stays unread.
fn first_line<'a>(input: &'a mut Input) -> Result<&'a [u8]> {
    while input.skip_space()? == Some(b'#') {
        input.skip_line()?;
    }
    let mut length = 0;
    while input.lookahead(length + 1)?.get(length).is_some_and(|byte| !b"\r\n".contains(byte)) {
        length += 1;
    }
    input.lookahead(length)
}

fn required_format(input: &mut Input) -> Result<CircuitFormat> {
    if let Some(format) = CircuitFormat::detect(input)? {
        return Ok(format);
    }
    let line = first_line(input)?;
    let found = if line.is_empty() { "nothing".into() } else { quoted(line) };
    Err(input.error(format!("found {found}: expected a circuit in AIGER, BENCH, BLIF or structural Verilog")))
}

/// Reads a circuit in any [`CircuitFormat`], told by content, into a hashed graph.
pub fn read_circuit(mut input: Input) -> Result<Circuit> {
    guard(|| match required_format(&mut input)? {
        CircuitFormat::Aiger | CircuitFormat::AsciiAiger => Ok(aiger::read(input)?.into_circuit()),
        _ => read_netlist(input)?.to_circuit(),
    })
}

/// Reads a circuit in any [`CircuitFormat`], told by content, and keeps all its gates and nets.
pub fn read_netlist(mut input: Input) -> Result<Netlist> {
    guard(|| match required_format(&mut input)? {
        CircuitFormat::Aiger | CircuitFormat::AsciiAiger => aiger::read(input)?.to_netlist(),
        CircuitFormat::Bench => bench::read(input),
        CircuitFormat::Blif => blif::read(input),
        CircuitFormat::Verilog => verilog::read(input),
    })
}

/// Writes the ports of a circuit, in their order, and the gates that they depend on. `out` needs no buffer.
///
/// Names are made legal for the format, and stay distinct. A format with no bad states takes them as its
/// outputs if there are no others. Whatever else it cannot hold is refused before anything is written.
pub fn write_circuit(circuit: &Circuit, format: CircuitFormat, out: impl Write) -> Result<()> {
    guard(|| {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let written = match format {
            CircuitFormat::Aiger => aiger::Aig::from_circuit(circuit)?.write(true, &mut out),
            CircuitFormat::AsciiAiger => aiger::Aig::from_circuit(circuit)?.write(false, &mut out),
            CircuitFormat::Bench => {
                refuse_properties(&circuit.ports, "BENCH")?;
                refuse_resets(&circuit.ports)?;
                let netlist = Netlist::in_dialect(circuit, bench::DIALECT)?;
                bench::write(&netlist, properties(&netlist), &mut OriginalBytes(&mut out))
            }
            CircuitFormat::Blif => {
                refuse_properties(&circuit.ports, "BLIF")?;
                let netlist = Netlist::in_dialect(circuit, blif::DIALECT)?;
                blif::write(&netlist, properties(&netlist), &mut OriginalBytes(&mut out))
            }
            CircuitFormat::Verilog => {
                refuse_properties(&circuit.ports, "Verilog")?;
                let netlist = Netlist::in_dialect(circuit, verilog::DIALECT)?;
                verilog::write(&netlist, properties(&netlist), &mut out)
            }
        };
        written.and_then(|()| out.flush()).map_err(Error::from)
    })
}

fn properties(netlist: &Netlist) -> &[NetId] {
    if netlist.bad().is_empty() { netlist.outputs() } else { netlist.bad() }
}

/// For a format whose only kind of property is the output.
fn refuse_properties(ports: &Ports, format: &str) -> Result<()> {
    let (what, port) = match (ports.constraints.first(), ports.bad.first()) {
        (Some(constraint), _) => ("constraints", constraint),
        (None, Some(bad)) if !ports.outputs.is_empty() => ("bad states beside outputs", bad),
        _ => return Ok(()),
    };
    let example = port.name.as_ref().map(|name| format!(", such as {}", quoted(name.as_bytes())));
    Err(Error::InvalidArgument(format!(
        "{format} cannot hold {what}{}: write AIGER",
        example.unwrap_or_default()
    )))
}

fn refuse_resets(ports: &Ports) -> Result<()> {
    let Some(position) = ports.latches.iter().position(|latch| latch.reset != Some(false)) else {
        return Ok(());
    };
    let latch = &ports.latches[position];
    let name = latch.name.as_ref().map_or(position.to_string(), |name| quoted(name.as_bytes()));
    let start = if latch.reset.is_some() { "starts at 1" } else { "is uninitialised" };
    Err(Error::InvalidArgument(format!("BENCH cannot hold latch {name}, which {start}: write AIGER or BLIF")))
}
