//! `satcore solve` on a circuit: can some output be 1?

use std::io::{self, Write};
use std::path::Path;

use satcore::Session;
use satcore::circuit::Circuit;
use satcore::eda::{BmcSettings, BmcStatus, Counterexample, bmc};
use satcore::formats::{Input, read_circuit};
use serde::Serialize;

use crate::bmc::warn_if_vacuous;
use crate::common::{Outcome, Run};

#[derive(Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
enum Verdict {
    Sat {
        #[serde(flatten)]
        model: Option<Assignment>,
    },
    Unsat,
    Unknown {
        reason: &'static str,
    },
}

#[derive(Serialize)]
struct Assignment {
    /// The position of the first output that it makes 1.
    output: usize,
    inputs: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    latches: String,
}

pub fn run(run: &Run, path: &Path, input: Input, show_model: bool) -> Outcome<u8> {
    let mut session = Session::from(run.solver());
    let status = match run.unless_stopped(read_circuit(input))? {
        Some(circuit) => Some(solve(run, path, &mut session, &circuit)?),
        None => None,
    };
    let (verdict, code) = match status {
        Some(BmcStatus::Unsafe(found)) => {
            (Verdict::Sat { model: show_model.then(|| Assignment::new(&found)) }, 10)
        }
        Some(BmcStatus::Safe | BmcStatus::BoundReached) => (Verdict::Unsat, 20),
        Some(BmcStatus::Stopped(_)) | None => {
            (Verdict::Unknown { reason: run.watch.stop_reason().unwrap_or("stopped") }, 0)
        }
    };
    if run.flags.json {
        run.print_json(&verdict, Some(session.statistics()))?;
    } else {
        run.print(|output| verdict.print(output))?;
        run.print_statistics(session.statistics())?;
    }
    Ok(code)
}

fn solve(run: &Run, path: &Path, session: &mut Session, circuit: &Circuit) -> Outcome<BmcStatus> {
    warn_if_vacuous(run, path, circuit);
    if !circuit.ports.latches.is_empty() {
        let advice = "only frame 0 is solved: 'satcore bmc' searches later ones";
        run.warn(&format!("{}: warning: the circuit has latches, and {advice}", path.display()));
    }
    Ok(bmc(session, circuit, &BmcSettings::new(1))?.status)
}

impl Assignment {
    fn new(Counterexample { property, trace }: &Counterexample) -> Assignment {
        let text = |bits: &[bool]| bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect();
        Assignment { output: *property, inputs: text(&trace.inputs[0]), latches: text(&trace.latches) }
    }
}

impl Verdict {
    fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Verdict::Sat { model } => {
                writeln!(out, "s SATISFIABLE")?;
                let Some(Assignment { output, inputs, latches }) = model else { return Ok(()) };
                writeln!(out, "v {inputs}\nc output {output} is 1")?;
                if latches.is_empty() { Ok(()) } else { writeln!(out, "c latches {latches}") }
            }
            Verdict::Unsat => writeln!(out, "s UNSATISFIABLE"),
            Verdict::Unknown { .. } => writeln!(out, "s UNKNOWN"),
        }
    }
}
