//! Exit codes, and how a failure is reported.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use satcore::{Cause, Diagnostic, Error};

use super::{Report, signals};

/// The exit code for a counterexample, the same as for a satisfiable formula.
pub const COUNTEREXAMPLE: u8 = 10;
/// The exit code for a question that is still open, or work that is still to be done.
pub const INCOMPLETE: u8 = 3;

/// An answer as the SAT and MaxSAT competitions want it: its text is the `s` line, and its number the exit code.
#[derive(Clone, Copy, PartialEq, serde::Serialize, strum::Display)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    #[strum(to_string = "s UNKNOWN")]
    Unknown = 0,
    #[strum(to_string = "s SATISFIABLE")]
    Sat = 10,
    #[strum(to_string = "s UNSATISFIABLE")]
    Unsat = 20,
    #[strum(to_string = "s OPTIMUM FOUND")]
    Optimal = 30,
}

impl Status {
    /// Adds the field `status` and the `s` line, and returns the exit code.
    pub fn report(self, report: &mut Report) -> u8 {
        writeln!(report.field("status", self), "{self}");
        self as u8
    }
}

/// Bad usage, which exits with 2 as a bad option does.
pub fn usage(message: impl Display) -> Error {
    Error::InvalidOption(message.to_string())
}

pub fn io_error(message: impl Display) -> Error {
    Diagnostic::new(Cause::Io(ErrorKind::Other), message).into()
}

/// Prints what went wrong, and returns the exit code.
pub fn report_failure(error: Error) -> u8 {
    // A reader such as `head` has seen enough. A shell reports this code for programs that SIGPIPE ends.
    if signals::pipe_closed() {
        return 128 + libc::SIGPIPE as u8;
    }
    // A parse error starts with `FILE:LINE:`, which editors recognise.
    let prefix = if matches!(error, Error::Parse(_)) { "" } else { "satcore: " };
    let _ = writeln!(io::stderr(), "{prefix}{error}");
    if matches!(error, Error::InvalidOption(_)) { 2 } else { 1 }
}
