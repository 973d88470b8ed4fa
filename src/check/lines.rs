//! A cursor over the words of one line of an [`Input`] at a time. Words are read in lower case.

use std::fmt::Display;
use std::str::FromStr;

use super::Rejection;
use crate::base::{Buffer, Cause, Diagnostic, Error, Result};
use crate::formats::common::{Input, quoted};

pub(super) struct Lines<'a> {
    input: Input<'a>,
    line: Buffer<u8>,
    /// Where the next word starts in `line`.
    position: usize,
    /// Whether the last line that had a word was followed by a line end.
    has_line_end: bool,
}

impl<'a> Lines<'a> {
    pub fn new(input: Input<'a>) -> Lines<'a> {
        Lines { input, line: Buffer::new(), position: 0, has_line_end: true }
    }

    /// Moves to the next line that has a word. Returns false at the end of the file.
    pub fn advance(&mut self) -> Result<bool> {
        let has_word = self.input.skip_space()?.is_some();
        self.input.read_rest_of_line(&mut self.line)?;
        self.line.make_ascii_lowercase();
        self.position = 0;
        if has_word {
            self.has_line_end = self.input.peek()?.is_some();
        }
        Ok(has_word)
    }

    /// The next word of this line, which is empty at the line's end.
    pub fn peek(&self) -> &[u8] {
        self.line[self.position..].split(u8::is_ascii_whitespace).next().unwrap_or_default()
    }

    pub fn skip(&mut self) {
        self.position += self.peek().len();
        self.position = self.line.len() - self.line[self.position..].trim_ascii_start().len();
    }

    pub fn take<T: FromStr>(&mut self, expected: &str) -> Result<T> {
        let word = str::from_utf8(self.peek()).ok().filter(|word| !word.is_empty());
        let parsed = word.and_then(|word| word.parse().ok());
        parsed.ok_or_else(|| self.unexpected(expected)).inspect(|_| self.skip())
    }

    /// A literal, or 0.
    pub fn literal(&mut self) -> Result<i64> {
        match self.take::<i32>("a literal")? {
            i32::MIN => Err(self.error("-2147483648 is no literal")),
            literal => Ok(literal.into()),
        }
    }

    /// The numbers that `next` reads before the next 0.
    pub fn list<T: Default + PartialEq>(&mut self, next: fn(&mut Self) -> Result<T>) -> Result<Buffer<T>> {
        std::iter::from_fn(|| next(self).map(|item| (item != T::default()).then_some(item)).transpose())
            .collect()
    }

    /// Refuses a file that ends in the middle of a line, whose last number may have lost digits.
    pub fn require_line_end(&self, inside: &str) -> Result<()> {
        if self.has_line_end {
            return Ok(());
        }
        let message = format!("the file ends inside {inside}, and may be cut short: expected a line end");
        Err(self.refuse(Cause::Truncated, message))
    }

    pub fn finish_line(&self) -> Result<()> {
        if self.peek().is_empty() { Ok(()) } else { Err(self.unexpected("the end of the line")) }
    }

    /// The number of the current line, or at the end of the file that of the last line.
    pub fn number(&self) -> u64 {
        (self.input.line() - u64::from(self.input.is_at_line_start())).max(1)
    }

    pub fn unexpected(&self, expected: &str) -> Error {
        self.error(format!("found {}: expected {expected}", quoted(self.peek())))
    }

    pub fn error(&self, message: impl Display) -> Error {
        self.refuse(Cause::Malformed, message)
    }

    pub fn refuse(&self, cause: Cause, message: impl Display) -> Error {
        Diagnostic::new(cause, message).at(self.input.name(), self.number()).into()
    }

    /// Says that the claim on a line of this file is false.
    pub fn wrong(&self, line: u64, message: impl Display) -> Rejection {
        Rejection::Wrong(Diagnostic::new(Cause::Malformed, message).at(self.input.name(), line))
    }
}
