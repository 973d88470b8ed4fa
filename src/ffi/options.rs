//! Options and statistics are known by name. To list either, count indices from 0 until the name is NULL.

use std::ffi::CString;
use std::ptr;
use std::sync::LazyLock;

use super::convert::c_string;
use super::errors::SATCORE_ERROR_INVALID_ARGUMENT;
use super::prelude::*;
use crate::base::Options;
use crate::engine::Statistics;

/// The name and the help text of each option.
static OPTION_TEXTS: LazyLock<Vec<[CString; 2]>> =
    LazyLock::new(|| Options::TABLE.iter().map(|info| [info.name, info.help].map(c_string)).collect());

static STATISTIC_NAMES: LazyLock<Vec<CString>> =
    LazyLock::new(|| Statistics::default().entries().map(|(name, _)| c_string(name)).collect());

/// Sets an option to a decimal number; a switch also takes "true", "false", "on" and "off".
#[unsafe(no_mangle)]
pub extern "C" fn satcore_set_option(solver: Option<&Handle>, name: Text, value: Text) -> c_int {
    call(solver, |state| {
        state.solver.set_option(name.utf8("the option's name")?, value.utf8("the option's value")?)
    })
}

/// Stores the value of an option.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_option(solver: Option<&Handle>, name: Text, value: Out<u64>) -> c_int {
    call(solver, |state| {
        state.solver.options().get(name.utf8("the option's name")?).map(|found| store(value, found))
    })
}

/// The name of the option with this index, as a static string, or NULL past the last.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_option_name(index: usize) -> *const c_char {
    OPTION_TEXTS.get(index).map_or(ptr::null(), |[name, _]| name.as_ptr())
}

/// Stores the default, the range and the help text of the option with this index. The text is a static string.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_option_info(
    index: usize,
    default_value: Out<u64>,
    minimum: Out<u64>,
    maximum: Out<u64>,
    help: Out<*const c_char>,
) -> c_int {
    let Some(info) = Options::TABLE.get(index) else { return SATCORE_ERROR_INVALID_ARGUMENT };
    let [_, help_text] = &OPTION_TEXTS[index];
    store(default_value, info.default);
    store(minimum, info.minimum);
    store(maximum, info.maximum);
    store(help, help_text.as_ptr());
    SATCORE_OK
}

/// Stores the value of a statistic, such as "conflicts".
#[unsafe(no_mangle)]
pub extern "C" fn satcore_statistic(solver: Option<&Handle>, name: Text, value: Out<u64>) -> c_int {
    call(solver, |state| {
        let name = name.utf8("the statistic's name")?;
        let entry = state.solver.statistics().entries().find(|(known, _)| known.eq_ignore_ascii_case(name));
        let missing = || Error::InvalidArgument(format!("there is no statistic '{name}'"));
        entry.map(|(_, found)| store(value, found)).ok_or_else(missing)
    })
}

/// Stores the value of the statistic with this index.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_statistic_at(solver: Option<&Handle>, index: usize, value: Out<u64>) -> c_int {
    call(solver, |state| {
        let missing = || Error::InvalidArgument(format!("there is no statistic {index}"));
        let entry = state.solver.statistics().entries().nth(index);
        entry.map(|(_, found)| store(value, found)).ok_or_else(missing)
    })
}

/// The name of the statistic with this index, as a static string, or NULL past the last.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_statistic_name(index: usize) -> *const c_char {
    STATISTIC_NAMES.get(index).map_or(ptr::null(), |name| name.as_ptr())
}
