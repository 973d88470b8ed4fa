//! Circuits: one hashed gate [`Graph`], and what is built on it.

mod constraints;
mod copy;
#[doc(hidden)]
pub mod encode;
mod graph;
mod lineage;
mod live;
mod netlist;
mod node;
mod order;
mod ports;
mod simulate;
mod trace;
mod unroll;

pub use constraints::Relation;
pub use graph::{Gate, Graph};
pub(crate) use lineage::Bookmark;
pub(crate) use live::undeclared;
pub(crate) use netlist::{Dialect, Names, NetlistBuilder, made_legal};
pub use netlist::{Driver, GateKind, NetId, NetLatch, Netlist};
pub use node::Node;
pub(crate) use order::topological_order;
pub use ports::{Circuit, Latch, Port, Ports};
pub(crate) use simulate::Program;
pub use simulate::{Patterns, Simulator};
pub use trace::Trace;
pub use unroll::{Start, Unrolled, Unroller, unroll, unroll_polling};
