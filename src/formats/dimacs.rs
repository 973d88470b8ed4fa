//! Reading DIMACS CNF and iCNF.

pub(super) mod projection;
pub(super) mod wcnf;

use std::str::FromStr;

use self::projection::Shown;
use super::input::{Input, quoted};
use crate::memory::{Buffer, guard};
use crate::{Error, Lit, Result};

const LONGEST_WORD: usize = 100;

/// Old DOS editors end a file with it.
const CONTROL_Z: u8 = 0x1a;

/// The `p` line of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CnfHeader {
    /// `p cnf VARIABLES CLAUSES`. The counts bind nothing: see [`CnfReader::warnings`].
    Cnf {
        /// The declared number of variables.
        variables: u32,
        /// The declared number of clauses.
        clauses: u64,
    },
    /// `p inccnf`: cubes may stand between the clauses.
    Incremental,
}

/// One step of a file.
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
    word: Buffer<u8>,
    /// The current statement or, after reading ahead, all that remain.
    literals: Buffer<Lit>,
    /// The kind and the length of each statement that was read ahead, last first.
    ahead: Buffer<(Kind, usize)>,
    /// Where the next of those starts in `literals`.
    ahead_start: usize,
    clauses: u64,
    max_variable: u32,
    lacks_final_zero: bool,
    /// Comments are skipped unread without it.
    shown: Option<Shown>,
    /// An error sticks, since reading on from the middle of a clause would invent another.
    failure: Option<Error>,
}

impl<'a> CnfReader<'a> {
    /// Reads up to the first statement.
    pub fn new(input: Input<'a>) -> Result<CnfReader<'a>> {
        let mut reader = CnfReader::before_header(input);
        reader.header = guard(|| reader.read_header())?;
        Ok(reader)
    }

    fn before_header(input: Input<'a>) -> CnfReader<'a> {
        CnfReader {
            input,
            header: None,
            word: Buffer::new(),
            literals: Buffer::new(),
            ahead: Buffer::new(),
            ahead_start: 0,
            clauses: 0,
            max_variable: 0,
            lacks_final_zero: false,
            shown: None,
            failure: None,
        }
    }

    /// The header, if the file has one.
    pub fn header(&self) -> Option<CnfHeader> {
        self.header
    }

    /// The next clause or cube, or `None` at the end. After an error, every call gives that error.
    pub fn next_statement(&mut self) -> Result<Option<Statement<'_>>> {
        let (kind, literals) = self.guarded(|reader| {
            if let Some((kind, length)) = reader.ahead.pop() {
                reader.ahead_start += length;
                return Ok((Some(kind), reader.ahead_start - length..reader.ahead_start));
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
                reader.ahead_start = start;
                while let Some(kind) = reader.read_statement()? {
                    reader.ahead.push((kind, reader.literals.len() - start));
                    start = reader.literals.len();
                }
                reader.ahead.reverse();
            }
            Ok(reader.clauses)
        })
    }

    /// Signs that the file is not what its author meant, as when it was cut short. Ask after the last statement.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let mut warn = |text: &str| warnings.push(format!("{}: warning: {text}", self.input.name()));
        if let Some(CnfHeader::Cnf { variables, clauses }) = self.header {
            if clauses != self.clauses {
                warn(&format!("the header declares {clauses} clauses, but the file has {}", self.clauses));
            }
            if variables < self.max_variable {
                warn(&format!("the header declares {variables} variables, but {} occurs", self.max_variable));
            }
        }
        if self.lacks_final_zero {
            warn("the file ends without a 0, and may be cut short");
        }
        warnings
    }

    #[inline]
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if let Some(error) = &self.failure {
            return Err(error.clone());
        }
        guard(|| work(self)).inspect_err(|error| self.failure = Some(error.clone()))
    }

    /// Skips space and comments, and shows the byte after them.
    fn skip_comments(&mut self) -> Result<Option<u8>> {
        loop {
            match self.input.skip_space()? {
                Some(b'c' | b'C') => self.read_comment()?,
                other => return Ok(other),
            }
        }
    }

    fn read_comment(&mut self) -> Result<()> {
        match &mut self.shown {
            Some(shown) => shown.read_comment(&mut self.input),
            None => self.input.skip_line(),
        }
    }

    fn read_word(&mut self) -> Result<()> {
        self.input.read_word(&mut self.word, LONGEST_WORD)
    }

    fn word_as<T: FromStr>(&self) -> Option<T> {
        std::str::from_utf8(&self.word).ok()?.parse().ok()
    }

    fn unexpected(&self, expected: &str) -> Error {
        let found = if self.word.is_empty() { "the end of the line".into() } else { quoted(&self.word) };
        self.input.error(format!("found {found}: expected {expected}"))
    }

    fn read_header(&mut self) -> Result<Option<CnfHeader>> {
        match self.skip_comments()? {
            Some(b'p' | b'P') => self.read_word()?,
            // More likely the trace of a generator that failed than a formula.
            None => return Err(self.input.error("the file holds no formula: expected 'p cnf' or a clause")),
            // Without a header, only the name tells soft clauses from clauses.
            Some(_) if self.is_named("wcnf") => {
                return Err(self.input.error("a .wcnf file without a header has weights: expected 'p cnf'"));
            }
            Some(_) => return Ok(None),
        }
        if self.word.len() != 1 {
            return Err(self.unexpected("'p cnf', 'p inccnf' or a clause"));
        }
        self.read_word()?;
        let header = if self.word.eq_ignore_ascii_case(b"cnf") {
            self.read_counts()?
        } else if self.word.eq_ignore_ascii_case(b"inccnf") {
            // Some tools leave the two counts of DIMACS in place.
            for _ in 0..3 {
                self.read_word()?;
                if self.word_as::<u64>().is_none() {
                    break;
                }
            }
            CnfHeader::Incremental
        } else {
            return Err(self.unexpected("the format 'cnf' or 'inccnf'"));
        };
        self.end_header().map(|()| Some(header))
    }

    /// Whether the name has this extension, perhaps before that of a compression.
    fn is_named(&self, extension: &str) -> bool {
        let is_compression = |end: &&str| ["gz", "bz2", "xz"].iter().any(|own| own.eq_ignore_ascii_case(end));
        let mut ends = self.input.name().rsplit('.').skip_while(is_compression);
        ends.next().is_some_and(|end| end.eq_ignore_ascii_case(extension))
    }

    /// Reads the two counts of a header, and the word after them.
    fn read_counts(&mut self) -> Result<CnfHeader> {
        self.read_word()?;
        let variables = self.word_as::<u32>().filter(|&count| i32::try_from(count).is_ok());
        let variables = variables.ok_or_else(|| self.unexpected("a number of variables up to 2147483647"))?;
        self.read_word()?;
        let clauses = self.word_as().ok_or_else(|| self.unexpected("the number of clauses"))?;
        self.read_word()?;
        Ok(CnfHeader::Cnf { variables, clauses })
    }

    fn end_header(&mut self) -> Result<()> {
        match self.word.first() {
            None | Some(b'c' | b'C') => self.input.skip_line(),
            Some(_) => Err(self.unexpected("the end of the header line")),
        }
    }

    /// Appends the literals of the next statement to `literals`.
    fn read_statement(&mut self) -> Result<Option<Kind>> {
        let kind = match self.skip_comments()? {
            None => return Ok(None),
            Some(b'%' | CONTROL_Z) => return self.read_trailer().map(|()| None),
            Some(b'a' | b'A') if self.header == Some(CnfHeader::Incremental) => {
                self.read_word()?;
                if self.word.len() != 1 {
                    return Err(self.unexpected("a literal, or 'a' and a blank before a cube"));
                }
                Kind::Cube
            }
            Some(_) => Kind::Clause,
        };
        self.read_literals()?;
        self.clauses += u64::from(kind == Kind::Clause);
        Ok(Some(kind))
    }

    fn read_literals(&mut self) -> Result<()> {
        while !self.read_plain_literals() {
            let line = self.input.line();
            match self.input.skip_space()? {
                None => {
                    self.lacks_final_zero = true;
                    break;
                }
                Some(b'c' | b'C') if self.input.line() > line => self.read_comment()?,
                Some(_) => {
                    self.read_word()?;
                    match self.word_as::<i32>().map(Lit::checked) {
                        Some(Some(lit)) => {
                            self.max_variable = self.max_variable.max(lit.variable());
                            self.literals.push(lit);
                        }
                        Some(None) if self.word.iter().all(|&byte| byte == b'0') => break,
                        _ => return Err(self.unexpected(self.instead_of_word())),
                    }
                }
            }
        }
        Ok(())
    }

    /// The fast path: reads literals as programs write them, as far as the line and the buffer go, and leaves
    /// all else unread. Tells whether it read the closing 0.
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

    /// What should stand in place of the word, which is no literal.
    #[cold]
    fn instead_of_word(&self) -> &'static str {
        match self.word.to_ascii_lowercase()[..] {
            [b'p'] => "a literal; a file has one header, before its clauses",
            [b'a'] if self.header == Some(CnfHeader::Incremental) => "a 0 before the next cube",
            [b'a'] => "a literal; cubes need the header 'p inccnf', and quantifiers are not supported",
            [b'e'] => "a literal; quantifiers are not supported",
            [b'h'] => "a literal; this looks like WCNF",
            [b'x', ..] => "a literal; XOR clauses are not supported",
            [b'a', b'a' | b'i', b'g'] => "a literal; this looks like AIGER",
            _ => "a literal from -2147483647 to 2147483647, or 0",
        }
    }

    /// SATLIB's files end in `%` and `0`. More than that would be clauses lost in silence.
    #[cold]
    fn read_trailer(&mut self) -> Result<()> {
        while self.skip_comments()?.is_some() {
            self.read_word()?;
            if !matches!(self.word[..], [b'%' | b'0' | CONTROL_Z]) {
                return Err(self.unexpected("the end of the file, which '%' or Ctrl-Z marks"));
            }
        }
        Ok(())
    }
}

/// The value and the length of a number of one to nine digits, which cannot overflow, if space follows it.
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
