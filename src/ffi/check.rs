//! These functions verify files without trusting the solver, as `satcore check` and `satcore replay` do. Each returns
//! a SATCORE_CHECK_* value. `why` lends the reason for SATCORE_CHECK_WRONG, and is NULL otherwise. A search uses the
//! options, limits, interrupt and terminate callback of `solver`, and leaves its clauses and its answer alone.

use super::kept::Loans;
use super::prelude::*;
use crate::check::{self, Formula, Verdict};

/// The check ended early.
pub const SATCORE_CHECK_STOPPED: c_int = 0;
/// Nothing is wrong, but a trace has answers that cannot be judged, such as those after a gap.
pub const SATCORE_CHECK_INCOMPLETE: c_int = 1;
/// A claim is false, or its evidence does not show it.
pub const SATCORE_CHECK_WRONG: c_int = 10;
/// Every claim is true.
pub const SATCORE_CHECK_VERIFIED: c_int = 20;

/// Checks that the `v` lines in the file `output` satisfy the DIMACS file `formula`. It cannot be stopped.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_check_model(
    solver: Option<&Handle>,
    formula: Text,
    output: Text,
    why: Out<*const c_char>,
) -> c_int {
    call(solver, |state| {
        reply(check::model(&Formula::read(formula.open()?)?, output.open()?)?, &mut state.loans, why)
    })
}

/// Checks that the file `proof`, in LRAT as text, refutes the DIMACS file `formula`. It cannot be stopped.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_check_proof(
    solver: Option<&Handle>,
    formula: Text,
    proof: Text,
    why: Out<*const c_char>,
) -> c_int {
    call(solver, |state| {
        reply(check::proof(&Formula::read(formula.open()?)?, proof.open()?)?, &mut state.loans, why)
    })
}

/// Checks that the file `core` is part of the DIMACS file `formula`, and has no model. The core is DIMACS too, or `v`
/// lines of clause numbers.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_check_core(
    solver: Option<&Handle>,
    formula: Text,
    core: Text,
    why: Out<*const c_char>,
) -> c_int {
    call(solver, |state| {
        let verdict = check::core(&mut state.solver, &Formula::read(formula.open()?)?, core.open()?)?;
        reply(verdict, &mut state.loans, why)
    })
}

/// Checks the answers in a file of `satcore_start_trace`. Stores how many were verified, and how many cannot be.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_check_trace(
    solver: Option<&Handle>,
    trace: Text,
    checked: Out<u64>,
    unchecked: Out<u64>,
    why: Out<*const c_char>,
) -> c_int {
    call(solver, |state| {
        let audit = check::trace(&mut state.solver, trace.open()?)?;
        store(checked, audit.checked);
        store(unchecked, audit.unchecked);
        reply(audit.verdict, &mut state.loans, why)
    })
}

/// Makes the calls of a trace again, under its own limits. Options of `solver` that are not at their defaults override
/// the recorded ones. Returns SATCORE_CHECK_VERIFIED if all answers are the same, and SATCORE_CHECK_WRONG if one
/// differs. Stores the number of searches, and the line of the first different answer or 0.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_replay(
    solver: Option<&Handle>,
    trace: Text,
    searches: Out<u64>,
    line: Out<u64>,
) -> c_int {
    call(solver, |state| {
        let found = check::replay(&mut state.solver, trace.open()?)?;
        store(searches, found.searches);
        store(line, found.first_difference.unwrap_or(0));
        Ok(match found.is_same() {
            Some(true) => SATCORE_CHECK_VERIFIED,
            Some(false) => SATCORE_CHECK_WRONG,
            None if found.stop.is_some() => SATCORE_CHECK_STOPPED,
            None => SATCORE_CHECK_INCOMPLETE,
        })
    })
}

#[track_caller]
fn reply(verdict: Verdict, loans: &mut Loans, why: Out<*const c_char>) -> Result<c_int> {
    let (code, reason) = match verdict {
        Verdict::Verified => (SATCORE_CHECK_VERIFIED, None),
        Verdict::Wrong(reason) => (SATCORE_CHECK_WRONG, Some(reason)),
        Verdict::Incomplete => (SATCORE_CHECK_INCOMPLETE, None),
        Verdict::Stopped(_) => (SATCORE_CHECK_STOPPED, None),
    };
    loans.text(reason.as_deref(), why);
    Ok(code)
}
