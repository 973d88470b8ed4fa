//! Why a file of a job cannot be used.

use std::fmt::Display;

use crate::base::{Cause, Diagnostic, Error};

/// A file that a merge could not use.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// What is wrong.
    pub kind: ProblemKind,
    /// The file, the line, and a message that starts with the kind.
    pub diagnostic: Diagnostic,
}

/// What is wrong with a result file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum ProblemKind {
    /// The shard has no result that can be used, or the path is no regular file.
    Missing,
    /// The worker was stopped.
    Unfinished,
    /// The file is cut short, or its checksum does not fit.
    Damaged,
    /// The shard already has a result.
    Repeated,
    /// The file is from another job, or is no result.
    Foreign,
    /// The file has a later format version.
    #[strum(to_string = "newer version")]
    Newer,
    /// The file is intact, but what it claims is false.
    Wrong,
    /// The merge was stopped or failed before it had checked the file. The shard need not run again.
    Unchecked,
}

impl Problem {
    /// A problem whose file is still to be named.
    pub(super) fn new(kind: ProblemKind, message: impl Display) -> Problem {
        let cause = if kind == ProblemKind::Newer { Cause::Unsupported } else { Cause::Malformed };
        Problem { kind, diagnostic: Diagnostic::new(cause, format!("{kind}: {message}")) }
    }

    pub(super) fn stopped() -> Problem {
        Problem::new(ProblemKind::Unchecked, "the merge was stopped")
    }

    pub(super) fn wrong(message: impl Display) -> Problem {
        Problem::new(ProblemKind::Wrong, message)
    }

    pub(super) fn on_line(self, line: u64) -> Problem {
        Problem { diagnostic: self.diagnostic.at("", line), ..self }
    }

    pub(super) fn in_file(self, file: impl Display) -> Diagnostic {
        let line = self.diagnostic.line();
        self.diagnostic.at(file, line)
    }
}

/// A failure of the merge itself is no fault of the file that was being checked.
impl From<Error> for Problem {
    fn from(error: Error) -> Problem {
        Problem::new(ProblemKind::Unchecked, error)
    }
}
