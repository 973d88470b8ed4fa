//! What can go wrong.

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
    /// Malformed input. The message starts with the file and the line.
    #[error("{0}")]
    Parse(String),
    /// Reading or writing failed. A solver whose proof failed refuses to solve until the proof is finished.
    #[error("{0}")]
    Io(String),
    /// Memory, or a 32-bit index into it, ran out. The solver can only be dropped.
    #[error("out of memory")]
    OutOfMemory,
    /// An earlier call ended in a panic. The solver can only be dropped.
    #[error("the solver is unusable after a panic")]
    Poisoned,
}
