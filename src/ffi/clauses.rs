//! A literal is any int32_t but 0 and INT32_MIN, and -x negates x. Variables need no declaration.

use super::errors::SATCORE_ERROR_INVALID_LITERAL;
use super::prelude::*;

/// Adds a permanent clause of `count` literals. The array has no final 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_add_clause(
    solver: Option<&Handle>,
    literals: *const i32,
    count: usize,
) -> c_int {
    // SAFETY: the caller passes an array of that length.
    unsafe { take_clause(solver, literals, count, |session, clause| session.add_clause(clause)) }
}

/// Adds a clause that holds for the next solve only. There may be any number of them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_add_temporary_clause(
    solver: Option<&Handle>,
    literals: *const i32,
    count: usize,
) -> c_int {
    // SAFETY: the caller passes an array of that length.
    unsafe { take_clause(solver, literals, count, |session, clause| session.add_temporary_clause(clause)) }
}

/// Returns a new variable: the next number above all seen so far.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_new_variable(solver: Option<&Handle>) -> i32 {
    call(solver, |state| Ok(state.solver_with_all_variables()?.new_variable()?.get()))
}

/// Returns the greatest variable seen so far, or 0.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_max_variable(solver: Option<&Handle>) -> i32 {
    call(solver, |state| Ok(state.solver_with_all_variables()?.max_variable().cast_signed()))
}

/// Checks the literals of a clause and gives them to `add`. An invalid literal loses the clause, so it leaves the
/// solver stuck.
///
/// # Safety
/// As for [`convert::literals`].
pub(super) unsafe fn take_clause(
    solver: Option<&Handle>,
    literals: *const i32,
    count: usize,
    add: impl FnOnce(&mut Session, &[Lit]) -> Result<()>,
) -> c_int {
    let loses_input = |code| code == SATCORE_ERROR_INVALID_LITERAL;
    call_with_input(solver, loses_input, |state| {
        // SAFETY: the caller's promise.
        add(&mut state.solver, unsafe { convert::literals(literals, count) }?)
    })
}
