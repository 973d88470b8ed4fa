//! Applications on circuits.

mod bmc;
mod induction;
mod queries;

pub use bmc::{BmcResult, BmcSettings, BmcStatus, Counterexample, bmc};
