//! Two circuits are compared with each latch cut into an input and an output.

use super::run_job;
use crate::eda::{self, CecResult, CecSettings, CecStatus, Matching, Place};
use crate::ffi::prelude::*;

/// Ports are paired by name if both circuits have the same names. Otherwise they are paired by position, unless that
/// would separate two ports of the same name.
pub const SATCORE_MATCH_AUTO: c_int = 0;
/// Ports are paired by name.
pub const SATCORE_MATCH_NAME: c_int = 1;
/// Ports are paired by position.
pub const SATCORE_MATCH_POSITION: c_int = 2;
/// Add this to a SATCORE_MATCH_* value to compare the logic alone, and not the latches' reset values.
pub const SATCORE_MATCH_IGNORE_RESETS: c_int = 256;

/// The check ended early.
pub const SATCORE_CEC_STOPPED: c_int = 0;
/// The circuits differ.
pub const SATCORE_CEC_DIFFERENT: c_int = 10;
/// The circuits compute the same functions.
pub const SATCORE_CEC_EQUIVALENT: c_int = 20;

/// Decides whether two circuits are equivalent. `matching` is a SATCORE_MATCH_* value. Returns a SATCORE_CEC_* value,
/// and stores how many outputs and latches were shown to agree, and a SATCORE_STOP_* value.
///
/// It gives SATCORE_ERROR_INVALID_ARGUMENT in place of a verdict that would mislead: a difference that depends on a
/// guess about which latches belong together, or an equivalence of circuits that start in different states or whose
/// constraints cannot be met.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_cec(
    solver: Option<&Handle>,
    first: c_int,
    second: c_int,
    matching: c_int,
    proved: Out<usize>,
    stop: Out<c_int>,
) -> c_int {
    call(solver, |state| {
        let settings = CecSettings::default().with_ignore_resets(matching & SATCORE_MATCH_IGNORE_RESETS != 0);
        let settings = settings.with_matching(match matching & !SATCORE_MATCH_IGNORE_RESETS {
            SATCORE_MATCH_AUTO => Matching::Auto,
            SATCORE_MATCH_NAME => Matching::Name,
            SATCORE_MATCH_POSITION => Matching::Position,
            _ => return Err(Error::InvalidArgument(format!("{matching} is no SATCORE_MATCH_* value"))),
        });
        let (first, second) = (state.extract_circuit(first)?, state.extract_circuit(second)?);
        let result = run_job(state, |session| eda::cec(session, &first, &second, &settings))?;
        let (status, cause) = match result.status {
            CecStatus::Equivalent => (SATCORE_CEC_EQUIVALENT, None),
            CecStatus::Different(_) => (SATCORE_CEC_DIFFERENT, None),
            CecStatus::Stopped(cause) => (SATCORE_CEC_STOPPED, Some(cause)),
        };
        store(proved, result.proved);
        store(stop, stop_code(cause));
        Ok(status)
    })
}

/// The constraints all hold in one circuit, but not in the other.
pub const SATCORE_PLACE_CONSTRAINTS: c_int = 1;
/// An output differs. Bad states are numbered after the outputs.
pub const SATCORE_PLACE_OUTPUT: c_int = 2;
/// The next value of a latch differs.
pub const SATCORE_PLACE_LATCH: c_int = 3;

/// Returns where the circuits of the last `satcore_cec` differ, as a SATCORE_PLACE_* value. Stores the position of
/// the output or latch and the value that the first circuit has there. Lends the values of that circuit's inputs and
/// latches, until the next `satcore_cec`.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_cec_difference(
    solver: Option<&Handle>,
    position: Out<usize>,
    value: Out<bool>,
    inputs: Out<*const bool>,
    latches: Out<*const bool>,
) -> c_int {
    let missing = "there is no difference: the last satcore_cec did not answer DIFFERENT";
    read_result(solver, missing, |result: &CecResult, _| {
        let CecStatus::Different(difference) = &result.status else { return Err(Error::WrongState(missing)) };
        let (place, at) = match difference.place {
            Place::Constraints => (SATCORE_PLACE_CONSTRAINTS, 0),
            Place::Output(at) => (SATCORE_PLACE_OUTPUT, at),
            Place::Latch(at) => (SATCORE_PLACE_LATCH, at),
        };
        store(position, at);
        store(value, difference.value);
        store(inputs, difference.inputs.as_ptr());
        store(latches, difference.latches.as_ptr());
        Ok(place)
    })
}

/// Stores whether the last `satcore_cec` paired ports by position although a name has different positions in the two
/// circuits. Also stores the position of the first latch whose partner has another reset value, or else SIZE_MAX.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_cec_ports(
    solver: Option<&Handle>,
    ignores_names: Out<bool>,
    differing_reset: Out<usize>,
) -> c_int {
    read_result(solver, "there is no result of satcore_cec", |result: &CecResult, _| {
        store(ignores_names, result.ignores_names);
        store(differing_reset, result.differing_reset.unwrap_or(usize::MAX));
        Ok(())
    })
}
