//! What several netlist formats share.

mod flattened;
mod statements;

pub(super) use flattened::{Clock, Flattened, Register, UNKNOWN_IS_READ};
pub(super) use statements::{Continuation, read_statements, without_comment};

/// The direction of a port of a module.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Input,
    Output,
}
