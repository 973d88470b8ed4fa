//! A limit, an interrupt or the terminate callback stops a call early. The solver stays usable.

use std::time::Duration;

use super::errors::SATCORE_ERROR_NULL_HANDLE;
use super::prelude::*;
use crate::base::{Limits, Stop};

/// For `satcore_set_limits`: no limit of this kind.
pub const SATCORE_NO_LIMIT: c_int = -1;

/// Sets what each later solve may spend, counted from its start. SATCORE_NO_LIMIT, or any negative number, lifts a
/// limit. A tick is a unit of work that, unlike time, is the same on every run.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_set_limits(
    solver: Option<&Handle>,
    conflicts: i64,
    ticks: i64,
    seconds: f64,
) -> c_int {
    call(solver, |state| {
        if seconds.is_nan() {
            return Err(Error::InvalidArgument("the time limit is not a number".into()));
        }
        let (conflicts, ticks) = (conflicts.try_into().ok(), ticks.try_into().ok());
        state.solver.set_limits(Limits { conflicts, ticks, time: Duration::try_from_secs_f64(seconds).ok() });
        Ok(())
    })
}

/// Stores the current limits, with SATCORE_NO_LIMIT where there is none.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_limits(
    solver: Option<&Handle>,
    conflicts: Out<i64>,
    ticks: Out<i64>,
    seconds: Out<f64>,
) -> c_int {
    call_infallible(solver, |state| {
        let limits = state.solver.limits();
        store(conflicts, limits.conflicts.map_or(SATCORE_NO_LIMIT.into(), u64::cast_signed));
        store(ticks, limits.ticks.map_or(SATCORE_NO_LIMIT.into(), u64::cast_signed));
        store(seconds, limits.time.map_or(SATCORE_NO_LIMIT.into(), |time| time.as_secs_f64()));
    })
}

/// Stops the running solve, or the next one if none is running. One request stops one solve. This is safe from any
/// thread, callback or signal handler, until the solver is released.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_interrupt(solver: Option<&Handle>) -> c_int {
    solver.map(|handle| handle.interrupter.interrupt()).map_or(SATCORE_ERROR_NULL_HANDLE, Reply::into_c)
}

/// Withdraws an interrupt that has not stopped a solve yet. This is safe wherever `satcore_interrupt` is.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_clear_interrupt(solver: Option<&Handle>) -> c_int {
    solver.map(|handle| handle.interrupter.clear()).map_or(SATCORE_ERROR_NULL_HANDLE, Reply::into_c)
}

/// The last solve gave an answer, or there was none yet.
pub const SATCORE_STOP_NONE: c_int = 0;
/// The limit on conflicts was reached.
pub const SATCORE_STOP_CONFLICT_LIMIT: c_int = 1;
/// The limit on ticks was reached.
pub const SATCORE_STOP_TICK_LIMIT: c_int = 2;
/// The limit on time was reached.
pub const SATCORE_STOP_TIME_LIMIT: c_int = 3;
/// `satcore_interrupt` was called.
pub const SATCORE_STOP_INTERRUPTED: c_int = 4;
/// The terminate callback asked to stop.
pub const SATCORE_STOP_TERMINATED: c_int = 5;
/// A callback declared the goal satisfied.
pub const SATCORE_STOP_DECLARED: c_int = 6;

/// Returns why the last solve gave no answer, as a SATCORE_STOP_* value.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_stop(solver: Option<&Handle>) -> c_int {
    call_infallible(solver, |state| stop_code(state.solver.stop()))
}

pub(super) fn stop_code(stop: Option<Stop>) -> c_int {
    match stop {
        None => SATCORE_STOP_NONE,
        Some(Stop::ConflictLimit) => SATCORE_STOP_CONFLICT_LIMIT,
        Some(Stop::TickLimit) => SATCORE_STOP_TICK_LIMIT,
        Some(Stop::TimeLimit) => SATCORE_STOP_TIME_LIMIT,
        Some(Stop::Interrupted) => SATCORE_STOP_INTERRUPTED,
        Some(Stop::Terminated) => SATCORE_STOP_TERMINATED,
        Some(Stop::Declared) => SATCORE_STOP_DECLARED,
    }
}

/// Returns non-zero to stop the search. `statistics` has the current values, in the order of
/// `satcore_statistic_name`, and lasts until the callback returns.
pub type TerminateCallback =
    Option<unsafe extern "C" fn(data: *mut c_void, statistics: *const u64, count: usize) -> c_int>;

/// Sets a callback that is called at the start of each solve and often during it. NULL removes the callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_set_terminate(
    solver: Option<&Handle>,
    data: *mut c_void,
    terminate: TerminateCallback,
) -> c_int {
    let Some(terminate) = terminate else { return satcore_clear_terminate(solver) };
    let (data, mut values) = (UserData(data), Buffer::new());
    call_infallible(solver, |state| {
        state.solver.set_terminate(move |statistics| {
            values.refill(statistics.entries().map(|(_, value)| value));
            // SAFETY: the user vouched for the callback and its data.
            unsafe { terminate(data.get(), values.as_ptr(), values.len()) != 0 }
        });
    })
}

/// Removes the terminate callback.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_clear_terminate(solver: Option<&Handle>) -> c_int {
    call_infallible(solver, |state| state.solver.clear_terminate())
}

/// Receives a learnt clause, which ends in 0 and lasts until the callback returns.
pub type LearnCallback = Option<unsafe extern "C" fn(data: *mut c_void, clause: *mut i32)>;

/// Sets a callback for each learnt clause of at most `max_length` literals. NULL or length 0 removes the callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_set_learn(
    solver: Option<&Handle>,
    data: *mut c_void,
    max_length: usize,
    learn: LearnCallback,
) -> c_int {
    let Some(learn) = learn.filter(|_| max_length > 0) else { return satcore_clear_learn(solver) };
    let (data, mut numbers) = (UserData(data), Buffer::new());
    call_infallible(solver, |state| {
        state.solver.set_learn(max_length, move |clause| {
            numbers.refill(clause.iter().map(|lit| lit.get()).chain([0]));
            // SAFETY: the user vouched for the callback and its data.
            unsafe { learn(data.get(), numbers.as_mut_ptr()) }
        });
    })
}

/// Removes the learn callback.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_clear_learn(solver: Option<&Handle>) -> c_int {
    call_infallible(solver, |state| state.solver.clear_learn())
}
