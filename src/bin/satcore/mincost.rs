//! `satcore mincost`: prints each better cost as it is found, and then the best model, in the style of the file's
//! format.

use std::sync::{Arc, Mutex};

use indicatif::HumanCount;
use satcore::formats::{CostFile, CostFormat, read_costs};
use satcore::{Optimum, Session};

use crate::common::*;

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

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let mut session = Session::with_options(run.options().clone());
    if let Some(method) = arguments.method {
        session.set_option("mincost_method", &(method as u8).to_string())?;
    }
    let (mut session, file) = run.read_into(session, &arguments.file, read_costs)?;
    let Some(file) = file else {
        return run.report_with_statistics(session.statistics(), |report| {
            let (code, none) = (Status::Unknown.report(report), None::<i128>);
            report.field("cost", none).field("lower_bound", none).field("upper_bound", none);
            report.optional("reason", run.stop_reason());
            code
        });
    };
    let (status, reason) = minimize(run, &mut session, &file)?;
    let (cost, proved) = costs(&session, &file).unzip();
    // The optimum lies between these two. The model gives one of them, and the search proves the other.
    let (lower_bound, upper_bound) = if file.maximizes { (cost, proved) } else { (proved, cost) };
    let model = session.model().filter(|_| !arguments.no_model);
    let mut literals = model.filter(|_| file.names.is_empty()).map(|model| model.literals()).transpose()?;
    literals.iter_mut().for_each(|literals| literals.retain(|lit| lit.variable() <= file.max_variable));
    run.report_with_statistics(session.statistics(), |report| {
        let code = status.report(report);
        fields!(report, cost, lower_bound, upper_bound).optional("reason", reason);
        if let Some(values) = literals.map(|literals| Values::new(literals, file.declared_variables)) {
            let print = if file.format == CostFormat::Opb { Values::print_opb } else { Values::print_wcnf };
            report.field("model", &values).text(|output| print(&values, output));
        } else if let Some(model) = model {
            let values = NamedValues::new(&file.names, |variable| model.value(variable));
            report.field("model", &values).text(|output| values.print(output));
        }
        // The proved bound is of interest only after a stop, and `-q` hides it as it does the statistics.
        let claim = if file.maximizes { "is worth more" } else { "costs less" };
        if let Some(proved) = proved.filter(|_| reason.is_some() && !run.is_quiet()) {
            writeln!(report, "c no model {claim} than {proved}");
        }
        code
    })
}

/// A cost with the sign that the file gives it. The solver always minimises.
fn as_written(cost: i128, file: &CostFile) -> i128 {
    if file.maximizes { -cost } else { cost }
}

/// The cost of the best model, and the proved bound.
fn costs(session: &Session, file: &CostFile) -> Option<(i128, i128)> {
    let bounds = session.bounds(0).filter(|_| file.has_objective)?;
    Some((as_written(bounds.cost, file), as_written(bounds.lower_bound, file)))
}

/// Prints an `o` line for each better cost. Returns the status, and the reason for a stop.
fn minimize(
    run: &'static Run,
    session: &mut Session,
    file: &CostFile,
) -> Result<(Status, Option<&'static str>)> {
    file.warnings.iter().for_each(|warning| run.warn(warning));
    let best = Arc::new(Mutex::new(String::new()));
    let shown_best = Arc::clone(&best);
    session.set_terminate(move |statistics| {
        let best = shown_best.lock().expect("a panic ends the program");
        run.poll(format_args!("{best}{} conflicts", HumanCount(statistics.conflicts)))
    });
    let interrupter = session.interrupter();
    let (mut last_cost, mut printed) = (None, Ok(()));
    let mut announce = |cost: i128| {
        if file.has_objective && last_cost.replace(cost) != Some(cost) && printed.is_ok() {
            *best.lock().expect("a panic ends the program") = format!("cost {cost}, ");
            if !run.is_json() {
                printed =
                    run.print(|output| writeln!(output, "o {cost}")).inspect_err(|_| interrupter.interrupt());
            }
        }
    };
    let outcome = match session.minimize_with(&[], &mut |better| announce(as_written(better.cost, file)))? {
        Optimum::Optimal(_) if file.has_objective => (Status::Optimal, None),
        Optimum::Optimal(_) => (Status::Sat, None),
        Optimum::Feasible(..) => (Status::Sat, Some(run.why_stopped())),
        Optimum::Infeasible(_) => (Status::Unsat, None),
        Optimum::Unknown(_) => (Status::Unknown, Some(run.why_stopped())),
    };
    // If every cost is 0, no improvement was announced, but an optimum still needs its `o` line.
    costs(session, file).inspect(|&(cost, _)| announce(cost));
    printed.map(|()| outcome)
}
