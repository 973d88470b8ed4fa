//! `satcore options`: the library's table of options.

use satcore::{OptionInfo, Options};

use crate::common::*;

/// List the solver's options, with the values that the environment and the flags give them
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {}

#[derive(Serialize)]
struct Table {
    options: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    name: &'static str,
    value: u64,
    default: u64,
    minimum: u64,
    maximum: u64,
    help: &'static str,
}

pub fn run(run: &Run, _: &Arguments) -> Result<u8> {
    let mut table = Table { options: Vec::new() };
    for &OptionInfo { name, default, minimum, maximum, help, .. } in Options::TABLE {
        table.options.push(Row { name, value: run.options().get(name)?, default, minimum, maximum, help });
    }
    run.report(&table, None, |output| {
        table.options.iter().try_for_each(|Row { name, value, default, minimum, maximum, help }| {
            writeln!(output, "{name}={value}  ({minimum} to {maximum}, default {default})\n    {help}")
        })
    })?;
    Ok(0)
}
