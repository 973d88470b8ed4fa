//! `satcore cec`: prints that two circuits are equivalent, or an input on which they differ.

use satcore::Stop;
use satcore::circuit::Ports;
use satcore::eda::{CecSettings, CecStatus, Difference, Matching, Place, cec};

use crate::common::*;

/// Decide whether two circuits compute the same
///
/// Each latch is cut into an input and an output. Exits with 0 if they are equivalent, 10 if they differ, 3 if
/// undecided, 1 on bad input or ports and latches that cannot be matched, and 2 on bad usage.
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// A circuit in AIGER, BENCH, BLIF or Verilog, plain or compressed; '-' is standard input
    #[arg(value_name = "A")]
    first: PathBuf,

    /// The other circuit, in any of those formats
    #[arg(value_name = "B")]
    second: PathBuf,

    /// How ports are paired: name, position, or auto, which is by name if both have the same names
    #[arg(long = "match", value_name = "HOW", default_value_t)]
    matching: Matching,

    /// Compare the logic alone, and not the values at which the latches start
    #[arg(long)]
    ignore_resets: bool,
}

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    if [&arguments.first, &arguments.second].iter().all(|&path| path == Path::new("-")) {
        return Err(usage("only one of the circuits can come from standard input"));
    }
    let mut session = run.session();
    let read = |path| run.open_circuit(path);
    let circuits = read(&arguments.first).and_then(|first| Ok((first, read(&arguments.second)?)));
    let settings = CecSettings::default().with_matching(arguments.matching);
    let settings = settings.with_ignore_resets(arguments.ignore_resets);
    let (ports, status, proved) = match run.unless_stopped(circuits)? {
        Some((first, second)) => {
            let result = cec(&mut session, &first, &second, &settings)?;
            (first.ports, result.status, result.proved)
        }
        None => (Ports::default(), CecStatus::Stopped(Stop::Terminated), 0),
    };
    run.report_with_statistics(session.statistics(), |report| {
        let code = match status {
            CecStatus::Equivalent => {
                writeln!(report.field("status", "equivalent"), "equivalent");
                0
            }
            CecStatus::Different(found) => report_difference(report, &ports, &found),
            CecStatus::Stopped(_) => {
                let reason = run.why_stopped();
                report.field("status", "unknown").field("reason", reason);
                writeln!(report, "unknown ({reason}): {proved} outputs and latches agree so far");
                INCOMPLETE
            }
        };
        report.field("proved", proved);
        code
    })
}

/// Returns the exit code. `ports` are those of the first circuit.
fn report_difference(report: &mut Report, ports: &Ports, found: &Difference) -> u8 {
    let (place, position) = match found.place {
        Place::Constraints => ("constraints", None),
        Place::Output(position) => ("output", Some(position)),
        Place::Latch(position) => ("latch", Some(position)),
    };
    write!(report.field("status", "different").field("place", place), "different at {place}");
    position.inspect(|position| write!(fields!(report, position), " {position}"));
    found.place.name(ports).inspect(|name| write!(fields!(report, name), " {name:?}"));
    let (value, inputs, latches) = (u8::from(found.value), digits(&found.inputs), digits(&found.latches));
    fields!(report, value, inputs, latches);
    writeln!(report, ": {value} in A, {} in B\ninputs {inputs}", 1 - value);
    if !latches.is_empty() {
        writeln!(report, "latches {latches}");
    }
    COUNTEREXAMPLE
}
