//! Circuits: one hashed gate [`Graph`], and what is built on it.

mod graph;
mod ports;
mod unroll;

pub use graph::{Gate, Graph, Node};
pub use ports::{Circuit, Latch, Port, Ports};
pub use unroll::{Start, Unrolled, Unroller, unroll};
