//! `satcore delay`: prints the true delay of a netlist, or bounds on it after a stop.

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

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let standard_input = Path::new("-");
    if arguments.netlist == standard_input && arguments.delays.as_deref() == Some(standard_input) {
        return Err(usage("standard input cannot hold both the netlist and the delays"));
    }
    let mut session = run.session();
    let Some((netlist, delays)) = run.unless_stopped(read(run, arguments))? else {
        return run.report_with_statistics(session.statistics(), |report| {
            report.field("status", "unknown").field("reason", run.why_stopped());
            writeln!(report, "true delay   unknown ({})", run.why_stopped());
            0
        });
    };
    let settings = DelaySettings::default().with_delays(delays).with_decide(arguments.decide);
    let result = delay(&mut session, &netlist, &settings)?;
    if result.path.is_empty() && result.stop.is_none() {
        run.warn(&format!("{}: warning: no output depends on an input", arguments.netlist.display()));
    }
    let DelayResult { topological, lower_bound, upper_bound, .. } = result;
    let name = |&net: &NetId| netlist.name(net).map_or_else(|| format!("#{}", net.index()), String::from);
    let path: Vec<String> = result.path.iter().map(name).collect();
    let (true_delay, inputs) = (result.true_delay(), digits(&result.inputs));
    let reason = true_delay.is_none().then(|| run.why_stopped());
    run.report_with_statistics(session.statistics(), |report| {
        report.field("status", if reason.is_none() { "exact" } else { "unknown" }).optional("reason", reason);
        fields!(report, topological, true_delay, lower_bound, upper_bound, path, inputs);
        write!(report, "topological  {topological}\ntrue delay   {lower_bound}");
        reason.inspect(|reason| write!(report, " to {upper_bound} ({reason})"));
        write!(report, "\npath        ");
        for name in path {
            let needs_quotes = name.chars().any(|letter| letter.is_whitespace() || letter.is_control());
            if needs_quotes { write!(report, " {name:?}") } else { write!(report, " {name}") }
        }
        writeln!(report, "\ninputs       {inputs}");
        0
    })
}

fn read(run: &'static Run, arguments: &Arguments) -> Result<(Netlist, GateDelays)> {
    let delays = arguments.delays.as_deref().map(|path| read_delays(run.open(path)?)).transpose()?;
    Ok((run.open_netlist(&arguments.netlist)?, delays.unwrap_or_default()))
}
