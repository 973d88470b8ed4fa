//! The result file: a header line, one record on each line (a model, a cube or a pattern), a summary in JSON, and a
//! checksum of all that. It may be larger than memory, so it is written and read as a stream.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::header::{self, ShardId, hexadecimal, json};
use super::problem::{Problem, ProblemKind};
use crate::base::{Buffer, Lit, Result};
use crate::engine::Statistics;
use crate::formats::{Input, OutputFile};

const FORMAT: &str = "satcore-result";
const TRAILER: &str = "sha256 ";

/// The statistics whose sum over the shards means something.
pub(super) const COUNTERS: [&str; 5] = ["solves", "decisions", "conflicts", "propagations", "ticks"];

/// What a worker claims about its share.
#[derive(Serialize, Deserialize, strum::IntoStaticStr)]
#[serde(tag = "status", rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub(super) enum Finding {
    Sat,
    Unsat,
    Enumerated {
        models: String,
        cubes: u64,
    },
    /// `faults` has a letter for each fault of the share: `d` if it is detected, and `r` if it is redundant.
    Tested {
        faults: String,
        assigned_percent: f64,
    },
    Unfinished {
        reason: String,
    },
}

impl Finding {
    pub fn status(&self) -> &'static str {
        self.into()
    }

    /// Compares what two runs of one shard must have in common, whatever their seeds.
    pub fn agrees_with(&self, other: &Finding) -> bool {
        match (self, other) {
            (Finding::Enumerated { models: ours, .. }, Finding::Enumerated { models: theirs, .. })
            | (Finding::Tested { faults: ours, .. }, Finding::Tested { faults: theirs, .. }) => {
                ours == theirs
            }
            _ => self.status() == other.status(),
        }
    }

    pub fn unexpected(&self) -> Problem {
        Problem::wrong(format!("this kind of job has no status {:?}", self.status()))
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Summary {
    #[serde(flatten)]
    pub finding: Finding,
    pub seconds: f64,
    pub statistics: BTreeMap<String, u64>,
}

pub(super) struct ResultWriter {
    file: BufWriter<OutputFile>,
    hash: Sha256,
    line: Buffer<u8>,
}

impl ResultWriter {
    pub fn start(file: OutputFile, id: &ShardId) -> Result<ResultWriter> {
        let file = BufWriter::with_capacity(1 << 16, file);
        let mut writer = ResultWriter { file, hash: Sha256::new(), line: Buffer::new() };
        writer.write_line(header::write(FORMAT, id).bytes())?;
        Ok(writer)
    }

    /// Ends the line that is being built with `rest`, and writes it.
    pub fn write_line(&mut self, rest: impl Iterator<Item = u8>) -> Result<()> {
        self.line.extend(rest.chain(*b"\n"));
        self.hash.update(&*self.line);
        self.file.write_all(&self.line)?;
        self.line.clear();
        Ok(())
    }

    /// Writes a model or a cube, as in `v 1 -2 0`.
    pub fn write_literals(&mut self, literals: &[Lit]) -> Result<()> {
        self.line.push(b'v');
        for lit in literals {
            self.line.push(b' ');
            self.line.extend_from_slice(itoa::Buffer::new().format(lit.get()).as_bytes());
        }
        self.write_line(" 0".bytes())
    }

    /// Gives the file back, complete but not yet committed.
    pub fn finish(mut self, finding: Finding, time: Duration, statistics: &Statistics) -> Result<OutputFile> {
        let counters = statistics.entries().filter(|(name, _)| COUNTERS.contains(name));
        let statistics = counters.map(|(name, value)| (name.into(), value)).collect();
        let summary = Summary { finding, seconds: time.as_millis() as f64 / 1000.0, statistics };
        self.write_line(json(&summary).bytes())?;
        writeln!(self.file, "{TRAILER}{}", hexadecimal(self.hash))?;
        Ok(self.file.into_inner().map_err(|error| error.into_error())?)
    }
}

/// Parses a record of [`ResultWriter::write_literals`], whose literals must be sorted by variable.
pub(super) fn parse_literals(record: &str) -> Result<Buffer<Lit>, Problem> {
    let numbers = record.strip_prefix("v ").and_then(|rest| rest.strip_suffix('0'));
    let literal = |word: &str| Lit::checked(word.parse().ok()?);
    numbers
        .and_then(|numbers| numbers.split_ascii_whitespace().map(literal).collect::<Option<Buffer<_>>>())
        .filter(|literals| literals.is_sorted_by(|first, second| first.variable() < second.variable()))
        .ok_or_else(|| Problem::wrong("expected 'v', literals by rising variable, and 0"))
}

/// A result whose checksum fits. Its records stay in the file, and are read again when they are needed.
pub(super) struct ResultFile<'a> {
    pub path: &'a Path,
    pub id: ShardId,
    pub summary: Summary,
}

impl ResultFile<'_> {
    pub fn read(path: &Path) -> Result<ResultFile<'_>, Problem> {
        scan(path, |_| Ok(()))
    }

    pub fn for_each_record(&self, visit: impl FnMut(&str) -> Result<(), Problem>) -> Result<(), Problem> {
        let again = scan(self.path, visit)?;
        if again.id == self.id && json(&again.summary) == json(&self.summary) {
            return Ok(());
        }
        Err(Problem::new(ProblemKind::Unchecked, "the file changed during the merge"))
    }
}

fn damaged(message: impl Display) -> Problem {
    Problem::new(ProblemKind::Damaged, message)
}

/// Reads the whole file, passes each record to `visit`, and verifies the checksum at the end.
fn scan(path: &Path, mut visit: impl FnMut(&str) -> Result<(), Problem>) -> Result<ResultFile<'_>, Problem> {
    if !path.is_file() {
        let message = "expected a regular file, as a result is read more than once";
        return Err(Problem::new(ProblemKind::Missing, message));
    }
    let mut input = Input::open(path).map_err(damaged)?;
    let (mut bytes, mut hash, mut id, mut summary) = (Buffer::new(), Sha256::new(), None, None);
    for number in 1.. {
        let damaged_here = |message: &dyn Display| damaged(message).on_line(number);
        if !input.read_line(&mut bytes).map_err(|error| damaged_here(&error))? {
            break;
        }
        let line = str::from_utf8(&bytes).map(str::trim_end);
        let line = line.map_err(|_| damaged_here(&"stream did not contain valid UTF-8"))?;
        if number == 1 {
            id = Some(header::parse(FORMAT, line.as_bytes())?);
        } else if let Some(claimed) = line.strip_prefix(TRAILER) {
            if claimed != hexadecimal(hash) {
                return Err(damaged_here(&"the checksum does not fit the lines before it"));
            }
            if input.skip_space() != Ok(None) {
                return Err(damaged("expected the end of the file after the checksum").on_line(number + 1));
            }
            let (id, summary) = id.zip(summary).ok_or_else(|| damaged_here(&"expected a summary"))?;
            return Ok(ResultFile { path, id, summary });
        } else if line.starts_with('{') {
            let parsed = serde_json::from_str(line);
            summary = Some(parsed.map_err(|error| damaged_here(&format!("bad summary: {error}")))?);
        } else {
            visit(line).map_err(|problem| problem.on_line(number))?;
        }
        hash.update(line);
        hash.update("\n");
    }
    Err(damaged("the file ends before its checksum, and was probably cut short"))
}
