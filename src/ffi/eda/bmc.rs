//! These jobs search for a bad state of a circuit. Its properties are its bad states, or its outputs if it has none.

use super::files::write_file;
use super::{in_own_session, lend_vector};
use crate::circuit::Circuit;
use crate::eda::{self, BmcSettings, BmcStatus, Counterexample, Satisfaction};
use crate::ffi::justification::heuristic_of;
use crate::ffi::prelude::*;
use crate::ffi::solving::{SATCORE_SAT, SATCORE_UNKNOWN, SATCORE_UNSAT};
use crate::formats;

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

/// Searches frames 0 to `frames - 1` for the shortest run from reset that ends in a bad state. With `induction` it
/// also tries to prove that there is none at any depth. Returns a SATCORE_BMC_* value, and stores how many frames are
/// free of a bad state, and a SATCORE_STOP_* value.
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
        let circuit = state.extract_circuit(circuit)?;
        *state.results.place::<Failure>() = None;
        let settings = BmcSettings::new(frames).with_induction(induction);
        let result = in_own_session(&mut state.solver, |session| eda::bmc(session, &circuit, &settings))?;
        let (status, cause) = match result.status {
            BmcStatus::Unsafe(counterexample) => {
                state.results.keep(Failure { circuit, counterexample });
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

/// What `satcore_bmc` keeps after it has answered UNSAFE.
struct Failure {
    circuit: Circuit,
    counterexample: Counterexample,
}

const NO_FAILURE: &str = "there is no counterexample: the last satcore_bmc did not answer UNSAFE";

/// Stores the last counterexample's failing frame and the position of the property that fails there. Lends the
/// value of each latch in frame 0, until the next `satcore_bmc`.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_counterexample(
    solver: Option<&Handle>,
    depth: Out<usize>,
    property: Out<usize>,
    latches: Out<*const bool>,
) -> c_int {
    read_result(solver, NO_FAILURE, |Failure { counterexample, .. }, _| {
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
    read_result(solver, NO_FAILURE, |Failure { counterexample, .. }, _| {
        let missing = || Error::InvalidArgument(format!("the counterexample ends before frame {frame}"));
        store(inputs, counterexample.trace.inputs.get(frame).ok_or_else(missing)?.as_ptr());
        Ok(())
    })
}

/// Writes the last counterexample as an AIGER witness.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_write_witness(solver: Option<&Handle>, path: Text) -> c_int {
    read_result(solver, NO_FAILURE, |Failure { counterexample, .. }, _| {
        write_file(&path, |out| Ok(formats::write_witness(counterexample, out)?))
    })
}

/// Writes the last counterexample as a VCD waveform.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_write_vcd(solver: Option<&Handle>, path: Text) -> c_int {
    read_result(solver, NO_FAILURE, |Failure { circuit, counterexample }, _| {
        write_file(&path, |out| formats::write_vcd(circuit, &counterexample.trace, out))
    })
}

/// Searches frame 0 alone for a bad state, by a SATCORE_DECIDE_* heuristic. Returns SATCORE_SAT, SATCORE_UNSAT or
/// SATCORE_UNKNOWN, and stores a SATCORE_STOP_* value. With SATCORE_SAT it stores the position of the property, and
/// lends the values of the inputs and the latches as strings of '0', '1' and 'x'.
/// If a latch matters, frame 0 cannot show SATCORE_UNSAT, and the call gives SATCORE_ERROR_INVALID_ARGUMENT instead.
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
        let (circuit, heuristic) = (state.extract_circuit(circuit)?, heuristic_of(heuristic)?);
        let result = in_own_session(&mut state.solver, |session| eda::satisfy(session, &circuit, heuristic))?;
        let (status, cause) = match result {
            Satisfaction::Sat(stimulus) => {
                lend_vector(&mut state.loans, &stimulus.inputs, inputs);
                lend_vector(&mut state.loans, &stimulus.latches, latches);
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
