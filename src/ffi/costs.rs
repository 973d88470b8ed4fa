//! An objective is a sum of costs of true literals and weights of false soft clauses. Objectives are numbered from 0,
//! the most important. In each, the magnitudes of all costs and weights must add up to no more than UINT64_MAX; a
//! change that breaks this is refused.

use super::graph::relation_of;
use super::prelude::*;
use super::solving::{SATCORE_SAT, SATCORE_UNKNOWN, SATCORE_UNSAT};
use crate::api::{Bounds, Improvement, Optimum};
use crate::base::exhausted;
use crate::reason::mincost::Soft;

/// Sets what `literal` costs in `objective` when it is true, replacing its earlier cost. A cost may be negative.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_set_cost(
    solver: Option<&Handle>,
    objective: usize,
    literal: i32,
    cost: i64,
) -> c_int {
    call(solver, |state| state.solver.set_cost(objective, Lit::new(literal)?, cost.into()))
}

/// Like `satcore_set_cost`, for a cost in decimal, which need not fit `int64_t`.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_set_cost_decimal(
    solver: Option<&Handle>,
    objective: usize,
    literal: i32,
    cost: Text,
) -> c_int {
    call(solver, |state| state.solver.set_cost(objective, Lit::new(literal)?, parse_cost(&cost)?))
}

/// Adds a soft clause, which costs `weight` in `objective` when it is false, and stores its number, from 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_add_soft_clause(
    solver: Option<&Handle>,
    objective: usize,
    literals: *const i32,
    count: usize,
    weight: u64,
    soft: Out<u64>,
) -> c_int {
    let add = |session: &mut Session, clause: &[Lit]| {
        session.add_soft_clause(objective, clause, weight).map(|added| store(soft, added.id()))
    };
    // SAFETY: the caller passes an array of that length.
    unsafe { take_clause(solver, literals, count, add) }
}

/// Replaces the weight of a soft clause. With weight 0 the clause no longer counts.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_set_soft_weight(solver: Option<&Handle>, soft: u64, weight: u64) -> c_int {
    call(solver, |state| state.solver.set_soft_weight(Soft::from_id(soft), weight))
}

/// Requires, permanently, that the sum of the true literals' weights stands in a SATCORE_RELATION_* to `bound`.
/// Unlike an asserted node from `satcore_linear`, this constraint also helps to compute lower bounds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_add_linear_constraint(
    solver: Option<&Handle>,
    weights: *const i64,
    literals: *const i32,
    count: usize,
    relation: c_int,
    bound: i64,
) -> c_int {
    // SAFETY: the caller passes two arrays of that length.
    unsafe {
        take_clause(solver, literals, count, |session, literals| {
            let weights = convert::array(weights, count, "weights")?;
            let terms: Buffer<(i64, Lit)> = weights.iter().copied().zip(literals.iter().copied()).collect();
            session.add_linear_constraint(&terms, relation_of(relation)?, bound)
        })
    }
}

/// From `satcore_minimize`: there is a model, and none is cheaper.
pub const SATCORE_OPTIMAL: c_int = 30;

/// Finds a model that is cheapest in objective 0, of those the cheapest in objective 1, and so on. It takes
/// assumptions as `satcore_solve` does, and the limits apply to the whole call.
/// Returns SATCORE_OPTIMAL, or SATCORE_UNSAT with a core. If it stops early, it returns SATCORE_SAT with the best
/// model so far, or SATCORE_UNKNOWN without one, and `satcore_stop` says why.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_minimize(
    solver: Option<&Handle>,
    assumptions: *const i32,
    count: usize,
) -> c_int {
    // SAFETY: the same contract.
    unsafe { satcore_minimize_with(solver, assumptions, count, std::ptr::null_mut(), None) }
}

/// A model that is cheaper than all before it in one objective, and optimal in the more important ones.
#[repr(C)]
pub struct ImprovementReport {
    /// The number of the objective.
    objective: usize,
    /// Whether `cost` and `lower_bound` both fit their type. If not, both are 0: read the decimal strings.
    fits: bool,
    /// What the model costs.
    cost: i64,
    /// No model costs less.
    lower_bound: i64,
    /// The cost in decimal, whatever its size.
    cost_decimal: *const c_char,
    /// The lower bound in decimal, whatever its size.
    lower_bound_decimal: *const c_char,
    /// The true literal of each variable seen, sorted by variable.
    literals: *const i32,
    /// The number of literals.
    count: usize,
}

/// Receives an improvement, which lasts until the callback returns. To end the search with this model, call
/// `satcore_interrupt`.
pub type ImprovementCallback =
    Option<unsafe extern "C" fn(data: *mut c_void, improvement: *const ImprovementReport)>;

/// Like `satcore_minimize`, and passes each better model to `on_improvement`, which may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_minimize_with(
    solver: Option<&Handle>,
    assumptions: *const i32,
    count: usize,
    data: *mut c_void,
    on_improvement: ImprovementCallback,
) -> c_int {
    let mut notify = |improvement: &Improvement<'_>| {
        let Some(callback) = on_improvement else { return };
        let &Improvement { objective, cost, lower_bound, model } = improvement;
        let literals = model.literals().unwrap_or_else(|_| exhausted());
        let [cost_text, bound_text] =
            [cost, lower_bound].map(|number| convert::c_string(&number.to_string()));
        let narrowed = i64::try_from(cost).ok().zip(i64::try_from(lower_bound).ok());
        let (cost, lower_bound) = narrowed.unwrap_or_default();
        let report = ImprovementReport {
            objective,
            fits: narrowed.is_some(),
            cost,
            lower_bound,
            cost_decimal: cost_text.as_ptr(),
            lower_bound_decimal: bound_text.as_ptr(),
            literals: convert::numbers(&literals).as_ptr(),
            count: literals.len(),
        };
        // SAFETY: the user vouched for the callback and its data.
        unsafe { callback(data, &report) }
    };
    let minimize = |State { solver, assumptions, propagator, .. }: &mut State| {
        Ok(
            match propagator
                .lend(|propagator| solver.with_optional(propagator).minimize_with(assumptions, &mut notify))?
            {
                Optimum::Optimal(_) => SATCORE_OPTIMAL,
                Optimum::Feasible(..) => SATCORE_SAT,
                Optimum::Infeasible(_) => SATCORE_UNSAT,
                Optimum::Unknown(_) => SATCORE_UNKNOWN,
            },
        )
    };
    // SAFETY: the caller passes an array of that length.
    unsafe { search_with_propagator(solver, assumptions, count, minimize) }
}

/// Stores what the last model costs in `objective`, and a lower bound on that cost among the models that are optimal
/// in the more important objectives. The last solve must be a `satcore_minimize` that found a model.
/// The call fails if a wanted number does not fit `int64_t`.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_bounds(
    solver: Option<&Handle>,
    objective: usize,
    cost: Out<i64>,
    lower_bound: Out<i64>,
) -> c_int {
    call(solver, |state| {
        let bounds = bounds_of(&state.solver, objective)?;
        let wanted = |place: &Out<_>, number| if place.is_wanted() { narrow(number) } else { Ok(0) };
        let numbers = (wanted(&cost, bounds.cost)?, wanted(&lower_bound, bounds.lower_bound)?);
        store(cost, numbers.0);
        store(lower_bound, numbers.1);
        Ok(())
    })
}

/// Like `satcore_bounds`, but lends the numbers in decimal, whatever their size.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_bounds_decimal(
    solver: Option<&Handle>,
    objective: usize,
    cost: Out<*const c_char>,
    lower_bound: Out<*const c_char>,
) -> c_int {
    call(solver, |state| {
        let bounds = bounds_of(&state.solver, objective)?;
        state.loans.text(Some(&bounds.cost.to_string()), cost);
        state.loans.text(Some(&bounds.lower_bound.to_string()), lower_bound);
        Ok(())
    })
}

/// Returns a node that is true if `objective`, with its present costs, is at most `bound`. Assume or assert it.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_cost_at_most(solver: Option<&Handle>, objective: usize, bound: i64) -> NodeNumber {
    call(solver, |state| state.solver.cost_at_most(objective, bound.into()))
}

/// Like `satcore_cost_at_most`, for a bound in decimal, which need not fit `int64_t`.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_cost_at_most_decimal(
    solver: Option<&Handle>,
    objective: usize,
    bound: Text,
) -> NodeNumber {
    call(solver, |state| state.solver.cost_at_most(objective, parse_cost(&bound)?))
}

pub(super) fn bounds_of(session: &Session, objective: usize) -> Result<Bounds> {
    let missing = Error::WrongState("there is no cost: the last solve did not minimise, or found no model");
    session.bounds(objective).ok_or(missing)
}

/// Converts a cost to one of C's integer types.
pub(super) fn narrow<T: TryFrom<i128>>(cost: i128) -> Result<T> {
    T::try_from(cost).map_err(|_| {
        Error::InvalidArgument(format!("the cost {cost} does not fit the result: use satcore_bounds_decimal"))
    })
}

fn parse_cost(number: &Text) -> Result<i128> {
    let text = number.utf8("the decimal number")?;
    text.trim().parse().map_err(|error| Error::InvalidArgument(format!("{text:?} is not a cost: {error}")))
}
