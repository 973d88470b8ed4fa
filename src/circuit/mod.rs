//! Circuits as graphs of gates, and what is built on them.
//!
//! Start with [`Graph`], which builds gates, or take the one inside a [`Session`](crate::Session), which also solves.
//!
//! | To | Use |
//! |---|---|
//! | build logic | [`Graph`], [`Node`], [`Gate`] |
//! | state a cardinality or pseudo-Boolean constraint | [`Graph::at_most`], [`Graph::linear`], [`Relation`] |
//! | give a graph inputs, outputs and latches | [`Circuit`], [`Ports`], [`Port`], [`Latch`] |
//! | simulate | [`Simulator`], [`Patterns`], [`Trace`] |
//! | copy a circuit for each time frame | [`Unroller`], [`Start`], [`unroll()`], [`Unrolled`] |
//! | turn gates into clauses | [`satcore::encode`](crate::encode) |
#![cfg_attr(
    feature = "eda",
    doc = "| keep every gate and name of a file | [`Netlist`], [`NetId`], [`Driver`], [`GateKind`], [`NetLatch`] |"
)]

mod constraints;
#[doc(hidden)]
pub mod encode;
mod graph;
#[cfg(feature = "eda")]
mod netlist;
mod simulate;
mod trace;
mod unroll;

pub use constraints::Relation;
pub use graph::{Circuit, Gate, GateKind, Graph, Latch, Node, Port, Ports};
#[cfg(feature = "eda")]
pub use netlist::{Driver, NetId, NetLatch, Netlist};
pub use simulate::{Patterns, Simulator};
pub use trace::Trace;
pub use unroll::{Start, Unrolled, Unroller, unroll, unroll_polling};
#[cfg(feature = "eda")]
pub(crate) use {
    graph::{Copies, DepthFirst, undeclared},
    netlist::{Dialect, NetlistBuilder, made_legal, topological_order},
    simulate::Program,
};
