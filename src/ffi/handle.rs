//! The handle behind every C call, and the guard that lets one call at a time reach the solver.
//!
//! A callback can call into the handle whose solver is running it. So an exported function holds only a shared
//! reference to the handle, and [`call`] tests a busy flag before it forms the `&mut` to the solver. [`call`] also
//! turns errors and panics into error codes.

use std::alloc::{Layout, alloc};
use std::cell::{Cell, UnsafeCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;

use super::circuits::Unrolling;
use super::context::CallbackRunner;
use super::encoders::ExternalEncoder;
use super::errors::{ErrorLog, SATCORE_ERROR_BUSY, SATCORE_ERROR_NULL_HANDLE, code_of};
use super::kept::{Loans, Numbered, Results};
use super::pending::Pending;
use super::prelude::*;
use super::propagators::NextPropagator;
use crate::base::{Interrupter, fallibly, guard};
use crate::circuit::{Node, Ports};

/// What C knows as `satcore_solver`.
pub struct Handle {
    /// A call or the error callback is running, so any call that arrives now comes from a callback.
    busy: Cell<bool>,
    /// An error has lost input, so no later answer could be trusted. `errors` keeps that error.
    stuck: Cell<bool>,
    /// The only field that another thread may touch.
    pub(super) interrupter: Interrupter,
    pub(super) errors: ErrorLog,
    state: UnsafeCell<State>,
}

/// What a call may use once the guard has let it in.
pub(super) struct State {
    pub solver: Session,
    /// The clause that `ipasir_add` has begun.
    pub clause: Pending,
    /// The assumptions that `ipasir_assume` has given for the next solve.
    pub assumptions: Pending,
    pub circuits: Numbered<Ports>,
    pub encoders: Numbered<ExternalEncoder>,
    pub unrollers: Numbered<Unrolling>,
    pub results: Results,
    pub loans: Loans,
    /// Kept between solves for the memory of its arrays.
    pub runner: CallbackRunner,
    pub propagator: NextPropagator,
}

impl State {
    pub fn new(solver: Session) -> State {
        State {
            solver,
            clause: Pending::default(),
            assumptions: Pending::default(),
            circuits: Numbered::new("circuit"),
            encoders: Numbered::new("encoder"),
            unrollers: Numbered::new("unroller"),
            results: Results::new(),
            loans: Loans::new(),
            runner: CallbackRunner::default(),
            propagator: NextPropagator::default(),
        }
    }

    /// The solver, after it has been told of the variables in the unfinished clause and the pending assumptions.
    /// A call that hands out a new variable needs this, or it might pick one of those.
    pub fn solver_with_all_variables(&mut self) -> Result<&mut Session> {
        self.clause.introduce_to(&mut self.solver)?;
        self.assumptions.introduce_to(&mut self.solver)?;
        Ok(&mut self.solver)
    }
}

impl Handle {
    /// Like `Box::new`, but a lack of memory is an error.
    pub(super) fn allocate(state: State) -> Result<Box<Handle>> {
        let handle = Handle {
            busy: Cell::new(false),
            stuck: Cell::new(false),
            interrupter: state.solver.interrupter(),
            errors: ErrorLog::new(),
            state: UnsafeCell::new(state),
        };
        // SAFETY: a handle is not zero-sized.
        let allocate = || NonNull::new(unsafe { alloc(Layout::new::<Handle>()) }).ok_or(());
        let place = fallibly(allocate)?.cast::<Handle>().as_ptr();
        // SAFETY: `place` is fresh from the global allocator, with the layout that `Box` uses.
        unsafe {
            place.write(handle);
            Ok(Box::from_raw(place))
        }
    }

    pub(super) fn state_mut(&mut self) -> &mut State {
        self.state.get_mut()
    }

    #[inline]
    fn is_ready(&self) -> bool {
        !(self.busy.get() | self.stuck.get())
    }

    pub(super) fn is_busy(&self) -> bool {
        self.busy.get()
    }

    pub(super) fn is_stuck(&self) -> bool {
        self.stuck.get()
    }

    /// Records a failure and returns its code. A handle that is stuck already keeps and returns its first error.
    #[cold]
    pub(super) fn fail(&self, code: c_int, error: &Error, becomes_stuck: bool) -> c_int {
        if !self.stuck.get() {
            self.errors.record(code, error);
            if becomes_stuck {
                self.stuck.set(true);
                // If the failed call came from a callback, the running search is of no use any more.
                self.interrupter.interrupt();
            }
        }
        self.report()
    }

    /// Passes the last failure to the error callback, and returns its code.
    #[cold]
    fn report(&self) -> c_int {
        let code = self.errors.code();
        // The handle counts as busy, so that the callback cannot release it while it is in use here.
        let was_busy = self.busy.replace(true);
        self.errors.notify();
        self.busy.set(was_busy);
        code
    }

    #[cold]
    #[inline(never)]
    fn fail_with(&self, error: Error, loses_input: fn(c_int) -> bool) -> c_int {
        let code = code_of(&error);
        let fatal = matches!(error, Error::OutOfMemory | Error::Poisoned);
        self.fail(code, &error, fatal || loses_input(code))
    }

    /// Fails a call on a handle that is busy or stuck.
    #[cold]
    #[inline(never)]
    fn refuse(&self, loses_input: fn(c_int) -> bool) -> c_int {
        let error = Error::WrongState("the solver was called from inside one of its own callbacks");
        self.fail(SATCORE_ERROR_BUSY, &error, loses_input(SATCORE_ERROR_BUSY))
    }
}

/// What a successful call returns. C sees it as a number that is not negative.
pub(super) trait Reply {
    fn into_c(self) -> c_int;
}

impl Reply for () {
    fn into_c(self) -> c_int {
        SATCORE_OK
    }
}

impl Reply for bool {
    fn into_c(self) -> c_int {
        self.into()
    }
}

impl Reply for Node {
    fn into_c(self) -> c_int {
        self.bits().cast_signed()
    }
}

impl Reply for c_int {
    fn into_c(self) -> c_int {
        debug_assert!(self >= 0, "negative numbers are error codes");
        self
    }
}

/// Runs `work`, and turns a lack of memory or a panic inside it into an error.
#[inline]
pub(super) fn catch_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(|| guard(work))).unwrap_or_else(|_| Err(Error::Poisoned))
}

/// Runs `work` unless the handle is null, busy or stuck, and returns its reply or an error code.
#[inline]
pub(super) fn call<T: Reply>(handle: Option<&Handle>, work: impl FnOnce(&mut State) -> Result<T>) -> c_int {
    call_with_input(handle, |_| false, work)
}

/// Like [`call`], for work that has no error of its own.
pub(super) fn call_infallible<T: Reply>(
    handle: Option<&Handle>,
    work: impl FnOnce(&mut State) -> T,
) -> c_int {
    call(handle, |state| Ok(work(state)))
}

/// Like [`call`], for work that adds to the formula. `loses_input` says which error codes leave the handle stuck.
#[inline]
pub(super) fn call_with_input<T: Reply>(
    handle: Option<&Handle>,
    loses_input: fn(c_int) -> bool,
    work: impl FnOnce(&mut State) -> Result<T>,
) -> c_int {
    let Some(handle) = handle else { return SATCORE_ERROR_NULL_HANDLE };
    if !handle.is_ready() {
        return handle.refuse(loses_input);
    }
    handle.busy.set(true);
    // SAFETY: the handle was not busy, so no other reference to the state exists, and none is formed while it is.
    let state = unsafe { &mut *handle.state.get() };
    let outcome = catch_panics(|| work(state));
    handle.busy.set(false);
    match outcome {
        Err(error) => handle.fail_with(error, loses_input),
        // A callback made a call that lost input.
        Ok(_) if handle.stuck.get() => handle.report(),
        Ok(reply) => reply.into_c(),
    }
}

/// A cheaper guard for the calls that are made once per literal. `work` must run no callback, and change nothing
/// unless it succeeds. On `None` the caller repeats the work through [`call`], which finds out what is wrong.
#[inline(always)]
pub(super) fn fast_path<T>(handle: Option<&Handle>, work: impl FnOnce(&mut State) -> Option<T>) -> Option<T> {
    let handle = handle.filter(|handle| handle.is_ready())?;
    // SAFETY: the handle is not busy, and without a callback nothing can enter before `work` ends.
    let state = unsafe { &mut *handle.state.get() };
    catch_unwind(AssertUnwindSafe(|| work(state))).ok()?
}
