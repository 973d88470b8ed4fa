//! Text as numbered lines of words.

use std::fmt::Display;
use std::io::{BufReader, Bytes, Read};
use std::str::FromStr;

use satcore::formats::Input;
use satcore::{Error, Result};

pub struct Lines<'a> {
    name: String,
    bytes: Bytes<BufReader<Input<'a>>>,
    /// In lower case.
    line: Vec<u8>,
    position: usize,
    number: u64,
    previous: u8,
    has_line_end: bool,
}

impl<'a> Lines<'a> {
    pub fn new(input: Input<'a>) -> Lines<'a> {
        let (name, bytes) = (input.name().into(), BufReader::new(input).bytes());
        Lines { name, bytes, line: Vec::new(), position: 0, number: 0, previous: b'\n', has_line_end: true }
    }

    /// Moves to the next line that has a word. Returns false at the end.
    pub fn advance(&mut self) -> Result<bool> {
        self.line.clear();
        self.position = 0;
        for byte in &mut self.bytes {
            let byte = byte.map_err(|error| error.downcast().unwrap_or(Error::OutOfMemory))?;
            let previous = std::mem::replace(&mut self.previous, byte);
            self.number += u64::from(previous == b'\n' || (previous == b'\r' && byte != b'\n'));
            if matches!(byte, b'\n' | b'\r') && !self.line.is_empty() {
                self.has_line_end = true;
                break;
            } else if !byte.is_ascii_whitespace() || !self.line.is_empty() {
                self.line.try_reserve(1).map_err(|_| Error::OutOfMemory)?;
                self.line.push(byte.to_ascii_lowercase());
                self.has_line_end = false;
            }
        }
        Ok(!self.line.is_empty())
    }

    /// The next word of this line, which is empty at its end.
    pub fn peek(&self) -> &[u8] {
        self.line[self.position..].split(u8::is_ascii_whitespace).next().unwrap_or_default()
    }

    pub fn skip(&mut self) {
        self.position += self.peek().len();
        self.position = self.line.len() - self.line[self.position..].trim_ascii_start().len();
    }

    pub fn take<T: FromStr>(&mut self, expected: &str) -> Result<T> {
        let parsed = str::from_utf8(self.peek())
            .ok()
            .filter(|word| !word.is_empty())
            .and_then(|word| word.parse().ok());
        parsed.ok_or_else(|| self.unexpected(expected)).inspect(|_| self.skip())
    }

    /// A literal, or 0.
    pub fn literal(&mut self) -> Result<i64> {
        match self.take::<i32>("a literal")? {
            i32::MIN => Err(self.error("-2147483648 is no literal")),
            literal => Ok(literal.into()),
        }
    }

    /// The numbers of this line before the next 0.
    pub fn list<T: Default + PartialEq>(&mut self, next: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        std::iter::from_fn(|| next(self).map(|item| (item != T::default()).then_some(item)).transpose())
            .collect()
    }

    /// Refuses a file whose last words have no line end, where nothing else shows that they are whole.
    pub fn require_line_end(&self, inside: &str) -> Result<()> {
        if self.has_line_end {
            return Ok(());
        }
        Err(self.error(format!("the file ends inside {inside}, and may be cut short: expected a line end")))
    }

    pub fn finish_line(&self) -> Result<()> {
        if self.peek().is_empty() { Ok(()) } else { Err(self.unexpected("the end of the line")) }
    }

    pub fn unexpected(&self, expected: &str) -> Error {
        let word = self.peek();
        self.error(format!("found '{}': expected {expected}", word[..word.len().min(40)].escape_ascii()))
    }

    pub fn error(&self, message: impl Display) -> Error {
        Error::from(satcore::Diagnostic::new(
            satcore::Cause::Malformed,
            format!("{}: {message}", self.place()),
        ))
    }

    /// `FILE:LINE`.
    pub fn place(&self) -> String {
        format!("{}:{}", self.name, self.number.max(1))
    }
}
