//! A stop or an error, where both must end a chain of steps.

use crate::error::Error;
use crate::solver::Stop;

/// What kept a job of many steps, such as a search for cubes, from its end.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Halt {
    /// A limit, an interrupt or the terminate callback.
    #[error("the search ended early: {0:?}")]
    Stopped(Stop),
    /// A call failed.
    #[error(transparent)]
    Failed(#[from] Error),
}
