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

#[derive(Serialize)]
struct Report {
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    solvers: u64,
    searches: u64,
    different_answers: u64,
    different_values: u64,
    solvers_with_gaps: u64,
    first_difference: Option<String>,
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
    let report = Report {
        status,
        reason,
        solvers,
        searches,
        different_answers,
        different_values,
        solvers_with_gaps,
        first_difference,
    };
    run.report(&report, None, |output| {
        write!(output, "c {searches} searches in {solvers} solvers, ")?;
        writeln!(output, "of which {solvers_with_gaps} also got unrecorded calls")?;
        writeln!(output, "c {different_answers} answers and {different_values} values differ")?;
        report.first_difference.iter().try_for_each(|place| writeln!(output, "c the first at {place}"))?;
        reason.iter().try_for_each(|reason| writeln!(output, "c {reason}"))?;
        writeln!(output, "s {}", status.to_ascii_uppercase())
    })?;
    Ok(if status == "same" { 0 } else { INCOMPLETE })
}
