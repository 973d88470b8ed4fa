//! The ten functions of `ipamir.h`, which documents them. Most are IPASIR's under another name.

use std::ptr;

use super::costs::{bounds_of, narrow, satcore_minimize};
use super::errors::print_failed_solve;
use super::ipasir::{add_slow, any_error, assume_slow, set_terminate, val_slow};
use super::lifetime::{satcore_new, satcore_release};
use super::prelude::*;

/// What `ipamir_solve` returns after an error.
const ERROR: c_int = 40;

/// The IPAMIR repository names a solver's directory and archive after the signature, so it carries no version.
#[unsafe(no_mangle)]
pub extern "C" fn ipamir_signature() -> *const c_char {
    c"satcore".as_ptr()
}

#[unsafe(no_mangle)]
pub extern "C" fn ipamir_init() -> Option<Box<Handle>> {
    satcore_new()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipamir_release(solver: *mut Handle) {
    // SAFETY: the same contract.
    unsafe { satcore_release(solver) }
}

#[unsafe(no_mangle)]
pub extern "C" fn ipamir_add_hard(solver: Option<&Handle>, lit_or_zero: i32) {
    add_slow(solver, lit_or_zero);
}

#[unsafe(no_mangle)]
pub extern "C" fn ipamir_add_soft_lit(solver: Option<&Handle>, lit: i32, weight: u64) {
    call_with_input(solver, any_error, |state| state.solver.set_cost(0, Lit::new(lit)?, weight.into()));
}

#[unsafe(no_mangle)]
pub extern "C" fn ipamir_assume(solver: Option<&Handle>, lit: i32) {
    assume_slow(solver, lit);
}

#[unsafe(no_mangle)]
pub extern "C" fn ipamir_solve(solver: Option<&Handle>) -> c_int {
    // SAFETY: an empty array may be null.
    let status = unsafe { satcore_minimize(solver, ptr::null(), 0) };
    if status < 0 {
        print_failed_solve(solver);
        return ERROR;
    }
    status
}

#[unsafe(no_mangle)]
pub extern "C" fn ipamir_val_obj(solver: Option<&Handle>) -> u64 {
    let mut cost = 0;
    call(solver, |state| narrow(bounds_of(&state.solver, 0)?.cost).map(|fitting| cost = fitting));
    cost
}

#[unsafe(no_mangle)]
pub extern "C" fn ipamir_val_lit(solver: Option<&Handle>, lit: i32) -> i32 {
    val_slow(solver, lit)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn ipamir_set_terminate(
    solver: Option<&Handle>,
    data: *mut c_void,
    terminate: Option<unsafe extern "C" fn(data: *mut c_void) -> c_int>,
) {
    // SAFETY: the same contract.
    unsafe { set_terminate(solver, data, terminate) }
}
