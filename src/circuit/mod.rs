//! Circuits: one hashed gate [`Graph`], and what is built on it.

mod constraints;
mod copy;
mod graph;
mod ports;
mod unroll;

pub use constraints::Relation;
pub use graph::{Gate, Graph, Node};
pub use ports::{Circuit, Latch, Port, Ports};
pub use unroll::{Start, Unrolled, Unroller, unroll};
