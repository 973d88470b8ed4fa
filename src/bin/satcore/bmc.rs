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

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    verdict: Verdict<'a>,
    frames: usize,
}

#[derive(Serialize)]
#[serde(tag = "status", rename_all = "lowercase")]
enum Verdict<'a> {
    Unsafe {
        depth: usize,
        property: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        name: Option<&'a str>,
    },
    Safe,
    Vacuous,
    Unknown {
        reason: &'static str,
    },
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
            save(file, |file| write_witness(counterexample, file))?;
        }
    }
    let report = Report { verdict: Verdict::new(run, &circuit, &result.status), frames: result.frames };
    if !arguments.witness.as_deref().is_some_and(is_standard_output) {
        run.report_with_statistics(&report, session.statistics(), |output| {
            if arguments.witness.is_none() {
                print_solution(&circuit, &result.status, output)?;
            }
            report.print(output)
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

impl<'a> Verdict<'a> {
    fn new(run: &Run, circuit: &'a Circuit, status: &BmcStatus) -> Verdict<'a> {
        match status {
            BmcStatus::Unsafe(found) => Verdict::Unsafe {
                depth: found.depth(),
                property: found.property,
                name: circuit.ports.properties()[found.property].name.as_deref(),
            },
            BmcStatus::Safe => Verdict::Safe,
            BmcStatus::Vacuous => Verdict::Vacuous,
            BmcStatus::BoundReached => Verdict::Unknown { reason: "frame limit" },
            BmcStatus::Stopped(_) => Verdict::Unknown { reason: run.why_stopped() },
        }
    }
}

impl Report<'_> {
    fn print(&self, output: &mut dyn Write) -> io::Result<()> {
        let frames = self.frames;
        match self.verdict {
            Verdict::Unsafe { depth, property, name } => {
                let name = name.map(|name| format!(" {name:?}")).unwrap_or_default();
                writeln!(output, "c unsafe: b{property}{name} fails in frame {depth}")
            }
            Verdict::Safe => writeln!(output, "c safe: proved by {frames}-induction"),
            Verdict::Vacuous => {
                writeln!(output, "c vacuous: the constraints allow no run through all frames")
            }
            Verdict::Unknown { reason } => {
                writeln!(output, "c unknown: no bad state before frame {frames} ({reason})")
            }
        }
    }
}
