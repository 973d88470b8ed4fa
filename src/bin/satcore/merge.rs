//! `satcore merge`: prints the joined results of a job with the report of `solve`, `allsat` or `atpg`.

use std::collections::BTreeMap;

use satcore::shards::{Job, Joined, ProblemKind, Task, job_path, merge, result_paths, shard_path};

use crate::common::*;
use crate::solve::Verdict;
use crate::{allsat, atpg};

/// Check and join the results of 'satcore work', and print what a single run would
///
/// Exits as solve, allsat or atpg does, or with 3 if the answer is incomplete. It then lists the shards to run again.
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// The directory of 'satcore split', whose .result files are read
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    /// Further results, plain or compressed
    #[arg(value_name = "RESULT")]
    results: Vec<PathBuf>,

    /// For atpg: write the patterns here, and not before the report
    #[arg(short, long, value_name = "PATTERNS")]
    output: Option<PathBuf>,
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    answer: Answer,
    job: &'a str,
    rerun: Vec<String>,
    problems: Vec<Problem<'a>>,
    shards: Vec<Timing>,
    #[serde(flatten)]
    statistics: BTreeMap<&'static str, u64>,
}

/// The report that a single run would give.
#[derive(Serialize)]
#[serde(untagged)]
enum Answer {
    Solve(Verdict),
    Allsat(allsat::Report),
    Atpg(atpg::Report),
}

#[derive(Serialize)]
struct Problem<'a> {
    file: Option<&'a str>,
    kind: ProblemKind,
    message: &'a str,
}

#[derive(Serialize)]
struct Timing {
    part: usize,
    seconds: Option<f64>,
}

pub fn run(run: &'static Run, Arguments { directory, results, output }: &Arguments) -> Result<u8> {
    let (job, job_file) = (Job::read(directory)?, job_path(directory));
    let results = [&result_paths(directory)?[..], results].concat();
    if output.is_some() && !matches!(job.task(), Task::Atpg { .. }) {
        return Err(usage("-o takes test patterns, and this job is not one of atpg"));
    }
    let inputs: Vec<&Path> = results.iter().chain([&job_file]).map(PathBuf::as_path).collect();
    let mut file = run.create_optional(output, Content::Patterns, &inputs)?;
    let mut cubes = allsat::CubePrinter::new(run);
    let merged = merge(&mut run.session(), &job, &results, run, &mut |cube| cubes.push(cube));
    let merged = cubes.flush().and(merged)?;

    let reason = merged.incomplete;
    let answer = match merged.answer {
        Joined::Sat { model, declared_variables } => {
            Answer::Solve(Verdict::sat(Values::new(model, declared_variables)))
        }
        Joined::Unsat => Answer::Solve(Verdict::unsat(&[])),
        Joined::Unknown => Answer::Solve(Verdict::unknown(reason.unwrap_or_default())),
        Joined::Models { count, cubes } => Answer::Allsat(allsat::Report::new(Some(count), cubes, reason)),
        Joined::Tests(netlist, result) => {
            run.keep_earlier_output(&mut file, reason.is_some());
            Answer::Atpg(atpg::deliver(run, &netlist, &result, file, reason)?)
        }
    };
    let mut problems = Vec::new();
    for satcore::shards::Problem { kind, diagnostic, .. } in &merged.problems {
        // Beside a complete answer the problems are only warnings.
        if reason.is_some() || !run.is_quiet() {
            run.print_error(diagnostic);
        }
        problems.push(Problem { file: diagnostic.file(), kind: *kind, message: diagnostic });
    }
    let rerun = merged.rerun.iter().map(|&part| shard_path(directory, part).display().to_string()).collect();
    let shards = merged.seconds.iter().enumerate().map(|(part, &seconds)| Timing { part, seconds }).collect();
    let report = Report { answer, job: job.id(), rerun, problems, shards, statistics: merged.statistics };
    if run.is_json() && matches!(job.task(), Task::Allsat { count: false, .. }) {
        cubes.finish_json(&report, None)?;
    } else {
        run.report(&report, None, |output| report.print(output))?;
    }
    Ok(match report.answer {
        _ if reason.is_some() => INCOMPLETE,
        Answer::Solve(verdict) => verdict.exit_code(),
        _ => 0,
    })
}

impl Report<'_> {
    fn print(&self, output: &mut dyn Write) -> io::Result<()> {
        let comment = match &self.answer {
            Answer::Solve(verdict) => verdict.print(output).map(|()| 'c')?,
            Answer::Allsat(report) => report.print(output).map(|()| 'c')?,
            Answer::Atpg(report) => report.print(output).map(|()| '#')?,
        };
        self.rerun.iter().try_for_each(|shard| writeln!(output, "{comment} rerun {shard}"))
    }
}
