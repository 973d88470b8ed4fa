//! What several jobs share.

mod job;
mod ternary;
mod vacuity;
mod values;

pub(super) use crate::base::catch_stop;
pub(crate) use job::Job;
pub(super) use job::Step;
pub(super) use ternary::{Ternary, Word};
pub(super) use vacuity::can_keep_constraints;
pub(super) use values::model_values;
