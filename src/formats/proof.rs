//! Writes DRAT and LRAT proofs, step by step as the solver reports them.
//!
//! Proof checkers accept only 32-bit literals, so the steps that involve the solver's own selector variables are
//! omitted. LRAT checkers number the input clauses by position, so the ids of the remaining inputs are made dense.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::common::{OutputFile, write_varint};
use crate::base::{Buffer, Result};
use crate::engine::{ProofSink, ProofStep, StepKind};

/// The format of a proof file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProofFormat {
    /// DRAT as text.
    Drat,
    /// DRAT in its binary encoding.
    BinaryDrat,
    /// LRAT as text: each clause has an id, and lists the clauses that imply it.
    Lrat,
}

/// A buffered [`ProofSink`] that writes a proof file.
///
/// A checker numbers the input clauses from 1. In LRAT, an input with any other id than its position is
/// therefore shown as a comment, `c input ID LITERALS 0`.
///
/// A checker also knows only variables up to 2³¹ − 1, and by default the solver numbers its own above those. Then the
/// file leaves out all that comes from groups and temporary clauses, and is a proof about the permanent clauses.
pub struct ProofWriter<W: Write + Send> {
    writer: BufWriter<W>,
    format: ProofFormat,
    /// These two call the methods of an [`OutputFile`], and do nothing for any other writer.
    commit: fn(&mut W) -> io::Result<()>,
    replaces_content: fn(&W) -> bool,
    inputs: u64,
    greatest_id: u64,
    /// The id of the first derived clause. Only the inputs with lower ids are renumbered.
    first_derived: u64,
    /// The ids of the omitted inputs below `first_derived`, in rising order.
    left_out: Buffer<u64>,
    /// Whether an LRAT deletion line is still open. Consecutive deletions share one line.
    deleting: bool,
}

impl ProofWriter<OutputFile> {
    /// Writes to an [`OutputFile`], which appears when the proof is finished.
    pub fn create(path: impl AsRef<Path>, format: ProofFormat) -> Result<Self> {
        Ok(ProofWriter::to_file(OutputFile::create(path)?, format))
    }

    /// Like [`ProofWriter::create`], for an [`OutputFile`] that exists already.
    pub fn to_file(file: OutputFile, format: ProofFormat) -> Self {
        ProofWriter {
            commit: OutputFile::commit,
            replaces_content: OutputFile::replaces_content,
            ..ProofWriter::new(file, format)
        }
    }
}

impl<W: Write + Send> ProofWriter<W> {
    /// Writes to `writer`, which needs no buffer of its own.
    pub fn new(writer: W, format: ProofFormat) -> Self {
        ProofWriter {
            writer: BufWriter::with_capacity(1 << 16, writer),
            format,
            commit: |_| Ok(()),
            replaces_content: |_| false,
            inputs: 0,
            greatest_id: 0,
            first_derived: u64::MAX,
            left_out: Buffer::new(),
            deleting: false,
        }
    }

    fn number(&mut self, number: impl itoa::Integer) -> io::Result<()> {
        self.writer.write_all(itoa::Buffer::new().format(number).as_bytes())?;
        self.writer.write_all(b" ")
    }

    fn numbers(&mut self, numbers: &[impl itoa::Integer], end: &[u8]) -> io::Result<()> {
        numbers.iter().try_for_each(|&number| self.number(number))?;
        self.writer.write_all(end)
    }

    /// A literal is written as twice its variable, plus one if it is negative.
    fn binary_clause(&mut self, tag: u8, literals: &[i64]) -> io::Result<()> {
        self.writer.write_all(&[tag])?;
        for &literal in literals {
            write_varint(2 * literal.unsigned_abs() + u64::from(literal < 0), &mut self.writer)?;
        }
        self.writer.write_all(&[0])
    }

    /// The id that a clause has in the file.
    fn written_id(&self, id: u64) -> u64 {
        if id < self.first_derived { id - self.left_out.partition_point(|&gap| gap < id) as u64 } else { id }
    }

    fn lrat_input(&mut self, step: &ProofStep<'_>) -> io::Result<()> {
        self.inputs += 1;
        if self.written_id(step.id) == self.inputs {
            return Ok(());
        }
        self.end_deletions()?;
        self.writer.write_all(b"c input ")?;
        self.number(step.id)?;
        self.numbers(step.literals, b"0\n")
    }

    fn lrat_derived(&mut self, step: &ProofStep<'_>) -> io::Result<()> {
        self.end_deletions()?;
        self.number(step.id)?;
        self.numbers(step.literals, b"0 ")?;
        step.hints.iter().try_for_each(|&hint| self.number(self.written_id(hint)))?;
        self.writer.write_all(b"0\n")
    }

    fn lrat_deleted(&mut self, id: u64) -> io::Result<()> {
        if !std::mem::replace(&mut self.deleting, true) {
            self.numbers(&[self.greatest_id], b"d ")?;
        }
        self.number(self.written_id(id))
    }

    fn end_deletions(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.deleting) { self.writer.write_all(b"0\n") } else { Ok(()) }
    }
}

/// Whether the step must be omitted, because it has a variable beyond 32 bits.
///
/// That is sound for a selector: it occurs only negated, so it is never resolved away, and every step that depends on
/// an omitted one has the selector too. A positive literal of this size belongs to another variable, and is an error.
fn must_omit(step: &ProofStep<'_>) -> io::Result<bool> {
    let greatest = i64::from(i32::MAX);
    if step.literals.iter().any(|&literal| literal > greatest) {
        return Err(io::Error::other(
            "it needs the solver's own variables: set the option proof_first_invented to a number above yours",
        ));
    }
    Ok(step.literals.iter().any(|&literal| literal < -greatest))
}

impl<W: Write + Send> ProofSink for ProofWriter<W> {
    fn needs_hints(&self) -> bool {
        self.format == ProofFormat::Lrat
    }

    fn step(&mut self, step: &ProofStep<'_>) -> io::Result<()> {
        if step.kind == StepKind::Derived {
            self.first_derived = self.first_derived.min(step.id);
        }
        if must_omit(step)? {
            if step.kind == StepKind::Input && self.needs_hints() && step.id < self.first_derived {
                self.left_out.push(step.id);
            }
            return Ok(());
        }
        self.greatest_id = self.greatest_id.max(step.id);
        match (self.format, &step.kind) {
            (ProofFormat::Drat, StepKind::Derived) => self.numbers(step.literals, b"0\n"),
            (ProofFormat::Drat, StepKind::Deleted) => {
                self.writer.write_all(b"d ")?;
                self.numbers(step.literals, b"0\n")
            }
            (ProofFormat::BinaryDrat, StepKind::Derived) => self.binary_clause(b'a', step.literals),
            (ProofFormat::BinaryDrat, StepKind::Deleted) => self.binary_clause(b'd', step.literals),
            (ProofFormat::Lrat, StepKind::Input) => self.lrat_input(step),
            (ProofFormat::Lrat, StepKind::Derived) => self.lrat_derived(step),
            (ProofFormat::Lrat, StepKind::Deleted) => self.lrat_deleted(step.id),
            _ => Ok(()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.end_deletions()?;
        self.writer.flush()
    }

    fn finish(&mut self) -> io::Result<()> {
        self.flush()?;
        (self.commit)(self.writer.get_mut())
    }

    fn replaces_content(&self) -> bool {
        (self.replaces_content)(self.writer.get_ref())
    }
}
