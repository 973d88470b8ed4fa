//! Sharing out one job: cubes of a formula, the fault list, and grading the patterns that come back.

use std::ffi::{c_char, c_int};

use super::atpg::AtpgTable;
use super::convert::{self, Out, store};
use super::handle::{Handle, call};
use crate::Result;
use crate::base::memory::Buffer;
use crate::eda::{self, AtpgSettings};
use crate::formats::parse_pattern;

/// Cuts the models into 1 to `most` disjoint cubes by lookahead, over `variables`, or over all if that is NULL.
/// Lends the cubes in one array, each ended by 0, and stores how many there are. The last answer goes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_split(
    solver: Option<&Handle>,
    variables: *const i32,
    count: usize,
    most: usize,
    cubes: Out<*const i32>,
    cube_count: Out<usize>,
) -> c_int {
    call(solver, |state| {
        // SAFETY: the caller passes an array of that length.
        let given = unsafe { convert::literals(variables, count) }?;
        let found = state.solver.split((!variables.is_null()).then_some(given), most)?;
        state.lent.split =
            found.iter().flat_map(|cube| cube.iter().map(|lit| lit.get()).chain([0])).collect();
        store(cubes, state.lent.split.as_ptr());
        store(cube_count, found.len());
        Ok(())
    })
}

/// Lends the names of the faults that `satcore_atpg` tests by default. Any part of the array can serve as the
/// `faults` of its settings.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_collapsed_faults(
    solver: Option<&Handle>,
    netlist: c_int,
    names: Out<*const *const c_char>,
    count: Out<usize>,
) -> c_int {
    call(solver, |state| {
        let netlist = &*state.netlists.get(netlist)?;
        let faults = eda::collapsed_faults(netlist)?;
        let (text, starts) = &mut state.lent.fault_list;
        *text =
            faults.iter().flat_map(|fault| fault.name(netlist).into_bytes().into_iter().chain([0])).collect();
        // A name escapes control characters, so it holds no zero byte.
        *starts = text.split_inclusive(|&byte| byte == 0).map(|name| name.as_ptr().cast()).collect();
        store(names, starts.as_ptr());
        store(count, starts.len());
        Ok(())
    })
}

/// Simulates `count` patterns, each a string of '0', '1' and 'x', against the faults of `settings`, which may be
/// NULL, and compacts them. A fault that none detects is SATCORE_FAULT_ABORTED, and a pattern that breaks a
/// constraint is an error. Stores how many faults and tests there are. The result is read like that of `satcore_atpg`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_grade(
    solver: Option<&Handle>,
    netlist: c_int,
    settings: *const AtpgTable,
    patterns: *const *const c_char,
    count: usize,
    faults: Out<usize>,
    tests: Out<usize>,
) -> c_int {
    call(solver, |state| {
        let (number, netlist) = (netlist, &*state.netlists.get(netlist)?);
        let settings = if settings.is_null() {
            AtpgSettings::default()
        } else {
            // SAFETY: the caller passes a table that is as its comments say.
            unsafe {
                convert::table(settings, size_of::<AtpgTable>(), "satcore_atpg_settings")?
                    .settings(netlist)?
            }
        };
        // SAFETY: the caller passes an array of that length.
        let texts = unsafe { convert::array(patterns, count, "patterns") }?;
        // SAFETY: its entries are C strings.
        let patterns = texts.iter().map(|&text| parse_pattern(unsafe { convert::text(text, "a pattern") }?));
        let patterns = patterns.collect::<Result<Buffer<_>>>()?;
        state.atpg = None;
        let result = eda::grade(netlist, &settings, &patterns)?;
        store(faults, result.faults.len());
        store(tests, result.tests.len());
        state.atpg = Some((number, result));
        Ok(())
    })
}
