//! `satcore atpg`: test patterns for stuck-at faults, and a report of their coverage.

use satcore::Decide;
use satcore::circuit::Netlist;
use satcore::eda::{
    AtpgResult, AtpgSettings, Coverage, Fault, FaultStatus, atpg_with_progress, fewest_inputs,
};
use satcore::formats::{OutputFile, write_patterns};

use crate::common::*;

/// Find test patterns for the stuck-at faults of a netlist, and prove the other faults redundant
///
/// Flip-flops are cut as in full scan. Exits with 0 whatever the coverage, 1 on bad input and 2 on bad usage.
/// A run that is stopped leaves an existing PATTERNS as it was, and then exits with 3.
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// The netlist in BENCH, Verilog, BLIF or AIGER, plain or compressed; '-' is standard input
    netlist: PathBuf,

    /// Write the patterns here, and not before the report
    #[arg(short, long, value_name = "PATTERNS")]
    output: Option<PathBuf>,

    /// Test only this fault, such as G7/0 or 'G7->G9:1/0'; may be repeated
    #[arg(long, value_name = "NAME")]
    fault: Vec<String>,

    /// For one --fault, find the pattern that sets the fewest inputs
    #[arg(long, requires = "fault", conflicts_with = "decide")]
    fewest_inputs: bool,

    /// Hold an input, or any other net, at 0 or 1 in every pattern; may be repeated
    #[arg(long, value_name = "NET=VALUE", value_parser = constraint)]
    constrain: Vec<(String, bool)>,

    /// Leave the inputs that a pattern does not need as x, at the price of more patterns
    #[arg(long)]
    no_fill: bool,

    /// Search for every fault, even if an earlier pattern detects it
    #[arg(long)]
    no_dropping: bool,

    /// Keep one pattern for each fault that was searched for
    #[arg(long)]
    no_compaction: bool,

    /// The decision heuristic: auto, vsids, frontier, simple-backtrace, multiple-backtrace, dfs or caching
    #[arg(long, value_name = "H", default_value_t)]
    decide: Decide,
}

#[derive(Default, Serialize)]
pub struct Report {
    faults: usize,
    detected: usize,
    redundant: usize,
    aborted: usize,
    patterns: usize,
    coverage_percent: f64,
    assigned_percent: f64,
    redundant_faults: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
}

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let mut file = run.create_optional(&arguments.output, Content::Patterns, &[&arguments.netlist])?;
    let mut session = run.session();
    let Some(netlist) = run.unless_stopped(run.open_netlist(&arguments.netlist))? else {
        let report = Report { reason: run.stop_reason(), ..Report::default() };
        run.report(&report, Some(session.statistics()), |output| report.print(output))?;
        return Ok(run.keep_earlier_output(&mut file, true));
    };
    let settings = arguments.settings(&netlist)?;
    let result = match (arguments.fewest_inputs, settings.faults.as_deref()) {
        (true, Some(&[fault])) => fewest_inputs(&mut session, &netlist, fault, &settings.constraints)?,
        (true, _) => return Err(usage("--fewest-inputs takes exactly one --fault")),
        (false, _) => atpg_with_progress(&mut session, &netlist, &settings, &mut |done, all| {
            run.progress(format_args!("{done} of {all} faults decided"));
        })?,
    };
    let code = run.keep_earlier_output(&mut file, result.stopped.is_some());
    let report = deliver(run, &netlist, &result, file, result.stopped.map(|_| run.why_stopped()))?;
    run.report(&report, Some(session.statistics()), |output| report.print(output))?;
    Ok(code)
}

/// Writes the patterns to `file`, or else to standard output unless that takes JSON. Returns the report on them.
pub fn deliver(
    run: &Run,
    netlist: &Netlist,
    result: &AtpgResult,
    file: Option<OutputFile>,
    reason: Option<&'static str>,
) -> Result<Report> {
    match file {
        Some(file) => save(file, |file| write_patterns(netlist, result, file))?,
        None if run.is_json() => {}
        None => run.print(|output| write_patterns(netlist, result, output))?,
    }
    let (faults, Coverage { detected, redundant, aborted }) = (result.faults.len(), result.coverage);
    let untestable = result.faults.iter().filter(|(_, status)| *status == FaultStatus::Redundant);
    Ok(Report {
        faults,
        detected,
        redundant,
        aborted,
        patterns: result.tests.len(),
        // Rounded down, so that 100 means that every fault is detected.
        coverage_percent: (10_000 * detected).checked_div(faults).map_or(100.0, |share| share as f64 / 100.0),
        assigned_percent: (100.0 * result.assigned_percent).round() / 100.0,
        redundant_faults: untestable.map(|(fault, _)| fault.name(netlist)).collect(),
        reason,
    })
}

pub fn constraint(text: &str) -> Result<(String, bool), &'static str> {
    match text.rsplit_once('=').map(|(net, value)| (net.trim(), value.trim())) {
        Some((net, value @ ("0" | "1"))) => Ok((net.into(), value == "1")),
        _ => Err("expected NET=0 or NET=1"),
    }
}

impl Arguments {
    fn settings(&self, netlist: &Netlist) -> Result<AtpgSettings> {
        let mut settings = AtpgSettings::default();
        for name in &self.fault {
            settings.faults.get_or_insert_default().push(Fault::find(netlist, name).map_err(usage)?);
        }
        for (name, value) in &self.constrain {
            let net = netlist.find(name).ok_or_else(|| usage(format!("there is no net {name:?}")))?;
            settings.constraints.push((net, *value));
        }
        settings.fill = !self.no_fill;
        settings.dropping = !self.no_dropping;
        settings.compaction = !self.no_compaction;
        settings.decide = self.decide;
        Ok(settings)
    }
}

impl Report {
    /// Prints lines that are comments in a pattern file, since they may follow the patterns on standard output.
    pub fn print(&self, output: &mut dyn Write) -> io::Result<()> {
        let Report { faults, detected, redundant, aborted, patterns, coverage_percent, .. } = self;
        self.redundant_faults.iter().try_for_each(|name| writeln!(output, "# redundant {name}"))?;
        writeln!(output, "# {faults} faults: {detected} detected, {redundant} redundant, {aborted} aborted")?;
        writeln!(output, "# {patterns} patterns, {coverage_percent:.2}% fault coverage")?;
        writeln!(output, "# {:.2}% of the inputs assigned before compaction", self.assigned_percent)?;
        self.reason.map_or(Ok(()), |reason| writeln!(output, "# stopped early: {reason}"))
    }
}
