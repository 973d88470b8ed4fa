//! What every subcommand needs: flags, stopping, progress, printing and failing.

mod failure;
mod flags;
mod run;
mod signals;
mod watch;

pub use failure::{Failure, Outcome};
pub use flags::Flags;
pub use run::{Run, refuse_overwriting};
