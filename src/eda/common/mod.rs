//! What several jobs share.

mod buffers;
mod job;
mod setters;
mod ternary;
mod vacuity;

pub(super) use buffers::{model_values, sorted_set, to_vec, try_to_vec};
pub(super) use job::{Job, Step, catch_stop};
pub(super) use setters::setters;
pub(super) use ternary::{Ternary, Word};
pub(super) use vacuity::can_keep_constraints;
