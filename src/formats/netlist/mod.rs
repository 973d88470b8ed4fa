//! The files of the jobs on circuits: netlists, gate delays, test patterns and counterexamples.

mod aiger;
mod bench;
mod blif;
mod circuit;
mod delays;
mod patterns;
mod shared;
mod vcd;
mod verilog;
mod witness;

pub use circuit::{CircuitFormat, read_circuit, read_netlist, write_circuit};
pub use delays::read_delays;
pub use patterns::{parse_pattern, pattern_digit, write_patterns};
pub use vcd::write_vcd;
pub use witness::write_witness;
