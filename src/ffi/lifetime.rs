//! Solvers share nothing. One thread at a time may use a solver, except to interrupt it.

use super::errors::{SATCORE_ERROR_BUSY, code_of};
use super::handle::catch_panics;
use super::prelude::*;
use crate::base::{Options, has_room};
use crate::formats::start_trace;

const BYTES_OF_A_NEW_SOLVER: usize = 1 << 14;

/// A new solver with options from the SATCORE_* environment variables, or NULL if memory has run out.
/// If one of those variables has a bad value, the solver is stuck and `satcore_last_error` names the variable.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_new() -> Option<Box<Handle>> {
    // After `dlopen`, the first use of a thread-local variable makes the loader allocate, and exit if it cannot.
    // Fallible allocation uses such a variable, so test for memory without it first.
    if !has_room(BYTES_OF_A_NEW_SOLVER) {
        return None;
    }
    let created = catch_panics(|| {
        let options = Options::from_environment();
        let mut solver = Session::with_options(options.clone().unwrap_or_default());
        let trace = std::env::var_os("SATCORE_TRACE").filter(|path| !path.is_empty());
        let traced = trace.map_or(Ok(()), |path| start_trace(&mut solver, path));
        let handle = Handle::allocate(State::new(solver))?;
        if let Err(error) = options.and(traced) {
            handle.fail(code_of(&error), &error, true);
        }
        Ok(handle)
    });
    created.ok()
}

/// Finishes the proof, if there is one, and frees the solver. Does nothing for NULL, and is refused inside a callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_release(solver: *mut Handle) {
    // SAFETY: the caller passes null or a live handle.
    let Some(handle) = (unsafe { solver.as_ref() }) else { return };
    if handle.is_busy() {
        let error = Error::WrongState("a solver cannot be released from inside its own callback");
        handle.fail(SATCORE_ERROR_BUSY, &error, false);
        return;
    }
    if !handle.is_stuck() {
        call(Some(handle), |state| state.solver.close_proof());
    }
    // SAFETY: the handle came from a `Box`, no call is using it, and the caller gives it up.
    let mut handle = unsafe { Box::from_raw(solver) };
    let _ = catch_panics(|| {
        // The proof of a solver that lost input must not replace a file.
        handle.state_mut().solver.abandon_proof();
        drop(handle);
        Ok(())
    });
}

/// An independent copy, in which groups, nodes and circuits keep their numbers. Callbacks, the proof, an interrupt,
/// netlists, encoders, unrollers and the results of jobs are not copied.
/// On failure it returns NULL, and `solver` has the error and stays usable.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_try_clone(solver: Option<&Handle>) -> Option<Box<Handle>> {
    let mut outcome = None;
    // The error bypasses `call`, where a lack of memory would leave the original stuck although it lost nothing.
    call_infallible(solver, |state| {
        outcome = Some(catch_panics(|| {
            let mut copy = State::new(state.solver.try_clone()?);
            copy.clause.extend_from_slice(&state.clause);
            copy.assumptions.extend_from_slice(&state.assumptions);
            copy.circuits = state.circuits.map(|ports| ports.translated(|node| node));
            Handle::allocate(copy)
        }));
    });
    let handle = solver?;
    outcome?.inspect_err(|error| _ = handle.fail(code_of(error), error, false)).ok()
}

/// Appends the later calls on a new solver and on its clones to a trace file, as SATCORE_TRACE does.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_start_trace(solver: Option<&Handle>, path: Text) -> c_int {
    call(solver, |state| start_trace(&mut state.solver, path.path()?))
}

/// The library's version, such as "0.1.0", as a static string.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
