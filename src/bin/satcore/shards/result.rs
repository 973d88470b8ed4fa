//! The result file: a header line, records, a summary line and a checksum. It is written and read as a stream.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use satcore::formats::{Input, OutputFile};
use satcore::{Error, Lit, Result, Statistics};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::flaw::{Flaw, Kind};
use super::header::{self, Place, hexadecimal, json};

const FORMAT: &str = "satcore-result";
const TRAILER: &str = "sha256 ";

/// The statistics whose sum over the shards means something.
pub const COUNTERS: [&str; 5] = ["solves", "decisions", "conflicts", "propagations", "ticks"];

#[derive(Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "lowercase")]
pub enum Finding {
    Sat,
    Unsat,
    Enumerated {
        models: String,
        cubes: u64,
    },
    /// `faults` has a `d` for each detected fault of the share, and an `r` for each redundant one.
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
        match self {
            Finding::Sat => "sat",
            Finding::Unsat => "unsat",
            Finding::Enumerated { .. } => "enumerated",
            Finding::Tested { .. } => "tested",
            Finding::Unfinished { .. } => "unfinished",
        }
    }

    /// What any two runs of a shard have in common, whatever their seeds.
    pub fn essence(&self) -> (&'static str, &str) {
        match self {
            Finding::Enumerated { models: facts, .. } | Finding::Tested { faults: facts, .. } => {
                (self.status(), facts)
            }
            _ => (self.status(), ""),
        }
    }

    pub fn out_of_place(&self) -> Flaw {
        Flaw::wrong(format!("this kind of job has no status {:?}", self.status()))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Summary {
    #[serde(flatten)]
    pub finding: Finding,
    pub seconds: f64,
    pub statistics: BTreeMap<String, u64>,
}

impl Summary {
    pub fn new(finding: Finding, time: Duration, statistics: &Statistics) -> Summary {
        let counters = statistics.entries().filter(|(name, _)| COUNTERS.contains(name));
        let statistics = counters.map(|(name, value)| (name.into(), value)).collect();
        Summary { finding, seconds: time.as_millis() as f64 / 1000.0, statistics }
    }
}

pub struct ResultWriter {
    file: BufWriter<OutputFile>,
    hash: Sha256,
    record: String,
}

impl ResultWriter {
    pub fn start(file: OutputFile, place: &Place) -> Result<ResultWriter> {
        let file = BufWriter::with_capacity(1 << 16, file);
        let mut writer = ResultWriter { file, hash: Sha256::new(), record: String::new() };
        writer.line(&header::write(FORMAT, place))?;
        Ok(writer)
    }

    pub fn line(&mut self, text: &str) -> Result<()> {
        hash_line(&mut self.hash, text);
        writeln!(self.file, "{text}").map_err(write_error)
    }

    /// A model or a cube, as `v 1 -2 0`.
    pub fn literals(&mut self, literals: &[Lit]) -> Result<()> {
        let (mut record, mut digits) = (std::mem::take(&mut self.record), itoa::Buffer::new());
        record.replace_range(.., "v ");
        literals.iter().for_each(|lit| record.extend([digits.format(lit.get()), " "]));
        record.push('0');
        self.line(&record)?;
        self.record = record;
        Ok(())
    }

    /// Gives the file back, whole but not yet under its name.
    pub fn finish(mut self, summary: &Summary) -> Result<OutputFile> {
        self.line(&json(summary))?;
        writeln!(self.file, "{TRAILER}{}", hexadecimal(self.hash)).map_err(write_error)?;
        self.file.into_inner().map_err(|error| write_error(error.into_error()))
    }
}

fn write_error(error: io::Error) -> Error {
    Error::from(error)
}

fn hash_line(hash: &mut Sha256, text: &str) {
    hash.update(text);
    hash.update("\n");
}

/// Reads what [`ResultWriter::literals`] wrote, which is by rising variable.
pub fn parse_literals(record: &str) -> Result<Vec<Lit>, Flaw> {
    let numbers = record.strip_prefix("v ").and_then(|rest| rest.strip_suffix('0'));
    let literal = |word: &str| Lit::checked(word.parse().ok()?);
    numbers
        .and_then(|numbers| numbers.split_ascii_whitespace().map(literal).collect::<Option<Vec<_>>>())
        .filter(|literals| literals.is_sorted_by(|first, second| first.variable() < second.variable()))
        .ok_or_else(|| Flaw::wrong("expected 'v', literals by rising variable, and 0"))
}

/// A result that is intact. Its records stay in the file.
pub struct ResultFile {
    pub path: PathBuf,
    pub place: Place,
    pub summary: Summary,
}

impl ResultFile {
    pub fn read(path: &Path) -> Result<ResultFile, Flaw> {
        scan(path, |_| Ok(()))
    }

    pub fn for_each_record(&self, visit: impl FnMut(&str) -> Result<(), Flaw>) -> Result<(), Flaw> {
        let again = scan(&self.path, visit)?;
        if again.place == self.place && json(&again.summary) == json(&self.summary) {
            return Ok(());
        }
        Err(Flaw::new(Kind::Unchecked, "the file changed during the merge"))
    }
}

fn scan(path: &Path, mut visit: impl FnMut(&str) -> Result<(), Flaw>) -> Result<ResultFile, Flaw> {
    let damaged = |message: &str| Flaw::new(Kind::Damaged, message);
    if !path.is_file() {
        return Err(Flaw::new(Kind::Missing, "expected a regular file, as a result is read more than once"));
    }
    let input = Input::open(path).map_err(|error| damaged(&error.to_string()))?;
    let (mut reader, mut text, mut hash) = (BufReader::new(input), String::new(), Sha256::new());
    let (mut place, mut summary) = (None, None);
    for number in 1.. {
        text.clear();
        if reader.read_line(&mut text).map_err(|error| damaged(&error.to_string()).at(number))? == 0 {
            break;
        }
        let line = text.trim_end();
        if number == 1 {
            place = Some(header::parse(FORMAT, line.as_bytes())?);
        } else if let Some(claimed) = line.strip_prefix(TRAILER) {
            if claimed != hexadecimal(hash) {
                return Err(damaged("the checksum does not fit the lines before it").at(number));
            }
            if !io::Read::bytes(reader).all(|byte| byte.is_ok_and(|byte| byte.is_ascii_whitespace())) {
                return Err(damaged("expected the end of the file after the checksum").at(number + 1));
            }
            let (place, summary) =
                place.zip(summary).ok_or_else(|| damaged("expected a summary").at(number))?;
            return Ok(ResultFile { path: path.into(), place, summary });
        } else if line.starts_with('{') {
            let parsed = serde_json::from_str(line);
            summary = Some(parsed.map_err(|error| damaged(&format!("bad summary: {error}")).at(number))?);
        } else {
            visit(line).map_err(|flaw| flaw.at(number))?;
        }
        hash_line(&mut hash, line);
    }
    Err(damaged("the file ends before its checksum, and was probably cut short"))
}
