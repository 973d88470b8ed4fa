//! How a subcommand fails.

use std::io::{self, Write};

use satcore::Error;

use super::signals;

pub type Outcome<T> = Result<T, Failure>;

pub enum Failure {
    /// The arguments make no sense.
    Usage(String),
    Library(Error),
    /// Standard output cannot be written.
    Print(io::Error),
}

impl Failure {
    /// Says what went wrong, and gives the exit code.
    pub fn report(self) -> u8 {
        let (code, message) = match self {
            // The reader has seen enough, as `head` does. A shell reports the same code for other programs.
            _ if signals::pipe_closed() => return 128 + libc::SIGPIPE as u8,
            Failure::Usage(message) | Failure::Library(Error::InvalidOption(message)) => {
                (2, format!("satcore: {message}"))
            }
            Failure::Library(Error::Parse(message)) => (1, message.to_string()),
            Failure::Library(error) => (1, format!("satcore: {error}")),
            Failure::Print(error) => (1, format!("satcore: <stdout>: cannot write: {error}")),
        };
        let _ = writeln!(io::stderr(), "{message}");
        code
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Library(error)
    }
}
