//! `satcore merge`: prints the joined results of a job with the report of `solve`, `allsat` or `atpg`.

use satcore::shards::{Job, Joined, Problem, Task, job_path, merge, result_paths, shard_path};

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
    if let Joined::Tests(netlist, result) = &merged.answer {
        run.keep_earlier_output(&mut file, reason.is_some());
        atpg::deliver(run, netlist, result, file)?;
    }
    // Beside a complete answer the problems are only warnings.
    if reason.is_some() || !run.is_quiet() {
        merged.problems.iter().for_each(|problem| run.print_error(&problem.diagnostic));
    }
    run.report(None, |report| {
        if matches!(job.task(), Task::Allsat { count: false, .. }) {
            cubes.finish(report);
        }
        let mut code = 0;
        match merged.answer {
            Joined::Sat { model, declared_variables } => {
                code = Verdict::Sat(Some(Values::new(model, declared_variables))).report(report)
            }
            Joined::Unsat => code = Status::Unsat.report(report),
            Joined::Unknown => code = Verdict::Unknown(reason.unwrap_or_default()).report(report),
            Joined::Models { count, cubes } => allsat::report_counts(report, Some(count), cubes, reason),
            Joined::Tests(netlist, result) => {
                atpg::report_coverage(report, Some((&netlist, &result)), reason)
            }
        }
        let shard = |&part: &usize| shard_path(directory, part).display().to_string();
        let rerun: Vec<String> = merged.rerun.iter().map(shard).collect();
        let comment = if matches!(job.task(), Task::Atpg { .. }) { '#' } else { 'c' };
        rerun.iter().for_each(|shard| writeln!(report, "{comment} rerun {shard}"));
        report.field("job", job.id()).field("rerun", rerun);
        report.list("problems", &merged.problems, |entry, Problem { kind, diagnostic, .. }| {
            entry.field("file", diagnostic.file()).field("kind", kind).field("message", &**diagnostic);
        });
        let timings = merged.seconds.iter().enumerate();
        report.list("shards", timings, |entry, (part, seconds)| _ = fields!(entry, part, seconds));
        merged.statistics.iter().for_each(|(name, count)| _ = report.field(name, count));
        if reason.is_some() { INCOMPLETE } else { code }
    })
}
