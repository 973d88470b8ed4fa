//! What several jobs share.

mod job;
mod ternary;
mod vacuity;

pub(super) use job::{Job, Step, catch_stop};
pub(super) use ternary::{Ternary, Word};
pub(super) use vacuity::can_keep_constraints;
