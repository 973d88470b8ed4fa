//! `satcore split`: cuts a job into shard files.

use satcore::Solver;
use satcore::shards::{Task, shard_path, split};

use crate::atpg::constraint;
use crate::common::*;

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
}

pub fn run(run: &'static Run, arguments: &Arguments) -> Result<u8> {
    let ((task, file), directory) = (arguments.task_and_file()?, &arguments.output);
    if is_standard_output(directory) {
        return Err(usage("a job is several files: name a directory"));
    }
    let mut job = split(&mut run.session(), run.open(file)?, task, arguments.parts as usize, run)?;
    let parts = job.parts();
    (0..parts).try_for_each(|part| refuse_overwriting(file, &shard_path(directory, part)))?;
    job.write(directory, run)?;
    run.report(None, |report| {
        report.field("job", job.id()).field("parts", parts);
        writeln!(report, "c job {}\nc {parts} shards in {}", job.id(), directory.display());
        0
    })
}

impl Arguments {
    /// The kind and the file are one list of words, because clap allows no flag between an optional argument and a
    /// required one after it.
    fn task_and_file(&self) -> Result<(Task, &PathBuf)> {
        let (task, file) = match (&self.words[..], self.words[0].to_str()) {
            ([file], _) | ([_, file], Some("solve")) => (Task::Solve, file),
            ([_, file], Some("allsat")) => (Task::Allsat { count: self.count, total: self.total }, file),
            ([_, file], Some("atpg")) => {
                (Task::Atpg { constraints: self.constrain.clone(), fill: !self.no_fill }, file)
            }
            _ => return Err(usage("expected one file, perhaps after solve, allsat or atpg")),
        };
        if !matches!(task, Task::Allsat { .. }) && (self.count || self.total) {
            return Err(usage("--count and --total belong to 'satcore split allsat'"));
        }
        if !matches!(task, Task::Atpg { .. }) && (self.no_fill || !self.constrain.is_empty()) {
            return Err(usage("--constrain and --no-fill belong to 'satcore split atpg'"));
        }
        Ok((task, file))
    }
}
