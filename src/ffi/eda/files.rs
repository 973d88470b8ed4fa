//! Circuits are read from AIGER, BENCH, BLIF and Verilog files, which may be compressed. Every file that satcore
//! writes appears whole or not at all.

use std::path::Path;

use crate::ffi::prelude::*;
use crate::formats::{self, CircuitFormat, OutputFile};

/// Reads a circuit into the solver's graph, and returns its number. Nothing is asserted, not even its constraints.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_read_circuit(solver: Option<&Handle>, path: Text) -> c_int {
    call(solver, |state| state.add_circuit(&formats::read_circuit(path.open()?)?))
}

/// The format that the path's extension names.
pub const SATCORE_FORMAT_FROM_PATH: c_int = 0;
/// Binary AIGER.
pub const SATCORE_FORMAT_AIGER: c_int = 1;
/// ASCII AIGER.
pub const SATCORE_FORMAT_ASCII_AIGER: c_int = 2;
/// ISCAS BENCH.
pub const SATCORE_FORMAT_BENCH: c_int = 3;
/// BLIF.
pub const SATCORE_FORMAT_BLIF: c_int = 4;
/// Structural Verilog.
pub const SATCORE_FORMAT_VERILOG: c_int = 5;

fn format_of(format: c_int, path: &Path) -> Result<CircuitFormat> {
    if format == SATCORE_FORMAT_FROM_PATH {
        let unknown = || format!("{}: the extension names no circuit format", path.display());
        return CircuitFormat::from_path(path).ok_or_else(|| Error::InvalidArgument(unknown()));
    }
    let formats = [
        (SATCORE_FORMAT_AIGER, CircuitFormat::Aiger),
        (SATCORE_FORMAT_ASCII_AIGER, CircuitFormat::AsciiAiger),
        (SATCORE_FORMAT_BENCH, CircuitFormat::Bench),
        (SATCORE_FORMAT_BLIF, CircuitFormat::Blif),
        (SATCORE_FORMAT_VERILOG, CircuitFormat::Verilog),
    ];
    choice(format, &formats, "SATCORE_FORMAT_*")
}

/// Writes a circuit in a SATCORE_FORMAT_*.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_write_circuit(
    solver: Option<&Handle>,
    circuit: c_int,
    path: Text,
    format: c_int,
) -> c_int {
    call(solver, |state| {
        let (format, circuit) = (format_of(format, path.path()?)?, state.extract_circuit(circuit)?);
        write_file(&path, |out| formats::write_circuit(&circuit, format, out))
    })
}

pub(super) fn write_file(path: &Text, write: impl FnOnce(&mut OutputFile) -> Result<()>) -> Result<()> {
    let mut file = OutputFile::create(path.path()?)?;
    write(&mut file).and_then(|()| Ok(file.commit()?))
}
