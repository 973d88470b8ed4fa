//! A circuit is a list of ports and latches over the solver's graph, and is known by a number. Unrolling copies its
//! logic once for each clock cycle, which is called a frame.

use std::ptr;
use std::rc::Rc;

use super::prelude::*;
use crate::base::{granted, owned};
use crate::circuit::{self, Circuit, Latch, Port, Ports, Start, Unrolled, Unroller};

/// Returns the number of a new circuit, which has no ports yet.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_new_circuit(solver: Option<&Handle>) -> c_int {
    call_infallible(solver, |state| state.circuits.add(Ports::default()))
}

/// The primary inputs.
pub const SATCORE_PORT_INPUT: c_int = 0;
/// The primary outputs.
pub const SATCORE_PORT_OUTPUT: c_int = 1;
/// The nodes that are true in a bad state.
pub const SATCORE_PORT_BAD: c_int = 2;
/// The nodes that are assumed true in every frame.
pub const SATCORE_PORT_CONSTRAINT: c_int = 3;
/// The latches, which hold the state.
pub const SATCORE_PORT_LATCH: c_int = 4;

fn ports_of_kind(ports: &mut Ports, kind: c_int) -> Result<&mut Vec<Port>> {
    match kind {
        SATCORE_PORT_INPUT => Ok(&mut ports.inputs),
        SATCORE_PORT_OUTPUT => Ok(&mut ports.outputs),
        SATCORE_PORT_BAD => Ok(&mut ports.bad),
        SATCORE_PORT_CONSTRAINT => Ok(&mut ports.constraints),
        SATCORE_PORT_LATCH => Err(Error::InvalidArgument("a latch is added by satcore_add_latch".into())),
        _ => Err(Error::InvalidArgument(format!("{kind} is not a SATCORE_PORT_* value"))),
    }
}

/// Adds a node to a circuit's ports of a SATCORE_PORT_* kind other than latches. `name` may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_add_port(
    solver: Option<&Handle>,
    circuit: c_int,
    kind: c_int,
    node: NodeNumber,
    name: Text,
) -> c_int {
    call(solver, |state| {
        let port = Port { node: convert::node(node)?, name: optional_name(&name)? };
        state.solver.graph().check(&[port.node])?;
        ports_of_kind(state.circuits.get(circuit)?, kind).map(|ports| push_fallibly(ports, port))
    })
}

/// Adds a latch. `node` is an input of the graph that stands for its present value, and `next` is its value one
/// frame later. `reset` is SATCORE_FALSE, SATCORE_TRUE or SATCORE_UNASSIGNED. `name` may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_add_latch(
    solver: Option<&Handle>,
    circuit: c_int,
    node: NodeNumber,
    next: NodeNumber,
    reset: c_int,
    name: Text,
) -> c_int {
    call(solver, |state| {
        let (node, next) = (convert::node(node)?, convert::node(next)?);
        state.solver.graph().check(&[node, next])?;
        let resets = [Some(false), Some(true), None].map(|value| (value_code(value), value));
        let latch =
            Latch { node, next, reset: choice(reset, &resets, "reset")?, name: optional_name(&name)? };
        state.circuits.get(circuit).map(|ports| push_fallibly(&mut ports.latches, latch))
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
        let (ports, is_latch) = (state.circuits.get(circuit)?, kind == SATCORE_PORT_LATCH);
        store(count, if is_latch { ports.latches.len() } else { ports_of_kind(ports, kind)?.len() });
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
        let (node, text) = if kind == SATCORE_PORT_LATCH {
            entry(&ports.latches, index, "port").map(|latch| (latch.node, &latch.name))?
        } else {
            entry(ports_of_kind(ports, kind)?, index, "port").map(|port| (port.node, &port.name))?
        };
        state.loans.text(text.as_deref(), name);
        Ok(node)
    })
}

/// Stores a latch's next value, and its reset value: SATCORE_FALSE, SATCORE_TRUE or SATCORE_UNASSIGNED.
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
        store(reset, value_code(latch.reset));
        Ok(())
    })
}

/// Frees a circuit's list of ports. Its nodes stay in the graph.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_release_circuit(solver: Option<&Handle>, circuit: c_int) -> c_int {
    call(solver, |state| state.circuits.release(circuit))
}

/// Unrolls frames 0 to `frames - 1` from reset, and returns the number of a new circuit without latches. Its one
/// output is true if a property fails in one of those frames while the constraints have held. Its inputs are
/// named NAME@FRAME.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_unroll(solver: Option<&Handle>, circuit: c_int, frames: usize) -> c_int {
    call(solver, |state| {
        let Unrolled { graph, goal, inputs } = circuit::unroll(&state.extract_circuit(circuit)?, frames)?;
        let ports = Ports { inputs, outputs: vec![Port { node: goal, name: None }], ..Ports::default() };
        state.add_circuit(&Circuit { graph, ports })
    })
}

/// In frame 0 the latches have their reset values. A latch without one may have either value.
pub const SATCORE_START_RESET: c_int = 0;
/// In frame 0 the latches may have any values.
pub const SATCORE_START_FREE: c_int = 1;

/// Returns the number of a new unroller, which unrolls a circuit on demand from a SATCORE_START_* state. It works on
/// a copy of the circuit and the graph as they are now.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_unroller_new(solver: Option<&Handle>, circuit: c_int, start: c_int) -> c_int {
    call(solver, |state| {
        let starts = [(SATCORE_START_RESET, Start::Reset), (SATCORE_START_FREE, Start::Free)];
        let start = choice(start, &starts, "SATCORE_START_*")?;
        let ports = state.circuits.get(circuit)?.translated(|node| node);
        let circuit = Rc::new(Circuit { graph: state.solver.graph().try_clone()?, ports });
        // SAFETY: the circuit stays where it is, unchanged, until the unroller has been dropped.
        let unroller = Unroller::new(unsafe { &*ptr::from_ref(&*circuit) }, start);
        Ok(state.unrollers.add(Unrolling { unroller, _circuit: circuit }))
    })
}

/// Returns the node that has the value of `node` in `frame`, and adds the gates that it still lacks to the graph.
/// `node` must be older than the unroller.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_unroller_node(
    solver: Option<&Handle>,
    unroller: c_int,
    frame: usize,
    node: NodeNumber,
) -> NodeNumber {
    call(solver, |state| {
        state.unrollers.get(unroller)?.unroller.node(state.solver.graph_mut(), frame, convert::node(node)?)
    })
}

/// Frees an unroller. The nodes that it made stay in the graph.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_unroller_release(solver: Option<&Handle>, unroller: c_int) -> c_int {
    call(solver, |state| state.unrollers.release(unroller))
}

/// An unroller with the circuit that it borrows. The order of the fields makes the circuit outlive the unroller.
pub(super) struct Unrolling {
    unroller: Unroller<'static>,
    /// Unlike a `Box`, an `Rc` may move while its content is borrowed.
    _circuit: Rc<Circuit>,
}

impl State {
    /// Copies the circuit with this number into a graph of its own.
    pub(super) fn extract_circuit(&mut self, circuit: c_int) -> Result<Circuit> {
        self.solver.graph().extract_circuit(self.circuits.get(circuit)?)
    }

    /// Copies a circuit into the solver's graph, and returns its number.
    pub(super) fn add_circuit(&mut self, circuit: &Circuit) -> Result<c_int> {
        Ok(self.circuits.add(self.solver.add_circuit(circuit)?))
    }
}

fn push_fallibly<T>(entries: &mut Vec<T>, entry: T) {
    granted(|| entries.try_reserve(1));
    entries.push(entry);
}

fn optional_name(name: &Text) -> Result<Option<String>> {
    (!name.is_null()).then(|| name.utf8("the name").map(owned)).transpose()
}
