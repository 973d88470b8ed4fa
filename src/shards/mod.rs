//! Runs one large job on many machines: [`split`] cuts it into self-contained shard files, [`work`] turns one shard
//! into a result file, and [`merge`] checks and joins the results. Moving the files is left to the user's scheduler.
//!
//! Each function takes its options and stops from a session, and leaves nothing there.
//!
//! ```
//! use satcore::formats::{Input, OutputFile};
//! use satcore::shards::{self, Joined, Task};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let directory = scratch.path();
//! let (mut session, task) = (satcore::Session::new(), Task::Allsat { count: true, total: false });
//! let mut job = shards::split(&mut session, Input::new("f.cnf", &b"1 2 3 0\n"[..])?, task, 4, &())?;
//! job.write(directory, &())?;
//! for part in 0..job.parts() {
//!     let shard = shards::shard_path(directory, part);
//!     let result = OutputFile::create(shards::result_path(&shard))?;
//!     shards::work(&mut session, Input::open(shard)?, result, &())?;
//! }
//! let merged = shards::merge(&mut session, &job, &shards::result_paths(directory)?, &(), &mut |_| Ok(()))?;
//! assert!(matches!(merged.answer, Joined::Models { count, .. } if count == "7"));
//! # Ok::<(), satcore::Error>(())
//! ```

mod collector;
mod enumeration;
mod faults;
mod formula;
mod header;
mod job;
mod paths;
mod problem;
mod result;

use std::fmt;
use std::path::PathBuf;
use std::time::Instant;

pub use collector::{Joined, Merged};
pub use job::{Job, Task};
pub use paths::{job_path, result_path, result_paths, shard_path};
pub use problem::{Problem, ProblemKind};

use self::collector::Collector;
use self::job::{Instance, Shard, Share};
use self::result::{Finding, ResultWriter};
use crate::api::Session;
use crate::base::{Error, Lit, Result, guard};
use crate::circuit::{Circuit, Netlist};
use crate::engine::Statistics;
use crate::formats::{Input, OnCube, OutputFile, read_circuit, read_netlist};

/// Lets a program follow the work, and stop it outside the searches, as while a merge reads results. Pass `&()` for
/// none of that.
pub trait Monitor {
    /// Gets each warning about the input.
    fn warn(&self, _warning: &str) {}

    /// Gets a line such as "wrote 3 of 64 shards".
    fn progress(&self, _line: fmt::Arguments<'_>) {}

    /// Why the work should stop, if it should, in words for result files and problems. A running search is stopped by
    /// the session alone.
    fn stop_reason(&self) -> Option<&'static str> {
        None
    }

    /// Parses a circuit for an enumeration. That cannot be stopped, unless this method does it on another thread.
    fn read_circuit(&self, input: Input<'static>) -> Result<Circuit> {
        read_circuit(input)
    }

    /// Like [`Monitor::read_circuit`], for test generation.
    fn read_netlist(&self, input: Input<'static>) -> Result<Netlist> {
        read_netlist(input)
    }
}

impl Monitor for () {}

/// Cuts a task on `input` into at most `parts` shards, which [`Job::write`] then stores. A stop while the input is
/// loaded is an error, and a later one only makes the cut coarser. A task that does not fit the input, such as solving
/// a circuit, is an [`Error::InvalidOption`].
pub fn split(
    session: &mut Session,
    input: Input,
    task: Task,
    parts: usize,
    monitor: &dyn Monitor,
) -> Result<Job> {
    in_new_session(session, |session| {
        let instance = Instance::read(task, input)?;
        let variables = match instance.task {
            Task::Solve => formula::load_new(session, &instance, monitor).map(|()| None)?,
            Task::Allsat { .. } => Some(enumeration::load_new(session, &instance, monitor)?),
            Task::Atpg { .. } => {
                return faults::split(session, &instance, parts, monitor)
                    .map(|shares| Job::new(instance, shares));
            }
        };
        let share = |cube: Vec<Lit>| Share::Cube(cube.into_iter().map(|lit| lit.get()).collect());
        Ok(Job::new(instance, session.split(variables.as_deref(), parts)?.into_iter().map(share).collect()))
    })
}

/// What [`work`] has done.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Worked {
    /// The [id](Job::id) of the shard's job.
    pub job: String,
    /// The shard's number, from 0.
    pub part: usize,
    /// The status in the result file: `sat`, `unsat`, `enumerated`, `tested` or `unfinished`.
    pub status: &'static str,
    /// Why the work is unfinished, if it is.
    pub stop_reason: Option<&'static str>,
    /// False if the work is unfinished and the output already existed. The earlier file is then kept.
    pub is_written: bool,
    /// The solver's counts.
    pub statistics: Statistics,
}

/// What the `work` function of each task gets. That function writes the records, and returns `None` after a stop.
struct Worker<'a> {
    session: &'a mut Session,
    shard: &'a Shard,
    writer: &'a mut ResultWriter,
    monitor: &'a dyn Monitor,
}

/// Does the work of one shard, and writes and commits its result. After a stop the result says that it is unfinished.
pub fn work(session: &mut Session, shard: Input, file: OutputFile, monitor: &dyn Monitor) -> Result<Worked> {
    in_new_session(session, |session| {
        let (started, shard) = (Instant::now(), Shard::read(shard)?);
        let mut writer = ResultWriter::start(file, &shard.id)?;
        let worker = Worker { session, shard: &shard, writer: &mut writer, monitor };
        let found = match shard.instance.task {
            Task::Solve => formula::work(worker),
            Task::Allsat { count, .. } => enumeration::work(worker, count),
            Task::Atpg { .. } => faults::work(worker),
        };
        let reason = monitor.stop_reason().unwrap_or("stopped");
        let unfinished = (Finding::Unfinished { reason: reason.into() }, Some(reason));
        let (finding, stop_reason) = match found {
            Err(error) if is_stop(&error, monitor) => unfinished,
            found => found?.map_or(unfinished, |finding| (finding, None)),
        };
        let (status, statistics) = (finding.status(), session.statistics().clone());
        let mut output = writer.finish(finding, started.elapsed(), &statistics)?;
        let is_written = stop_reason.is_none() || !output.replaces_content();
        if is_written {
            output.commit()?;
        }
        Ok(Worked { job: shard.id.job, part: shard.id.part, status, stop_reason, is_written, statistics })
    })
}

/// Checks and joins result files. One that cannot be used is listed in [`Merged::problems`]; two results of a shard
/// that disagree are an error. If the job lists models, `on_cube` gets each cube after all have been checked.
pub fn merge(
    session: &mut Session,
    job: &Job,
    results: &[PathBuf],
    monitor: &dyn Monitor,
    on_cube: OnCube,
) -> Result<Merged> {
    in_new_session(session, |session| {
        let mut collector = Collector::new(job, results, monitor);
        let answer = match *job.task() {
            Task::Solve => formula::merge(&mut collector)?,
            Task::Allsat { .. } => enumeration::merge(session, &mut collector, on_cube)?,
            Task::Atpg { .. } => faults::merge(session, &mut collector)?,
        };
        Ok(collector.finish(answer))
    })
}

/// Whether loading the input has given up because the work should stop.
fn is_stop(error: &Error, monitor: &dyn Monitor) -> bool {
    matches!(error, Error::Stopped(_)) || matches!(error, Error::Io(_)) && monitor.stop_reason().is_some()
}

fn in_new_session<T>(user: &mut Session, work: impl FnOnce(&mut Session) -> Result<T>) -> Result<T> {
    match guard(|| user.delegate(&mut user.assistant(), user.limits(), work)) {
        Err(Error::Stopped(_)) => {
            Err(std::io::Error::other("stopped while the input was being loaded").into())
        }
        result => result,
    }
}
