//! What the subcommands share: flags, stops, progress, reading, printing, output files and exit codes.

mod content;
mod exit;
mod flags;
mod input;
mod memory;
mod output;
mod print;
mod run;
mod signals;
mod values;

pub use content::Content;
pub use exit::{COUNTEREXAMPLE, INCOMPLETE, Status, io_error, report_failure, usage};
pub use flags::Flags;
pub use output::{Naming, has_extension, is_standard_output, refuse_overwriting, save};
pub use run::Run;
pub use values::{NamedValues, Values, digits};
