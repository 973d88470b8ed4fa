//! Unrolling a circuit over frames of time, into the solver's graph.

use std::ffi::c_int;
use std::ptr;
use std::rc::Rc;

use super::convert::{self, choice};
use super::gates::NodeNumber;
use super::handle::{Handle, call};
use super::numbered::{Named, Numbered};
use crate::circuit::{self, Circuit, Port, Ports, Start, Unrolled, Unroller};

/// In frame 0 the latches have their reset values. One without is free.
pub const SATCORE_START_RESET: c_int = 0;
/// In frame 0 all latches are free.
pub const SATCORE_START_FREE: c_int = 1;

/// An unroller with the circuit that it borrows, which is dropped after it.
pub(super) struct Unrolling {
    unroller: Unroller<'static>,
    /// Unlike a `Box`, an `Rc` may move while its content is borrowed.
    _circuit: Rc<Circuit>,
}

impl Named for Unrolling {
    const NAME: &str = "unroller";
}

pub(super) type Unrollers = Numbered<Unrolling>;

/// Unrolls frames 0 to `frames - 1` from reset, and returns the number of a new circuit without latches. Its one
/// output is true if a property fails in one of those frames while the constraints have held. Its inputs are
/// named NAME@FRAME.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_unroll(solver: Option<&Handle>, circuit: c_int, frames: usize) -> c_int {
    call(solver, |state| {
        let Unrolled { graph, goal, inputs } = circuit::unroll(&state.circuit(circuit)?, frames)?;
        let ports = Ports { inputs, outputs: vec![Port { node: goal, name: None }], ..Ports::default() };
        state.add_circuit(&Circuit { graph, ports })
    })
}

/// Returns the number of a new unroller for a circuit and the gates as they are now, with a SATCORE_START_*.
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

/// Returns the node that has the value of `node` in `frame`, and copies what is missing of its cone. `node` must
/// be older than the unroller.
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

/// Frees an unroller. The nodes that it made stay.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_unroller_release(solver: Option<&Handle>, unroller: c_int) -> c_int {
    call(solver, |state| state.unrollers.release(unroller))
}
