//! Assumptions hold for one call. What the solver learns during a call stays for the later ones.

use super::prelude::*;
use crate::api::Answer;
use crate::base::Stop;

/// The solve stopped without an answer; `satcore_stop` says why.
pub const SATCORE_UNKNOWN: c_int = 0;
/// There is a model.
pub const SATCORE_SAT: c_int = 10;
/// There is no model under the assumptions.
pub const SATCORE_UNSAT: c_int = 20;
/// A callback declared the goal satisfied. There is no model.
pub const SATCORE_DECLARED: c_int = 30;

/// Solves under the given assumptions and those from `ipasir_assume` and `satcore_assume_node`, which are dropped
/// afterwards even if the call fails. Returns SATCORE_SAT, SATCORE_UNSAT, SATCORE_UNKNOWN or an error code.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_solve(
    solver: Option<&Handle>,
    assumptions: *const i32,
    count: usize,
) -> c_int {
    // SAFETY: the caller passes an array of that length.
    unsafe { search_with_propagator(solver, assumptions, count, solve) }
}

#[inline]
pub(super) fn solve(State { solver, assumptions, propagator, .. }: &mut State) -> Result<c_int> {
    propagator.lend(|propagator| match propagator {
        Some(propagator) => solver.solve_with(assumptions, propagator).map(answer_code),
        None => solver.solve(assumptions).map(answer_code),
    })
}

/// Like `satcore_solve`, but may ignore each clause that has a variable outside `domain` and the assumptions.
/// Signs in `domain` do not matter. A core is valid for the whole formula. A model satisfies the clauses within the
/// domain, and its other values are arbitrary. After this call the solver substitutes no more variables.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_solve_in_domain(
    solver: Option<&Handle>,
    assumptions: *const i32,
    count: usize,
    domain: *const i32,
    domain_count: usize,
) -> c_int {
    // SAFETY: the caller passes arrays of those lengths.
    unsafe {
        search(solver, assumptions, count, |state| {
            let domain = convert::literals(domain, domain_count)?;
            state.solver.solve_in_domain(&state.assumptions, domain).map(answer_code)
        })
    }
}

/// Hints that the next solve should start with `literal` true.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_set_phase(solver: Option<&Handle>, literal: i32) -> c_int {
    call(solver, |state| state.solver.set_phase(Lit::new(literal)?))
}

/// Propagates the given assumptions without search, and leaves the last model or core alone.
/// On a conflict it returns SATCORE_UNSAT and lends an empty array. Otherwise it returns SATCORE_UNKNOWN, and
/// lends the assumptions and what they imply, without the literals that are fixed anyway.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_propagate(
    solver: Option<&Handle>,
    assumptions: *const i32,
    count: usize,
    implied: Out<*const i32>,
    implied_count: Out<usize>,
) -> c_int {
    call(solver, |state| {
        // SAFETY: the caller passes an array of that length. It may be the one lent last time, which is
        // overwritten only after this use.
        let found = state.solver.propagate(unsafe { convert::literals(assumptions, count) }?)?;
        state.loans.array(convert::numbers(found.unwrap_or_default()), implied, implied_count);
        Ok(if found.is_some() { SATCORE_UNKNOWN } else { SATCORE_UNSAT })
    })
}

/// Simplifies the clauses now, as long searches do by themselves, within the limits of a call. The models stay the
/// same, and the last answer is discarded. Returns a SATCORE_STOP_* value.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_simplify(solver: Option<&Handle>) -> c_int {
    call(solver, |state| state.solver.simplify().map(stop_code))
}

/// Like [`call`], for work that takes assumptions. It appends the given ones to the pending ones in
/// `state.assumptions`, runs `solve`, and then drops them all, and the propagator.
///
/// # Safety
/// As for [`convert::literals`].
#[inline]
pub(super) unsafe fn search_with_propagator(
    solver: Option<&Handle>,
    assumptions: *const i32,
    count: usize,
    solve: impl FnOnce(&mut State) -> Result<c_int>,
) -> c_int {
    call(solver, |state| {
        // SAFETY: the caller's promise.
        let code = unsafe { convert::literals(assumptions, count) }.and_then(|given| {
            if !state.clause.is_empty() {
                return Err(Error::WrongState("a clause is unfinished: end it with ipasir_add(solver, 0)"));
            }
            state.assumptions.extend_from_slice(given);
            solve(state)
        });
        state.assumptions.clear();
        state.propagator.table = None;
        state.solver.clear_node_assumptions();
        code
    })
}

/// Like [`search_with_propagator`], for work in which none can take part.
///
/// # Safety
/// As for [`convert::literals`].
pub(super) unsafe fn search(
    solver: Option<&Handle>,
    assumptions: *const i32,
    count: usize,
    solve: impl FnOnce(&mut State) -> Result<c_int>,
) -> c_int {
    let checked = |state: &mut State| match state.propagator.table {
        Some(_) => Err(Error::WrongState(
            "satcore_use_propagator must come right before a call that solves, justifies, minimises or finds cubes",
        )),
        None => solve(state),
    };
    // SAFETY: the caller's promise.
    unsafe { search_with_propagator(solver, assumptions, count, checked) }
}

pub(super) fn answer_code(answer: Answer<'_>) -> c_int {
    match answer {
        Answer::Sat(_) => SATCORE_SAT,
        Answer::Unsat(_) => SATCORE_UNSAT,
        Answer::Unknown(Stop::Declared) => SATCORE_DECLARED,
        Answer::Unknown(_) => SATCORE_UNKNOWN,
    }
}
