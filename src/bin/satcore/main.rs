//! The `satcore` program.
//!
//! A subcommand is one file with an `Arguments` struct and a `run` function that returns the exit code.
//! What they share is in `common`.

mod allsat;
mod atpg;
mod bmc;
mod cec;
mod check;
mod cnf;
mod common;
mod convert;
mod core;
mod decoder;
mod delay;
mod merge;
mod mincost;
mod options;
mod replay;
mod shards;
mod solve;
mod solve_circuit;
mod split;
mod support;
mod support_files;
mod work;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// An incremental SAT solver for verification and EDA tools
#[derive(Parser)]
#[command(
    name = "satcore",
    version,
    after_help = "'satcore FILE [PROOF]' is short for 'satcore solve FILE [PROOF]'."
)]
enum Command {
    Solve(solve::Arguments),
    Mincost(mincost::Arguments),
    Allsat(allsat::Arguments),
    Core(core::Arguments),
    Bmc(bmc::Arguments),
    Cec(cec::Arguments),
    Delay(delay::Arguments),
    Atpg(atpg::Arguments),
    Decoder(decoder::Arguments),
    Convert(convert::Arguments),
    Cnf(cnf::Arguments),
    Split(split::Arguments),
    Work(work::Arguments),
    Merge(merge::Arguments),
    Check(check::Arguments),
    Replay(replay::Arguments),
    Options(options::Arguments),
    #[command(hide = true)]
    SupportFiles(support_files::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Command::parse_from(with_subcommand(std::env::args_os().collect())) {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Mincost(arguments) => mincost::run(&arguments),
        Command::Allsat(arguments) => allsat::run(&arguments),
        Command::Core(arguments) => core::run(&arguments),
        Command::Bmc(arguments) => bmc::run(&arguments),
        Command::Cec(arguments) => cec::run(&arguments),
        Command::Delay(arguments) => delay::run(&arguments),
        Command::Atpg(arguments) => atpg::run(&arguments),
        Command::Decoder(arguments) => decoder::run(&arguments),
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Cnf(arguments) => cnf::run(&arguments),
        Command::Split(arguments) => split::run(&arguments),
        Command::Work(arguments) => work::run(&arguments),
        Command::Merge(arguments) => merge::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Replay(arguments) => replay::run(&arguments),
        Command::Options(arguments) => options::run(&arguments),
        Command::SupportFiles(arguments) => support_files::run(&arguments),
    };
    ExitCode::from(outcome.unwrap_or_else(common::Failure::report))
}

/// Puts in `solve` where no subcommand is named.
fn with_subcommand(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let is_command = |word: &str| {
        Command::has_subcommand(word) || ["help", "-h", "--help", "-V", "--version"].contains(&word)
    };
    if arguments.get(1).is_some_and(|first| !first.to_str().is_some_and(is_command)) {
        arguments.insert(1, "solve".into());
    }
    arguments
}
