//! Algorithms on top of the engine.

pub mod allsat;
pub mod cores;
pub mod justify;
pub mod mincost;

pub(crate) use crate::engine::Requests;
pub use crate::engine::{Chain, Context, Decision, Propagator};
