//! Making, copying and releasing a solver.

use std::ffi::{c_char, c_int};

use super::convert;
use super::errors::{SATCORE_ERROR_BUSY, code_of};
use super::handle::{Handle, State, call, contain};
use crate::base::memory::has_room;
use crate::formats::start_trace;
use crate::{Options, Session};

const BYTES_OF_A_NEW_SOLVER: usize = 1 << 14;

/// The library's version, such as "0.1.0", as a static string.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// A new solver with options from the SATCORE_* environment variables, or NULL without memory.
/// If one of those has a bad value, the solver is stuck and `satcore_last_error` names it.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_new() -> Option<Box<Handle>> {
    // After `dlopen`, the first use of a thread-local variable makes the loader allocate, and exit if it cannot.
    // So that must not be how a lack of memory comes to light.
    if !has_room(BYTES_OF_A_NEW_SOLVER) {
        return None;
    }
    let created = contain(|| {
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

/// Records the later calls of a new solver and of its clones at the end of a file, as SATCORE_TRACE does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_start_trace(solver: Option<&Handle>, path: *const c_char) -> c_int {
    // SAFETY: the caller passes a C string.
    call(solver, |state| start_trace(&mut state.solver, unsafe { convert::path(path) }?))
}

/// An independent copy, without callbacks, proof, interrupt, netlists, encoders, unrollers or results of
/// jobs on circuits; groups, nodes and circuits keep their numbers in it.
/// On failure gives NULL, and `solver` has the error and stays usable.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_try_clone(solver: Option<&Handle>) -> Option<Box<Handle>> {
    let mut copy = None;
    call(solver, |state| {
        copy = Some(contain(|| {
            let mut twin = State::new(state.solver.try_clone()?);
            twin.clause.extend_from_slice(&state.clause);
            twin.assumptions.extend_from_slice(&state.assumptions);
            twin.circuits = state.circuits.map(|ports| ports.translated(|node| node));
            Handle::allocate(twin)
        }));
        Ok(())
    });
    // Not passed through `call`, where a lack of memory would stick although the original lost nothing.
    let handle = solver?;
    copy?.inspect_err(|error| _ = handle.fail(code_of(error), error, false)).ok()
}

/// Finishes the proof, if there is one, and frees the solver. Does nothing for NULL, and is refused
/// inside a callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_release(solver: *mut Handle) {
    // SAFETY: the caller passes null or a live handle.
    let Some(handle) = (unsafe { solver.as_ref() }) else { return };
    if handle.is_busy() {
        handle.fail(SATCORE_ERROR_BUSY, &"a solver cannot be released from inside its own callback", false);
        return;
    }
    if !handle.is_stuck() {
        call(Some(handle), |state| state.solver.close_proof());
    }
    // SAFETY: the handle came from a `Box`, no call is using it, and the caller gives it up.
    let mut handle = unsafe { Box::from_raw(solver) };
    let _ = contain(|| {
        // The proof of a solver that lost input must not replace a file.
        handle.state_mut().solver.abandon_proof();
        drop(handle);
        Ok(())
    });
}
