//! The entry points for circuits: they tell the format of a file, and call the reader or the writer of that format.

use std::io::{BufWriter, Write};
use std::path::Path;

use super::{aiger, bench, blif, verilog};
use crate::base::{Error, Result, guard};
use crate::circuit::{Circuit, Netlist, Ports};
use crate::formats::common::{Input, OriginalBytes, ends_line, quoted, truncated, unsupported};

/// A file format for circuits. [`str::parse`] takes the extension of a format, in any letter case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString)]
#[strum(ascii_case_insensitive)]
pub enum CircuitFormat {
    /// Binary AIGER 1.9, `.aig`.
    #[strum(serialize = "aig")]
    Aiger,
    /// ASCII AIGER 1.9, `.aag`.
    #[strum(serialize = "aag")]
    AsciiAiger,
    /// BENCH, `.bench`.
    Bench,
    /// BLIF, `.blif`.
    Blif,
    /// Structural Verilog, `.v`.
    #[strum(serialize = "v")]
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
        path.as_ref().extension()?.to_str()?.parse().ok()
    }
}

/// Skips blank lines and `#` comments, and returns the next line without consuming it.
fn first_line<'a>(input: &'a mut Input) -> Result<&'a [u8]> {
    while input.skip_space()? == Some(b'#') {
        input.skip_line()?;
    }
    let mut length = 0;
    while input.lookahead(length + 1)?.get(length).is_some_and(|&byte| !ends_line(byte)) {
        length += 1;
    }
    input.lookahead(length)
}

fn required_format(input: &mut Input) -> Result<CircuitFormat> {
    if let Some(format) = CircuitFormat::detect(input)? {
        return Ok(format);
    }
    const EXPECTED: &str = "expected a circuit in AIGER, BENCH, BLIF or structural Verilog";
    Err(match first_line(input)? {
        [] => truncated(format!("found nothing: {EXPECTED}")),
        line => unsupported(format!("found {}: {EXPECTED}", quoted(line))),
    })
}

/// Reads a circuit in any [`CircuitFormat`], told by content, into a hashed graph.
pub fn read_circuit(mut input: Input) -> Result<Circuit> {
    input.read_with(|input| match required_format(input)? {
        CircuitFormat::Aiger | CircuitFormat::AsciiAiger => Ok(aiger::read(input)?.into_circuit()),
        _ => netlist(input)?.to_circuit(),
    })
}

/// Reads a circuit in any [`CircuitFormat`], told by content, and keeps all its gates and nets.
pub fn read_netlist(mut input: Input) -> Result<Netlist> {
    input.read_with(netlist)
}

fn netlist(input: &mut Input) -> Result<Netlist> {
    match required_format(input)? {
        CircuitFormat::Aiger | CircuitFormat::AsciiAiger => aiger::read(input)?.to_netlist(),
        CircuitFormat::Bench => bench::read(input),
        CircuitFormat::Blif => blif::read(input),
        CircuitFormat::Verilog => verilog::read(input),
    }
}

/// Writes the ports of a circuit, in their order, and the gates that they depend on. `out` needs no buffer.
///
/// Names are made legal for the format, and stay distinct. A format with no bad states takes them as its
/// outputs if there are no others. Whatever else it cannot hold is refused before anything is written.
pub fn write_circuit(circuit: &Circuit, format: CircuitFormat, out: impl Write) -> Result<()> {
    guard(|| {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let (name, dialect) = match format {
            CircuitFormat::Aiger | CircuitFormat::AsciiAiger => {
                aiger::Aig::from_circuit(circuit)?.write(format == CircuitFormat::Aiger, &mut out)?;
                return Ok(out.flush()?);
            }
            CircuitFormat::Bench => ("BENCH", bench::DIALECT),
            CircuitFormat::Blif => ("BLIF", blif::DIALECT),
            CircuitFormat::Verilog => ("Verilog", verilog::DIALECT),
        };
        refuse_properties(&circuit.ports, name)?;
        if format == CircuitFormat::Bench {
            refuse_resets(&circuit.ports)?;
        }
        let netlist = Netlist::in_dialect(circuit, dialect)?;
        let outputs = if netlist.bad().is_empty() { netlist.outputs() } else { netlist.bad() };
        match format {
            CircuitFormat::Bench => bench::write(&netlist, outputs, &mut OriginalBytes::new(&mut out)),
            CircuitFormat::Blif => blif::write(&netlist, outputs, &mut OriginalBytes::new(&mut out)),
            _ => verilog::write(&netlist, outputs, &mut out),
        }?;
        Ok(out.flush()?)
    })
}

/// Refuses constraints, and bad states beside outputs, for a format that has only outputs.
fn refuse_properties(ports: &Ports, format: &str) -> Result<()> {
    let (what, port) = match (ports.constraints.first(), ports.bad.first()) {
        (Some(constraint), _) => ("constraints", constraint),
        (None, Some(bad)) if !ports.outputs.is_empty() => ("bad states beside outputs", bad),
        _ => return Ok(()),
    };
    let example = port.name.as_ref().map(|name| format!(", such as {}", quoted(name.as_bytes())));
    let example = example.unwrap_or_default();
    Err(Error::InvalidArgument(format!("{format} cannot hold {what}{example}: write AIGER")))
}

/// In BENCH every latch starts at 0.
fn refuse_resets(ports: &Ports) -> Result<()> {
    let Some(position) = ports.latches.iter().position(|latch| latch.reset != Some(false)) else {
        return Ok(());
    };
    let latch = &ports.latches[position];
    let name = latch.name.as_ref().map_or(position.to_string(), |name| quoted(name.as_bytes()));
    let start = if latch.reset.is_some() { "starts at 1" } else { "is uninitialised" };
    Err(Error::InvalidArgument(format!("BENCH cannot hold latch {name}, which {start}: write AIGER or BLIF")))
}
