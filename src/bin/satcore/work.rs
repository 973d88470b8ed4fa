//! `satcore work`.

use std::path::PathBuf;

use satcore::formats::{Input, OutputFile};
use satcore::{Error, Session};
use serde::Serialize;

use crate::common::{Content, Failure, Flags, INCOMPLETE, Naming, Outcome, Run, is_standard_output};
use crate::shards::job::{Shard, Task};
use crate::shards::result::{Finding, ResultWriter, Summary};
use crate::shards::{enumeration, faults, formula, paths};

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
    let (path, naming) = match &arguments.output {
        Some(path) => (path.clone(), Naming::Meant),
        None if is_file => {
            // A job's directory is satcore's, and a result there may be damaged beyond recognition.
            let is_in_job = arguments.shard.parent().is_some_and(|folder| paths::job(folder).is_file());
            (paths::result_beside(&arguments.shard), if is_in_job { Naming::Meant } else { Naming::Implied })
        }
        None => return Err(Failure::Usage("a shard from a pipe needs -o RESULT".into())),
    };
    let file = run.create(&path, Content::Result, naming, &[&arguments.shard])?;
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
    let mut file = Some(writer.finish(&Summary::new(finding, run.watch.elapsed(), session.statistics()))?);
    run.spare_earlier_output(&mut file, reason.is_some());
    file.iter_mut().try_for_each(OutputFile::commit).map_err(Error::from)?;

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
