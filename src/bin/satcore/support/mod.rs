//! What `replay` and `check` are made of.
//!
//! The checker believes nothing that the library says, and has readers of its own. It takes two things from the
//! library: decompressed bytes, and models and proofs, which it verifies.

pub mod audit;
pub mod certifier;
pub mod formula;
pub mod lines;
pub mod lrat;
pub mod replay;
pub mod trace;

/// Why something was not verified.
#[derive(Debug)]
pub enum Doubt {
    /// The claim is false, or its evidence does not show it.
    Wrong(String),
    /// The run was stopped.
    Stopped,
    Failed(satcore::Error),
}

impl From<satcore::Error> for Doubt {
    fn from(error: satcore::Error) -> Doubt {
        Doubt::Failed(error)
    }
}

pub type Clause = Vec<i64>;
