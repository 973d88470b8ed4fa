//! What several jobs share.

mod job;
mod ternary;
mod vacuity;
mod values;

pub(super) use job::{Job, Step, catch_stop};
pub(super) use ternary::{Ternary, Word};
pub(super) use vacuity::can_keep_constraints;
pub(super) use values::model_values;
