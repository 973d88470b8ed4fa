//! `satcore atpg`: test patterns for stuck-at faults, and a report of their coverage.

use satcore::Decide;
use satcore::circuit::Netlist;
use satcore::eda::{AtpgResult, AtpgSettings, Coverage, Fault, FaultStatus};
use satcore::eda::{atpg_with_progress, fewest_inputs};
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

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let mut file = run.create_optional(&arguments.output, Content::Patterns, &[&arguments.netlist])?;
    let mut session = run.session();
    let Some(netlist) = run.unless_stopped(run.open_netlist(&arguments.netlist))? else {
        run.report(Some(session.statistics()), |report| report_coverage(report, None, run.stop_reason()))?;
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
    deliver(run, &netlist, &result, file)?;
    run.report(Some(session.statistics()), |report| {
        let has_faults = result.stopped.is_none() || !result.faults.is_empty();
        report_coverage(
            report,
            has_faults.then_some((&netlist, &result)),
            result.stopped.map(|_| run.why_stopped()),
        );
        code
    })
}

/// Writes the patterns to `file`, or else to standard output unless that takes JSON.
pub fn deliver(run: &Run, netlist: &Netlist, result: &AtpgResult, file: Option<OutputFile>) -> Result<()> {
    match file {
        Some(file) => save(file, |file| Ok(write_patterns(netlist, result, file)?)),
        None if run.is_json() => Ok(()),
        None => run.print(|output| write_patterns(netlist, result, output)),
    }
}

/// The lines are comments in a pattern file, since they may follow the patterns on standard output. A run that was
/// stopped before it had listed the faults has found nothing, and reports zeros.
pub fn report_coverage(report: &mut Report, found: Option<(&Netlist, &AtpgResult)>, reason: Option<&str>) {
    let (mut faults, mut patterns, mut coverage_percent, mut assigned_percent) = (0, 0, 0.0, 0.0);
    let (mut coverage, mut redundant_faults) = (Coverage::default(), Vec::new());
    if let Some((netlist, result)) = found {
        (faults, patterns, coverage) = (result.faults.len(), result.tests.len(), result.coverage);
        // Rounded down, so that 100 means that every fault is detected.
        coverage_percent = (10_000 * coverage.detected).checked_div(faults).unwrap_or(10_000) as f64 / 100.0;
        assigned_percent = (100.0 * result.assigned_percent).round() / 100.0;
        let untestable = result.faults.iter().filter(|(_, status)| *status == FaultStatus::Redundant);
        redundant_faults.extend(untestable.map(|(fault, _)| fault.name(netlist)));
    }
    let Coverage { detected, redundant, aborted } = coverage;
    fields!(report, faults, detected, redundant, aborted, patterns, coverage_percent, assigned_percent);
    fields!(report, redundant_faults).optional("reason", reason);
    redundant_faults.iter().for_each(|name| writeln!(report, "# redundant {name}"));
    writeln!(report, "# {faults} faults: {detected} detected, {redundant} redundant, {aborted} aborted");
    writeln!(report, "# {patterns} patterns, {coverage_percent:.2}% fault coverage");
    writeln!(report, "# {assigned_percent:.2}% of the inputs assigned before compaction");
    reason.inspect(|reason| writeln!(report, "# stopped early: {reason}"));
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
            settings.constrain(netlist, name, *value).map_err(usage)?;
        }
        settings.fill = !self.no_fill;
        settings.dropping = !self.no_dropping;
        settings.compaction = !self.no_compaction;
        settings.decide = self.decide;
        Ok(settings)
    }
}
