//! The handle behind every C call, and the guard that lets one call at a time reach the solver.

use std::alloc::{Layout, alloc};
use std::cell::{Cell, UnsafeCell};
use std::ffi::{c_char, c_int};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;

use super::circuits::Circuits;
use super::cover::CoverTerm;
use super::decoder::Synthesis;
use super::encoders::Encoders;
use super::errors::{ErrorLog, SATCORE_ERROR_BUSY, SATCORE_ERROR_NULL_HANDLE, SATCORE_OK, code_of};
use super::gates::NodeNumber;
use super::netlists::{NetNumber, Netlists};
use super::pending::Pending;
use super::unrolling::Unrollers;
use crate::base::memory::{self, Buffer};
use crate::circuit::{Circuit, Node};
use crate::eda::{AtpgResult, CecResult, Counterexample, DelayResult};
use crate::{Cover, Error, Interrupter, Lit, Result, Session};

/// A solver. One thread at a time may use it, except to interrupt it.
pub struct Handle {
    /// A call or the error callback is running, so whoever enters now comes from a callback.
    busy: Cell<bool>,
    /// Input was lost, so no answer could be trusted. `errors` keeps the cause.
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
    /// What `ipasir_assume` has given for the next solve.
    pub assumptions: Pending,
    pub circuits: Circuits,
    pub netlists: Netlists,
    pub encoders: Encoders,
    pub unrollers: Unrollers,
    /// What the last `satcore_bmc` found, and in which circuit.
    pub counterexample: Option<(Circuit, Counterexample)>,
    /// What the last `satcore_atpg` found, and in which netlist.
    pub atpg: Option<(c_int, AtpgResult)>,
    pub cec: Option<CecResult>,
    pub delay: Option<DelayResult>,
    pub synthesis: Option<Synthesis>,
    pub cover: Option<Cover>,
    pub lent: Lent,
}

impl State {
    pub fn new(solver: Session) -> State {
        State {
            solver,
            clause: Pending::default(),
            assumptions: Pending::default(),
            circuits: Circuits::default(),
            netlists: Netlists::default(),
            encoders: Encoders::default(),
            unrollers: Unrollers::default(),
            counterexample: None,
            atpg: None,
            cec: None,
            delay: None,
            synthesis: None,
            cover: None,
            lent: Lent::default(),
        }
    }

    /// The solver, once it has seen the variables that wait here. Whatever takes a new number needs this.
    pub fn solver_with_all_variables(&mut self) -> Result<&mut Session> {
        self.clause.introduce_to(&mut self.solver)?;
        self.assumptions.introduce_to(&mut self.solver)?;
        Ok(&mut self.solver)
    }
}

/// The arrays on loan to the caller, one for each function that lends.
#[derive(Default)]
pub(super) struct Lent {
    pub model: Vec<Lit>,
    pub partial_model: Vec<Lit>,
    pub fixed: Vec<Lit>,
    pub implied: Buffer<Lit>,
    pub split: Buffer<i32>,
    pub core: Buffer<Lit>,
    pub groups: Buffer<u64>,
    pub bounds: [Buffer<u8>; 2],
    pub core_clauses: Buffer<u64>,
    pub cube: Buffer<Lit>,
    pub models: Buffer<u8>,
    pub cover_xor: Buffer<CoverTerm>,
    pub cover_cube: Buffer<CoverTerm>,
    pub undetermined: Buffer<Lit>,
    pub failed_nodes: Buffer<NodeNumber>,
    pub port_name: Buffer<u8>,
    pub stimulus: [Buffer<u8>; 2],
    pub net_name: Buffer<u8>,
    pub netlist_ports: Buffer<NetNumber>,
    pub fan_ins: Buffer<NetNumber>,
    pub fault_name: Buffer<u8>,
    /// The names, and where each starts.
    pub fault_list: (Buffer<u8>, Buffer<*const c_char>),
    pub test_ports: Buffer<NetNumber>,
    pub test: [Buffer<u8>; 2],
    pub delay_path: Buffer<NetNumber>,
    pub delay_inputs: Buffer<u8>,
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
        let place = memory::fallibly(allocate)?.cast::<Handle>().as_ptr();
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

    /// Records a failure and returns its code. A stuck handle keeps its first cause instead.
    #[cold]
    pub(super) fn fail(&self, code: c_int, message: &dyn Display, sticks: bool) -> c_int {
        if !self.stuck.get() {
            self.errors.record(code, message);
            if sticks {
                self.stuck.set(true);
                // If this comes from a callback, the running search is of no use any more.
                self.interrupter.interrupt();
            }
        }
        self.report()
    }

    /// Tells the error callback of the last failure, and returns its code.
    #[cold]
    fn report(&self) -> c_int {
        let code = self.errors.code();
        // Busy, so that the callback cannot release the handle under our feet.
        let was_busy = self.busy.replace(true);
        self.errors.notify();
        self.busy.set(was_busy);
        code
    }

    #[cold]
    #[inline(never)]
    fn fail_with(&self, error: Error, sticks: fn(c_int) -> bool) -> c_int {
        let code = code_of(&error);
        let fatal = matches!(error, Error::OutOfMemory | Error::Poisoned);
        self.fail(code, &error, fatal || sticks(code))
    }

    #[cold]
    #[inline(never)]
    fn refuse(&self, sticks: fn(c_int) -> bool) -> c_int {
        let message = "the solver was called from inside one of its own callbacks";
        self.fail(SATCORE_ERROR_BUSY, &message, sticks(SATCORE_ERROR_BUSY))
    }
}

/// A result as C sees it: a number that is not negative.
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
pub(super) fn contain<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(|| memory::guard(work))).unwrap_or_else(|_| Err(Error::Poisoned))
}

/// Runs `work` unless the handle is null, busy or stuck, and returns its reply or an error code.
#[inline]
pub(super) fn call<T: Reply>(handle: Option<&Handle>, work: impl FnOnce(&mut State) -> Result<T>) -> c_int {
    call_with_input(handle, |_| false, work)
}

/// Like [`call`], where the errors whose code `sticks` picks have lost input.
#[inline]
pub(super) fn call_with_input<T: Reply>(
    handle: Option<&Handle>,
    sticks: fn(c_int) -> bool,
    work: impl FnOnce(&mut State) -> Result<T>,
) -> c_int {
    let Some(handle) = handle else { return SATCORE_ERROR_NULL_HANDLE };
    if !handle.is_ready() {
        return handle.refuse(sticks);
    }
    handle.busy.set(true);
    // SAFETY: the handle was not busy, so no other reference to the state exists, and none is formed
    // while it is.
    let state = unsafe { &mut *handle.state.get() };
    let outcome = contain(|| work(state));
    handle.busy.set(false);
    match outcome {
        Err(error) => handle.fail_with(error, sticks),
        // A callback lost input meanwhile.
        Ok(_) if handle.stuck.get() => handle.report(),
        Ok(reply) => reply.into_c(),
    }
}

/// The shortcut for calls made once per literal. `work` must run no callback, and change nothing unless it
/// succeeds. On `None` the caller goes through [`call`], which finds out what is wrong.
#[inline(always)]
pub(super) fn shortcut<T>(handle: Option<&Handle>, work: impl FnOnce(&mut State) -> Option<T>) -> Option<T> {
    let handle = handle.filter(|handle| handle.is_ready())?;
    // SAFETY: the handle is not busy, and without a callback nothing can enter before `work` ends.
    let state = unsafe { &mut *handle.state.get() };
    catch_unwind(AssertUnwindSafe(|| work(state))).ok()?
}
