//! The sections of `satcore.h` that need the feature `eda`: netlist files, the jobs on circuits, and shards.
//!
//! All that these functions keep between calls, netlists included, lives in the handle's `results`.

mod atpg;
mod bmc;
mod cec;
mod decoder;
mod delay;
mod files;
mod netlists;
mod shards;

use std::any::Any;

use super::kept::Loans;
use super::prelude::*;
use crate::formats::pattern_digit;

/// Runs a job and keeps its result. The last result of that type is freed first, even if the job then fails.
fn run_job<T: Any>(state: &mut State, job: impl FnOnce(&mut Session) -> Result<T>) -> Result<&T> {
    *state.results.place::<T>() = None;
    Ok(state.results.keep(in_own_session(&mut state.solver, job)?))
}

/// Gives a job a session with the solver's options, limits, interrupt and terminate callback. A job adds its work to
/// the statistics of the session that it is given, and `satcore.h` promises to leave the solver's alone.
fn in_own_session<T>(solver: &mut Session, job: impl FnOnce(&mut Session) -> T) -> T {
    solver.delegate(&mut solver.assistant(), solver.limits(), job)
}

/// Lends values as a C string of '0', '1' and 'x', in the slot of the calling line.
#[track_caller]
fn lend_vector(loans: &mut Loans, values: &[Option<bool>], string: Out<*const c_char>) {
    let characters = values.iter().copied().map(pattern_digit);
    store(string, loans.copy(characters.chain([0])).as_ptr().cast());
}
