//! Writing traces: the calls of any number of solvers, in one file.
//!
//! Solvers share no state, not even a descriptor. Each appends its lines in one write, under its own name.

use std::collections::hash_map::RandomState;
use std::fmt::Arguments;
use std::fs::File;
use std::hash::BuildHasher;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::api::Recorder;
use crate::base::memory::fallibly;
use crate::{Error, Lit, Result, Solver};

const FORMAT: &str = "satcore-trace";
const VERSION: u32 = 1;
/// More lines than this do not wait for the next solve.
const MOST_WAITING_BYTES: usize = 1 << 16;

/// Records the later calls of a new solver and of its clones at the end of a file, for `satcore replay`.
///
/// The file must be missing, empty or a trace. While it cannot be written, every solve fails.
pub fn start_trace(solver: &mut Solver, path: impl AsRef<Path>) -> Result<()> {
    let path = std::path::absolute(&path).map_err(|error| write_error(path.as_ref(), &error))?;
    let mut start = Vec::new();
    if path.is_file() {
        let read = File::open(&path).and_then(|file| file.take(FORMAT.len() as u64).read_to_end(&mut start));
        read.map_err(|error| write_error(&path, &error))?;
    }
    if !start.is_empty() && start != FORMAT.as_bytes() {
        return Err(Error::from(crate::Diagnostic::new(
            crate::Cause::Io(std::io::ErrorKind::Other),
            format!("{} is no trace, and is left as it is", path.display()),
        )));
    }
    let mut writer =
        TraceWriter::new(path, format_args!("{FORMAT} {VERSION} {}\n", env!("CARGO_PKG_VERSION")));
    writer.record(format_args!("new"), None);
    solver.start_recording(writer)
}

struct TraceWriter {
    path: PathBuf,
    name: u64,
    process: u32,
    waiting: Vec<u8>,
    /// Once lines are lost, no later ones may follow.
    failure: Option<Error>,
}

impl TraceWriter {
    fn new(path: PathBuf, header: Arguments<'_>) -> Box<TraceWriter> {
        let process = std::process::id();
        let name = RandomState::new().hash_one(process);
        let waiting = format!("{header}solver {name}\n").into_bytes();
        Box::new(TraceWriter { path, name, process, waiting, failure: None })
    }

    fn append(&mut self, call: Arguments<'_>, literals: Option<&[Lit]>) -> Result<()> {
        let most_bytes = 200 + 12 * literals.map_or(0, <[Lit]>::len);
        fallibly(|| self.waiting.try_reserve(most_bytes))?;
        let mut write = || {
            if self.waiting.is_empty() {
                writeln!(self.waiting, "solver {}", self.name)?;
            }
            self.waiting.write_fmt(call)?;
            literals.into_iter().flatten().try_for_each(|lit| write!(self.waiting, " {lit}"))?;
            writeln!(self.waiting, "{}", if literals.is_some() { " 0" } else { "" })
        };
        write().map_err(|error| write_error(&self.path, &error))?;
        if self.waiting.len() > MOST_WAITING_BYTES { self.flush() } else { Ok(()) }
    }
}

impl Recorder for TraceWriter {
    fn record(&mut self, call: Arguments<'_>, literals: Option<&[Lit]>) {
        if self.failure.is_none() {
            self.failure = self.append(call, literals).err();
        }
    }

    fn flush(&mut self) -> Result<()> {
        if self.process != std::process::id() {
            // After a fork the parent keeps the name, and the file does not show how far it had come.
            self.process = std::process::id();
            self.name = RandomState::new().hash_one(self.process);
            self.waiting = format!("solver {}\nnew\nunrecorded\n", self.name).into_bytes();
        }
        if self.failure.is_none() && !self.waiting.is_empty() {
            let file = File::options().append(true).create(true).open(&self.path);
            let written = file.and_then(|mut file| file.write_all(&self.waiting));
            self.failure = written.err().map(|error| write_error(&self.path, &error));
            self.waiting.clear();
        }
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn fork(&mut self) -> Result<Box<dyn Recorder>> {
        self.flush()?;
        let mut writer = TraceWriter::new(self.path.clone(), format_args!(""));
        writer.record(format_args!("clone {}", self.name), None);
        writer.flush()?;
        Ok(writer)
    }
}

impl Drop for TraceWriter {
    fn drop(&mut self) {
        self.record(format_args!("release"), None);
        // No answer depends on what is left.
        let _ = self.flush();
    }
}

fn write_error(path: &Path, error: &io::Error) -> Error {
    Error::from(crate::Diagnostic::new(
        crate::Cause::Io(std::io::ErrorKind::Other),
        format!("{}: cannot write the trace: {error}", path.display()),
    ))
}
