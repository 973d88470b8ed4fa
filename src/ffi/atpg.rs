//! Test patterns for the stuck-at faults of a netlist.

use std::ffi::{c_char, c_int, c_void};

use super::circuits::{SATCORE_PORT_INPUT, SATCORE_PORT_OUTPUT, write_file};
use super::convert::{self, Out, choice, lend_text, lend_vector, store};
use super::handle::{Handle, call};
use super::justification::heuristic_of;
use super::netlists::{NetNumber, lend_nets, net_of};
use super::solve::{apart, stop_code};
use crate::base::memory::Buffer;
use crate::circuit::Netlist;
use crate::eda::{self, AtpgResult, AtpgSettings, Fault, FaultStatus};
use crate::{Error, Result, formats};

/// The work ended before the fault was decided.
pub const SATCORE_FAULT_ABORTED: c_int = 0;
/// One of the tests detects the fault.
pub const SATCORE_FAULT_DETECTED: c_int = 10;
/// No pattern within the constraints detects the fault.
pub const SATCORE_FAULT_REDUNDANT: c_int = 20;

/// What `satcore_atpg` is asked to do. Zero is the default of each field but `size`.
#[repr(C)]
pub struct AtpgTable {
    /// Set this to sizeof(satcore_atpg_settings), so that later versions can add fields.
    pub size: usize,
    /// The faults to test, by names such as "G7/0" or "G7->G9:1/0". NULL is one of each class of equivalent faults.
    pub faults: *const *const c_char,
    pub fault_count: usize,
    /// Nets that have the given values in the good circuit under every pattern.
    pub constrained_nets: *const NetNumber,
    pub constrained_values: *const bool,
    pub constraint_count: usize,
    /// Search for every fault, even if an earlier pattern detects it.
    pub no_dropping: bool,
    /// Keep one pattern for each fault that was searched for.
    pub no_compaction: bool,
    /// Leave the inputs that a pattern does not need as x.
    pub no_fill: bool,
    /// A SATCORE_DECIDE_* value.
    pub decide: c_int,
    /// Passed to `progress`.
    pub data: *mut c_void,
    /// Called before a fault is targeted, with how many are decided, and of how many.
    pub progress: Option<unsafe extern "C" fn(data: *mut c_void, decided: usize, faults: usize)>,
}

impl AtpgTable {
    /// # Safety
    /// Its arrays and strings are as its comments say.
    pub(super) unsafe fn settings(&self, netlist: &Netlist) -> Result<AtpgSettings> {
        // SAFETY: the caller's promise.
        let (names, nets, values) = unsafe {
            (
                convert::array(self.faults, self.fault_count, "faults")?,
                convert::array(self.constrained_nets, self.constraint_count, "nets")?,
                convert::array(self.constrained_values, self.constraint_count, "values")?,
            )
        };
        // SAFETY: the caller's promise.
        let faults =
            names.iter().map(|&name| Fault::find(netlist, unsafe { convert::text(name, "a fault") }?));
        let faults = faults.collect::<Result<Buffer<_>>>()?.into_vec();
        let constraints = nets.iter().zip(values).map(|(&net, &value)| Ok((net_of(netlist, net)?, value)));
        Ok(AtpgSettings {
            faults: (!self.faults.is_null()).then_some(faults),
            constraints: constraints.collect::<Result<Buffer<_>>>()?.into_vec(),
            dropping: !self.no_dropping,
            compaction: !self.no_compaction,
            fill: !self.no_fill,
            decide: heuristic_of(self.decide)?,
        })
    }
}

/// Finds tests for the stuck-at faults of a netlist, with flip-flops cut as in full scan, and proves the others
/// redundant. `settings` may be NULL. Stores how many faults and tests there are, and a SATCORE_STOP_* value.
/// It works apart from the solver's clauses, as `satcore_bmc` does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_atpg(
    solver: Option<&Handle>,
    netlist: c_int,
    settings: *const AtpgTable,
    faults: Out<usize>,
    tests: Out<usize>,
    stop: Out<c_int>,
) -> c_int {
    call(solver, |state| {
        let (number, netlist) = (netlist, &*state.netlists.get(netlist)?);
        let (settings, progress) = if settings.is_null() {
            (AtpgSettings::default(), None)
        } else {
            // SAFETY: the caller passes a table that is as its comments say.
            unsafe {
                let table = convert::table(settings, size_of::<AtpgTable>(), "satcore_atpg_settings")?;
                (table.settings(netlist)?, table.progress.map(|progress| (progress, table.data)))
            }
        };
        let mut report = |decided, all| {
            if let Some((progress, data)) = progress {
                // SAFETY: the user vouched for the callback and its data.
                unsafe { progress(data, decided, all) }
            }
        };
        state.atpg = None;
        let result = apart(&mut state.solver, |session| {
            eda::atpg_with_progress(session, netlist, &settings, &mut report)
        })?;
        store(faults, result.faults.len());
        store(tests, result.tests.len());
        store(stop, stop_code(result.stopped));
        state.atpg = Some((number, result));
        Ok(())
    })
}

/// Finds the test that sets the fewest inputs, for the one fault that `settings` names and within its constraints.
/// Stores how many tests there are, 0 or 1, and a SATCORE_STOP_* value; after a stop a smaller test may exist.
/// The result is read like that of `satcore_atpg`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_fewest_inputs(
    solver: Option<&Handle>,
    netlist: c_int,
    settings: *const AtpgTable,
    tests: Out<usize>,
    stop: Out<c_int>,
) -> c_int {
    call(solver, |state| {
        let (number, netlist) = (netlist, &*state.netlists.get(netlist)?);
        let refusal = || Error::InvalidArgument("the settings must name exactly one fault".into());
        if settings.is_null() {
            return Err(refusal());
        }
        // SAFETY: the caller passes a table that is as its comments say.
        let settings = unsafe {
            convert::table(settings, size_of::<AtpgTable>(), "satcore_atpg_settings")?.settings(netlist)?
        };
        let Some(&[fault]) = settings.faults.as_deref() else { return Err(refusal()) };
        state.atpg = None;
        let result = apart(&mut state.solver, |session| {
            eda::fewest_inputs(session, netlist, fault, &settings.constraints)
        })?;
        store(tests, result.tests.len());
        store(stop, stop_code(result.stopped));
        state.atpg = Some((number, result));
        Ok(())
    })
}

fn last(atpg: &Option<(c_int, AtpgResult)>) -> Result<&(c_int, AtpgResult)> {
    atpg.as_ref().ok_or(Error::WrongState("there is no result of satcore_atpg"))
}

/// Stores how many faults of the last `satcore_atpg` have each status, and the mean share of inputs that a
/// pattern set for its first fault.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_atpg_coverage(
    solver: Option<&Handle>,
    detected: Out<usize>,
    redundant: Out<usize>,
    aborted: Out<usize>,
    assigned_percent: Out<f64>,
) -> c_int {
    call(solver, |state| {
        let (_, result) = last(&state.atpg)?;
        store(detected, result.coverage.detected);
        store(redundant, result.coverage.redundant);
        store(aborted, result.coverage.aborted);
        store(assigned_percent, result.assigned_percent);
        Ok(())
    })
}

/// Returns the SATCORE_FAULT_* status of a fault of the last `satcore_atpg`, counted from 0, and lends its name.
/// The netlist must still exist.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_atpg_fault(
    solver: Option<&Handle>,
    index: usize,
    name: Out<*const c_char>,
) -> c_int {
    call(solver, |state| {
        let (netlist, result) = last(&state.atpg)?;
        let (fault, status) = convert::entry(&result.faults, index, "fault")?;
        lend_text(Some(&fault.name(state.netlists.get(*netlist)?)), &mut state.lent.fault_name, name);
        Ok(match status {
            FaultStatus::Aborted => SATCORE_FAULT_ABORTED,
            FaultStatus::Detected => SATCORE_FAULT_DETECTED,
            FaultStatus::Redundant => SATCORE_FAULT_REDUNDANT,
        })
    })
}

/// Lends the nets that a pattern sets (SATCORE_PORT_INPUT) or a response shows (SATCORE_PORT_OUTPUT).
#[unsafe(no_mangle)]
pub extern "C" fn satcore_atpg_ports(
    solver: Option<&Handle>,
    kind: c_int,
    nets: Out<*const NetNumber>,
    count: Out<usize>,
) -> c_int {
    call(solver, |state| {
        let (_, result) = last(&state.atpg)?;
        let lists = [(SATCORE_PORT_INPUT, &result.inputs), (SATCORE_PORT_OUTPUT, &result.outputs)];
        lend_nets(
            choice(kind, &lists, "SATCORE_PORT_INPUT or _OUTPUT")?,
            &mut state.lent.test_ports,
            nets,
            count,
        );
        Ok(())
    })
}

/// Lends a test of the last `satcore_atpg`, counted from 0, as two strings of '0', '1' and 'x'.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_atpg_test(
    solver: Option<&Handle>,
    index: usize,
    pattern: Out<*const c_char>,
    response: Out<*const c_char>,
) -> c_int {
    call(solver, |state| {
        let test = convert::entry(&last(&state.atpg)?.1.tests, index, "test")?;
        lend_vector(&test.pattern, &mut state.lent.test[0], pattern);
        lend_vector(&test.response, &mut state.lent.test[1], response);
        Ok(())
    })
}

/// Writes the tests of the last `satcore_atpg`, whose netlist must still exist. The file appears whole or not at all.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_write_patterns(solver: Option<&Handle>, path: *const c_char) -> c_int {
    call(solver, |state| {
        let (netlist, result) = last(&state.atpg)?;
        let netlist = state.netlists.get(*netlist)?;
        // SAFETY: the caller passes a C string.
        write_file(unsafe { convert::path(path) }?, |out| {
            formats::write_patterns(netlist, result, out).map_err(Error::from)
        })
    })
}
