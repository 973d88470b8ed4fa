//! `satcore work`: turns one shard into a result file.

use satcore::formats::Input;
use satcore::shards::{Worked, job_path, result_path, work};

use crate::common::*;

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
}

pub fn run(run: &'static Run, Arguments { shard, output }: &Arguments) -> Result<u8> {
    // A stop does not end the reading of a regular file, since even an unfinished result must name its shard.
    let input = if shard.is_file() { Input::open(shard)? } else { run.open(shard)? };
    let (path, naming) = match output {
        Some(path) => (path.clone(), Naming::Explicit),
        None if !shard.is_file() => return Err(usage("a shard from a pipe needs -o RESULT")),
        // In a job's directory, a file of that name is a result even if it is too damaged to be recognised.
        None if shard.parent().is_some_and(|folder| job_path(folder).is_file()) => {
            (result_path(shard), Naming::Explicit)
        }
        None => (result_path(shard), Naming::Implicit),
    };
    let file = run.create(&path, Content::Result, naming, &[shard])?;
    let worked = work(&mut run.session(), input, file, run)?;
    if !worked.is_written {
        run.warn_of_kept_output();
    }
    let Worked { ref job, part, status, stop_reason: reason, .. } = worked;
    if !is_standard_output(&path) {
        run.report(Some(&worked.statistics), |report| {
            let (result, why) = (path.display().to_string(), reason.map(|reason| format!(" ({reason})")));
            fields!(report, job, part, status).optional("reason", reason).field("result", &result);
            writeln!(report, "c shard {part}: {status}{}, in {result}", why.unwrap_or_default());
        })?;
    }
    Ok(if reason.is_some() { INCOMPLETE } else { 0 })
}
