//! `satcore bmc`: bounded model checking. The answer is printed in the AIGER witness format, with comments after it.

use satcore::Stop;
use satcore::circuit::Circuit;
use satcore::eda::{BmcResult, BmcSettings, BmcStatus, bmc};
use satcore::encode::Method;
use satcore::formats::{write_vcd, write_witness};

use crate::common::*;

/// Search a sequential circuit for the shortest run into a bad state
///
/// The bad states are AIGER's, or the outputs if there are none. Exits with 10 for a counterexample, 0 if there
/// is none, 3 if the constraints allow no run that long or the search was stopped, 1 on bad input and 2 on bad usage.
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// The circuit in AIGER, BENCH, BLIF or Verilog, plain or compressed; '-' is standard input
    model: PathBuf,

    /// Search frames 0 to K-1
    #[arg(long, value_name = "K")]
    frames: usize,

    /// Also try to prove by k-induction that no depth has a bad state
    #[arg(long)]
    induction: bool,

    /// Write the counterexample here: an AIGER witness, or a waveform if FILE ends in .vcd
    #[arg(long, value_name = "FILE")]
    witness: Option<PathBuf>,

    /// How gates become clauses: definitional, structure, compact or mapped
    #[arg(long, value_name = "M", default_value_t)]
    method: Method,
}

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let witness = run.create_optional(&arguments.witness, Content::Witness, &[&arguments.model])?;
    let mut session = run.session();
    session.set_encoding(arguments.method);
    let (circuit, result) = match run.unless_stopped(run.open_circuit(&arguments.model))? {
        Some(circuit) => {
            let settings = BmcSettings::new(arguments.frames).with_induction(arguments.induction);
            let result = bmc(&mut session, &circuit, &settings)?;
            (circuit, result)
        }
        None => (Circuit::default(), BmcResult { status: BmcStatus::Stopped(Stop::Terminated), frames: 0 }),
    };

    if let (Some(file), BmcStatus::Unsafe(counterexample)) = (witness, &result.status) {
        if arguments.witness.as_deref().is_some_and(|path| has_extension(path, &["vcd"])) {
            save(file, |file| write_vcd(&circuit, &counterexample.trace, file))?;
        } else {
            save(file, |file| Ok(write_witness(counterexample, file)?))?;
        }
    }
    if !arguments.witness.as_deref().is_some_and(is_standard_output) {
        run.report_with_statistics(session.statistics(), |report| {
            if arguments.witness.is_none() {
                report.text(|output| print_solution(&circuit, &result.status, output));
            }
            report_verdict(run, report, &circuit, &result);
        })?;
    } else if !matches!(result.status, BmcStatus::Unsafe(_)) {
        run.print(|output| print_solution(&circuit, &result.status, output))?;
    }
    Ok(match result.status {
        BmcStatus::Unsafe(_) => COUNTEREXAMPLE,
        BmcStatus::Safe | BmcStatus::BoundReached => 0,
        BmcStatus::Vacuous | BmcStatus::Stopped(_) => INCOMPLETE,
    })
}

/// Prints a witness, or else for each property AIGER's status: 0 if it is safe, and 2 if that is unknown.
fn print_solution(circuit: &Circuit, status: &BmcStatus, output: &mut dyn Write) -> io::Result<()> {
    let code = match status {
        BmcStatus::Unsafe(counterexample) => return write_witness(counterexample, output),
        BmcStatus::Safe => 0,
        BmcStatus::BoundReached | BmcStatus::Vacuous | BmcStatus::Stopped(_) => 2,
    };
    (0..circuit.ports.properties().len()).try_for_each(|property| writeln!(output, "{code}\nb{property}\n."))
}

fn report_verdict(run: &Run, report: &mut Report, circuit: &Circuit, result: &BmcResult) {
    let BmcResult { status, frames } = result;
    match status {
        BmcStatus::Unsafe(found) => {
            let (depth, property) = (found.depth(), found.property);
            write!(fields!(report.field("status", "unsafe"), depth, property), "c unsafe: b{property}");
            let name = circuit.ports.properties()[property].name.as_deref();
            name.inspect(|name| write!(fields!(report, name), " {name:?}"));
            writeln!(report, " fails in frame {depth}");
        }
        BmcStatus::Safe => writeln!(report.field("status", "safe"), "c safe: proved by {frames}-induction"),
        BmcStatus::Vacuous => {
            report.field("status", "vacuous");
            writeln!(report, "c vacuous: the constraints allow no run through all frames");
        }
        BmcStatus::BoundReached | BmcStatus::Stopped(_) => {
            let reason = if *status == BmcStatus::BoundReached { "frame limit" } else { run.why_stopped() };
            report.field("status", "unknown").field("reason", reason);
            writeln!(report, "c unknown: no bad state before frame {frames} ({reason})");
        }
    }
    report.field("frames", frames);
}
