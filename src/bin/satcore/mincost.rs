//! `satcore mincost`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use indicatif::HumanCount;
use satcore::formats::{CostFile, CostFormat, read_costs};
use satcore::{Optimum, Session};
use serde::Serialize;

use crate::common::{Flags, Outcome, Run, Values};

/// Find the cheapest model of a WCNF or OPB file, or of a CNF file in which every true variable costs 1
///
/// Exits with 30 for an optimum, 10 for another model, 20 if unsatisfiable, 0 if unknown, 1 on bad input and
/// 2 on bad usage.
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// The problem, plain or compressed by gzip, bzip2 or xz; '-' is standard input
    file: PathBuf,

    /// How to minimise, overriding the option mincost_method
    #[arg(long, value_name = "M", ignore_case = true)]
    method: Option<Method>,

    /// Print no model
    #[arg(short, long)]
    no_model: bool,

    #[command(flatten)]
    flags: Flags,
}

/// The values of the option `mincost_method`.
#[derive(Clone, Copy, clap::ValueEnum)]
enum Method {
    /// All methods in turn (the default)
    Auto = 0,
    /// Core-guided search
    Cores = 1,
    /// Branch and bound on independent sets of clauses
    IndependentSets = 2,
    /// Branch and bound on the linear relaxation
    Linear = 3,
    /// Local search, which proves nothing: give it a time limit
    LocalSearch = 4,
}

#[derive(Clone, Copy, Default, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Optimal,
    Sat,
    Unsat,
    #[default]
    Unknown,
}

#[derive(Default, Serialize)]
struct Report {
    status: Status,
    cost: Option<i128>,
    lower_bound: Option<i128>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<Values>,
}

pub fn run(arguments: &Arguments) -> Outcome<u8> {
    let run = Run::start(&arguments.flags)?;
    let mut session = Session::with_options(run.options.clone());
    if let Some(method) = arguments.method {
        session.set_option("mincost_method", &(method as u8).to_string())?;
    }
    let read = run.open(&arguments.file).and_then(|input| read_costs(input, &mut session));
    let file = run.unless_stopped(read)?;
    let mut report = match &file {
        Some(file) => minimize(&run, &mut session, file, !arguments.no_model)?,
        None => Report { reason: run.watch.stop_reason(), ..Report::default() },
    };
    if run.flags.json {
        run.print_json(&report, Some(session.statistics()))?;
    } else {
        // The bound is a statistic, and tells nothing beside an optimum.
        report.lower_bound.take_if(|_| run.flags.quiet || report.reason.is_none());
        run.print(|output| report.print(output, file.map(|file| file.format)))?;
        run.print_statistics(session.statistics())?;
    }
    Ok(match report.status {
        Status::Optimal => 30,
        Status::Sat => 10,
        Status::Unsat => 20,
        Status::Unknown => 0,
    })
}

/// Prints the `o` lines as they come.
fn minimize(run: &Run, session: &mut Session, file: &CostFile, wants_model: bool) -> Outcome<Report> {
    file.warnings.iter().for_each(|warning| run.warn(warning));
    let best = show_progress(run, session);
    let interrupter = session.interrupter();
    let (mut last_cost, mut printed) = (None, Ok(()));
    let mut announce = |cost: i128| {
        if file.has_objective && last_cost.replace(cost) != Some(cost) && printed.is_ok() {
            *best.lock().expect("no holder panics") = format!("cost {cost}, ");
            if !run.flags.json {
                printed =
                    run.print(|output| writeln!(output, "o {cost}")).inspect_err(|_| interrupter.interrupt());
            }
        }
    };
    let stopped = || run.watch.stop_reason().or(Some("stopped"));
    let (status, model, reason) = match session.minimize_with(&[], &mut |better| announce(better.cost))? {
        Optimum::Optimal(model) if file.has_objective => (Status::Optimal, Some(model), None),
        Optimum::Optimal(model) => (Status::Sat, Some(model), None),
        Optimum::Feasible(model, _) => (Status::Sat, Some(model), stopped()),
        Optimum::Infeasible(_) => (Status::Unsat, None, None),
        Optimum::Unknown(_) => (Status::Unknown, None, stopped()),
    };
    let model =
        model.filter(|_| wants_model).map(|model| model.literals()).transpose()?.map(|mut literals| {
            literals.retain(|lit| lit.variable() <= file.max_variable);
            Values::new(literals, file.declared_variables)
        });
    let bounds = session.bounds(0).filter(|_| file.has_objective);
    let (cost, lower_bound) = bounds.map(|bounds| (bounds.cost, bounds.lower_bound)).unzip();
    // A file without costs has had no improvement.
    cost.into_iter().for_each(announce);
    printed.map(|()| Report { status, cost, lower_bound, reason, model })
}

/// Makes the session stop with the run. The text that is returned starts the progress line.
fn show_progress(run: &Run, session: &mut Session) -> Arc<Mutex<String>> {
    let best = Arc::new(Mutex::new(String::new()));
    let (mut watch, shown) = (run.watch.clone(), Arc::clone(&best));
    session.set_terminate(move |statistics| {
        watch.poll(|| {
            format!(
                "{}{} conflicts",
                shown.lock().expect("no holder panics"),
                HumanCount(statistics.conflicts)
            )
        })
    });
    best
}

impl Report {
    fn print(&self, output: &mut dyn Write, format: Option<CostFormat>) -> io::Result<()> {
        let status = match self.status {
            Status::Optimal => "OPTIMUM FOUND",
            Status::Sat => "SATISFIABLE",
            Status::Unsat => "UNSATISFIABLE",
            Status::Unknown => "UNKNOWN",
        };
        writeln!(output, "s {status}")?;
        match &self.model {
            Some(values) if format == Some(CostFormat::Opb) => values.print_named(output)?,
            Some(values) => values.print_bits(output)?,
            None => {}
        }
        self.lower_bound.iter().try_for_each(|bound| writeln!(output, "c no model costs less than {bound}"))
    }
}
