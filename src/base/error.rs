//! What can go wrong.

use std::fmt::{self, Display};
use std::io;
use std::ops::Deref;

use super::limits::Stop;

/// The result of a call that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Unless a variant says otherwise, the solver is as it was before the call.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number that is no literal.
    #[error("{0} is not a literal: expected a non-zero number from -2147483647 to 2147483647")]
    InvalidLiteral(i64),
    /// An unknown option, or a value outside its range.
    #[error("{0}")]
    InvalidOption(String),
    /// An argument that names nothing, such as a group that was dropped.
    #[error("{0}")]
    InvalidArgument(String),
    /// A call that the solver's state does not allow, such as blocking a model when there is none.
    #[error("{0}")]
    WrongState(&'static str),
    /// A callback broke its contract. The call ends, and the solver stays usable.
    #[error("{0}")]
    Callback(String),
    /// The content of a file cannot be read.
    #[error("{0}")]
    Parse(Diagnostic),
    /// Reading or writing failed. A solver whose proof failed refuses to solve until the proof is finished.
    #[error("{0}")]
    Io(Diagnostic),
    /// Memory, or a 32-bit index into it, ran out. The solver can only be dropped.
    #[error("out of memory")]
    OutOfMemory,
    /// An earlier call ended in a panic. The solver can only be dropped.
    #[error("the solver is unusable after a panic")]
    Poisoned,
    /// Carries a stop out of a step that can also fail. The call that was stopped reports it in its answer.
    #[doc(hidden)]
    #[error("the work ended early: {0:?}")]
    Stopped(Stop),
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Error {
        Error::Stopped(stop)
    }
}

impl Error {
    /// The file, line and cause of an [`Error::Parse`] or an [`Error::Io`].
    pub fn diagnostic(&self) -> Option<&Diagnostic> {
        match self {
            Error::Parse(diagnostic) | Error::Io(diagnostic) => Some(diagnostic),
            _ => None,
        }
    }
}

/// Unwraps an [`Error`] that has passed through a reader or a writer.
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        error.downcast().unwrap_or_else(|error| Diagnostic::new(Cause::Io(error.kind()), error).into())
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Error {
        match diagnostic.cause() {
            Cause::Io(_) => Error::Io(diagnostic),
            _ => Error::Parse(diagnostic),
        }
    }
}

/// What kind of trouble a file has caused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// It breaks the rules of its format, or contradicts itself or another file.
    Malformed,
    /// It ends too early.
    Truncated,
    /// It may be valid, but uses a feature that satcore does not read.
    Unsupported,
    /// It exceeds a limit of size or nesting.
    TooLarge,
    /// The system could not read or write it.
    Io(io::ErrorKind),
}

/// What is wrong with a file, and where. As text it reads `FILE:LINE: message`, less the parts that it lacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    cause: Cause,
    file: Option<String>,
    line: Option<u64>,
    /// The place, then the message, which starts at `message_start`.
    text: String,
    message_start: usize,
}

impl Diagnostic {
    /// One that names no file.
    pub fn new(cause: Cause, message: impl Display) -> Diagnostic {
        Diagnostic(Box::new(Details {
            cause,
            file: None,
            line: None,
            text: message.to_string(),
            message_start: 0,
        }))
    }

    /// The same message about `file`, and a line of it, counted from 1.
    pub fn at(self, file: impl Display, line: impl Into<Option<u64>>) -> Diagnostic {
        let (file, line) = (file.to_string(), line.into());
        let place = line.map_or_else(|| format!("{file}: "), |line| format!("{file}:{line}: "));
        let (cause, message_start, text) = (self.cause(), place.len(), place + self.message());
        Diagnostic(Box::new(Details { cause, file: Some(file), line, text, message_start }))
    }

    /// The kind of trouble.
    pub fn cause(&self) -> Cause {
        self.0.cause
    }

    /// The file's name, as it was given.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The message without the file and the line.
    pub fn message(&self) -> &str {
        &self.0.text[self.0.message_start..]
    }
}

impl Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self)
    }
}

/// The whole text, place included.
impl Deref for Diagnostic {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0.text
    }
}
