//! Algorithms that are built on the engine: enumeration, minimal cores, justification and cost minimisation.

pub mod allsat;
pub mod cores;
pub mod justify;
pub mod mincost;

pub use crate::engine::{Chain, Context, Decision, Propagator};
