//! An external propagator, as a table of callbacks.

use std::ffi::{c_int, c_void};
use std::ptr;

use super::context::{Access, CallContext, Conduct, DecideCallback};
use super::convert;
use super::handle::{Handle, call};
use super::solve::{answer_code, search};
use crate::base::memory::granted;
use crate::{Context, Decision, Lit, Propagator, Session};

/// Takes part in one `satcore_solve_with`, as a theory solver does. Any callback may be NULL.
///
/// It hears of observed variables only, and may imply, add or decide no others. What it adds, implies or explains
/// counts as part of the formula from then on. Each solve starts at level 0 with nothing told.
#[repr(C)]
pub struct PropagatorTable {
    /// Set this to sizeof(satcore_propagator), so that later versions can add fields.
    pub size: usize,
    /// Passed to each callback.
    pub data: *mut c_void,
    /// A literal has become true.
    pub assigned: Option<unsafe extern "C" fn(data: *mut c_void, literal: i32)>,
    /// A decision level opens.
    pub new_level: Option<unsafe extern "C" fn(data: *mut c_void)>,
    /// All that was told since level `level + 1` opened is undone. Literals that survive are told again.
    pub backtrack: Option<unsafe extern "C" fn(data: *mut c_void, level: usize)>,
    /// Called at each fixpoint of propagation, to imply literals and add clauses.
    pub propagate: Option<unsafe extern "C" fn(data: *mut c_void, context: *mut CallContext<'_, '_>)>,
    /// Points `reason` at the clause that implied `literal`, and returns its length. It holds that literal, and
    /// literals that were false before it. The solver copies it before the next callback.
    pub explain:
        Option<unsafe extern "C" fn(data: *mut c_void, literal: i32, reason: *mut *const i32) -> usize>,
    /// Called before each decision that is no assumption.
    pub decide: DecideCallback,
    /// Called when every observed variable is assigned and told, and the clauses are satisfied. To refuse the
    /// model, it adds a clause that the model breaks and returns false.
    pub accept_model:
        Option<unsafe extern "C" fn(data: *mut c_void, context: *mut CallContext<'_, '_>) -> bool>,
}

/// After a fault it explains nothing and accepts nothing, which the engine answers with an error.
struct Connected<'a> {
    table: &'a PropagatorTable,
    conduct: Conduct,
}

impl Propagator for Connected<'_> {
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
            self.conduct.run(Access::Act(context), |context| unsafe { propagate(self.table.data, context) });
        }
    }

    fn explain(&mut self, lit: Lit, reason: &mut Vec<Lit>) {
        let Some(explain) = self.table.explain.filter(|_| !self.conduct.is_faulty()) else { return };
        let mut numbers = ptr::null();
        // SAFETY: the user vouched for the callback, its data and the array that it gives.
        let given = unsafe {
            let count = explain(self.table.data, lit.get(), &mut numbers);
            convert::literals(numbers, count)
        };
        let given = self.conduct.check(given).unwrap_or_default();
        granted(|| reason.try_reserve(given.len()));
        reason.extend_from_slice(given);
    }

    fn decide(&mut self, context: &Context<'_>) -> Decision {
        // SAFETY: the user vouched for the callback and its data.
        unsafe { self.conduct.decide(Access::Decide(context), self.table.decide, self.table.data) }
    }

    fn accept_model(&mut self, context: &mut Context<'_>) -> bool {
        let accepted = self.conduct.run(Access::Act(context), |context| {
            // SAFETY: the user vouched for the callback and its data.
            self.table.accept_model.is_none_or(|accept| unsafe { accept(self.table.data, context) })
        });
        accepted == Some(true)
    }
}

/// Says whether propagators hear of the variable of `literal`.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_observe(solver: Option<&Handle>, literal: i32, observed: bool) -> c_int {
    call(solver, |state| state.solver.observe(Lit::new(literal)?, observed))
}

/// Like `satcore_solve`, with a propagator that takes part in the search. It may also return SATCORE_DECLARED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_solve_with(
    solver: Option<&Handle>,
    assumptions: *const i32,
    count: usize,
    propagator: *const PropagatorTable,
) -> c_int {
    let solve = |session: &mut Session, assumptions: &[Lit]| {
        // SAFETY: the caller passes null or a table that starts with its size.
        let table =
            &unsafe { convert::table(propagator, size_of::<PropagatorTable>(), "satcore_propagator") }?;
        let mut connected = Connected { table, conduct: Conduct::default() };
        let code = session.solve_with(assumptions, &mut connected).map(answer_code);
        connected.conduct.verdict(code)
    };
    // SAFETY: the caller passes an array of that length.
    unsafe { search(solver, assumptions, count, solve) }
}
