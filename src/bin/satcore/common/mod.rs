//! What the subcommands share: flags, stops, progress, reading, printing, output files and exit codes. Each subcommand
//! imports all of this, together with the few names of other crates that nearly all of them need.

mod content;
mod exit;
mod flags;
mod input;
mod memory;
mod output;
mod report;
mod run;
mod signals;
mod values;

pub use std::io::{self, Write};
pub use std::path::{Path, PathBuf};

pub use satcore::Result;
pub use satcore::shards::Monitor;

pub use content::Content;
pub use exit::{COUNTEREXAMPLE, INCOMPLETE, Status, io_error, report_failure, usage};
pub use flags::Flags;
pub use output::{Naming, has_extension, is_standard_output, refuse_overwriting, save};
pub use report::Report;
pub(crate) use report::fields;
pub use run::Run;
pub use values::{NamedValues, Values, digits};
