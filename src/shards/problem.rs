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

/// A [`Problem`] whose file is still to be named.
pub(super) struct Flaw {
    pub kind: ProblemKind,
    line: Option<u64>,
    message: String,
}

impl Flaw {
    pub fn new(kind: ProblemKind, message: impl Display) -> Flaw {
        Flaw { kind, line: None, message: message.to_string() }
    }

    pub fn wrong(message: impl Display) -> Flaw {
        Flaw::new(ProblemKind::Wrong, message)
    }

    pub fn on_line(self, line: u64) -> Flaw {
        Flaw { line: Some(line), ..self }
    }

    pub fn in_file(self, file: impl Display) -> Diagnostic {
        let cause = if self.kind == ProblemKind::Newer { Cause::Unsupported } else { Cause::Malformed };
        Diagnostic::new(cause, format!("{}: {}", self.kind, self.message)).at(file, self.line)
    }
}

/// A failure of the merge itself is no fault of the file that was being checked.
impl From<Error> for Flaw {
    fn from(error: Error) -> Flaw {
        Flaw::new(ProblemKind::Unchecked, error)
    }
}
