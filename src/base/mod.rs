//! The types that every layer uses.

pub mod error;
pub mod limits;
pub mod lit;
pub mod memory;
pub mod options;
