//! Where clauses go.

use std::ops::Not;

use crate::base::Result;

/// Takes the output of an [`Encoder`](super::Encoder): a solver, a file, or another program's callback.
pub trait ClauseSink {
    /// The sink's own kind of literal.
    type Literal: Copy + Eq + Not<Output = Self::Literal>;

    /// A variable that nothing else uses.
    fn new_variable(&mut self) -> Result<Self::Literal>;

    /// Takes a clause, which may be empty.
    fn add_clause(&mut self, clause: &[Self::Literal]) -> Result<()>;

    /// Called every thousand steps or so, also while the encoder plans and has no clause to give.
    /// An error ends the encoder's call.
    fn poll(&mut self) -> Result<()> {
        Ok(())
    }
}
