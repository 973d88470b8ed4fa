//! Reading DIMACS CNF and iCNF.

mod counting;
mod frame;
pub(super) mod projection;
pub(super) mod wcnf;
pub(super) mod writer;

use std::str::FromStr;

use self::counting::Counting;
use self::frame::{Ending, Weights};
use crate::base::memory::{Buffer, guard};
use crate::formats::common::{Input, quoted};
use crate::{Error, Lit, Result};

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
    weights: Weights,
    word: Buffer<u8>,
    /// The current statement or, after reading ahead, all that remain.
    literals: Buffer<Lit>,
    /// The kind and the length of each statement that was read ahead, last first.
    ahead: Buffer<(Kind, usize)>,
    /// Where the next of those starts in `literals`.
    ahead_start: usize,
    clauses: u64,
    has_cubes: bool,
    max_variable: u32,
    ending: Ending,
    /// Comments are skipped unread without it.
    counting: Option<Counting>,
    /// An error sticks, since reading on from the middle of a clause would invent another.
    failure: Option<Error>,
}

impl<'a> CnfReader<'a> {
    /// Reads up to the first statement.
    pub fn new(input: Input<'a>) -> Result<CnfReader<'a>> {
        let mut reader = CnfReader::before_header(input);
        guard(|| reader.read_unweighted_header())?;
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
            ahead_start: 0,
            clauses: 0,
            has_cubes: false,
            max_variable: 0,
            ending: Ending::default(),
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

    /// Flaws that whole files have too, such as a header that miscounts. Ask after the last statement.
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
        if self.ending.lacks_final_zero {
            warn("the last clause has no 0");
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
                Some(b'w' | b'W') if self.counting.is_some() => self.read_comment()?,
                other => return Ok(other),
            }
        }
    }

    fn read_comment(&mut self) -> Result<()> {
        match &mut self.counting {
            Some(counting) => counting.read_line(&mut self.input)?,
            None => self.input.skip_line()?,
        }
        Ok(())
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

    fn read_unweighted_header(&mut self) -> Result<()> {
        let problem = if !self.read_header()? {
            // More likely the trace of a generator that failed than a formula.
            "the file holds no formula: expected 'p cnf' or a clause"
        } else if self.weights != Weights::Absent {
            "found 'wcnf', whose weights only 'mincost' reads: expected the format 'cnf' or 'inccnf'"
        } else if self.header.is_none() && self.is_named("wcnf") {
            // Without a header, only the name tells soft clauses from clauses.
            "a .wcnf file without a header has weights: expected 'p cnf'"
        } else {
            return Ok(());
        };
        Err(self.input.error(problem))
    }

    /// Whether the name has this extension, perhaps before that of a compression.
    fn is_named(&self, extension: &str) -> bool {
        let is_compression = |end: &&str| ["gz", "bz2", "xz"].iter().any(|own| own.eq_ignore_ascii_case(end));
        let mut ends = self.input.name().rsplit('.').skip_while(is_compression);
        ends.next().is_some_and(|end| end.eq_ignore_ascii_case(extension))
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

    /// Reads and counts the rest of a statement.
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
        self.clauses += u64::from(kind == Kind::Clause);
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
            [b'p'] => "a literal, or a 0 before the header",
            [b'a'] if self.header == Some(CnfHeader::Incremental) => "a 0 before the next cube",
            [b'a'] => "a literal; cubes need the header 'p inccnf', and quantifiers are not supported",
            [b'e'] => "a literal; quantifiers are not supported",
            [b'h'] => "a literal; this looks like WCNF",
            [b'w'] => "a literal; the weights of a weighted count are not supported",
            [b'x', ..] => "a literal; XOR clauses are not supported",
            [b'a', b'a' | b'i', b'g'] => "a literal; this looks like AIGER",
            _ => "a literal from -2147483647 to 2147483647, or 0",
        }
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
