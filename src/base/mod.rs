//! What every layer uses: literals, errors, options, limits, fallible memory and threads.

pub mod error;
pub mod limits;
pub mod lit;
pub mod memo;
pub mod memory;
pub mod options;
pub mod scratch;
pub mod threads;
