//! Circuits: lists of ports over the solver's graph, made by hand or read from a file.

use std::ffi::{c_char, c_int};
use std::io::{BufWriter, Write};
use std::path::Path;

use super::answers::truth;
use super::convert::{self, Out, choice, entry, lend_text, lend_vector, store};
use super::gates::NodeNumber;
use super::handle::{Handle, Reply, State, call};
use super::justification::heuristic_of;
use super::numbered::{Named, Numbered};
use super::solve::{SATCORE_SAT, SATCORE_UNKNOWN, SATCORE_UNSAT, apart, stop_code};
use crate::base::memory::{granted, owned};
use crate::circuit::{Circuit, Latch, Port, Ports};
use crate::eda::{self, Satisfaction};
use crate::formats::{self, CircuitFormat, Input, OutputFile};
use crate::{Error, Result};

/// The primary inputs.
pub const SATCORE_PORT_INPUT: c_int = 0;
/// The primary outputs.
pub const SATCORE_PORT_OUTPUT: c_int = 1;
/// The nodes that are true in a bad state.
pub const SATCORE_PORT_BAD: c_int = 2;
/// The nodes that are assumed true in every frame.
pub const SATCORE_PORT_CONSTRAINT: c_int = 3;
/// The bits of state.
pub const SATCORE_PORT_LATCH: c_int = 4;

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

impl Named for Ports {
    const NAME: &str = "circuit";
}

pub(super) type Circuits = Numbered<Ports>;

impl State {
    /// A circuit with a graph of its own.
    pub(super) fn circuit(&mut self, circuit: c_int) -> Result<Circuit> {
        self.solver.graph().extract_circuit(self.circuits.get(circuit)?)
    }

    /// Copies a circuit into the solver's graph, and returns its number.
    pub(super) fn add_circuit(&mut self, circuit: &Circuit) -> Result<c_int> {
        Ok(self.circuits.add(self.solver.add_circuit(circuit)?))
    }
}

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

fn list(ports: &mut Ports, kind: c_int) -> Result<&mut Vec<Port>> {
    match kind {
        SATCORE_PORT_INPUT => Ok(&mut ports.inputs),
        SATCORE_PORT_OUTPUT => Ok(&mut ports.outputs),
        SATCORE_PORT_BAD => Ok(&mut ports.bad),
        SATCORE_PORT_CONSTRAINT => Ok(&mut ports.constraints),
        SATCORE_PORT_LATCH => Err(Error::InvalidArgument("a latch is added by satcore_add_latch".into())),
        _ => Err(Error::InvalidArgument(format!("{kind} is not a SATCORE_PORT_* value"))),
    }
}

fn append<T>(entries: &mut Vec<T>, entry: T) {
    granted(|| entries.try_reserve(1));
    entries.push(entry);
}

/// # Safety
/// As for [`convert::text`].
unsafe fn optional_name(name: *const c_char) -> Result<Option<String>> {
    if name.is_null() {
        return Ok(None);
    }
    // SAFETY: the caller's promise.
    Ok(Some(owned(unsafe { convert::text(name, "the name") }?)))
}

/// Returns the number of a new circuit, which has no ports yet.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_new_circuit(solver: Option<&Handle>) -> c_int {
    call(solver, |state| Ok(state.circuits.add(Ports::default())))
}

/// Reads an AIGER, BENCH, BLIF or Verilog file, which may be compressed, into the solver's graph, and returns the
/// number of the circuit. Nothing is asserted, not even its constraints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_read_circuit(solver: Option<&Handle>, path: *const c_char) -> c_int {
    call(solver, |state| {
        // SAFETY: the caller passes a C string.
        state.add_circuit(&formats::read_circuit(Input::open(unsafe { convert::path(path) }?)?)?)
    })
}

/// Writes a circuit in a SATCORE_FORMAT_*. The file appears whole or not at all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_write_circuit(
    solver: Option<&Handle>,
    circuit: c_int,
    path: *const c_char,
    format: c_int,
) -> c_int {
    call(solver, |state| {
        // SAFETY: the caller passes a C string.
        let path = unsafe { convert::path(path) }?;
        let (format, circuit) = (format_of(format, path)?, state.circuit(circuit)?);
        write_file(path, |out| formats::write_circuit(&circuit, format, out))
    })
}

pub(super) fn write_file(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<OutputFile>) -> Result<()>,
) -> Result<()> {
    let mut out = BufWriter::new(OutputFile::create(path)?);
    write(&mut out)?;
    out.flush().and_then(|()| out.get_mut().commit()).map_err(Error::from)
}

/// Adds a node to a circuit's ports of a SATCORE_PORT_* kind other than latches. `name` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_add_port(
    solver: Option<&Handle>,
    circuit: c_int,
    kind: c_int,
    node: NodeNumber,
    name: *const c_char,
) -> c_int {
    call(solver, |state| {
        // SAFETY: the caller passes null or a C string.
        let port = Port { node: convert::node(node)?, name: unsafe { optional_name(name) }? };
        state.solver.graph().check(&[port.node])?;
        append(list(state.circuits.get(circuit)?, kind)?, port);
        Ok(())
    })
}

/// Adds a latch. `node` is an input of the graph that stands for its present value, and `next` is its value one
/// frame later. `reset` is SATCORE_FALSE, SATCORE_TRUE or SATCORE_UNASSIGNED. `name` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_add_latch(
    solver: Option<&Handle>,
    circuit: c_int,
    node: NodeNumber,
    next: NodeNumber,
    reset: c_int,
    name: *const c_char,
) -> c_int {
    call(solver, |state| {
        let (node, next) = (convert::node(node)?, convert::node(next)?);
        state.solver.graph().check(&[node, next])?;
        let reset =
            choice(reset, &[Some(false), Some(true), None].map(|value| (truth(value), value)), "reset")?;
        // SAFETY: the caller passes null or a C string.
        let latch = Latch { node, next, reset, name: unsafe { optional_name(name) }? };
        append(&mut state.circuits.get(circuit)?.latches, latch);
        Ok(())
    })
}

/// Stores how many ports of a SATCORE_PORT_* kind a circuit has.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_port_count(
    solver: Option<&Handle>,
    circuit: c_int,
    kind: c_int,
    count: Out<usize>,
) -> c_int {
    call(solver, |state| {
        let ports = state.circuits.get(circuit)?;
        store(count, if kind == SATCORE_PORT_LATCH { ports.latches.len() } else { list(ports, kind)?.len() });
        Ok(())
    })
}

/// Returns the node of a port, counted from 0 among those of its kind, and lends its name, or NULL if it has none.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_port(
    solver: Option<&Handle>,
    circuit: c_int,
    kind: c_int,
    index: usize,
    name: Out<*const c_char>,
) -> NodeNumber {
    call(solver, |state| {
        let ports = state.circuits.get(circuit)?;
        let (node, text) = match kind {
            SATCORE_PORT_LATCH => {
                entry(&ports.latches, index, "port").map(|latch| (latch.node, &latch.name))?
            }
            _ => entry(list(ports, kind)?, index, "port").map(|port| (port.node, &port.name))?,
        };
        lend_text(text.as_deref(), &mut state.lent.port_name, name);
        Ok(node)
    })
}

/// Stores a latch's next value, and its reset: SATCORE_FALSE, SATCORE_TRUE or SATCORE_UNASSIGNED.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_latch(
    solver: Option<&Handle>,
    circuit: c_int,
    index: usize,
    next: Out<NodeNumber>,
    reset: Out<c_int>,
) -> c_int {
    call(solver, |state| {
        let latch = entry(&state.circuits.get(circuit)?.latches, index, "port")?;
        store(next, latch.next.into_c());
        store(reset, truth(latch.reset));
        Ok(())
    })
}

/// Searches by a SATCORE_DECIDE_* heuristic for values that make a bad state of the circuit true in frame 0, or an
/// output if it has no bad states. Returns SATCORE_SAT, SATCORE_UNSAT or SATCORE_UNKNOWN, and stores a
/// SATCORE_STOP_* value. With SATCORE_SAT it stores the position of that property, and lends the inputs and the
/// latches as strings of '0', '1' and 'x'. It works apart from the solver's clauses, as `satcore_bmc` does.
/// If a latch matters, frame 0 cannot show SATCORE_UNSAT, and SATCORE_ERROR_INVALID_ARGUMENT takes its place.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_satisfy(
    solver: Option<&Handle>,
    circuit: c_int,
    heuristic: c_int,
    property: Out<usize>,
    inputs: Out<*const c_char>,
    latches: Out<*const c_char>,
    stop: Out<c_int>,
) -> c_int {
    call(solver, |state| {
        let (circuit, heuristic) = (state.circuit(circuit)?, heuristic_of(heuristic)?);
        let (status, cause) =
            match apart(&mut state.solver, |session| eda::satisfy(session, &circuit, heuristic))? {
                Satisfaction::Sat(stimulus) => {
                    lend_vector(&stimulus.inputs, &mut state.lent.stimulus[0], inputs);
                    lend_vector(&stimulus.latches, &mut state.lent.stimulus[1], latches);
                    store(property, stimulus.property);
                    (SATCORE_SAT, None)
                }
                Satisfaction::Unsat => (SATCORE_UNSAT, None),
                Satisfaction::Stopped(cause) => (SATCORE_UNKNOWN, Some(cause)),
            };
        store(stop, stop_code(cause));
        Ok(status)
    })
}

/// Forgets a circuit's ports. Its nodes stay.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_release_circuit(solver: Option<&Handle>, circuit: c_int) -> c_int {
    call(solver, |state| state.circuits.release(circuit))
}
