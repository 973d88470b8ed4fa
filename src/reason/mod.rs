//! Algorithms on top of the engine. They ask it as an oracle, or take part in its searches through hooks.

pub mod allsat;
pub mod cores;
pub mod justify;
pub mod lookahead;
pub mod mincost;
pub mod propagator;
