//! What all formats share: reading a file, writing a file, and turning names into text.

// Some of the ways to read and write serve only the netlist formats.
#![cfg_attr(not(feature = "eda"), allow(dead_code, unused_imports))]

mod decode;
#[cfg(feature = "compression")]
mod decompress;
mod input;
mod output;
mod text;

pub use input::Input;
pub(crate) use input::{quoted, without_comment};
pub use output::OutputFile;
pub use text::name_bytes;
pub(crate) use text::{OriginalBytes, as_text};
