//! Writing DRAT and LRAT proofs.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::base::memory::Buffer;
use crate::formats::common::OutputFile;
use crate::{ProofSink, ProofStep, Result, StepKind};

/// How a proof is spelt.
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
    /// What makes the written bytes final.
    commit: fn(&mut W) -> io::Result<()>,
    replaces_content: fn(&W) -> bool,
    inputs: u64,
    greatest_id: u64,
    /// The id of the first derived clause. The inputs before it move up into the ids of those that are left out.
    first_derived: u64,
    left_out: Buffer<u64>,
    /// An LRAT deletion line is open, so that deletions in a row share it.
    deleting: bool,
}

impl ProofWriter<OutputFile> {
    /// Writes to an [`OutputFile`], which appears when the proof is finished.
    pub fn create(path: impl AsRef<Path>, format: ProofFormat) -> Result<Self> {
        Ok(ProofWriter::to_file(OutputFile::create(path)?, format))
    }

    /// The same, for a file that has been started.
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
        let writer = BufWriter::with_capacity(1 << 16, writer);
        ProofWriter {
            writer,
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

    /// A literal is twice its variable, plus one if negative, in groups of seven bits from the lowest.
    fn binary_clause(&mut self, tag: u8, literals: &[i64]) -> io::Result<()> {
        self.writer.write_all(&[tag])?;
        for &literal in literals {
            let mut code = 2 * literal.unsigned_abs() + u64::from(literal < 0);
            while code >= 0x80 {
                self.writer.write_all(&[code as u8 | 0x80])?;
                code >>= 7;
            }
            self.writer.write_all(&[code as u8])?;
        }
        self.writer.write_all(&[0])
    }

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

/// Whether the step names a variable that no file can. A selector occurs only negated, so it is never resolved away,
/// and no step without it rests on one with it. Any other invented variable cannot be left out.
fn is_beyond_checkers(step: &ProofStep<'_>) -> io::Result<bool> {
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
        if is_beyond_checkers(step)? {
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
