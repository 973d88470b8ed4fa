//! A proof lets another program check an UNSAT answer. It goes to a path, a stream or callbacks, and must be started
//! before the first clause is added.

use std::io::{self, Write};
use std::mem::offset_of;

use libc::FILE;

use super::prelude::*;
use crate::engine::{ProofSink, ProofStep, StepKind};
use crate::formats::{ProofFormat, ProofWriter};

/// DRAT as text.
pub const SATCORE_PROOF_DRAT: c_int = 0;
/// DRAT in its binary encoding.
pub const SATCORE_PROOF_BINARY_DRAT: c_int = 1;
/// LRAT as text.
pub const SATCORE_PROOF_LRAT: c_int = 2;

fn format_of(format: c_int) -> Result<ProofFormat> {
    match format {
        SATCORE_PROOF_DRAT => Ok(ProofFormat::Drat),
        SATCORE_PROOF_BINARY_DRAT => Ok(ProofFormat::BinaryDrat),
        SATCORE_PROOF_LRAT => Ok(ProofFormat::Lrat),
        _ => Err(Error::InvalidArgument(format!("{format} is not a SATCORE_PROOF_* format"))),
    }
}

/// Writes a proof in a SATCORE_PROOF_* format to `path`. The file appears whole when the proof is finished;
/// until then an existing one stays as it was.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_start_proof_path(solver: Option<&Handle>, path: Text, format: c_int) -> c_int {
    call(solver, |state| state.solver.start_proof(ProofWriter::create(path.path()?, format_of(format)?)?))
}

/// Writes a proof in a SATCORE_PROOF_* format to `file`, and flushes it after each solve. The caller closes the
/// file, and may do so as soon as the only calls left are to finish the proof or to release the solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_start_proof_file(
    solver: Option<&Handle>,
    file: *mut FILE,
    format: c_int,
) -> c_int {
    call(solver, |state| {
        if file.is_null() {
            return Err(null_argument("the proof file"));
        }
        let writer = ProofWriter::new(Stream(file), format_of(format)?);
        state.solver.start_proof(StreamProof { writer, stream: Stream(file) })
    })
}

/// Ends the proof, and reports any failure to write it. The solver stays usable.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_finish_proof(solver: Option<&Handle>) -> c_int {
    call(solver, |state| state.solver.finish_proof())
}

/// Ends the proof, if there is one, without finishing it. A file that it would have replaced stays as it was.
#[unsafe(no_mangle)]
pub extern "C" fn satcore_abandon_proof(solver: Option<&Handle>) -> c_int {
    call_infallible(solver, |state| state.solver.abandon_proof())
}

/// A clause that the user gave.
pub const SATCORE_STEP_INPUT: c_int = 0;
/// A clause that follows by unit propagation from the clauses in use.
pub const SATCORE_STEP_DERIVED: c_int = 1;
/// A clause that is no longer used.
pub const SATCORE_STEP_DELETED: c_int = 2;
/// A clause that is not used for now, and may be restored.
pub const SATCORE_STEP_SET_ASIDE: c_int = 3;
/// A clause that was set aside, and is used again.
pub const SATCORE_STEP_RESTORED: c_int = 4;

/// One step of a proof. It lasts, with its arrays, until the callback returns.
#[repr(C)]
pub struct Step {
    /// A SATCORE_STEP_* value.
    kind: c_int,
    /// The clause's id, or 0 unless the sink needs hints.
    id: u64,
    /// The clause. The solver's own auxiliary variables are numbered from the option proof_first_invented.
    literals: *const i64,
    literal_count: usize,
    /// The ids of the clauses that imply a derived one, in LRAT order.
    hints: *const u64,
    hint_count: usize,
}

/// Receives a proof step by step. Each callback returns 0, or another number to make the proof fail.
#[repr(C)]
pub struct ProofCallbacks {
    /// Set this to sizeof(satcore_proof_sink), so that later versions can add fields.
    size: usize,
    /// Passed to each callback.
    data: *mut c_void,
    /// Whether steps carry ids and hints.
    needs_hints: bool,
    /// Called for each step. Required.
    step: Option<unsafe extern "C" fn(data: *mut c_void, step: *const Step) -> c_int>,
    /// Called at the end of each solve. May be NULL.
    flush: Option<unsafe extern "C" fn(data: *mut c_void) -> c_int>,
    /// Called when the proof is finished. If NULL, `flush` is called instead.
    finish: Option<unsafe extern "C" fn(data: *mut c_void) -> c_int>,
}

/// Sends a proof to the callbacks in `sink`, which is copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn satcore_start_proof(solver: Option<&Handle>, sink: *const ProofCallbacks) -> c_int {
    call(solver, |state| {
        // SAFETY: the caller passes a struct that starts with its size.
        let table = unsafe { convert::table(sink, offset_of!(ProofCallbacks, flush), "satcore_proof_sink") }?;
        table.step.ok_or_else(|| null_argument("the step callback"))?;
        state.solver.start_proof(table)
    })
}

// SAFETY: the callbacks run only on the thread from which the user calls the solver.
unsafe impl Send for ProofCallbacks {}

impl ProofSink for ProofCallbacks {
    fn needs_hints(&self) -> bool {
        self.needs_hints
    }

    fn step(&mut self, step: &ProofStep<'_>) -> io::Result<()> {
        let step = Step {
            kind: match step.kind {
                StepKind::Input => SATCORE_STEP_INPUT,
                StepKind::Derived => SATCORE_STEP_DERIVED,
                StepKind::Deleted => SATCORE_STEP_DELETED,
                StepKind::SetAside => SATCORE_STEP_SET_ASIDE,
                StepKind::Restored => SATCORE_STEP_RESTORED,
            },
            id: step.id,
            literals: step.literals.as_ptr(),
            literal_count: step.literals.len(),
            hints: step.hints.as_ptr(),
            hint_count: step.hints.len(),
        };
        // SAFETY: the user vouched for the callback and its data.
        succeeded(self.step.map_or(0, |callback| unsafe { callback(self.data, &step) }))
    }

    fn flush(&mut self) -> io::Result<()> {
        // SAFETY: the user vouched for the callback and its data.
        succeeded(self.flush.map_or(0, |callback| unsafe { callback(self.data) }))
    }

    fn finish(&mut self) -> io::Result<()> {
        // SAFETY: the user vouched for the callback and its data.
        succeeded(self.finish.or(self.flush).map_or(0, |callback| unsafe { callback(self.data) }))
    }
}

fn succeeded(code: c_int) -> io::Result<()> {
    if code == 0 { Ok(()) } else { Err(io::Error::other(format!("a proof callback returned {code}"))) }
}

/// A C stream that the user keeps open while the solver is in use.
struct Stream(*mut FILE);

// SAFETY: C streams lock themselves, so any thread may use one.
unsafe impl Send for Stream {}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: the stream is open, and `bytes` has that length.
        match unsafe { libc::fwrite(bytes.as_ptr().cast(), 1, bytes.len(), self.0) } {
            0 if !bytes.is_empty() => Err(io::Error::last_os_error()),
            written => Ok(written),
        }
    }

    /// This is called after every step, so it leaves the stream's own buffer to [`StreamProof::flush`].
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Hands each step to the stream at once, so that finishing the proof never touches the stream. Clients of CaDiCaL
/// close their stream after the last solve, and release the solver later.
struct StreamProof {
    writer: ProofWriter<Stream>,
    stream: Stream,
}

impl ProofSink for StreamProof {
    fn needs_hints(&self) -> bool {
        self.writer.needs_hints()
    }

    fn step(&mut self, step: &ProofStep<'_>) -> io::Result<()> {
        self.writer.step(step).and_then(|()| self.writer.flush())
    }

    fn flush(&mut self) -> io::Result<()> {
        // SAFETY: the stream is open.
        if unsafe { libc::fflush(self.stream.0) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }

    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}
