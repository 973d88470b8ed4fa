//! The command line, and the examples of the manual.

#[path = "../common/mod.rs"]
mod common;

mod atpg;
mod basics;
mod bmc;
mod cec;
mod check;
mod cnf;
mod cores;
mod decoder;
#[cfg(all(feature = "capi", target_os = "linux"))]
mod manual;
mod mincost;
mod outputs;
mod shards;
mod verdicts;
