//! The buffered reader under every format. It hands out bytes, words and lines, and counts lines for messages.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::fd::AsFd;
use std::path::Path;

use super::decode::{Source, decoded};
use super::errors::{malformed, too_large, unsupported};
use super::text::quoted;
use crate::base::{Buffer, Cause, Diagnostic, Error, Result, guard};

const BUFFER_SIZE: usize = 1 << 16;

/// A stream of bytes that knows its name and its line.
///
/// It undoes gzip, bzip2 and xz (with the feature `compression`), drops a byte order mark, and turns UTF-16 that
/// has such a mark into UTF-8, all by content. A line ends in LF, CRLF or CR. It waits for no more input than a
/// format asks for, so a pipe can be answered line by line.
pub struct Input<'a> {
    name: String,
    source: Source<'a>,
    /// `buffer[start..end]` has been read from the source and not yet consumed.
    buffer: Buffer<u8>,
    start: usize,
    end: usize,
    /// How many bytes came before `buffer[0]`.
    passed: u64,
    exhausted: bool,
    line: u64,
    /// The byte consumed last.
    previous: u8,
}

impl<'a> Input<'a> {
    /// Opens a file, or standard input for `-`.
    pub fn open(path: impl AsRef<Path>) -> Result<Input<'a>> {
        Input::open_through(path, |file| file)
    }

    /// Like [`Input::open`], but reads through an adapter, such as one that shows progress or gives up.
    pub fn open_through<R: Read + Send + 'a>(
        path: impl AsRef<Path>,
        adapt: impl FnOnce(File) -> R,
    ) -> Result<Input<'a>> {
        let (name, file) = match path.as_ref() {
            path if path == Path::new("-") => {
                ("<stdin>".into(), io::stdin().as_fd().try_clone_to_owned().map(File::from))
            }
            path => (path.display().to_string(), File::open(path)),
        };
        let file = file.map_err(|error| read_error(&name, 1, error))?;
        Input::new(name, adapt(file))
    }

    /// Reads from any source, which needs no buffer of its own. Messages call it `name`.
    pub fn new(name: impl Into<String>, source: impl Read + Send + 'a) -> Result<Input<'a>> {
        let name = name.into();
        guard(|| {
            let source = decoded(Box::new(source)).map_err(|error| read_error(&name, 1, error))?;
            let buffer = Buffer::filled(BUFFER_SIZE, 0);
            let mut input = Input {
                name,
                source,
                buffer,
                start: 0,
                end: 0,
                passed: 0,
                exhausted: false,
                line: 1,
                previous: b'\n',
            };
            // Every format starts with an ASCII character, which has a NUL byte in any wider encoding.
            if input.lookahead(2)?.contains(&0) {
                return Err(input.locate(unsupported(
                    "found a NUL byte, as in UTF-32 or in UTF-16 without a byte order mark: save the file as UTF-8",
                )));
            }
            Ok(input)
        })
    }

    /// What messages call this input.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The next `length` bytes, which stay unread, so that a caller can tell formats apart. Returns fewer at the end
    /// of the input, and never more than 64 KiB.
    pub fn lookahead(&mut self, length: usize) -> Result<&[u8]> {
        while self.end - self.start < length.min(BUFFER_SIZE) && !self.exhausted {
            self.buffer.copy_within(self.start..self.end, 0);
            self.passed += self.start as u64;
            (self.start, self.end) = (0, self.end - self.start);
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(0) => self.exhausted = true,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(read_error(&self.name, self.line, error)),
            }
        }
        Ok(&self.buffered()[..length.min(self.end - self.start)])
    }

    /// The unread bytes in the buffer, for a format's fast path. May be empty before the input has ended.
    #[inline]
    pub(crate) fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    #[inline]
    pub(crate) fn peek(&mut self) -> Result<Option<u8>> {
        match self.buffered().first() {
            Some(&byte) => Ok(Some(byte)),
            None => Ok(self.lookahead(1)?.first().copied()),
        }
    }

    /// Consumes `count` buffered bytes, none of which may be a line end.
    #[inline]
    pub(crate) fn consume(&mut self, count: usize) {
        debug_assert!(!self.buffered()[..count].iter().any(|&byte| ends_line(byte)));
        if count > 0 {
            self.start += count;
            self.previous = self.buffer[self.start - 1];
        }
    }

    /// Skips blanks and line ends, and returns the next byte without consuming it.
    #[inline]
    pub(crate) fn skip_space(&mut self) -> Result<Option<u8>> {
        loop {
            match self.peek()? {
                Some(byte) if byte.is_ascii_whitespace() => {
                    self.line += u64::from(byte == b'\r' || (byte == b'\n' && self.previous != b'\r'));
                    self.previous = byte;
                    self.start += 1;
                }
                other => return Ok(other),
            }
        }
    }

    /// Consumes the next bytes of this line that satisfy `accept`, as far as they are buffered, and returns them.
    #[inline]
    fn consume_while(&mut self, accept: impl Fn(u8) -> bool) -> Result<&[u8]> {
        self.peek()?;
        let (start, bytes) = (self.start, self.buffered());
        self.consume(bytes.iter().position(|&byte| ends_line(byte) || !accept(byte)).unwrap_or(bytes.len()));
        Ok(&self.buffer[start..self.start])
    }

    /// Skips the next bytes of this line that satisfy `accept`.
    fn skip_while(&mut self, accept: impl Fn(u8) -> bool) -> Result<()> {
        while !self.consume_while(&accept)?.is_empty() && self.buffered().is_empty() {}
        Ok(())
    }

    /// Skips to the end of the line.
    pub(crate) fn skip_line(&mut self) -> Result<()> {
        self.skip_while(|_| true)
    }

    /// Reads the next word of this line, or an empty word if the line has no more.
    pub(crate) fn read_word(&mut self, word: &mut Buffer<u8>, limit: usize) -> Result<()> {
        self.skip_while(|byte| byte.is_ascii_whitespace())?;
        self.read_while(word, limit, |byte| !byte.is_ascii_whitespace())
    }

    /// Replaces `word` by the next bytes of this line that satisfy `accept`. Refuses more than `limit` of them.
    #[inline]
    pub(crate) fn read_while(
        &mut self,
        word: &mut Buffer<u8>,
        limit: usize,
        accept: impl Fn(u8) -> bool,
    ) -> Result<()> {
        word.clear();
        loop {
            word.extend_from_slice(self.consume_while(&accept)?);
            if word.len() > limit {
                let message = format!("{} is too long: expected at most {limit} bytes", quoted(word));
                return Err(self.locate(too_large(message)));
            } else if !self.buffered().is_empty() || self.exhausted {
                return Ok(());
            }
        }
    }

    /// Consumes the next byte if it is `wanted`, in either letter case, and tells whether it was.
    pub(crate) fn consume_if(&mut self, wanted: u8) -> Result<bool> {
        let found = self.peek()?.is_some_and(|byte| byte.eq_ignore_ascii_case(&wanted));
        self.consume(found.into());
        Ok(found)
    }

    /// Reads up to the end of the line.
    pub(crate) fn read_rest_of_line(&mut self, text: &mut Buffer<u8>) -> Result<()> {
        self.read_while(text, usize::MAX, |_| true)
    }

    /// Reads the rest of the line, and consumes its end. Returns false at the end of the input.
    pub(crate) fn read_line(&mut self, text: &mut Buffer<u8>) -> Result<bool> {
        self.read_rest_of_line(text)?;
        let end = self.read_byte()?;
        if end == Some(b'\r') && self.peek()? == Some(b'\n') {
            self.read_byte()?;
        }
        self.line += u64::from(end.is_some());
        Ok(end.is_some() || !text.is_empty())
    }

    /// Consumes a byte of binary data, without counting lines.
    #[inline]
    pub(crate) fn read_byte(&mut self) -> Result<Option<u8>> {
        let byte = self.peek()?;
        if let Some(byte) = byte {
            (self.previous, self.start) = (byte, self.start + 1);
        }
        Ok(byte)
    }

    /// How many bytes have been consumed, after decompression.
    pub(crate) fn offset(&self) -> u64 {
        self.passed + self.start as u64
    }

    /// The line of the next byte, from 1.
    pub(crate) fn line(&self) -> u64 {
        self.line
    }

    /// Whether the byte consumed last, if any, ended a line.
    pub(crate) fn is_at_line_start(&self) -> bool {
        ends_line(self.previous)
    }

    /// Runs a reader. Its errors get this file's name, and a lack of memory becomes an error.
    pub(crate) fn read_with<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        guard(|| read(self)).map_err(|error| self.locate(error))
    }

    /// Gives an error about the content this file's name, and the current line unless the error has a line.
    pub(crate) fn locate(&self, error: Error) -> Error {
        locate(error, &self.name, self.line)
    }

    pub(crate) fn warning(&self, message: impl Display) -> String {
        format!("{}: warning: {message}", self.name)
    }
}

/// The decoded bytes, for a format that counts its own lines. An error holds the crate's [`Error`].
impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.peek().map_err(io::Error::other)?;
        let count = self.buffered().read(buffer)?;
        self.start += count;
        Ok(count)
    }
}

pub(crate) fn ends_line(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn locate(error: Error, name: &str, line: u64) -> Error {
    match error {
        Error::Parse(diagnostic) if diagnostic.file().is_none_or(str::is_empty) => {
            let line = diagnostic.line().unwrap_or(line);
            diagnostic.at(name, line).into()
        }
        other => other,
    }
}

/// Converts an error of the source. The decoders wrap an [`Error`] about the content in theirs.
fn read_error(name: &str, line: u64, error: io::Error) -> Error {
    let error = error.downcast().unwrap_or_else(|error| match error.kind() {
        ErrorKind::InvalidData => malformed(error),
        ErrorKind::OutOfMemory => Error::OutOfMemory,
        kind => Diagnostic::new(Cause::Io(kind), format!("cannot read: {error}")).at(name, None).into(),
    });
    locate(error, name, line)
}
