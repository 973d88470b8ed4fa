//! Complete jobs on circuits, each built on the solver.
//!
//! | Question | Function | Settings | Result |
//! |---|---|---|---|
//! | Can an output be 1? | [`satisfy()`] | | [`Satisfaction`], [`Stimulus`] |
//! | Can a bad state be reached? | [`bmc()`] | [`BmcSettings`] | [`BmcResult`], [`Counterexample`] |
//! | Are two circuits equivalent? | [`cec()`] | [`CecSettings`] | [`CecResult`], [`Difference`] |
//! | Which patterns test the stuck-at faults? | [`atpg()`], [`grade`], [`fewest_inputs`] | [`AtpgSettings`] | [`AtpgResult`] |
//! | How late can an output settle? | [`delay()`] | [`DelaySettings`] | [`DelayResult`] |
//! | Which circuit inverts this encoder? | [`decoder()`] | [`DecoderSettings`] | [`DecoderResult`] |
//!
//! # The session of a job
//!
//! A job takes its options, limits, interrupter and terminate callback from the [`Session`](crate::Session) that it is
//! given. The limits bound the whole job. It solves in sessions of its own, and adds their counts of work,
//! such as conflicts and ticks, to the given session's statistics. Nothing else in that session is read or
//! changed, so one session can serve any number of jobs, between calls of its own.

mod atpg;
mod bmc;
mod cec;
mod common;
mod decoder;
mod delay;
mod satisfy;
mod sweep;

pub use atpg::{
    AtpgResult, AtpgSettings, Coverage, Fault, FaultStatus, Reader, Test, atpg, atpg_with_progress,
    collapsed_faults, fewest_inputs, grade, net_name,
};
pub(crate) use atpg::{collapsed_faults_in, grade_in};
pub use bmc::{BmcResult, BmcSettings, BmcStatus, Counterexample, bmc};
pub use cec::{CecResult, CecSettings, CecStatus, Difference, Matching, Place, cec};
pub(crate) use common::Job;
pub use decoder::{Ambiguity, Decoder, DecoderResult, DecoderSettings, Methods, Parameters, decoder};
pub use delay::{DelayResult, DelaySettings, GateDelays, delay};
pub use satisfy::{Satisfaction, Stimulus, satisfy};
