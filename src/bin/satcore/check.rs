//! `satcore check`: runs one of the library's checkers.

use satcore::Stop;
use satcore::check::{self, Formula, Verdict};

use crate::common::*;

/// Verify a model, a core or an LRAT proof of a formula, or the answers in a trace, without trusting the solver
///
/// Exits with 0 if all is verified, 3 if not, 1 on bad input and 2 on bad usage.
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// A DIMACS CNF file, or without other arguments a trace; plain or compressed; '-' is standard input
    file: PathBuf,

    /// A solver's output, with the model in 'v' lines
    #[arg(long, value_name = "FILE", group = "claim")]
    model: Option<PathBuf>,

    /// The output of 'satcore core', or a formula whose clauses are some of the first one's
    #[arg(long, value_name = "FILE", group = "claim")]
    core: Option<PathBuf>,

    /// A refutation in LRAT, as text
    #[arg(long, value_name = "FILE", group = "claim")]
    proof: Option<PathBuf>,
}

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let stopped = (Verdict::Stopped(Stop::Terminated), 0, 0);
    let (verdict, checked, unchecked) = run.unless_stopped(check(run, arguments))?.unwrap_or(stopped);
    let (status, reason) = match verdict {
        Verdict::Verified => ("verified", None),
        Verdict::Wrong(why) => ("wrong", Some(why.to_string())),
        Verdict::Incomplete => {
            ("unknown", Some("nothing is wrong, but some answers are beyond the checker".into()))
        }
        Verdict::Stopped(_) => ("unknown", Some(run.why_stopped().into())),
    };
    run.report(None, |report| {
        fields!(report.field("status", status).optional("reason", reason.as_ref()), checked, unchecked);
        reason.inspect(|reason| writeln!(report, "c {reason}"));
        writeln!(report, "c {checked} checked, {unchecked} unchecked\ns {}", status.to_ascii_uppercase());
        if status == "verified" { 0 } else { INCOMPLETE }
    })
}

/// Returns the verdict, and the numbers of checked and of unchecked claims.
fn check(run: &'static Run, arguments: &Arguments) -> Result<(Verdict, u64, u64)> {
    let Arguments { file, model, core, proof } = arguments;
    let Some(claim) = model.as_ref().or(core.as_ref()).or(proof.as_ref()).cloned() else {
        let audit = check::trace(&mut run.session(), run.open(file)?)?;
        return Ok((audit.verdict, audit.checked, audit.unchecked));
    };
    let (file, is_model, is_core) = (run.open(file)?, model.is_some(), core.is_some());
    let verdict = run.on_another_thread(move || {
        let (formula, claim) = (Formula::read(file)?, run.open(&claim)?);
        match (is_model, is_core) {
            (true, _) => check::model(&formula, claim),
            (_, true) => check::core(&mut run.session(), &formula, claim),
            _ => check::proof(&formula, claim),
        }
    })?;
    let checked = u64::from(verdict == Verdict::Verified);
    Ok((verdict, checked, 0))
}
