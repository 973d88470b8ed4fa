//! What every layer uses: literals, errors, options, limits, fallible memory and threads.

mod error;
mod index_set;
mod limits;
mod lit;
mod memo;
mod memory;
mod names;
mod options;
mod scratch;
mod setters;
mod threads;

pub use self::{error::*, limits::*, lit::*, memory::*, options::*};
pub(crate) use self::{index_set::*, memo::*, names::*, scratch::*, setters::*, threads::*};
