//! The ten functions of `ipasir.h`, which documents them.
//!
//! Those that are called once per literal try a [`fast_path`] first, and leave all else to a slow path that is not
//! inlined.
//!
//! Nothing in satcore calls an `ipasir_*` function: in a program that holds another IPASIR solver, the loader might
//! send the call there. So IPAMIR calls the slow paths instead.

use std::ptr;

use super::errors::print_failed_solve;
use super::handle::fast_path;
use super::lifetime::{satcore_new, satcore_release};
use super::limits::{LearnCallback, satcore_set_learn};
use super::prelude::*;
use super::solving::{SATCORE_UNKNOWN, satcore_solve};

/// IPASIR's build scripts need the signature to be a C identifier, so it carries no version.
#[unsafe(no_mangle)]
pub extern "C" fn ipasir_signature() -> *const c_char {
    c"satcore".as_ptr()
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_init() -> Option<Box<Handle>> {
    satcore_new()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_release(solver: *mut Handle) {
    // SAFETY: the same contract.
    unsafe { satcore_release(solver) }
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_add(solver: Option<&Handle>, lit_or_zero: i32) {
    if fast_path(solver, |state| state.clause.push_in_place(lit_or_zero)).is_none() {
        add_slow(solver, lit_or_zero);
    }
}

/// The slow paths are `extern "C"` so that they cannot unwind, which lets the fast paths end in a jump to them.
#[inline(never)]
pub(super) extern "C" fn add_slow(solver: Option<&Handle>, lit_or_zero: i32) {
    call_with_input(solver, any_error, |state| {
        if lit_or_zero == 0 {
            state.solver.add_clause(&state.clause)?;
            state.clause.clear();
        } else {
            state.clause.extend_from_slice(&[Lit::new(lit_or_zero)?]);
        }
        Ok(())
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_assume(solver: Option<&Handle>, lit: i32) {
    if fast_path(solver, |state| state.assumptions.push_in_place(lit)).is_none() {
        assume_slow(solver, lit);
    }
}

#[cold]
#[inline(never)]
pub(super) extern "C" fn assume_slow(solver: Option<&Handle>, lit: i32) {
    call_with_input(solver, any_error, |state| {
        state.assumptions.extend_from_slice(&[Lit::new(lit)?]);
        Ok(())
    });
}

/// An IPASIR client cannot see that a literal was refused, so any error in taking one leaves the solver stuck.
pub(super) fn any_error(_code: c_int) -> bool {
    true
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_solve(solver: Option<&Handle>) -> c_int {
    // SAFETY: an empty array may be null.
    let status = unsafe { satcore_solve(solver, ptr::null(), 0) };
    if status < 0 {
        print_failed_solve(solver);
        return SATCORE_UNKNOWN;
    }
    status
}

#[unsafe(no_mangle)]
pub extern "C" fn ipasir_val(solver: Option<&Handle>, lit: i32) -> i32 {
    let value = fast_path(solver, |state| state.solver.model()?.stored_value(Lit::checked(lit)?));
    value.map_or_else(|| val_slow(solver, lit), |value| if value { lit } else { -lit })
}

#[inline(never)]
pub(super) extern "C" fn val_slow(solver: Option<&Handle>, lit: i32) -> i32 {
    let mut answer = 0;
    call(solver, |state| {
        answer = if model_of(&state.solver)?.value(Lit::new(lit)?) { lit } else { -lit };
        Ok(())
    });
    answer
}

/// Ignores the sign, since some clients ask for the variable where they assumed its negation.
#[unsafe(no_mangle)]
pub extern "C" fn ipasir_failed(solver: Option<&Handle>, lit: i32) -> c_int {
    fast_path(solver, |state| Some(state.solver.core()?.has_variable(Lit::checked(lit)?).into()))
        .unwrap_or_else(|| failed_slow(solver, lit))
}

#[cold]
#[inline(never)]
extern "C" fn failed_slow(solver: Option<&Handle>, lit: i32) -> c_int {
    call(solver, |state| Ok(core_of(&state.solver)?.has_variable(Lit::new(lit)?))).max(0)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_set_terminate(
    solver: Option<&Handle>,
    data: *mut c_void,
    terminate: Option<unsafe extern "C" fn(data: *mut c_void) -> c_int>,
) {
    // SAFETY: the same contract.
    unsafe { set_terminate(solver, data, terminate) }
}

/// # Safety
/// The user has vouched for the callback and its data.
pub(super) unsafe fn set_terminate(
    solver: Option<&Handle>,
    data: *mut c_void,
    terminate: Option<unsafe extern "C" fn(data: *mut c_void) -> c_int>,
) {
    let data = UserData(data);
    call_infallible(solver, |state| match terminate {
        // SAFETY: the user vouched for the callback and its data.
        Some(terminate) => state.solver.set_terminate(move |_| unsafe { terminate(data.get()) } != 0),
        None => state.solver.clear_terminate(),
    });
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipasir_set_learn(
    solver: Option<&Handle>,
    data: *mut c_void,
    max_length: c_int,
    learn: LearnCallback,
) {
    // SAFETY: the same contract.
    unsafe { satcore_set_learn(solver, data, usize::try_from(max_length).unwrap_or(0), learn) };
}
