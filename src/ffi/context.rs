//! A callback of a propagator or of `satcore_justify` reads and changes the search through its context. The context,
//! and the arrays that it lends, last until the callback returns. If a call on the context fails, the solve fails
//! too, and `satcore_last_error` then gives the cause.

use super::errors::{SATCORE_ERROR_NULL_HANDLE, code_of};
use super::handle::catch_panics;
use super::justification::{SATCORE_GATE_INPUT, kind_code};
use super::prelude::*;
use super::propagators::DecideCallback;
use crate::reason::justify::FrontierContext;
use crate::reason::propagator::{Context, Decision};

/// Returns the current value of a literal: SATCORE_TRUE, SATCORE_FALSE or SATCORE_UNASSIGNED.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_context_value(context: Option<&mut CallContext>, literal: i32) -> c_int {
    call_on(context, |context| Ok(value_code(context.access.view().value(Lit::new(literal)?))))
}

/// Stores the current decision level. Assumptions and groups open levels too.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_context_level(context: Option<&mut CallContext>, level: Out<usize>) -> c_int {
    call_on(context, |context| {
        store(level, context.access.view().level());
        Ok(())
    })
}

/// Returns 1 and stores the level on which a literal's variable is assigned, or returns 0 if it is unassigned.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_context_level_of(
    context: Option<&mut CallContext>,
    literal: i32,
    level: Out<usize>,
) -> c_int {
    call_on(context, |context| {
        Ok(context.access.view().level_of(Lit::new(literal)?).map(|found| store(level, found)).is_some())
    })
}

/// In `propagate` or `accept_model`: makes an observed literal true once the callback has returned. The solver
/// asks `explain` for the reason only when it needs it.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_context_imply(context: Option<&mut CallContext>, literal: i32) -> c_int {
    call_on(context, |context| {
        context.access.actions()?.imply(Lit::new(literal)?);
        Ok(())
    })
}

/// In `propagate` or `accept_model`: adds a permanent clause of observed literals once the callback has returned.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_context_add_clause(
    context: Option<&mut CallContext>,
    literals: *const i32,
    count: usize,
) -> c_int {
    call_on(context, |context| {
        // SAFETY: the caller passes an array of that length.
        context.access.actions()?.add_clause(unsafe { convert::literals(literals, count) }?);
        Ok(())
    })
}

/// In `decide`: ends the solve with SATCORE_DECLARED and no model, whatever the callback returns.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_context_declare_satisfied(context: Option<&mut CallContext>) -> c_int {
    call_on(context, |context| {
        if matches!(context.access, Access::Act(_)) {
            return Err(Error::WrongState("only decide may declare the goal satisfied"));
        }
        context.declared_satisfied = true;
        Ok(())
    })
}

/// In `satcore_justify`: lends the true literal of each gate on the frontier, in no particular order.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_context_frontier(
    context: Option<&mut CallContext>,
    gates: Out<*const i32>,
    count: Out<usize>,
) -> c_int {
    call_on(context, |CallContext { access, runner, .. }| {
        access.frontier().map(|context| runner.lend(context.frontier(), gates, count))
    })
}

/// In `satcore_justify`: returns the kind of gate whose output is `literal`, and lends its operands. The kind is
/// SATCORE_GATE_AND, _NAND, _XOR, _XNOR or _ITE; an OR, for example, appears as the NAND of its negated operands.
/// It is SATCORE_GATE_INPUT, with no operands, if there is no such gate.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_context_fan_in(
    context: Option<&mut CallContext>,
    literal: i32,
    operands: Out<*const i32>,
    count: Out<usize>,
) -> c_int {
    call_on(context, |CallContext { access, runner, .. }| {
        let (kind, fan_in) = access.frontier()?.fan_in(Lit::new(literal)?).unzip();
        runner.lend(fan_in.into_iter().flatten(), operands, count);
        Ok(kind.map_or(SATCORE_GATE_INPUT, kind_code))
    })
}

/// Guards a call on a context, as [`call`] guards one on a handle.
pub(super) fn call_on<'a, 'c, T: Reply>(
    context: Option<&mut CallContext<'a, 'c>>,
    work: impl FnOnce(&mut CallContext<'a, 'c>) -> Result<T>,
) -> c_int {
    let Some(context) = context else { return SATCORE_ERROR_NULL_HANDLE };
    let result = catch_panics(|| work(context));
    let code = result.as_ref().err().map(code_of);
    context.runner.check(result).map(Reply::into_c).or(code).unwrap_or_default()
}

/// What C knows as `satcore_context`.
pub struct CallContext<'a, 'c> {
    access: Access<'a, 'c>,
    runner: &'a mut CallbackRunner,
    declared_satisfied: bool,
}

impl<'a, 'c> CallContext<'a, 'c> {
    pub(super) fn frontier(&self) -> Result<&'a FrontierContext<'c>> {
        self.access.frontier()
    }
}

/// The Rust context of the running callback, which determines what the callback may do.
pub(super) enum Access<'a, 'c> {
    /// A propagator's `propagate` or `accept_model`.
    Act(&'a mut Context<'c>),
    /// A propagator's `decide`.
    Decide(&'a Context<'c>),
    /// The `decide` of `satcore_justify`.
    Justify(&'a FrontierContext<'c>),
}

impl<'a, 'c> Access<'a, 'c> {
    fn view(&self) -> &Context<'c> {
        match self {
            Access::Act(context) => context,
            Access::Decide(context) => context,
            Access::Justify(context) => context,
        }
    }

    fn actions(&mut self) -> Result<&mut Context<'c>> {
        match self {
            Access::Act(context) => Ok(context),
            _ => Err(Error::WrongState("only propagate and accept_model may imply literals or add clauses")),
        }
    }

    fn frontier(&self) -> Result<&'a FrontierContext<'c>> {
        match self {
            Access::Justify(context) => Ok(context),
            _ => Err(Error::WrongState("only a callback of satcore_justify sees gates and the frontier")),
        }
    }
}

/// Runs the callbacks of a solve. It keeps their first error, and the arrays that are lent to the running one.
#[derive(Default)]
pub(super) struct CallbackRunner {
    /// The first mistake that only C can make, such as passing 0 as a literal. The engine detects all others.
    error: Option<Error>,
    /// The first `on_loan` of these are lent to the running callback. The others are kept to reuse their memory.
    arrays: Buffer<Buffer<i32>>,
    on_loan: usize,
}

impl CallbackRunner {
    pub fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    /// Keeps the error of `result`, unless there is an earlier one.
    pub fn check<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| _ = self.error.get_or_insert(error)).ok()
    }

    /// Lends a further array. Unlike a handle's loans, all earlier ones must last until the callback returns.
    fn lend(&mut self, literals: impl Iterator<Item = Lit>, array: Out<*const i32>, count: Out<usize>) {
        self.on_loan += 1;
        self.arrays.cover(self.on_loan, Buffer::new());
        let lent = &mut self.arrays[self.on_loan - 1];
        lent.refill(literals.map(Lit::get));
        store_array(lent, array, count);
    }

    /// Runs a callback with a context. Returns `None` if this callback or an earlier one has caused an error.
    pub fn run<'a, 'c, T>(
        &'a mut self,
        access: Access<'a, 'c>,
        callback: impl FnOnce(&mut CallContext<'a, 'c>) -> T,
    ) -> Option<T> {
        if self.has_failed() {
            return None;
        }
        self.on_loan = 0;
        let mut context = CallContext { access, runner: self, declared_satisfied: false };
        Some(callback(&mut context)).filter(|_| !context.runner.has_failed())
    }

    /// Asks `decide` for a decision. After an error it returns one that ends the search.
    ///
    /// # Safety
    /// The user has vouched for the callback and its data.
    pub unsafe fn decide(&mut self, access: Access, decide: DecideCallback, data: *mut c_void) -> Decision {
        let decision = self.run(access, |context| {
            // SAFETY: the caller's promise.
            match decide.map_or(0, |decide| unsafe { decide(data, context) }) {
                _ if context.declared_satisfied => Ok(Decision::Satisfied),
                0 => Ok(Decision::Pass),
                number => Lit::new(number).map(Decision::Literal),
            }
        });
        // The engine refuses this literal as unknown, or else the second time, because it is assigned by then.
        let invalid = || Decision::Literal(Lit::checked(i32::MAX).expect("it is the greatest literal"));
        decision.and_then(|decision| self.check(decision)).unwrap_or_else(invalid)
    }

    /// Returns the result of the solve, or in its place the error that a callback caused.
    pub fn finish<T>(&mut self, result: Result<T>) -> Result<T> {
        match (self.error.take(), result) {
            (Some(fatal @ (Error::OutOfMemory | Error::Poisoned)), _)
            | (_, Err(fatal @ (Error::OutOfMemory | Error::Poisoned))) => Err(fatal),
            (Some(error), _) => Err(Error::Callback(format!("in a callback: {error}"))),
            (None, result) => result,
        }
    }
}
