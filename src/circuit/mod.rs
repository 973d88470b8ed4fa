//! Circuits: one hashed gate [`Graph`], and what is built on it.

mod graph;
mod ports;

pub use graph::{Gate, Graph, Node};
pub use ports::{Circuit, Latch, Port, Ports};
