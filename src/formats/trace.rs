//! Writes traces, which record the API calls of any number of solvers in one file so that they can be replayed.
//!
//! The solvers share no state, not even a file descriptor. Each collects its lines and appends them in one write,
//! after a line with its own random name.

use std::collections::hash_map::RandomState;
use std::fmt::Arguments;
use std::fs::File;
use std::hash::BuildHasher;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::api::Recorder;
use crate::api::Solver;
use crate::base::{Cause, Diagnostic, Error, Lit, Result, fallibly};

const FORMAT: &str = "satcore-trace";
const VERSION: u32 = 1;
/// Lines are written at the next solve, or as soon as they take more bytes than this.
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
        let message = format!("{} is no trace, and is left as it is", path.display());
        return Err(Diagnostic::new(Cause::Io(io::ErrorKind::AlreadyExists), message).into());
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
    /// The first error. No line is written after it, because a trace with a gap would replay wrongly.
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
            // This is the child of a fork. The parent keeps the name, and the child's earlier calls are unknown.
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
        // A destructor cannot report an error, and no answer depends on these last lines.
        let _ = self.flush();
    }
}

fn write_error(path: &Path, error: &io::Error) -> Error {
    let message = format!("cannot write the trace: {error}");
    Diagnostic::new(Cause::Io(error.kind()), message).at(path.display(), None).into()
}
