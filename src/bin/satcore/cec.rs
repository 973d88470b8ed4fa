//! `satcore cec`: prints that two circuits are equivalent, or an input on which they differ.

use satcore::circuit::Circuit;
use satcore::eda::{CecSettings, CecStatus, Matching, Place, cec};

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

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    verdict: Verdict<'a>,
    proved: usize,
}

#[derive(Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
enum Verdict<'a> {
    Equivalent,
    Different {
        place: &'static str,
        #[serde(skip_serializing_if = "Option::is_none")]
        position: Option<usize>,
        #[serde(skip_serializing_if = "Option::is_none")]
        name: Option<&'a str>,
        value: u8,
        inputs: String,
        latches: String,
    },
    Unknown {
        reason: &'static str,
    },
}

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    if [&arguments.first, &arguments.second].iter().all(|&path| path == Path::new("-")) {
        return Err(usage("only one of the circuits can come from standard input"));
    }
    let mut session = run.session();
    let read = |path| run.open_circuit(path);
    let circuits =
        run.unless_stopped(read(&arguments.first).and_then(|first| Ok((first, read(&arguments.second)?))))?;
    let report = match &circuits {
        Some((first, second)) => {
            let settings = CecSettings::default().with_matching(arguments.matching);
            let result =
                cec(&mut session, first, second, &settings.with_ignore_resets(arguments.ignore_resets))?;
            Report { verdict: Verdict::new(run, first, &result.status), proved: result.proved }
        }
        None => Report { verdict: Verdict::Unknown { reason: run.why_stopped() }, proved: 0 },
    };
    run.report_with_statistics(&report, session.statistics(), |output| report.print(output))?;
    Ok(match report.verdict {
        Verdict::Equivalent => 0,
        Verdict::Different { .. } => COUNTEREXAMPLE,
        Verdict::Unknown { .. } => INCOMPLETE,
    })
}

impl<'a> Verdict<'a> {
    fn new(run: &Run, first: &'a Circuit, status: &CecStatus) -> Verdict<'a> {
        match status {
            CecStatus::Equivalent => Verdict::Equivalent,
            CecStatus::Different(found) => {
                let (place, position) = match found.place {
                    Place::Constraints => ("constraints", None),
                    Place::Output(position) => ("output", Some(position)),
                    Place::Latch(position) => ("latch", Some(position)),
                };
                Verdict::Different {
                    place,
                    position,
                    name: found.place.name(&first.ports),
                    value: found.value.into(),
                    inputs: digits(&found.inputs),
                    latches: digits(&found.latches),
                }
            }
            CecStatus::Stopped(_) => Verdict::Unknown { reason: run.why_stopped() },
        }
    }
}

impl Report<'_> {
    fn print(&self, output: &mut dyn Write) -> io::Result<()> {
        match &self.verdict {
            Verdict::Equivalent => writeln!(output, "equivalent"),
            Verdict::Different { place, position, name, value, inputs, latches } => {
                write!(output, "different at {place}")?;
                position.iter().try_for_each(|position| write!(output, " {position}"))?;
                name.iter().try_for_each(|name| write!(output, " {name:?}"))?;
                writeln!(output, ": {value} in A, {} in B\ninputs {inputs}", 1 - value)?;
                if latches.is_empty() { Ok(()) } else { writeln!(output, "latches {latches}") }
            }
            Verdict::Unknown { reason } => {
                writeln!(output, "unknown ({reason}): {} outputs and latches agree so far", self.proved)
            }
        }
    }
}
