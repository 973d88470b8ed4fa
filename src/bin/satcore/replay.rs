//! `satcore replay`: repeats the calls of a trace.

use satcore::Stop;
use satcore::check::{Replay, replay};

use crate::common::*;

/// Make the calls again that SATCORE_TRACE=FILE has recorded, and compare the answers
///
/// Options that are not the defaults override the recorded ones. Exits with 0 if all answers are the same, 3 if one
/// differs or was not compared, 1 on bad input and 2 on bad usage.
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// The trace, plain or compressed; '-' is standard input
    trace: PathBuf,
}

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let (mut found, mut first_difference) = (Replay::default(), None);
    found.stop = Some(Stop::Terminated);
    if let Some(input) = run.unless_stopped(run.open(&arguments.trace))? {
        let name = input.name().to_owned();
        found = replay(&mut run.session(), input)?;
        first_difference = found.first_difference.map(|line| format!("{name}:{line}"));
    }
    let status = found.is_same().map_or("unknown", |is_same| if is_same { "same" } else { "different" });
    let reason = found.stop.map(|_| run.why_stopped());
    let Replay { solvers, searches, different_answers, different_values, solvers_with_gaps, .. } = found;
    run.report(None, |report| {
        report.field("status", status).optional("reason", reason);
        fields!(report, solvers, searches, different_answers, different_values, solvers_with_gaps);
        fields!(report, first_difference);
        write!(report, "c {searches} searches in {solvers} solvers, ");
        writeln!(report, "of which {solvers_with_gaps} also got unrecorded calls");
        writeln!(report, "c {different_answers} answers and {different_values} values differ");
        first_difference.inspect(|place| writeln!(report, "c the first at {place}"));
        reason.inspect(|reason| writeln!(report, "c {reason}"));
        writeln!(report, "s {}", status.to_ascii_uppercase());
        if status == "same" { 0 } else { INCOMPLETE }
    })
}
