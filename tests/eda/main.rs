//! The Rust API behind the feature `eda`: the jobs on circuits, and the netlist formats.

#[path = "../common/mod.rs"]
mod common;

mod atpg;
mod bmc;
mod cec;
mod circuit_formats;
mod decoder;
mod delay;
mod diagnostics;
mod jobs;
mod small_stack;
mod stops;
mod verilog;
