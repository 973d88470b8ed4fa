//! `satcore work`.

use std::path::{Path, PathBuf};

use satcore::Session;
use satcore::formats::Input;
use serde::Serialize;

use crate::common::{Failure, Flags, Outcome, Run, create_beside_report, is_standard_output};
use crate::shards::job::{Shard, Task};
use crate::shards::result::{Finding, ResultFile, ResultWriter, Summary};
use crate::shards::{INCOMPLETE, enumeration, faults, formula, paths};

/// Do the work of one shard of 'satcore split', and write its result for 'satcore merge'
///
/// Exits with 0 when finished, whatever the verdict, 3 if stopped early, 1 on bad input and 2 on bad usage.
#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    /// The shard, plain or compressed; '-' is standard input
    shard: PathBuf,

    /// Where to write the result; by default beside the shard, ending in .result
    #[arg(short, long, value_name = "RESULT")]
    output: Option<PathBuf>,

    #[command(flatten)]
    flags: Flags,
}

#[derive(Serialize)]
struct Report<'a> {
    job: &'a str,
    part: usize,
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    result: String,
}

pub fn run(arguments: &Arguments) -> Outcome<u8> {
    let run = Run::start(&arguments.flags)?;
    // A file is read to its end whatever happens, since even an unfinished result must name its shard.
    let is_file = arguments.shard.is_file();
    let shard =
        Shard::read(if is_file { Input::open(&arguments.shard) } else { run.open(&arguments.shard) }?)?;
    let path = match &arguments.output {
        Some(path) => path.clone(),
        None if is_file => paths::result_beside(&arguments.shard),
        None => return Err(Failure::Usage("a shard from a pipe needs -o RESULT".into())),
    };
    let file = create_beside_report(run.flags, &arguments.shard, &path, "result")?;
    let mut writer = ResultWriter::start(file, &shard.place)?;
    let mut session = Session::from(run.solver());
    let worked = match &shard.problem.task {
        Task::Solve => formula::work(&run, &shard, &mut session, &mut writer),
        Task::Allsat(settings) => enumeration::work(&run, &shard, settings, &mut session, &mut writer),
        Task::Atpg(settings) => faults::work(&run, &shard, settings, &mut session, &mut writer),
    };
    let finding = match worked {
        Err(Failure::Library(error)) => run.unless_stopped(Err(error))?,
        other => other?,
    };
    let reason = finding.is_none().then(|| run.watch.stop_reason().unwrap_or("stopped"));
    let finding =
        finding.unwrap_or_else(|| Finding::Unfinished { reason: reason.unwrap_or_default().into() });
    let status = finding.status();
    if reason.is_some() && is_finished(&path, &shard) {
        run.warn(&format!("{}: warning: the finished result of an earlier run stays", path.display()));
    } else {
        writer.finish(&Summary::new(finding, run.watch.elapsed(), session.statistics()))?;
    }

    let (job, part) = (&shard.place.job, shard.place.part);
    if run.flags.json {
        let report = Report { job, part, status, reason, result: path.display().to_string() };
        run.print_json(&report, Some(session.statistics()))?;
    } else if !is_standard_output(&path) {
        let why = reason.map(|reason| format!(" ({reason})")).unwrap_or_default();
        run.print(|output| writeln!(output, "c shard {part}: {status}{why}, in {}", path.display()))?;
    }
    Ok(if reason.is_some() { INCOMPLETE } else { 0 })
}

fn is_finished(path: &Path, shard: &Shard) -> bool {
    ResultFile::read(path).is_ok_and(|earlier| {
        earlier.place == shard.place && !matches!(earlier.summary.finding, Finding::Unfinished { .. })
    })
}
