//! The job file and the shard files. Each is a line of JSON followed by the whole input, so that a shard needs no
//! other file. The line says what to do, and has a checksum of its own fields and of the input.

use std::fs;
use std::io::{Cursor, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Monitor;
use super::header::{self, ShardId, checksum, json};
use super::paths::{self, job_path, shard_path};
use super::problem::{Problem, ProblemKind};
use crate::base::{Buffer, Error, Lit, Result, guard};
use crate::formats::{CircuitFormat, Input, OutputFile};

const JOB_FORMAT: &str = "satcore-job";
const SHARD_FORMAT: &str = "satcore-shard";
const BYTES_PER_POLL: usize = 1 << 20;

/// What a job computes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Task {
    /// Decide a DIMACS CNF formula.
    Solve,
    /// Enumerate the models of a formula, or the inputs under which an output of a circuit is 1.
    Allsat {
        /// Count the models, and list none.
        count: bool,
        /// List whole models rather than cubes.
        total: bool,
    },
    /// Find test patterns for the stuck-at faults of a netlist.
    Atpg {
        /// Nets, by name, and the value that each must have in every pattern.
        constraints: Vec<(String, bool)>,
        /// Give a value even to the inputs that a pattern does not need.
        fill: bool,
    },
}

/// The part of the work that one shard does.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Share {
    Cube(Vec<i32>),
    /// The faults are dealt to the shards in turn, `run` neighbours at a time. `list` is a checksum of all their names,
    /// since another version of satcore may list the faults in another order.
    Faults {
        run: usize,
        list: String,
    },
}

impl Share {
    pub fn cube(&self) -> Result<Vec<Lit>> {
        let Share::Cube(numbers) = self else {
            return Err(Error::InvalidArgument("the shard has faults: expected a cube".into()));
        };
        numbers.iter().map(|&number| Lit::new(number)).collect()
    }
}

/// Lets an [`Input`] own the bytes without copying them.
#[derive(Clone)]
struct SharedBytes(Arc<Buffer<u8>>);

impl AsRef<[u8]> for SharedBytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// The task and the input, which all shards of a job have in common.
pub(super) struct Instance {
    pub task: Task,
    pub name: String,
    bytes: SharedBytes,
    /// The checksum of `bytes`, kept so that they are hashed once for all shards.
    digest: String,
}

/// A header line: the fields of a job or a shard, the task, and their [`Instance::checksum`].
#[derive(Serialize, Deserialize)]
struct Checksummed<T> {
    #[serde(flatten)]
    fields: T,
    task: Task,
    checksum: String,
}

impl Instance {
    /// Text gets LF as its only line end, so that a later conversion of the file to CRLF can be undone.
    pub fn read(task: Task, mut input: Input) -> Result<Instance> {
        let mut bytes = read_all(&mut input)?;
        let format = CircuitFormat::detect(&mut Input::new(input.name(), &bytes[..])?)?;
        if format != Some(CircuitFormat::Aiger) && bytes.contains(&b'\r') {
            undo_crlf(&mut bytes);
            bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        }
        Ok(Instance::new(task, input.name(), bytes))
    }

    fn new(task: Task, name: &str, bytes: Buffer<u8>) -> Instance {
        Instance { task, name: name.into(), digest: checksum(&*bytes), bytes: SharedBytes(Arc::new(bytes)) }
    }

    pub fn input(&self) -> Result<Input<'static>> {
        Input::new(&self.name, Cursor::new(self.bytes.clone()))
    }

    fn checksum(&self, fields: &impl Serialize) -> String {
        checksum(json(&(&self.task, fields, &self.digest)))
    }

    fn write_file(
        &self,
        path: &Path,
        format: &str,
        fields: impl Serialize,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let line = Checksummed { task: self.task.clone(), checksum: self.checksum(&fields), fields };
        let mut file = OutputFile::create(path)?;
        file.write_all((header::write(format, &line) + "\n").as_bytes())?;
        for chunk in self.bytes.as_ref().chunks(BYTES_PER_POLL) {
            file.write_all(chunk)?;
            check_for_stop(monitor)?;
        }
        Ok(file.commit()?)
    }

    fn read_file<T: Serialize + DeserializeOwned>(mut input: Input, format: &str) -> Result<(Instance, T)> {
        let mut bytes = read_all(&mut input)?;
        let length = bytes.iter().position(|&byte| byte == b'\n').map_or(bytes.len(), |end| end + 1);
        let line: Checksummed<T> =
            header::parse(format, &bytes[..length]).map_err(|problem| problem.in_file(input.name()))?;
        let has_crlf = bytes[..length].ends_with(b"\r\n");
        bytes.copy_within(length.., 0);
        bytes.truncate(bytes.len() - length);
        if has_crlf {
            undo_crlf(&mut bytes);
        }
        let instance = Instance::new(line.task, input.name(), bytes);
        if instance.checksum(&line.fields) != line.checksum {
            let cause = if has_crlf { "its line ends became CRLF" } else { "it was cut short or changed" };
            let message = format!("the checksum does not fit the file, perhaps because {cause}");
            return Err(Problem::new(ProblemKind::Damaged, message).on_line(1).in_file(input.name()).into());
        }
        Ok((instance, line.fields))
    }
}

#[derive(Serialize, Deserialize)]
struct JobFields {
    job: String,
    shares: Vec<Share>,
}

#[derive(Serialize, Deserialize)]
struct ShardFields {
    #[serde(flatten)]
    id: ShardId,
    share: Share,
}

/// A task and its input, cut into shards.
pub struct Job {
    pub(super) instance: Instance,
    fields: JobFields,
    /// Where the job was read from or written to. A merge names the missing shards there.
    pub(super) directory: PathBuf,
}

impl Job {
    pub(super) fn new(instance: Instance, shares: Buffer<Share>) -> Job {
        let fields = JobFields { job: instance.checksum(&&*shares), shares: shares.into_vec() };
        Job { instance, fields, directory: PathBuf::new() }
    }

    /// Reads the job that [`Job::write`] has stored in a directory.
    pub fn read(directory: &Path) -> Result<Job> {
        let (instance, fields) =
            guard(|| Instance::read_file(Input::open(job_path(directory))?, JOB_FORMAT))?;
        Ok(Job { instance, fields, directory: directory.into() })
    }

    /// Writes the job file and the shards, and makes the directory if need be. Writing the same job again restores its
    /// shards and keeps its results. A directory that holds another job is an [`Error::InvalidOption`].
    ///
    /// A stop by the monitor is an [`Error::Io`]. The files written until then are whole.
    pub fn write(&mut self, directory: &Path, monitor: &dyn Monitor) -> Result<()> {
        check_for_stop(monitor)?;
        let made = fs::create_dir_all(directory);
        made.map_err(|error| paths::directory_error(directory, "cannot make the directory", error))?;
        let is_usable = if job_path(directory).symlink_metadata().is_ok() {
            Job::read(directory).is_ok_and(|present| present.id() == self.id())
        } else {
            paths::list(directory, "shard")?.is_empty() && paths::list(directory, "result")?.is_empty()
        };
        if !is_usable {
            let name = directory.display();
            return Err(Error::InvalidOption(format!("{name} holds another job: name a new directory")));
        }
        self.directory = directory.into();
        // The job file comes first, so that a split that was stopped can be repeated in the same directory.
        self.instance.write_file(&job_path(directory), JOB_FORMAT, &self.fields, monitor)?;
        for (part, share) in self.shares().iter().cloned().enumerate() {
            monitor.progress(format_args!("wrote {part} of {} shards", self.parts()));
            let fields =
                ShardFields { id: ShardId { job: self.id().into(), part, parts: self.parts() }, share };
            self.instance.write_file(&shard_path(directory, part), SHARD_FORMAT, fields, monitor)?;
        }
        Ok(())
    }

    /// A checksum of the task, the input and the cut. Every file of the job carries it.
    pub fn id(&self) -> &str {
        &self.fields.job
    }

    /// What the job computes.
    pub fn task(&self) -> &Task {
        &self.instance.task
    }

    /// How many shards there are.
    pub fn parts(&self) -> usize {
        self.shares().len()
    }

    pub(super) fn shares(&self) -> &[Share] {
        &self.fields.shares
    }
}

pub(super) struct Shard {
    pub id: ShardId,
    pub instance: Instance,
    pub share: Share,
}

impl Shard {
    pub fn read(input: Input) -> Result<Shard> {
        let (instance, ShardFields { id, share }) = Instance::read_file(input, SHARD_FORMAT)?;
        Ok(Shard { id, instance, share })
    }
}

fn check_for_stop(monitor: &dyn Monitor) -> Result<()> {
    let Some(reason) = monitor.stop_reason() else { return Ok(()) };
    Err(std::io::Error::other(format!("{reason}: not all shards are written, so split again")).into())
}

fn read_all(input: &mut Input) -> Result<Buffer<u8>> {
    let (mut bytes, mut chunk) = (Buffer::new(), [0; 4096]);
    while let count @ 1.. = input.read(&mut chunk)? {
        bytes.extend_from_slice(&chunk[..count]);
    }
    Ok(bytes)
}

/// Drops each CR that comes before an LF.
fn undo_crlf(bytes: &mut Buffer<u8>) {
    let mut kept = 0;
    for index in 0..bytes.len() {
        bytes[kept] = bytes[index];
        kept += usize::from(!bytes[index..].starts_with(b"\r\n"));
    }
    bytes.truncate(kept);
}
