//! `satcore delay`: prints the true delay of a netlist, or bounds on it after a stop.

use std::borrow::Cow;

use satcore::Decide;
use satcore::circuit::{NetId, Netlist};
use satcore::eda::{DelayResult, DelaySettings, GateDelays, delay};
use satcore::formats::read_delays;

use crate::common::*;

/// Find the true delay of a netlist in floating mode, with a sensitised path and its input vector
///
/// Flip-flops are cut. Exits with 0 even if stopped, 1 on bad input and 2 on bad usage.
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// The circuit in BENCH, Verilog, BLIF or AIGER, plain or compressed; '-' is standard input
    netlist: PathBuf,

    /// Take gate delays from lines such as 'NAND 12'; by default every gate costs 1
    #[arg(long, value_name = "FILE")]
    delays: Option<PathBuf>,

    /// The decision heuristic: auto, vsids, frontier, simple-backtrace, multiple-backtrace, dfs or caching
    #[arg(long, value_name = "H", default_value_t = DelaySettings::default().decide)]
    decide: Decide,
}

#[derive(Serialize)]
struct Report<'a> {
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    /// Missing if the run was stopped while reading.
    #[serde(flatten)]
    found: Option<Found<'a>>,
}

#[derive(Serialize)]
struct Found<'a> {
    topological: u64,
    true_delay: Option<u64>,
    lower_bound: u64,
    upper_bound: u64,
    path: Vec<Cow<'a, str>>,
    inputs: String,
}

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let standard_input = Path::new("-");
    if arguments.netlist == standard_input && arguments.delays.as_deref() == Some(standard_input) {
        return Err(usage("standard input cannot hold both the netlist and the delays"));
    }
    let mut session = run.session();
    let read = run.unless_stopped(read(run, arguments))?;
    let mut found = None;
    if let Some((netlist, delays)) = &read {
        let settings = DelaySettings::default().with_delays(*delays).with_decide(arguments.decide);
        let result = delay(&mut session, netlist, &settings)?;
        if result.path.is_empty() && result.stop.is_none() {
            run.warn(&format!("{}: warning: no output depends on an input", arguments.netlist.display()));
        }
        found = Some(Found::new(netlist, &result));
    }
    let report = if found.as_ref().is_some_and(|found| found.true_delay.is_some()) {
        Report { status: "exact", reason: None, found }
    } else {
        Report { status: "unknown", reason: Some(run.why_stopped()), found }
    };
    run.report_with_statistics(&report, session.statistics(), |output| report.print(output))?;
    Ok(0)
}

fn read(run: &'static Run, arguments: &Arguments) -> Result<(Netlist, GateDelays)> {
    let delays = arguments.delays.as_deref().map(|path| read_delays(run.open(path)?)).transpose()?;
    Ok((run.open_netlist(&arguments.netlist)?, delays.unwrap_or_default()))
}

impl<'a> Found<'a> {
    fn new(netlist: &'a Netlist, result: &DelayResult) -> Found<'a> {
        let name =
            |&net: &NetId| netlist.name(net).map_or_else(|| format!("#{}", net.index()).into(), Cow::from);
        Found {
            topological: result.topological,
            true_delay: result.true_delay(),
            lower_bound: result.lower_bound,
            upper_bound: result.upper_bound,
            path: result.path.iter().map(name).collect(),
            inputs: digits(&result.inputs),
        }
    }
}

impl Report<'_> {
    fn print(&self, output: &mut dyn Write) -> io::Result<()> {
        let Some(Found { topological, lower_bound, upper_bound, path, inputs, .. }) = &self.found else {
            return writeln!(output, "true delay   unknown ({})", self.reason.unwrap_or_default());
        };
        writeln!(output, "topological  {topological}")?;
        match self.reason {
            None => writeln!(output, "true delay   {lower_bound}")?,
            Some(reason) => writeln!(output, "true delay   {lower_bound} to {upper_bound} ({reason})")?,
        }
        write!(output, "path        ")?;
        for name in path {
            if name.contains(|character: char| character.is_whitespace() || character.is_control()) {
                write!(output, " {name:?}")?;
            } else {
                write!(output, " {name}")?;
            }
        }
        writeln!(output, "\ninputs       {inputs}")
    }
}
