//! `satcore split`.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use satcore::{Error, Solver};
use serde::Serialize;

use crate::atpg::constraint;
use crate::common::{Failure, Flags, Outcome, Run, is_standard_output, refuse_overwriting};
use crate::shards::job::{Job, Problem, Task};
use crate::shards::{enumeration, faults, formula, paths};

/// Cut a formula, an enumeration or a fault list into self-contained shards for 'satcore work'
///
/// Writes DIR/job, which 'satcore merge' reads, and DIR/000.shard, DIR/001.shard and so on.
#[derive(clap::Args)]
#[group(skip)]
#[command(override_usage = "satcore split [solve|allsat|atpg] [OPTIONS] <FILE> --output <DIR>")]
pub struct Arguments {
    /// The subcommand whose work is cut, by default solve, and then its input; '-' is standard input
    #[arg(value_name = "[KIND] FILE", required = true)]
    words: Vec<PathBuf>,

    /// How many shards to make at most
    #[arg(short = 'n', long, default_value_t = 64)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=Solver::MOST_CUBES as i64))]
    parts: u32,

    /// The directory for the job, which is made if need be
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,

    /// For allsat: count the models, and list none
    #[arg(long)]
    count: bool,

    /// For allsat: list whole models
    #[arg(long)]
    total: bool,

    /// For atpg: hold a net at 0 or 1 in every pattern; may be repeated
    #[arg(long, value_name = "NET=VALUE", value_parser = constraint)]
    constrain: Vec<(String, bool)>,

    /// For atpg: leave the inputs that a pattern does not need as x
    #[arg(long)]
    no_fill: bool,

    #[command(flatten)]
    flags: Flags,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    Solve,
    Allsat,
    Atpg,
}

#[derive(Serialize)]
struct Report<'a> {
    job: &'a str,
    parts: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'static str>,
}

pub fn run(arguments: &Arguments) -> Outcome<u8> {
    let run = Run::start(&arguments.flags)?;
    let (kind, file) = arguments.kind_and_file()?;
    let (task, parts, directory) = (arguments.task(kind)?, arguments.parts as usize, &arguments.output);
    if is_standard_output(directory) {
        return Err(Failure::Usage("a job is several files: name a directory".into()));
    }
    let problem = Problem::read(task, run.open(file)?)?;
    let shares = match &problem.task {
        Task::Solve => formula::cut(&run, &problem, parts)?,
        Task::Allsat(settings) => enumeration::cut(&run, &problem, settings, parts)?,
        Task::Atpg(settings) => faults::cut(&run, &problem, settings, parts)?,
    };
    let reason = run.watch.stop_reason();
    let job = Job::new(problem, shares);
    claim(directory, &job)?;
    (0..job.shares.len()).try_for_each(|part| refuse_overwriting(file, &paths::shard(directory, part)))?;
    // The job comes first, so that the same command may complete a split that was killed.
    job.write(&paths::job(directory))?;
    let (parts, mut watch) = (job.shares.len(), run.watch.clone());
    for part in 0..parts {
        watch.poll(|| format!("wrote {part} of {parts} shards"));
        job.write_shard(part, &paths::shard(directory, part))?;
    }

    if run.flags.json {
        run.print_json(&Report { job: &job.id, parts, reason }, None)?;
    } else {
        run.print(|output: &mut dyn Write| {
            reason.iter().try_for_each(|reason| writeln!(output, "c {reason}: the cut may be coarser"))?;
            writeln!(output, "c job {}\nc {parts} shards in {}", job.id, directory.display())
        })?;
    }
    Ok(0)
}

impl Arguments {
    /// Flags may stand between the two, which an optional argument in front of a required one would not allow.
    fn kind_and_file(&self) -> Outcome<(Kind, &Path)> {
        let found = match &self.words[..] {
            [file] => Some((Kind::Solve, file.as_path())),
            [kind, file] => Kind::from_str(&kind.to_string_lossy(), false).ok().zip(Some(file.as_path())),
            _ => None,
        };
        found.ok_or_else(|| Failure::Usage("expected one file, perhaps after solve, allsat or atpg".into()))
    }

    fn task(&self, kind: Kind) -> Outcome<Task> {
        if kind != Kind::Allsat && (self.count || self.total) {
            return Err(Failure::Usage("--count and --total belong to 'satcore split allsat'".into()));
        }
        if kind != Kind::Atpg && (self.no_fill || !self.constrain.is_empty()) {
            return Err(Failure::Usage("--constrain and --no-fill belong to 'satcore split atpg'".into()));
        }
        Ok(match kind {
            Kind::Solve => Task::Solve,
            Kind::Allsat => Task::Allsat(enumeration::Settings { count: self.count, total: self.total }),
            Kind::Atpg => {
                Task::Atpg(faults::Settings { constraints: self.constrain.clone(), fill: !self.no_fill })
            }
        })
    }
}

/// Makes the directory, and refuses one in which files of another job would be replaced or mixed in.
fn claim(directory: &Path, job: &Job) -> Outcome<()> {
    fs::create_dir_all(directory).map_err(|error| {
        Error::from(satcore::Diagnostic::new(
            satcore::Cause::Io(std::io::ErrorKind::Other),
            format!("{}: cannot make the directory: {error}", directory.display()),
        ))
    })?;
    let is_ours = if paths::job(directory).symlink_metadata().is_ok() {
        Job::read(&paths::job(directory)).is_ok_and(|present| present.id == job.id)
    } else {
        paths::list(directory, "shard")?.is_empty() && paths::list(directory, "result")?.is_empty()
    };
    if is_ours {
        return Ok(());
    }
    Err(Failure::Usage(format!("{} holds another job: name a new directory", directory.display())))
}
