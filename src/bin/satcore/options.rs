//! `satcore options`.

use satcore::Options;
use serde::Serialize;

use crate::common::{Flags, Outcome, Run};

/// List the solver's options, with the values that the environment and the flags give them
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    #[command(flatten)]
    flags: Flags,
}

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

pub fn run(arguments: &Arguments) -> Outcome<u8> {
    let run = Run::start(&arguments.flags)?;
    let mut options = Vec::new();
    for &satcore::OptionInfo { name, default, minimum, maximum, help, .. } in Options::TABLE {
        options.push(Row { name, value: run.options.get(name)?, default, minimum, maximum, help });
    }
    if run.flags.json {
        run.print_json(&Table { options }, None)?;
    } else {
        run.print(|output| {
            options.iter().try_for_each(|Row { name, value, default, minimum, maximum, help }| {
                writeln!(output, "{name}={value}  ({minimum} to {maximum}, default {default})\n    {help}")
            })
        })?;
    }
    Ok(0)
}
