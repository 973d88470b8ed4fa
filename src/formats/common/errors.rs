//! The errors of the readers.
//!
//! The code that finds a flaw gives only its [`Cause`] and a message. On the way out, [`OnLine::on_line`] may add a
//! line, and [`Input::locate`](super::Input::locate) adds the file and, if there is none yet, the current line.

use std::fmt::Display;

use super::text::quoted;
use crate::base::{Cause, Diagnostic, Error, Result};

pub(crate) fn malformed(message: impl Display) -> Error {
    Diagnostic::new(Cause::Malformed, message).into()
}

pub(crate) fn truncated(message: impl Display) -> Error {
    Diagnostic::new(Cause::Truncated, message).into()
}

pub(crate) fn unsupported(message: impl Display) -> Error {
    Diagnostic::new(Cause::Unsupported, message).into()
}

pub(crate) fn too_large(message: impl Display) -> Error {
    Diagnostic::new(Cause::TooLarge, message).into()
}

pub(crate) trait OnLine {
    /// Sets the line of an error about a file's content, unless the error has a line already.
    fn on_line(self, line: u64) -> Self;
}

impl OnLine for Error {
    fn on_line(self, line: u64) -> Error {
        match self {
            Error::Parse(diagnostic) if diagnostic.line().is_none() => diagnostic.at("", line).into(),
            other => other,
        }
    }
}

impl<T> OnLine for Result<T> {
    #[inline]
    fn on_line(self, line: u64) -> Result<T> {
        self.map_err(|error| error.on_line(line))
    }
}

/// The second half of a message `found X: expected Y`. A plain text converts to one for a malformed file.
pub(crate) struct Expected(Cause, String);

impl Expected {
    pub fn new(cause: Cause, what: impl Display) -> Expected {
        Expected(cause, what.to_string())
    }

    /// For a file that may be valid, but uses a feature that is not read.
    pub fn unsupported(what: &str) -> Expected {
        Expected::new(Cause::Unsupported, what)
    }

    /// The error for a file that has the text `found` where this was expected.
    pub fn but_found(self, found: &[u8]) -> Error {
        let found = if found.is_empty() { "the end of the line".into() } else { quoted(found) };
        Diagnostic::new(self.0, format!("found {found}: expected {}", self.1)).into()
    }

    /// The error for a file that ends where this was expected.
    pub fn but_file_ends(self) -> Error {
        truncated(format!("found the end of the file: expected {}", self.1))
    }
}

impl<T: AsRef<str>> From<T> for Expected {
    fn from(what: T) -> Expected {
        Expected::new(Cause::Malformed, what.as_ref())
    }
}
