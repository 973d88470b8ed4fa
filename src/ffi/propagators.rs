//! A propagator takes part in one search, as a theory solver does: it follows the assignments, implies literals,
//! adds clauses and decides.

use std::ptr;

use super::context::{Access, CallContext, CallbackRunner};
use super::prelude::*;
use super::solving::solve;
use crate::base::granted;
use crate::reason::propagator::{Context, Decision, Propagator};

/// Sets whether the variable of `literal` is observed. A propagator is notified of observed variables only, and may
/// imply, add or decide no others.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_observe(solver: Option<&Handle>, literal: i32, observed: bool) -> c_int {
    call(solver, |state| state.solver.observe(Lit::new(literal)?, observed))
}

/// Returns an unassigned literal to make true, or 0 to leave the decision to the solver.
pub type DecideCallback =
    Option<unsafe extern "C" fn(data: *mut c_void, context: *mut CallContext<'_, '_>) -> i32>;

/// The callbacks of a propagator, any of which may be NULL. What it adds, implies or explains counts as part of the
/// formula from then on. Each solve starts at level 0, with no assignment reported yet.
#[repr(C)]
pub struct PropagatorTable {
    /// Set this to sizeof(satcore_propagator), so that later versions can add fields.
    size: usize,
    /// Passed to each callback.
    data: *mut c_void,
    /// A literal has become true.
    assigned: Option<unsafe extern "C" fn(data: *mut c_void, literal: i32)>,
    /// A decision level opens.
    new_level: Option<unsafe extern "C" fn(data: *mut c_void)>,
    /// Undoes all that was reported since level `level + 1` opened. Literals that stay true are reported again.
    backtrack: Option<unsafe extern "C" fn(data: *mut c_void, level: usize)>,
    /// Called at each fixpoint of propagation, to imply literals and add clauses.
    propagate: Option<unsafe extern "C" fn(data: *mut c_void, context: *mut CallContext<'_, '_>)>,
    /// Points `reason` at the clause that implied `literal`, and returns its length. The clause holds that literal,
    /// and literals that were false before it. The solver copies the clause before the next callback.
    explain: Option<unsafe extern "C" fn(data: *mut c_void, literal: i32, reason: *mut *const i32) -> usize>,
    /// Called before each decision that is not an assumption.
    decide: DecideCallback,
    /// Called when every observed variable is assigned and reported, and the clauses are satisfied. To refuse the
    /// model, it adds a clause that the model falsifies and returns false.
    accept_model: Option<unsafe extern "C" fn(data: *mut c_void, context: *mut CallContext<'_, '_>) -> bool>,
}

/// Like `satcore_solve`, with a propagator that takes part in the search. It may also return SATCORE_DECLARED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_solve_with(
    solver: Option<&Handle>,
    assumptions: *const i32,
    count: usize,
    propagator: *const PropagatorTable,
) -> c_int {
    // SAFETY: the caller passes an array of that length, and null or a struct that starts with its size.
    unsafe {
        search(solver, assumptions, count, |state| {
            state.propagator.table = Some(table_of(propagator)?);
            solve(state)
        })
    }
}

/// Lets a propagator take part in the next call that solves, justifies, minimises, or finds or counts cubes. The
/// struct is copied. Like an assumption it holds for that call only, and any other call that takes assumptions is
/// refused. The call runs on one thread, and backtracks the propagator to level 0 between its searches.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_use_propagator(
    solver: Option<&Handle>,
    propagator: *const PropagatorTable,
) -> c_int {
    // SAFETY: the caller passes null or a struct that starts with its size.
    call(solver, |state| unsafe { table_of(propagator) }.map(|table| state.propagator.table = Some(table)))
}

/// # Safety
/// As for [`convert::table`].
unsafe fn table_of(propagator: *const PropagatorTable) -> Result<PropagatorTable> {
    // SAFETY: the caller's promise.
    unsafe { convert::table(propagator, size_of::<PropagatorTable>(), "satcore_propagator") }
}

/// The propagator for the next call.
#[derive(Default)]
pub(super) struct NextPropagator {
    pub table: Option<PropagatorTable>,
    /// Kept between calls for the memory of its arrays.
    runner: CallbackRunner,
}

impl NextPropagator {
    /// Uses it up in `call`.
    #[inline]
    pub fn lend<T>(&mut self, call: impl FnOnce(Option<&mut dyn Propagator>) -> Result<T>) -> Result<T> {
        let Some(table) = self.table.take() else { return call(None) };
        let result = call(Some(&mut Adapter { table, runner: &mut self.runner }));
        self.runner.finish(result)
    }
}

/// Makes the C callbacks a [`Propagator`]. That trait cannot report an error. So after a callback's error this
/// explains no literal and accepts no model, which makes the engine end the search.
struct Adapter<'a> {
    table: PropagatorTable,
    runner: &'a mut CallbackRunner,
}

impl Propagator for Adapter<'_> {
    fn assigned(&mut self, lit: Lit) {
        if let Some(assigned) = self.table.assigned {
            // SAFETY: the user vouched for the callback and its data.
            unsafe { assigned(self.table.data, lit.get()) }
        }
    }

    fn new_level(&mut self) {
        if let Some(new_level) = self.table.new_level {
            // SAFETY: the user vouched for the callback and its data.
            unsafe { new_level(self.table.data) }
        }
    }

    fn backtrack(&mut self, level: usize) {
        if let Some(backtrack) = self.table.backtrack {
            // SAFETY: the user vouched for the callback and its data.
            unsafe { backtrack(self.table.data, level) }
        }
    }

    fn propagate(&mut self, context: &mut Context<'_>) {
        if let Some(propagate) = self.table.propagate {
            // SAFETY: the user vouched for the callback and its data.
            self.runner.run(Access::Act(context), |context| unsafe { propagate(self.table.data, context) });
        }
    }

    fn explain(&mut self, lit: Lit, reason: &mut Vec<Lit>) {
        let Some(explain) = self.table.explain.filter(|_| !self.runner.has_failed()) else { return };
        let mut numbers = ptr::null();
        // SAFETY: the user vouched for the callback, its data and the array that it gives.
        let given = unsafe {
            let count = explain(self.table.data, lit.get(), &mut numbers);
            convert::literals(numbers, count)
        };
        let given = self.runner.check(given).unwrap_or_default();
        granted(|| reason.try_reserve(given.len()));
        reason.extend_from_slice(given);
    }

    fn decide(&mut self, context: &Context<'_>) -> Decision {
        // SAFETY: the user vouched for the callback and its data.
        unsafe { self.runner.decide(Access::Decide(context), self.table.decide, self.table.data) }
    }

    fn accept_model(&mut self, context: &mut Context<'_>) -> bool {
        let accepted = self.runner.run(Access::Act(context), |context| {
            // SAFETY: the user vouched for the callback and its data.
            self.table.accept_model.is_none_or(|accept| unsafe { accept(self.table.data, context) })
        });
        accepted == Some(true)
    }
}
