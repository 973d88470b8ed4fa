//! `satcore options`: the library's table of options.

use satcore::{OptionInfo, Options};

use crate::common::*;

/// List the solver's options, with the values that the environment and the flags give them
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {}

pub fn run(run: &Run, _: &Arguments) -> Result<u8> {
    let values: Vec<u64> =
        Options::TABLE.iter().map(|info| run.options().get(info.name)).collect::<Result<_>>()?;
    run.report(None, |report| {
        report.list("options", Options::TABLE.iter().zip(values), |row, (info, value)| {
            let OptionInfo { name, default, minimum, maximum, help, .. } = info;
            fields!(row, name, value, default, minimum, maximum, help);
            writeln!(row, "{name}={value}  ({minimum} to {maximum}, default {default})\n    {help}");
        });
        0
    })
}
