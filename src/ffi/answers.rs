//! After SATCORE_SAT there is a model. After SATCORE_UNSAT there is a core: the assumptions that were needed for that
//! answer. Either stays readable until the next solve, whatever is added meanwhile.

use super::prelude::*;

/// The literal is false.
pub const SATCORE_FALSE: c_int = 0;
/// The literal is true.
pub const SATCORE_TRUE: c_int = 1;
/// The literal has no value.
pub const SATCORE_UNASSIGNED: c_int = 2;

/// Returns SATCORE_TRUE or SATCORE_FALSE for a literal in the last model. A variable that was never seen is false.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_model_value(solver: Option<&Handle>, literal: i32) -> c_int {
    call(solver, |state| Ok(model_of(&state.solver)?.value(Lit::new(literal)?)))
}

/// Lends the last model: the true literal of each variable seen, sorted by variable.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_model_literals(
    solver: Option<&Handle>,
    literals: Out<*const i32>,
    count: Out<usize>,
) -> c_int {
    call(solver, |state| {
        model_of(&state.solver)?.literals().map(|model| state.loans.literals(model, literals, count))
    })
}

/// Adds the clause that excludes the last model, over all variables seen. It is refused while the solver uses an
/// input node that has no literal: see `satcore_literal`.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_block_model(solver: Option<&Handle>) -> c_int {
    call(solver, |state| state.solver.block_model())
}

/// Adds the clause that excludes the last model's values of the given variables. Signs are ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_block_model_over(
    solver: Option<&Handle>,
    variables: *const i32,
    count: usize,
) -> c_int {
    // SAFETY: the caller passes an array of that length.
    unsafe { take_clause(solver, variables, count, |session, variables| session.block_model_over(variables)) }
}

/// Returns 1 if this assumption, with this sign, is in the last core, else 0.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_core_contains(solver: Option<&Handle>, literal: i32) -> c_int {
    call(solver, |state| Ok(core_of(&state.solver)?.contains(Lit::new(literal)?)))
}

/// Lends the assumptions in the last core.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_core_assumptions(
    solver: Option<&Handle>,
    literals: Out<*const i32>,
    count: Out<usize>,
) -> c_int {
    call(solver, |State { solver, loans, .. }| {
        core_of(solver).map(|core| loans.array(convert::numbers(core.assumptions()), literals, count))
    })
}

/// Returns SATCORE_TRUE or SATCORE_FALSE if the permanent clauses are known to force that value on the
/// literal, else SATCORE_UNASSIGNED.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_fixed(solver: Option<&Handle>, literal: i32) -> c_int {
    call(solver, |state| Ok(value_code(state.solver.fixed(Lit::new(literal)?))))
}

/// Lends all literals that the permanent clauses are known to imply.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_fixed_literals(
    solver: Option<&Handle>,
    literals: Out<*const i32>,
    count: Out<usize>,
) -> c_int {
    call(solver, |state| state.solver.fixed_literals().map(|all| state.loans.literals(all, literals, count)))
}

pub(super) fn value_code(value: Option<bool>) -> c_int {
    value.map_or(SATCORE_UNASSIGNED, |value| if value { SATCORE_TRUE } else { SATCORE_FALSE })
}
