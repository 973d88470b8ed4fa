//! Why a file of a job cannot be used.

use std::fmt::Display;

use satcore::Error;
use serde::Serialize;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Missing,
    Unfinished,
    Damaged,
    Repeated,
    Foreign,
    Newer,
    /// The file is intact, and what it claims is false.
    Wrong,
    /// The merge could not finish its check, which is no fault of the file.
    Unchecked,
}

pub struct Flaw {
    pub kind: Kind,
    line: Option<u64>,
    message: String,
}

impl Flaw {
    pub fn new(kind: Kind, message: impl Display) -> Flaw {
        Flaw { kind, line: None, message: message.to_string() }
    }

    pub fn wrong(message: impl Display) -> Flaw {
        Flaw::new(Kind::Wrong, message)
    }

    pub fn at(self, line: u64) -> Flaw {
        Flaw { line: Some(line), ..self }
    }

    /// `FILE:LINE: kind: message`.
    pub fn describe(&self, file: impl Display) -> String {
        let kind = match self.kind {
            Kind::Missing => "missing",
            Kind::Unfinished => "unfinished",
            Kind::Damaged => "damaged",
            Kind::Repeated => "repeated",
            Kind::Foreign => "foreign",
            Kind::Newer => "newer version",
            Kind::Wrong => "wrong",
            Kind::Unchecked => "unchecked",
        };
        let line = self.line.map(|line| format!(":{line}")).unwrap_or_default();
        format!("{file}{line}: {kind}: {}", self.message)
    }

    pub fn into_error(self, file: impl Display) -> Error {
        Error::from(satcore::Diagnostic::new(satcore::Cause::Malformed, self.describe(file)))
    }
}

impl From<Error> for Flaw {
    fn from(error: Error) -> Flaw {
        Flaw::new(Kind::Unchecked, error)
    }
}
