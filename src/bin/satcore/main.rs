//! The `satcore` program.
//!
//! A subcommand is one file. Its `Arguments` struct is its command line and help text, and its `run` function calls the
//! library, prints, and returns the exit code. What the subcommands share is in `common`.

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
mod solve;
mod split;
mod support_files;
mod work;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};

use crate::common::{Flags, Run};

/// An incremental SAT solver for verification and EDA tools
#[derive(Parser)]
#[command(
    name = "satcore",
    version,
    after_help = "'satcore FILE [PROOF]' is short for 'satcore solve FILE [PROOF]'."
)]
enum Command {
    Solve(WithFlags<solve::Arguments>),
    Mincost(WithFlags<mincost::Arguments>),
    Allsat(WithFlags<allsat::Arguments>),
    Core(WithFlags<core::Arguments>),
    Bmc(WithFlags<bmc::Arguments>),
    Cec(WithFlags<cec::Arguments>),
    Delay(WithFlags<delay::Arguments>),
    Atpg(WithFlags<atpg::Arguments>),
    Decoder(WithFlags<decoder::Arguments>),
    Convert(WithFlags<convert::Arguments>),
    Cnf(WithFlags<cnf::Arguments>),
    Split(WithFlags<split::Arguments>),
    Work(WithFlags<work::Arguments>),
    Merge(WithFlags<merge::Arguments>),
    Check(WithFlags<check::Arguments>),
    Replay(WithFlags<replay::Arguments>),
    Options(WithFlags<options::Arguments>),
    #[command(hide = true)]
    SupportFiles(support_files::Arguments),
}

// A subcommand's own arguments, and then the common flags. A doc comment here would replace the subcommand's help.
#[derive(Args)]
#[group(skip)]
struct WithFlags<A: Args> {
    #[command(flatten)]
    arguments: A,
    #[command(flatten)]
    flags: Flags,
}

impl<A: Args> WithFlags<A> {
    fn run(self, subcommand: fn(&'static Run, &A) -> satcore::Result<u8>) -> satcore::Result<u8> {
        Run::with(self.flags, |run| subcommand(run, &self.arguments))
    }
}

fn main() -> ExitCode {
    let outcome = match Command::parse_from(with_subcommand(std::env::args_os().collect())) {
        Command::Solve(command) => command.run(solve::run),
        Command::Mincost(command) => command.run(mincost::run),
        Command::Allsat(command) => command.run(allsat::run),
        Command::Core(command) => command.run(core::run),
        Command::Bmc(command) => command.run(bmc::run),
        Command::Cec(command) => command.run(cec::run),
        Command::Delay(command) => command.run(delay::run),
        Command::Atpg(command) => command.run(atpg::run),
        Command::Decoder(command) => command.run(decoder::run),
        Command::Convert(command) => command.run(convert::run),
        Command::Cnf(command) => command.run(cnf::run),
        Command::Split(command) => command.run(split::run),
        Command::Work(command) => command.run(work::run),
        Command::Merge(command) => command.run(merge::run),
        Command::Check(command) => command.run(check::run),
        Command::Replay(command) => command.run(replay::run),
        Command::Options(command) => command.run(options::run),
        Command::SupportFiles(arguments) => support_files::run(&arguments),
    };
    ExitCode::from(outcome.unwrap_or_else(common::report_failure))
}

/// Inserts `solve` if the first argument names no subcommand.
fn with_subcommand(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let is_command = |word: &str| {
        Command::has_subcommand(word) || ["help", "-h", "--help", "-V", "--version"].contains(&word)
    };
    if arguments.get(1).is_some_and(|first| !first.to_str().is_some_and(is_command)) {
        arguments.insert(1, "solve".into());
    }
    arguments
}
