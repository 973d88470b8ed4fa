//! The terminate and learn callbacks.

use std::ffi::{c_int, c_void};

use super::convert::UserData;
use super::handle::{Handle, call};
use crate::base::memory::Buffer;

/// Returns non-zero to stop the search. `statistics` has the current values, in the order of
/// `satcore_statistic_name`, and lasts until the callback returns.
pub type TerminateCallback =
    Option<unsafe extern "C" fn(data: *mut c_void, statistics: *const u64, count: usize) -> c_int>;

/// Receives a learnt clause, which ends in 0 and lasts until the callback returns.
pub type LearnCallback = Option<unsafe extern "C" fn(data: *mut c_void, clause: *mut i32)>;

/// Has `terminate` polled at the start of each solve and often during it. NULL detaches it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_set_terminate(
    solver: Option<&Handle>,
    data: *mut c_void,
    terminate: TerminateCallback,
) -> c_int {
    let Some(terminate) = terminate else { return satcore_clear_terminate(solver) };
    let data = UserData::new(data);
    let mut values = Buffer::new();
    call(solver, |state| {
        state.solver.set_terminate(move |statistics| {
            values.clear();
            values.extend(statistics.entries().map(|(_, value)| value));
            // SAFETY: the user vouched for the callback and its data.
            unsafe { terminate(data.get(), values.as_ptr(), values.len()) != 0 }
        });
        Ok(())
    })
}

/// Detaches the terminate callback.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_clear_terminate(solver: Option<&Handle>) -> c_int {
    call(solver, |state| {
        state.solver.clear_terminate();
        Ok(())
    })
}

/// Has `learn` told of each learnt clause of at most `max_length` literals. NULL or length 0 detaches it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_set_learn(
    solver: Option<&Handle>,
    data: *mut c_void,
    max_length: usize,
    learn: LearnCallback,
) -> c_int {
    let Some(learn) = learn.filter(|_| max_length > 0) else { return satcore_clear_learn(solver) };
    let data = UserData::new(data);
    let mut numbers = Buffer::new();
    call(solver, |state| {
        state.solver.set_learn(max_length, move |clause| {
            numbers.clear();
            numbers.extend(clause.iter().map(|lit| lit.get()).chain([0]));
            // SAFETY: the user vouched for the callback and its data.
            unsafe { learn(data.get(), numbers.as_mut_ptr()) }
        });
        Ok(())
    })
}

/// Detaches the learn callback.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_clear_learn(solver: Option<&Handle>) -> c_int {
    call(solver, |state| {
        state.solver.clear_learn();
        Ok(())
    })
}
