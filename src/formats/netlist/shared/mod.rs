//! What several netlist formats share.

mod flattened;

pub(super) use flattened::{Clock, FlatLogic, Register, UNKNOWN_IS_READ};
