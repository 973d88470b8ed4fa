//! DIMACS CNF and its variants iCNF and WCNF.
//!
//! This file has the streaming reader of clauses and cubes. Literals in their usual form are parsed straight from the
//! input's buffer, and anything else is read word by word.

mod clauses;
mod counting;
mod header;
mod projection;
mod wcnf;
mod writer;

pub use clauses::{CnfFile, read_cnf};
#[cfg(feature = "eda")]
pub(super) use projection::read_projected_polling;
pub use projection::{Projection, read_projected};
pub(super) use wcnf::read_costs;
pub use writer::CnfWriter;

use self::counting::Counting;
use self::header::Weights;
use crate::base::{Buffer, Cause, Error, Lit, Result, guard};
use crate::formats::common::{Expected, Input, StatementCount, parsed, truncated};

const LONGEST_WORD: usize = 100;

/// The `p` line of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CnfHeader {
    /// `p cnf VARIABLES CLAUSES`. The counts may be wrong: see [`CnfReader::warnings`].
    Cnf {
        /// The declared number of variables.
        variables: u32,
        /// The declared number of clauses.
        clauses: u64,
    },
    /// `p inccnf`: cubes may stand between the clauses.
    Incremental,
}

/// A clause or a cube of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statement<'a> {
    /// A clause to add.
    Clause(&'a [Lit]),
    /// Assumptions under which to solve the clauses so far. Only iCNF has them.
    Cube(&'a [Lit]),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Clause,
    Cube,
}

/// A streaming reader of DIMACS CNF and iCNF, which holds one statement at a time.
pub struct CnfReader<'a> {
    input: Input<'a>,
    header: Option<CnfHeader>,
    weights: Weights,
    word: Buffer<u8>,
    /// The current statement or, after reading ahead, all that remain.
    literals: Buffer<Lit>,
    /// The kind of each statement that was read ahead, and where it starts in `literals`. The last comes first.
    ahead: Buffer<(Kind, usize)>,
    clauses: StatementCount,
    has_cubes: bool,
    max_variable: u32,
    /// Whether the file ended in a clause without its 0.
    lacks_final_zero: bool,
    /// Interprets the comments about model counting. If it is `None`, comments are skipped.
    counting: Option<Counting>,
    /// The first error, which every later call repeats. Reading on from the middle of a clause would yield a wrong one.
    failure: Option<Error>,
}

impl<'a> CnfReader<'a> {
    /// Reads up to the first statement.
    pub fn new(input: Input<'a>) -> Result<CnfReader<'a>> {
        let mut reader = CnfReader::before_header(input);
        reader.guarded(CnfReader::read_unweighted_header)?;
        Ok(reader)
    }

    fn before_header(input: Input<'a>) -> CnfReader<'a> {
        CnfReader {
            input,
            header: None,
            weights: Weights::Absent,
            word: Buffer::new(),
            literals: Buffer::new(),
            ahead: Buffer::new(),
            clauses: StatementCount::new("clause"),
            has_cubes: false,
            max_variable: 0,
            lacks_final_zero: false,
            counting: None,
            failure: None,
        }
    }

    /// The header, if the file has one.
    pub fn header(&self) -> Option<CnfHeader> {
        self.header
    }

    /// The next clause or cube, or `None` at the end. A file that was cut short ends in an error instead. After an
    /// error, every call gives that error.
    pub fn next_statement(&mut self) -> Result<Option<Statement<'_>>> {
        let (kind, literals) = self.guarded(|reader| {
            if let Some((kind, start)) = reader.ahead.pop() {
                let end = reader.ahead.last().map_or(reader.literals.len(), |&(_, next)| next);
                return Ok((Some(kind), start..end));
            }
            reader.literals.clear();
            Ok((reader.read_statement()?, 0..reader.literals.len()))
        })?;
        Ok(kind.map(|kind| match kind {
            Kind::Clause => Statement::Clause(&self.literals[literals]),
            Kind::Cube => Statement::Cube(&self.literals[literals]),
        }))
    }

    /// The number of clauses in the whole file. To find it, the statements that remain are read into memory,
    /// from where [`next_statement`](CnfReader::next_statement) then takes them.
    pub fn count_clauses(&mut self) -> Result<u64> {
        self.guarded(|reader| {
            if reader.ahead.is_empty() {
                let mut start = reader.literals.len();
                while let Some(kind) = reader.read_statement()? {
                    reader.ahead.push((kind, start));
                    start = reader.literals.len();
                }
                reader.ahead.reverse();
            }
            Ok(reader.clauses.found())
        })
    }

    /// Flaws that do not stop the reading, such as a wrong count in the header. Ask after the last statement.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.clauses.warning(&self.input));
        if let Some(variables) = self.declared_variables().filter(|&count| count < self.max_variable) {
            let message =
                format!("the header declares {variables} variables, but {} occurs", self.max_variable);
            warnings.push(self.input.warning(message));
        }
        if self.lacks_final_zero {
            warnings.push(self.input.warning("the last clause has no 0"));
        }
        warnings
    }

    fn declared_variables(&self) -> Option<u32> {
        if let Some(CnfHeader::Cnf { variables, .. }) = self.header { Some(variables) } else { None }
    }

    /// Does some reading. An error gets its place in the file, and is kept for all later calls.
    #[inline]
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if let Some(error) = &self.failure {
            return Err(error.clone());
        }
        guard(|| work(self)).map_err(|error| self.failure.insert(self.input.locate(error)).clone())
    }

    /// Skips space and comments, and returns the next byte without consuming it.
    fn skip_comments(&mut self) -> Result<Option<u8>> {
        loop {
            match self.input.skip_space()? {
                Some(b'c' | b'C') => self.read_comment()?,
                Some(b'w' | b'W') if self.counting.is_some() => self.read_comment()?,
                other => return Ok(other),
            }
        }
    }

    fn read_comment(&mut self) -> Result<()> {
        match &mut self.counting {
            Some(counting) => counting.read_line(&mut self.input),
            None => self.input.skip_line(),
        }
    }

    fn read_word(&mut self) -> Result<()> {
        self.input.read_word(&mut self.word, LONGEST_WORD)
    }

    /// The error for a word that is not what was expected. A word that is missing at the end shows a cut file.
    fn unexpected(&mut self, expected: &str) -> Error {
        let is_cut = self.word.is_empty() && self.input.peek() == Ok(None);
        let cause = if is_cut { Cause::Truncated } else { Cause::Malformed };
        Expected::new(cause, expected).but_found(&self.word)
    }

    /// Appends the literals of the next statement to `literals`.
    fn read_statement(&mut self) -> Result<Option<Kind>> {
        let kind = match self.find_statement()? {
            None => return Ok(None),
            Some(b'a' | b'A') if self.header == Some(CnfHeader::Incremental) => {
                self.read_word()?;
                if self.word.len() != 1 {
                    return Err(self.unexpected("a literal, or 'a' and a blank before a cube"));
                }
                self.has_cubes = true;
                Kind::Cube
            }
            Some(_) => Kind::Clause,
        };
        self.read_literals(kind)?;
        Ok(Some(kind))
    }

    /// Reads the literals of a statement and its closing 0.
    fn read_literals(&mut self, kind: Kind) -> Result<()> {
        let start = self.literals.len();
        while !self.read_plain_literals() {
            let line = self.input.line();
            match self.input.skip_space()? {
                None => {
                    self.end_without_zero(kind, self.literals.len() - start, self.input.line() > line)?;
                    break;
                }
                Some(b'c' | b'C') if self.input.line() > line => self.read_comment()?,
                Some(_) => {
                    self.read_word()?;
                    match parsed(&self.word).map(Lit::checked) {
                        Some(Some(lit)) => {
                            self.max_variable = self.max_variable.max(lit.variable());
                            self.literals.push(lit);
                        }
                        Some(None) if self.word.iter().all(|&byte| byte == b'0') => break,
                        _ => return Err(self.expected_literal().but_found(&self.word)),
                    }
                }
            }
        }
        if kind == Kind::Clause {
            self.clauses.add_one();
        }
        Ok(())
    }

    /// Handles a last statement that has `length` literals and no 0. People often leave that 0 out, so a clause is
    /// accepted if its line was finished, or if the header's count can confirm afterwards that it is the last.
    #[cold]
    fn end_without_zero(&mut self, kind: Kind, length: usize, has_line_end: bool) -> Result<()> {
        self.lacks_final_zero = true;
        if kind == Kind::Clause && length > 0 && (has_line_end || self.clauses.expects_more()) {
            return Ok(());
        }
        let statement = if kind == Kind::Clause { "clause" } else { "cube" };
        Err(truncated(format!("the file ends inside a {statement}, and may be cut short: expected 0")))
    }

    /// The fast path. Reads short decimal literals from the buffer, and stops at the end of the line or the buffer, or
    /// at anything unusual. Tells whether it read the closing 0.
    #[inline]
    fn read_plain_literals(&mut self) -> bool {
        let bytes = self.input.buffered();
        let (mut consumed, mut closed) = (0, false);
        while !closed {
            let mut position = consumed;
            while let Some(b' ' | b'\t') = bytes.get(position) {
                position += 1;
            }
            let negative = bytes.get(position) == Some(&b'-');
            position += usize::from(negative);
            let Some((variable, length)) = plain_number(&bytes[position..]) else { break };
            match Lit::checked(if negative { -variable } else { variable }) {
                Some(lit) => self.literals.push(lit),
                None if negative => break,
                None => closed = true,
            }
            self.max_variable = self.max_variable.max(variable.unsigned_abs());
            consumed = position + length;
        }
        self.input.consume(consumed);
        closed
    }

    /// Says what was expected where `word` is no literal, with a hint if the word belongs to another format.
    #[cold]
    fn expected_literal(&self) -> Expected {
        const LITERAL: &str = "a literal from -2147483647 to 2147483647, or 0";
        Expected::unsupported(match self.word.to_ascii_lowercase()[..] {
            [b'p'] => return "a literal, or a 0 before the header".into(),
            [b'a'] if self.header == Some(CnfHeader::Incremental) => {
                return "a 0 before the next cube".into();
            }
            [b'a'] => "a literal; cubes need the header 'p inccnf', and quantifiers are not supported",
            [b'e'] => "a literal; quantifiers are not supported",
            [b'h'] => "a literal; this looks like WCNF",
            [b'w'] => "a literal; the weights of a weighted count are not supported",
            [b'x', ..] => "a literal; XOR clauses are not supported",
            [b'a', b'a' | b'i', b'g'] => "a literal; this looks like AIGER",
            _ if parsed::<i128>(&self.word).is_some_and(|number| number != 0) => {
                return Expected::new(Cause::TooLarge, LITERAL);
            }
            _ => return LITERAL.into(),
        })
    }
}

/// The value and the length of a leading number that is followed by a blank or a line end. Takes at most nine digits,
/// so that the value cannot overflow.
#[inline]
fn plain_number(bytes: &[u8]) -> Option<(i32, usize)> {
    let mut value = 0;
    for (length, &byte) in bytes.iter().enumerate() {
        if !byte.is_ascii_digit() || length == 9 {
            return (length > 0 && byte.is_ascii_whitespace()).then_some((value, length));
        }
        value = 10 * value + i32::from(byte - b'0');
    }
    None
}
