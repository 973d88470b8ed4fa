//! A group is a set of clauses that can be switched off or removed. Besides assumptions, a core names the groups
//! and the tracked clauses that were needed for SATCORE_UNSAT.

use super::prelude::*;
use crate::api::Group;

/// Makes an empty, enabled group and stores its number, which is never 0 and never reused.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_new_group(solver: Option<&Handle>, group: Out<u64>) -> c_int {
    call(solver, |state| state.solver.new_group().map(|new| store(group, new.id())))
}

/// Adds a clause that holds while its group is enabled.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_add_group_clause(
    solver: Option<&Handle>,
    group: u64,
    literals: *const i32,
    count: usize,
) -> c_int {
    let group = Group::from_id(group);
    // SAFETY: the caller passes an array of that length.
    unsafe { take_clause(solver, literals, count, |session, clause| session.add_group_clause(group, clause)) }
}

/// Switches the clauses of a group on or off for later calls.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_enable_group(solver: Option<&Handle>, group: u64, enabled: bool) -> c_int {
    call(solver, |state| state.solver.enable_group(Group::from_id(group), enabled))
}

/// Removes a group and its clauses permanently.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_drop_group(solver: Option<&Handle>, group: u64) -> c_int {
    call(solver, |state| state.solver.drop_group(Group::from_id(group)))
}

/// Lends the groups in the last core.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_core_groups(
    solver: Option<&Handle>,
    groups: Out<*const u64>,
    count: Out<usize>,
) -> c_int {
    call(solver, |State { solver, loans, .. }| {
        core_of(solver).map(|core| loans.array(core.groups().iter().map(|group| group.id()), groups, count))
    })
}

/// Switches tracking on or off. The permanent clauses that are added while it is on are numbered from 1, and a core
/// names them by those numbers.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_track_clauses(solver: Option<&Handle>, on: bool) -> c_int {
    call_infallible(solver, |state| state.solver.track_clauses(on))
}

/// Stores how many clauses are tracked, which is also the number of the last one.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_tracked_clauses(solver: Option<&Handle>, count: Out<u64>) -> c_int {
    call_infallible(solver, |state| store(count, state.solver.tracked_clauses()))
}

/// Lends the numbers of the tracked clauses in the last core, in ascending order.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_core_clauses(
    solver: Option<&Handle>,
    clauses: Out<*const u64>,
    count: Out<usize>,
) -> c_int {
    call(solver, |state| core_of(&state.solver).map(|core| state.loans.array(core.clauses(), clauses, count)))
}

/// Returns 1 if the last core needs the temporary clauses, else 0.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_core_uses_temporary_clauses(solver: Option<&Handle>) -> c_int {
    call(solver, |state| Ok(core_of(&state.solver)?.uses_temporary_clauses()))
}

/// Returns 1 if the last core has no assumed literal or node, no group, and no tracked or temporary clause, else 0.
/// Only an empty core shows that the other permanent clauses have no model by themselves.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_core_is_empty(solver: Option<&Handle>) -> c_int {
    call(solver, |state| Ok(core_of(&state.solver)?.is_empty()))
}

/// Like `satcore_solve`, and shrinks a core until it needs each of its assumptions, groups and tracked clauses.
/// If a limit or an interrupt comes after the first core, the answer is still SATCORE_UNSAT, with a valid core.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_minimal_core(
    solver: Option<&Handle>,
    assumptions: *const i32,
    count: usize,
) -> c_int {
    let solve = |state: &mut State| state.solver.minimal_core(&state.assumptions).map(answer_code);
    // SAFETY: the caller passes an array of that length.
    unsafe { search(solver, assumptions, count, solve) }
}

/// Returns 1 if `satcore_minimal_core` has shown that the last core needs all its members, else 0.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_core_is_minimal(solver: Option<&Handle>) -> c_int {
    call(solver, |state| Ok(core_of(&state.solver)?.is_minimal()))
}
