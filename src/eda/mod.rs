//! Applications on circuits.

mod bmc;
mod delay;
mod induction;
mod queries;
mod satisfy;

pub use bmc::{BmcResult, BmcSettings, BmcStatus, Counterexample, bmc};
pub use delay::{DelayResult, DelaySettings, GateDelays, delay};
pub use satisfy::{Satisfaction, Stimulus, satisfy};
