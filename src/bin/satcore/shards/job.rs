//! The job file and the shard files: a header line, and then the whole input.

use std::io::{self, Cursor, Read, Write};
use std::path::Path;
use std::sync::Arc;

use satcore::formats::{CircuitFormat, Input, OutputFile};
use satcore::{Error, Lit, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::flaw::{Flaw, Kind};
use super::header::{self, Place, checksum, json};
use super::{enumeration, faults};

const JOB_FORMAT: &str = "satcore-job";
const SHARD_FORMAT: &str = "satcore-shard";

#[derive(Clone, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Task {
    Solve,
    Allsat(enumeration::Settings),
    Atpg(faults::Settings),
}

/// What one shard has to do.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Share {
    Cube(Vec<i32>),
    Faults(faults::Deal),
}

impl Share {
    pub fn of_cubes(cubes: &[Vec<Lit>]) -> Vec<Share> {
        cubes.iter().map(|cube| Share::Cube(cube.iter().map(|lit| lit.get()).collect())).collect()
    }

    pub fn cube(&self) -> Result<Vec<Lit>> {
        match self {
            Share::Cube(numbers) => numbers.iter().map(|&number| Lit::new(number)).collect(),
            Share::Faults(_) => Err(Error::InvalidArgument("the shard has faults: expected a cube".into())),
        }
    }
}

/// What all shards of a job have in common.
pub struct Problem {
    pub task: Task,
    pub name: String,
    bytes: Arc<[u8]>,
    /// Of the bytes, which are thus hashed once for all shards.
    digest: String,
}

impl Problem {
    /// Text gets LF as its line end, so that a later change to CRLF can be undone.
    pub fn read(task: Task, mut input: Input) -> Result<Problem> {
        let mut bytes = read_all(&mut input)?;
        if CircuitFormat::detect(&mut Input::new(input.name(), &bytes[..])?)? != Some(CircuitFormat::Aiger) {
            undo_crlf(&mut bytes);
            bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
        }
        Ok(Problem::new(task, input.name(), bytes))
    }

    fn new(task: Task, name: &str, bytes: Vec<u8>) -> Problem {
        Problem { task, name: name.into(), digest: checksum(&bytes), bytes: bytes.into() }
    }

    pub fn input(&self) -> Result<Input<'static>> {
        Input::new(&self.name, Cursor::new(Arc::clone(&self.bytes)))
    }

    /// A checksum of the task, of further fields and of the input.
    fn seal(&self, fields: &impl Serialize) -> String {
        checksum(json(&(&self.task, fields, &self.digest)))
    }

    fn write(&self, path: &Path, format: &str, fields: impl Serialize) -> Result<()> {
        let sealed = Sealed { task: self.task.clone(), checksum: self.seal(&fields), fields };
        let mut file = OutputFile::create(path)?;
        file.write_all((header::write(format, &sealed) + "\n").as_bytes())
            .and_then(|()| file.write_all(&self.bytes))
            .and_then(|()| file.commit())
            .map_err(Error::from)
    }

    fn unseal<T: Serialize + DeserializeOwned>(mut input: Input, format: &str) -> Result<(Problem, T)> {
        let mut bytes = read_all(&mut input)?;
        let length = bytes.iter().position(|&byte| byte == b'\n').map_or(bytes.len(), |end| end + 1);
        let line: Vec<u8> = bytes.drain(..length).collect();
        let sealed: Sealed<T> = header::parse(format, &line).map_err(|flaw| flaw.into_error(input.name()))?;
        let has_crlf = line.ends_with(b"\r\n");
        if has_crlf {
            undo_crlf(&mut bytes);
        }
        let problem = Problem::new(sealed.task, input.name(), bytes);
        if problem.seal(&sealed.fields) != sealed.checksum {
            let cause = if has_crlf { "its line ends became CRLF" } else { "it was cut short or changed" };
            let message = format!("the checksum does not fit the file, perhaps because {cause}");
            return Err(Flaw::new(Kind::Damaged, message).at(1).into_error(input.name()));
        }
        Ok((problem, sealed.fields))
    }
}

#[derive(Serialize, Deserialize)]
struct Sealed<T> {
    #[serde(flatten)]
    fields: T,
    task: Task,
    checksum: String,
}

#[derive(Serialize, Deserialize)]
struct JobFields {
    job: String,
    shares: Vec<Share>,
}

#[derive(Serialize, Deserialize)]
struct ShardFields {
    #[serde(flatten)]
    place: Place,
    share: Share,
}

pub struct Job {
    pub id: String,
    pub problem: Problem,
    pub shares: Vec<Share>,
}

impl Job {
    pub fn new(problem: Problem, shares: Vec<Share>) -> Job {
        Job { id: problem.seal(&shares), problem, shares }
    }

    pub fn read(path: &Path) -> Result<Job> {
        let (problem, JobFields { job, shares }) = Problem::unseal(Input::open(path)?, JOB_FORMAT)?;
        Ok(Job { id: job, problem, shares })
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        self.problem.write(path, JOB_FORMAT, JobFields { job: self.id.clone(), shares: self.shares.clone() })
    }

    pub fn write_shard(&self, part: usize, path: &Path) -> Result<()> {
        let place = Place { job: self.id.clone(), part, parts: self.shares.len() };
        self.problem.write(path, SHARD_FORMAT, ShardFields { place, share: self.shares[part].clone() })
    }
}

pub struct Shard {
    pub place: Place,
    pub problem: Problem,
    pub share: Share,
}

impl Shard {
    pub fn read(input: Input) -> Result<Shard> {
        let (problem, ShardFields { place, share }) = Problem::unseal(input, SHARD_FORMAT)?;
        Ok(Shard { place, problem, share })
    }
}

fn read_all(input: &mut Input) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    // Whatever does not come from the input comes from growing the vector.
    input
        .read_to_end(&mut bytes)
        .map_err(|error: io::Error| error.downcast().unwrap_or(Error::OutOfMemory))?;
    Ok(bytes)
}

fn undo_crlf(bytes: &mut Vec<u8>) {
    bytes.dedup_by(|next, kept| {
        let is_pair = (*kept, *next) == (b'\r', b'\n');
        if is_pair {
            *kept = b'\n';
        }
        is_pair
    });
}
