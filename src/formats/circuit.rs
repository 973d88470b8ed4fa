//! One entry for all formats of circuits.

use std::path::Path;

use super::input::{Input, quoted};
use super::{aiger, bench};
use crate::Result;
use crate::circuit::{Circuit, Netlist};
use crate::memory::guard;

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
        Ok(if bench::starts_with(line) {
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
        CircuitFormat::Blif => Err(input.error("BLIF is not supported")),
        CircuitFormat::Verilog => Err(input.error("Verilog is not supported")),
    })
}
