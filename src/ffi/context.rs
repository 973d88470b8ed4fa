//! What a callback may ask of the running search, and what becomes of one that misbehaves.

use std::ffi::{c_int, c_void};

use super::answers::truth;
use super::convert::{self, Out, lend, store};
use super::errors::{SATCORE_ERROR_NULL_HANDLE, code_of};
use super::gates::{SATCORE_GATE_INPUT, kind_code};
use super::handle::{Reply, contain};
use crate::base::memory::Buffer;
use crate::{Context, Decision, Error, FrontierContext, Lit, Result};

/// A callback's view of the search. It lasts, with the arrays that it lends, until the callback returns.
/// After a call on it has failed, the solve fails too, and `satcore_last_error` then gives the cause.
pub struct CallContext<'a, 'c> {
    access: Access<'a, 'c>,
    conduct: &'a mut Conduct,
    satisfied: bool,
}

/// Returns an unassigned literal to make true, or 0 to leave the decision to the solver.
pub type DecideCallback =
    Option<unsafe extern "C" fn(data: *mut c_void, context: *mut CallContext<'_, '_>) -> i32>;

/// What the running callback is allowed.
pub(super) enum Access<'a, 'c> {
    Act(&'a mut Context<'c>),
    Decide(&'a Context<'c>),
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

/// How the callbacks of one solve have behaved, and what they have on loan.
#[derive(Default)]
pub(super) struct Conduct {
    /// The first mistake that only C can make. The engine checks for all others.
    fault: Option<Error>,
    /// The first `on_loan` of these are lent to the running callback. The others are kept for their room.
    arrays: Buffer<Buffer<Lit>>,
    on_loan: usize,
}

impl Conduct {
    pub fn is_faulty(&self) -> bool {
        self.fault.is_some()
    }

    /// Keeps the error of `result`, unless there is an earlier one.
    pub fn check<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| _ = self.fault.get_or_insert(error)).ok()
    }

    /// Lends an array of its own, since the earlier ones last until the callback returns.
    fn lend(&mut self, literals: impl Iterator<Item = Lit>, array: Out<*const i32>, count: Out<usize>) {
        self.on_loan += 1;
        self.arrays.resize(self.arrays.len().max(self.on_loan), Buffer::new());
        let lent = &mut self.arrays[self.on_loan - 1];
        lent.clear();
        lent.extend(literals);
        lend(lent, array, count);
    }

    /// Runs a callback with a context. Gives nothing if it, or an earlier one, has misbehaved.
    pub fn run<'a, 'c, T>(
        &'a mut self,
        access: Access<'a, 'c>,
        callback: impl FnOnce(&mut CallContext<'a, 'c>) -> T,
    ) -> Option<T> {
        if self.is_faulty() {
            return None;
        }
        self.on_loan = 0;
        let mut context = CallContext { access, conduct: self, satisfied: false };
        Some(callback(&mut context)).filter(|_| !context.conduct.is_faulty())
    }

    /// Asks `decide`, or ends the search after a fault.
    ///
    /// # Safety
    /// The user has vouched for the callback and its data.
    pub unsafe fn decide(
        &mut self,
        access: Access<'_, '_>,
        decide: DecideCallback,
        data: *mut c_void,
    ) -> Decision {
        let decision = self.run(access, |context| {
            // SAFETY: the caller's promise.
            match decide.map_or(0, |decide| unsafe { decide(data, context) }) {
                _ if context.satisfied => Ok(Decision::Satisfied),
                0 => Ok(Decision::Pass),
                number => Lit::new(number).map(Decision::Literal),
            }
        });
        // The engine fails on a literal that is unknown, and else on one that it has decided already.
        let hopeless = || Decision::Literal(Lit::checked(i32::MAX).expect("it is the greatest literal"));
        decision.and_then(|decision| self.check(decision)).unwrap_or_else(hopeless)
    }

    /// The result of the solve, unless a callback misbehaved.
    pub fn verdict<T>(self, result: Result<T>) -> Result<T> {
        match (self.fault, result) {
            (Some(fatal @ (Error::OutOfMemory | Error::Poisoned)), _)
            | (_, Err(fatal @ (Error::OutOfMemory | Error::Poisoned))) => Err(fatal),
            (Some(fault), _) => Err(Error::Callback(format!("in a callback: {fault}"))),
            (None, result) => result,
        }
    }
}

fn ask<'a, 'c, T: Reply>(
    context: Option<&mut CallContext<'a, 'c>>,
    work: impl FnOnce(&mut CallContext<'a, 'c>) -> Result<T>,
) -> c_int {
    let Some(context) = context else { return SATCORE_ERROR_NULL_HANDLE };
    let result = contain(|| work(context));
    let code = result.as_ref().err().map(code_of);
    context.conduct.check(result).map(Reply::into_c).or(code).unwrap_or_default()
}

/// Returns the current value of a literal: SATCORE_TRUE, SATCORE_FALSE or SATCORE_UNASSIGNED.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_context_value(context: Option<&mut CallContext<'_, '_>>, literal: i32) -> c_int {
    ask(context, |context| Ok(truth(context.access.view().value(Lit::new(literal)?))))
}

/// Stores the current decision level. Assumptions and groups open levels too.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_context_level(
    context: Option<&mut CallContext<'_, '_>>,
    level: Out<usize>,
) -> c_int {
    ask(context, |context| {
        store(level, context.access.view().level());
        Ok(())
    })
}

/// Returns 1 and stores the level on which a literal's variable is assigned, or returns 0 if it is not.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_context_level_of(
    context: Option<&mut CallContext<'_, '_>>,
    literal: i32,
    level: Out<usize>,
) -> c_int {
    ask(context, |context| {
        Ok(context.access.view().level_of(Lit::new(literal)?).map(|found| store(level, found)).is_some())
    })
}

/// In `satcore_justify`: lends the true literal of each gate on the frontier, in no particular order.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_context_frontier(
    context: Option<&mut CallContext<'_, '_>>,
    gates: Out<*const i32>,
    count: Out<usize>,
) -> c_int {
    ask(context, |CallContext { access, conduct, .. }| {
        conduct.lend(access.frontier()?.frontier(), gates, count);
        Ok(())
    })
}

/// In `satcore_justify`: returns the kind of gate whose output is `literal`, and lends its operands. That is
/// SATCORE_GATE_AND, _NAND, _XOR, _XNOR or _ITE: an OR, for one, is the NAND of its negated operands.
/// It is SATCORE_GATE_INPUT, with no operands, if there is no such gate or an operand has no literal.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_context_fan_in(
    context: Option<&mut CallContext<'_, '_>>,
    literal: i32,
    operands: Out<*const i32>,
    count: Out<usize>,
) -> c_int {
    ask(context, |CallContext { access, conduct, .. }| {
        let (kind, fan_in) = access.frontier()?.fan_in(Lit::new(literal)?).unzip();
        conduct.lend(fan_in.into_iter().flatten(), operands, count);
        Ok(kind.map_or(SATCORE_GATE_INPUT, kind_code))
    })
}

/// In `propagate` or `accept_model`: makes an observed literal true once the callback has returned. The solver
/// asks `explain` for the reason only when it needs it.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_context_imply(context: Option<&mut CallContext<'_, '_>>, literal: i32) -> c_int {
    ask(context, |context| {
        context.access.actions()?.imply(Lit::new(literal)?);
        Ok(())
    })
}

/// In `propagate` or `accept_model`: adds a permanent clause of observed literals once the callback has returned.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_context_add_clause(
    context: Option<&mut CallContext<'_, '_>>,
    literals: *const i32,
    count: usize,
) -> c_int {
    ask(context, |context| {
        // SAFETY: the caller passes an array of that length.
        context.access.actions()?.add_clause(unsafe { convert::literals(literals, count) }?);
        Ok(())
    })
}

/// In `decide`: ends the solve with SATCORE_DECLARED and no model, whatever the callback returns.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_context_declare_satisfied(context: Option<&mut CallContext<'_, '_>>) -> c_int {
    ask(context, |context| {
        if matches!(context.access, Access::Act(_)) {
            return Err(Error::WrongState("only decide may declare the goal satisfied"));
        }
        context.satisfied = true;
        Ok(())
    })
}
