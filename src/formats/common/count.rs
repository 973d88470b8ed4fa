//! Compares the statements of a DIMACS or OPB file with the count in its header, to notice a file that was cut short
//! or that is two files joined.
//!
//! Many complete files have a wrong count, so a wrong count alone is only a warning. It is an error together with a
//! second sign of damage: an abrupt end, or a header in the middle of the file.

use super::errors::{OnLine, malformed, truncated};
use super::input::Input;
use crate::base::{Error, Result};

#[derive(Default)]
pub(crate) struct StatementCount {
    /// What messages call a statement, such as "clause".
    noun: &'static str,
    declared: Option<u64>,
    found: u64,
    /// The line of the first header that follows a statement, and what a message calls that header.
    late_header: Option<(u64, &'static str)>,
}

impl StatementCount {
    pub fn new(noun: &'static str) -> StatementCount {
        StatementCount { noun, ..StatementCount::default() }
    }

    /// Records the count of a header. `late_line` is the header's line if a statement precedes the header.
    pub fn declare(&mut self, count: u64, late_line: Option<u64>) {
        let name = if self.declared.replace(count).is_some() { "the header again" } else { "a late header" };
        self.late_header = self.late_header.or(late_line.map(|line| (line, name)));
    }

    #[inline]
    pub fn add_one(&mut self) {
        self.found += 1;
    }

    pub fn found(&self) -> u64 {
        self.found
    }

    /// Whether the header declares more statements than have been read.
    pub fn expects_more(&self) -> bool {
        self.declared.is_some_and(|declared| declared > self.found)
    }

    /// Refuses a damaged file, once `input` has ended. `is_last_open` says that the last statement had no terminator.
    pub fn check(&self, input: &Input, is_last_open: bool) -> Result<()> {
        let StatementCount { noun, declared: Some(declared), found, late_header } = *self else {
            return Ok(());
        };
        if found < declared && (is_last_open || found == 0 || !input.is_at_line_start()) {
            let place = match (is_last_open, found) {
                (true, _) => format!("inside {noun} {found}"),
                (false, 0) => format!("before its first {noun}"),
                (false, _) => format!("within a line after {noun} {found}"),
            };
            return Err(truncated(format!("the file is cut short {place}: expected {declared} {noun}s")));
        }
        let Some((line, header)) = late_header.filter(|_| found != declared) else { return Ok(()) };
        Err(joined_files(&format!("{header}, and {found} {noun}s in place of {declared}")).on_line(line))
    }

    /// The warning for a count that is wrong.
    pub fn warning(&self, input: &Input) -> Option<String> {
        let (noun, found, declared) =
            (self.noun, self.found, self.declared.filter(|&count| count != self.found)?);
        Some(input.warning(format!("the header declares {declared} {noun}s, but the file has {found}")))
    }
}

/// The error for a header that shows a second formula in the file.
pub(crate) fn joined_files(found: &str) -> Error {
    malformed(format!("found {found}, as when two files are joined: expected one formula in a file"))
}
