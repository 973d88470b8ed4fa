//! The true delay of a netlist is the latest time at which an output can settle, in floating mode. It can be shorter
//! than the longest path, since no input values may be able to sensitise that path.

use super::netlists::{NetNumber, number_of, with_netlist};
use super::{lend_vector, run_job};
use crate::eda::{self, DelayResult, DelaySettings, GateDelays};
use crate::ffi::justification::{GATE_KINDS, heuristic_of};
use crate::ffi::prelude::*;
use crate::formats;

/// The length of an array of gate delays, which is indexed by SATCORE_GATE_* values.
pub const SATCORE_DELAY_KINDS: usize = 12;

/// Finds the true delay by a SATCORE_DECIDE_* heuristic. `delays` has SATCORE_DELAY_KINDS numbers, or is NULL for a
/// delay of 1 in each gate. Returns a SATCORE_STOP_* value, and stores the longest path's length and two bounds on
/// the true delay, which are equal with SATCORE_STOP_NONE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_delay(
    solver: Option<&Handle>,
    netlist: c_int,
    delays: *const u32,
    heuristic: c_int,
    topological: Out<u64>,
    lower_bound: Out<u64>,
    upper_bound: Out<u64>,
) -> c_int {
    with_netlist(solver, netlist, |netlist, state| {
        let mut settings = DelaySettings::default().with_decide(heuristic_of(heuristic)?);
        if !delays.is_null() {
            // SAFETY: the caller passes an array of that length.
            let table = unsafe { convert::array(delays, SATCORE_DELAY_KINDS, "delays") }?;
            let set = |delays: GateDelays, &(code, kind)| delays.with(kind, table[code as usize]);
            settings.delays = GATE_KINDS.iter().fold(settings.delays, set);
        }
        let result = run_job(state, |session| eda::delay(session, netlist, &settings))?;
        store(topological, result.topological);
        store(lower_bound, result.lower_bound);
        store(upper_bound, result.upper_bound);
        Ok(stop_code(result.stop))
    })
}

/// Lends the longest sensitised path that the last `satcore_delay` found, from an input to an output, and the values
/// that sensitise it: a string with '0', '1' or 'x' for each input and then each latch.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_delay_path(
    solver: Option<&Handle>,
    nets: Out<*const NetNumber>,
    count: Out<usize>,
    inputs: Out<*const c_char>,
) -> c_int {
    read_result(solver, "there is no result of satcore_delay", |result: &DelayResult, loans| {
        lend_vector(loans, &result.inputs, inputs);
        loans.array(result.path.iter().map(number_of), nets, count);
        Ok(())
    })
}

/// Reads a file of lines such as `NAND 12` into `delays`, which has room for SATCORE_DELAY_KINDS numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_read_delays(solver: Option<&Handle>, path: Text, delays: *mut u32) -> c_int {
    call(solver, |_| {
        if delays.is_null() {
            return Err(null_argument("the array of delays"));
        }
        let read = formats::read_delays(path.open()?)?;
        let mut table = [0; SATCORE_DELAY_KINDS];
        GATE_KINDS.iter().for_each(|&(code, kind)| table[code as usize] = read.of(kind));
        // SAFETY: the caller passes that much room.
        unsafe { delays.copy_from(table.as_ptr(), table.len()) };
        Ok(())
    })
}
