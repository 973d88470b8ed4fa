//! Bounded model checking, and its counterexample.

use std::ffi::{c_char, c_int};

use super::circuits::write_file;
use super::convert::{self, Out, store};
use super::handle::{Handle, State, call};
use super::solve::{apart, stop_code};
use crate::circuit::Circuit;
use crate::eda::{self, BmcSettings, BmcStatus, Counterexample};
use crate::{Error, Result, formats};

/// The search ended early.
pub const SATCORE_BMC_STOPPED: c_int = 0;
/// No bad state can be reached within the frames asked for.
pub const SATCORE_BMC_BOUND_REACHED: c_int = 1;
/// No bad state is reached, but the constraints allow no run through all the frames asked for.
pub const SATCORE_BMC_VACUOUS: c_int = 2;
/// A bad state can be reached, and there is a shortest counterexample.
pub const SATCORE_BMC_UNSAFE: c_int = 10;
/// No bad state can be reached at any depth.
pub const SATCORE_BMC_SAFE: c_int = 20;

/// Searches frames 0 to `frames - 1` for the shortest run from reset in which a bad state of the circuit holds,
/// or an output if it has no bad states. With `induction` it also tries to prove that there is none.
/// Returns a SATCORE_BMC_* value, and stores how many frames are free of a bad state, and a SATCORE_STOP_* value.
///
/// It works apart from the solver's clauses, answer and statistics, but takes its options, and obeys its
/// interrupts, its terminate callback and its limits, which bound the whole search.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_bmc(
    solver: Option<&Handle>,
    circuit: c_int,
    frames: usize,
    induction: bool,
    good_frames: Out<usize>,
    stop: Out<c_int>,
) -> c_int {
    call(solver, |state| {
        let circuit = state.circuit(circuit)?;
        state.counterexample = None;
        let settings = BmcSettings::new(frames).with_induction(induction);
        let result = apart(&mut state.solver, |session| eda::bmc(session, &circuit, &settings))?;
        let (status, cause) = match result.status {
            BmcStatus::Unsafe(counterexample) => {
                state.counterexample = Some((circuit, counterexample));
                (SATCORE_BMC_UNSAFE, None)
            }
            BmcStatus::Safe => (SATCORE_BMC_SAFE, None),
            BmcStatus::BoundReached => (SATCORE_BMC_BOUND_REACHED, None),
            BmcStatus::Vacuous => (SATCORE_BMC_VACUOUS, None),
            BmcStatus::Stopped(cause) => (SATCORE_BMC_STOPPED, Some(cause)),
        };
        store(good_frames, result.frames);
        store(stop, stop_code(cause));
        Ok(status)
    })
}

fn last(state: &State) -> Result<&(Circuit, Counterexample)> {
    let missing = Error::WrongState("there is no counterexample: the last satcore_bmc did not answer UNSAFE");
    state.counterexample.as_ref().ok_or(missing)
}

/// Stores the last counterexample's failing frame and the position of the property that fails there, and lends
/// the value of each latch in frame 0, until the next `satcore_bmc`.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_counterexample(
    solver: Option<&Handle>,
    depth: Out<usize>,
    property: Out<usize>,
    latches: Out<*const bool>,
) -> c_int {
    call(solver, |state| {
        let (_, counterexample) = last(state)?;
        store(depth, counterexample.depth());
        store(property, counterexample.property);
        store(latches, counterexample.trace.latches.as_ptr());
        Ok(())
    })
}

/// Lends the value of each input in a frame of the last counterexample, until the next `satcore_bmc`.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_counterexample_inputs(
    solver: Option<&Handle>,
    frame: usize,
    inputs: Out<*const bool>,
) -> c_int {
    call(solver, |state| {
        let missing = || Error::InvalidArgument(format!("the counterexample ends before frame {frame}"));
        store(inputs, last(state)?.1.trace.inputs.get(frame).ok_or_else(missing)?.as_ptr());
        Ok(())
    })
}

/// Writes the last counterexample as an AIGER witness. The file appears whole or not at all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_write_witness(solver: Option<&Handle>, path: *const c_char) -> c_int {
    call(solver, |state| {
        let (_, counterexample) = last(state)?;
        // SAFETY: the caller passes a C string.
        write_file(unsafe { convert::path(path) }?, |out| {
            formats::write_witness(counterexample, out).map_err(Error::from)
        })
    })
}

/// Writes the last counterexample as a VCD waveform. The file appears whole or not at all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_write_vcd(solver: Option<&Handle>, path: *const c_char) -> c_int {
    call(solver, |state| {
        let (circuit, counterexample) = last(state)?;
        // SAFETY: the caller passes a C string.
        write_file(unsafe { convert::path(path) }?, |out| {
            formats::write_vcd(circuit, &counterexample.trace, out)
        })
    })
}
