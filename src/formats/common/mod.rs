//! What the formats share: the reader and the writer of files, errors, and the conversion of names to text.

// Some of these items serve only the netlist formats.
#![cfg_attr(not(feature = "eda"), allow(dead_code, unused_imports))]

mod cost_file;
mod count;
mod decode;
#[cfg(feature = "compression")]
mod decompress;
mod errors;
mod input;
mod output;
mod text;

pub(crate) use cost_file::weight_error;
pub use cost_file::{CostFile, CostFormat};
pub(crate) use count::{StatementCount, joined_files};
pub(crate) use errors::{Expected, OnLine, malformed, too_large, truncated, unsupported};
pub use input::Input;
pub(crate) use input::ends_line;
pub use output::OutputFile;
pub(crate) use output::write_varint;
pub use text::name_bytes;
pub(crate) use text::{OriginalBytes, as_text, parsed, quoted};
