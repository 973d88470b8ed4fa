//! Conversions between the bytes of a file and text.
//!
//! Names in files are bytes, and names in the API are strings. So that different names stay different, a byte that is
//! not part of UTF-8 is escaped as U+FFFD and the byte's two hexadecimal digits. All other text stands for itself.

use std::borrow::Cow;
use std::io::{self, Write};
use std::str::FromStr;

use crate::base::{append, formatted};

const ESCAPE: &str = "\u{fffd}";

/// How many bytes of a word an error message shows.
const QUOTED_LENGTH: usize = 40;

/// The byte that an escape at the start of `text` stands for, if `text` starts with an escape.
fn escaped_byte(text: &[u8]) -> Option<u8> {
    let &[high, low, ..] = text.strip_prefix(ESCAPE.as_bytes())? else { return None };
    let value = |digit| b"0123456789ABCDEF".iter().position(|&known| known == digit);
    Some((16 * value(high)? + value(low)?) as u8).filter(|byte| !byte.is_ascii())
}

/// Escapes what is not UTF-8. A word gets the same text whether it is converted alone or as part of its line.
pub(crate) fn as_text(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes)
        && (text.is_ascii() || !text.contains(ESCAPE))
    {
        return Cow::Borrowed(text);
    }
    let escape = |text: &mut String, bytes: &[u8]| {
        bytes.iter().for_each(|byte| append(text, &formatted(format_args!("{ESCAPE}{byte:02X}"))));
    };
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for (start, character) in chunk.valid().char_indices() {
            let rest = &chunk.valid()[start..];
            match escaped_byte(rest.as_bytes()) {
                // The file itself has what looks like an escape, so its U+FFFD must be escaped.
                Some(_) => escape(&mut text, ESCAPE.as_bytes()),
                None => append(&mut text, &rest[..character.len_utf8()]),
            }
        }
        escape(&mut text, chunk.invalid());
    }
    Cow::Owned(text)
}

/// The bytes that a name had in its file. The readers escape a byte that is not UTF-8 as U+FFFD and two hexadecimal
/// digits, and this function undoes that.
pub fn name_bytes(name: &str) -> impl Iterator<Item = u8> {
    unescaped(name.as_bytes())
}

fn unescaped(mut text: &[u8]) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let escaped = escaped_byte(text);
        let byte = escaped.or(text.first().copied())?;
        text = &text[if escaped.is_some() { ESCAPE.len() + 2 } else { 1 }..];
        Some(byte)
    })
}

/// The start of a word in quotes, for a message. Only printable ASCII is shown as it is, which keeps control codes
/// from the terminal and reveals characters that only look like ASCII.
pub(crate) fn quoted(word: &[u8]) -> String {
    let mut bytes = unescaped(word);
    let start: Vec<u8> = bytes.by_ref().take(QUOTED_LENGTH).collect();
    format!("'{}{}'", start.escape_ascii(), if bytes.next().is_some() { "..." } else { "" })
}

/// A word as a number, if it is one of type `T`.
pub(crate) fn parsed<T: FromStr>(word: &[u8]) -> Option<T> {
    str::from_utf8(word).ok()?.parse().ok()
}

/// A writer that undoes the escapes in names. Each name must come in one call, as it does from `write!`.
pub(crate) struct OriginalBytes<W>(W);

impl<W> OriginalBytes<W> {
    pub fn new(writer: W) -> Self {
        OriginalBytes(writer)
    }
}

impl<W: Write> Write for OriginalBytes<W> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        if text.is_ascii() {
            self.0.write_all(text)?;
        } else {
            unescaped(text).try_for_each(|byte| self.0.write_all(&[byte]))?;
        }
        Ok(text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
