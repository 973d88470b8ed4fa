//! `satcore mincost`: prints each better cost as it is found, and then the best model, in the style of the file's format.

use std::sync::{Arc, Mutex};

use indicatif::HumanCount;
use satcore::formats::{CostFile, CostFormat, read_costs};
use satcore::{Model, Optimum, Session};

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

#[derive(Default, Serialize)]
struct Report {
    status: Status,
    /// The model's value of the objective, with the sign that the file gives it.
    cost: Option<i128>,
    /// The optimum lies between these two. The model gives one of them, and the search proves the other.
    lower_bound: Option<i128>,
    upper_bound: Option<i128>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<Assignment>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Assignment {
    Numbered(Values),
    Named(NamedValues),
}

impl Assignment {
    fn new(model: Model, file: &CostFile) -> Result<Assignment> {
        if !file.names.is_empty() {
            return Ok(Assignment::Named(NamedValues::new(&file.names, |variable| model.value(variable))));
        }
        let mut literals = model.literals()?;
        literals.retain(|lit| lit.variable() <= file.max_variable);
        Ok(Assignment::Numbered(Values::new(literals, file.declared_variables)))
    }
}

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let mut session = Session::with_options(run.options().clone());
    if let Some(method) = arguments.method {
        session.set_option("mincost_method", &(method as u8).to_string())?;
    }
    let read = run.open(&arguments.file).and_then(|input| read_costs(input, &mut session));
    let file = run.unless_stopped(read)?;
    let report = match &file {
        Some(file) => minimize(run, &mut session, file, !arguments.no_model)?,
        None => Report { reason: run.stop_reason(), ..Report::default() },
    };
    run.report_with_statistics(&report, session.statistics(), |output| {
        report.print(output, run, file.as_ref())
    })?;
    Ok(report.status as u8)
}

/// Prints an `o` line for each better cost.
fn minimize(run: &'static Run, session: &mut Session, file: &CostFile, wants_model: bool) -> Result<Report> {
    file.warnings.iter().for_each(|warning| run.warn(warning));
    let best = Arc::new(Mutex::new(String::new()));
    let shown_best = Arc::clone(&best);
    session.set_terminate(move |statistics| {
        let best = shown_best.lock().expect("a panic ends the program");
        run.poll(format_args!("{best}{} conflicts", HumanCount(statistics.conflicts)))
    });
    let interrupter = session.interrupter();
    let as_written = |cost: i128| if file.maximizes { -cost } else { cost };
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
    let optimum = session.minimize_with(&[], &mut |better| announce(as_written(better.cost)))?;
    let (status, model, reason) = match optimum {
        Optimum::Optimal(model) if file.has_objective => (Status::Optimal, Some(model), None),
        Optimum::Optimal(model) => (Status::Sat, Some(model), None),
        Optimum::Feasible(model, _) => (Status::Sat, Some(model), Some(run.why_stopped())),
        Optimum::Infeasible(_) => (Status::Unsat, None, None),
        Optimum::Unknown(_) => (Status::Unknown, None, Some(run.why_stopped())),
    };
    let model = model.filter(|_| wants_model).map(|model| Assignment::new(model, file)).transpose()?;
    let bounds = session.bounds(0).filter(|_| file.has_objective);
    let (cost, proved) =
        bounds.map(|bounds| (as_written(bounds.cost), as_written(bounds.lower_bound))).unzip();
    let (lower_bound, upper_bound) = if file.maximizes { (cost, proved) } else { (proved, cost) };
    // If every cost is 0, no improvement was announced, but an optimum still needs its `o` line.
    cost.into_iter().for_each(announce);
    printed.map(|()| Report { status, cost, lower_bound, upper_bound, reason, model })
}

impl Report {
    fn print(&self, output: &mut dyn Write, run: &Run, file: Option<&CostFile>) -> io::Result<()> {
        writeln!(output, "{}", self.status)?;
        let Some(file) = file else { return Ok(()) };
        match &self.model {
            Some(Assignment::Named(values)) => values.print(output)?,
            Some(Assignment::Numbered(values)) if file.format == CostFormat::Opb => {
                values.print_opb(output)?
            }
            Some(Assignment::Numbered(values)) => values.print_wcnf(output)?,
            None => {}
        }
        // The proved bound is of interest only after a stop, and `-q` hides it as it does the statistics.
        match self.lower_bound.zip(self.upper_bound).filter(|_| self.reason.is_some() && !run.is_quiet()) {
            Some((_, upper)) if file.maximizes => writeln!(output, "c no model is worth more than {upper}"),
            Some((lower, _)) => writeln!(output, "c no model costs less than {lower}"),
            None => Ok(()),
        }
    }
}
