//! These jobs find tests for the stuck-at faults of a netlist, with flip-flops cut as in full scan. A test is a
//! pattern of input values and the good circuit's response, each a string of '0', '1' and 'x'.

use super::files::write_file;
use super::netlists::{NetNumber, net_of, netlists, number_of, with_netlist};
use super::{lend_vector, run_job};
use crate::base::try_to_vec;
use crate::circuit::Netlist;
use crate::eda::{self, AtpgResult, AtpgSettings, Fault, FaultStatus};
use crate::ffi::circuits::{SATCORE_PORT_INPUT, SATCORE_PORT_OUTPUT};
use crate::ffi::justification::heuristic_of;
use crate::ffi::prelude::*;
use crate::formats::{self, parse_pattern};

/// The settings of `satcore_atpg`. Zero is the default of each field but `size`.
#[repr(C)]
pub struct AtpgTable {
    /// Set this to sizeof(satcore_atpg_settings), so that later versions can add fields.
    size: usize,
    /// The faults to test, by names such as "G7/0" or "G7->G9:1/0". NULL means one of each class of equivalent faults.
    faults: *const Text,
    fault_count: usize,
    /// Nets that have the given values in the good circuit under every pattern.
    constrained_nets: *const NetNumber,
    constrained_values: *const bool,
    constraint_count: usize,
    /// Search for every fault, even if an earlier pattern detects it.
    no_dropping: bool,
    /// Keep one pattern for each fault that was searched for.
    no_compaction: bool,
    /// Leave the inputs that a pattern does not need as x.
    no_fill: bool,
    /// A SATCORE_DECIDE_* value.
    decide: c_int,
    /// Passed to `progress`.
    data: *mut c_void,
    /// Called before the search for each fault, with the number of faults decided so far and the number of all.
    progress: Option<unsafe extern "C" fn(data: *mut c_void, decided: usize, faults: usize)>,
}

/// Copies the caller's settings, and converts them for `netlist`.
///
/// # Safety
/// `table` is null, or starts with its size and has arrays of the lengths that it gives.
unsafe fn settings_of(table: *const AtpgTable, netlist: &Netlist) -> Result<(AtpgSettings, AtpgTable)> {
    // SAFETY: the caller's promise.
    unsafe {
        let table = convert::settings(table, "satcore_atpg_settings")?;
        let names = convert::array(table.faults, table.fault_count, "faults")?;
        let nets = convert::array(table.constrained_nets, table.constraint_count, "nets")?;
        let values = convert::array(table.constrained_values, table.constraint_count, "values")?;
        let faults = names.iter().map(|name| Fault::find(netlist, name.utf8("a fault")?));
        let constraints = nets.iter().zip(values).map(|(&net, &value)| Ok((net_of(netlist, net)?, value)));
        let settings = AtpgSettings {
            faults: (!table.faults.is_null()).then_some(try_to_vec(faults)?),
            constraints: try_to_vec(constraints)?,
            dropping: !table.no_dropping,
            compaction: !table.no_compaction,
            fill: !table.no_fill,
            decide: heuristic_of(table.decide)?,
        };
        Ok((settings, table))
    }
}

/// The last result of test generation or grading, and the number of its netlist.
struct Tests(AtpgResult, c_int);

const NO_TESTS: &str = "there is no result of satcore_atpg";

/// Finds a test for each fault, or proves the fault redundant. `settings` may be NULL. Stores how many faults and
/// tests there are, and a SATCORE_STOP_* value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_atpg(
    solver: Option<&Handle>,
    netlist: c_int,
    settings: *const AtpgTable,
    faults: Out<usize>,
    tests: Out<usize>,
    stop: Out<c_int>,
) -> c_int {
    with_netlist(solver, netlist, |design, state| {
        // SAFETY: the caller passes null or settings that are as their comments say.
        let (settings, table) = unsafe { settings_of(settings, design) }?;
        let mut report = |decided, all| {
            if let Some(progress) = table.progress {
                // SAFETY: the user vouched for the callback and its data.
                unsafe { progress(table.data, decided, all) }
            }
        };
        let Tests(result, _) = run_job(state, |session| {
            Ok(Tests(eda::atpg_with_progress(session, design, &settings, &mut report)?, netlist))
        })?;
        store(faults, result.faults.len());
        store(tests, result.tests.len());
        store(stop, stop_code(result.stopped));
        Ok(())
    })
}

/// Stores how many faults of the last `satcore_atpg` have each status, and the mean percentage of inputs that a
/// pattern set for its first fault.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_atpg_coverage(
    solver: Option<&Handle>,
    detected: Out<usize>,
    redundant: Out<usize>,
    aborted: Out<usize>,
    assigned_percent: Out<f64>,
) -> c_int {
    read_result(solver, NO_TESTS, |Tests(result, _), _| {
        store(detected, result.coverage.detected);
        store(redundant, result.coverage.redundant);
        store(aborted, result.coverage.aborted);
        store(assigned_percent, result.assigned_percent);
        Ok(())
    })
}

/// The work ended before the fault was decided.
pub const SATCORE_FAULT_ABORTED: c_int = 0;
/// One of the tests detects the fault.
pub const SATCORE_FAULT_DETECTED: c_int = 10;
/// No pattern within the constraints detects the fault.
pub const SATCORE_FAULT_REDUNDANT: c_int = 20;

/// Returns the SATCORE_FAULT_* status of a fault of the last `satcore_atpg`, counted from 0, and lends its name.
/// The netlist must still exist.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_atpg_fault(
    solver: Option<&Handle>,
    index: usize,
    name: Out<*const c_char>,
) -> c_int {
    call(solver, |state| {
        let &Tests(ref result, netlist) = state.results.get(NO_TESTS)?;
        let &(fault, status) = entry(&result.faults, index, "fault")?;
        let text = fault.name(netlists(state).get(netlist)?);
        state.loans.text(Some(&text), name);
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
    read_result(solver, NO_TESTS, |Tests(result, _), loans| {
        let lists = [(SATCORE_PORT_INPUT, &result.inputs), (SATCORE_PORT_OUTPUT, &result.outputs)];
        let chosen = choice(kind, &lists, "SATCORE_PORT_INPUT or _OUTPUT");
        chosen.map(|chosen| loans.array(chosen.iter().map(number_of), nets, count))
    })
}

/// Lends the pattern and the response of a test of the last `satcore_atpg`, counted from 0.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_atpg_test(
    solver: Option<&Handle>,
    index: usize,
    pattern: Out<*const c_char>,
    response: Out<*const c_char>,
) -> c_int {
    read_result(solver, NO_TESTS, |Tests(result, _), loans| {
        let test = entry(&result.tests, index, "test")?;
        lend_vector(loans, &test.pattern, pattern);
        lend_vector(loans, &test.response, response);
        Ok(())
    })
}

/// Writes the tests of the last `satcore_atpg`. The netlist must still exist.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_write_patterns(solver: Option<&Handle>, path: Text) -> c_int {
    call(solver, |state| {
        let &Tests(_, netlist) = state.results.get(NO_TESTS)?;
        let netlist = netlists(state).get(netlist)?.clone();
        let Tests(result, _) = state.results.get(NO_TESTS)?;
        write_file(&path, |out| Ok(formats::write_patterns(&netlist, result, out)?))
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
    with_netlist(solver, netlist, |design, state| {
        // SAFETY: the caller passes null or settings that are as their comments say.
        let (settings, _) = unsafe { settings_of(settings, design) }?;
        let Some(&[fault]) = settings.faults.as_deref() else {
            return Err(Error::InvalidArgument("the settings must name exactly one fault".into()));
        };
        let Tests(result, _) = run_job(state, |session| {
            Ok(Tests(eda::fewest_inputs(session, design, fault, &settings.constraints)?, netlist))
        })?;
        store(tests, result.tests.len());
        store(stop, stop_code(result.stopped));
        Ok(())
    })
}

/// Lends the names of the faults that `satcore_atpg` tests by default. Any part of the array can serve as the
/// `faults` of its settings, so that several solvers can share the work.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_collapsed_faults(
    solver: Option<&Handle>,
    netlist: c_int,
    names: Out<*const *const c_char>,
    count: Out<usize>,
) -> c_int {
    with_netlist(solver, netlist, |netlist, state| {
        let faults = eda::collapsed_faults(netlist)?;
        let starts = state.loans.strings(faults.iter().map(|fault| fault.name(netlist).into_bytes()));
        state.loans.array(&starts, names, count);
        Ok(())
    })
}

/// Simulates `count` patterns against the faults of `settings`, which may be NULL, and compacts the patterns. A fault
/// that none detects is SATCORE_FAULT_ABORTED, and a pattern that breaks a constraint is an error. Stores how many
/// faults and tests there are. The result is read like that of `satcore_atpg`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_grade(
    solver: Option<&Handle>,
    netlist: c_int,
    settings: *const AtpgTable,
    patterns: *const Text,
    count: usize,
    faults: Out<usize>,
    tests: Out<usize>,
) -> c_int {
    with_netlist(solver, netlist, |design, state| {
        // SAFETY: the caller passes null or settings that are as their comments say, and an array of that length.
        let ((settings, _), texts) =
            unsafe { (settings_of(settings, design)?, convert::array(patterns, count, "patterns")?) };
        let patterns = texts.iter().map(|text| parse_pattern(text.utf8("a pattern")?));
        let patterns = patterns.collect::<Result<Buffer<_>>>()?;
        *state.results.place::<Tests>() = None;
        let Tests(result, _) = state.results.keep(Tests(eda::grade(design, &settings, &patterns)?, netlist));
        store(faults, result.faults.len());
        store(tests, result.tests.len());
        Ok(())
    })
}
