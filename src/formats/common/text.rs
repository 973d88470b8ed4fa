//! Names in files are bytes, and names in the API are text. This turns one into the other, and loses nothing.
//!
//! A byte that is not part of UTF-8 is spelt as U+FFFD and its two hexadecimal digits. All else stands for itself.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::base::memory::Buffer;

const MARK: &[u8] = "\u{fffd}".as_bytes();
const DIGITS: &[u8; 16] = b"0123456789ABCDEF";

/// The byte that is spelt at the start of `text`, if one is.
fn spelt_byte(text: &[u8]) -> Option<u8> {
    let &[high, low, ..] = text.strip_prefix(MARK)? else { return None };
    let value = |digit| DIGITS.iter().position(|&known| known == digit);
    Some((16 * value(high)? + value(low)?) as u8).filter(|byte| !byte.is_ascii())
}

/// Different bytes give different texts. A word is spelt alike wherever it stands between ASCII separators.
pub(crate) fn as_text(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes)
        && (text.is_ascii() || !text.contains(char::REPLACEMENT_CHARACTER))
    {
        return Cow::Borrowed(text);
    }
    let spell = |text: &mut Buffer<u8>, bytes: &[u8]| {
        for &byte in bytes {
            text.extend_from_slice(MARK);
            text.extend([byte / 16, byte % 16].map(|digit| DIGITS[usize::from(digit)]));
        }
    };
    let mut text = Buffer::new();
    for chunk in bytes.utf8_chunks() {
        let valid = chunk.valid().as_bytes();
        for (start, character) in chunk.valid().char_indices() {
            match spelt_byte(&valid[start..]) {
                // What only looks like a spelt byte must not be taken for one.
                Some(_) => spell(&mut text, MARK),
                None => text.extend_from_slice(&valid[start..][..character.len_utf8()]),
            }
        }
        spell(&mut text, chunk.invalid());
    }
    Cow::Owned(String::from_utf8(text.into_vec()).expect("only whole characters were added"))
}

/// The bytes that a name had in its file. They differ from its UTF-8 only where it spells a byte that is not UTF-8,
/// as U+FFFD and two hexadecimal digits.
pub fn name_bytes(name: &str) -> impl Iterator<Item = u8> {
    original_bytes(name.as_bytes())
}

/// The inverse of [`as_text`].
pub(crate) fn original_bytes(mut text: &[u8]) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let spelt = spelt_byte(text);
        let byte = spelt.or(text.first().copied())?;
        text = &text[if spelt.is_some() { MARK.len() + 2 } else { 1 }..];
        Some(byte)
    })
}

/// Writes text with its names as their files had them. A name must come in one piece, as it does from `write!`.
pub(crate) struct OriginalBytes<W>(pub W);

impl<W: Write> Write for OriginalBytes<W> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        if text.is_ascii() {
            self.0.write_all(text)?;
        } else {
            original_bytes(text).try_for_each(|byte| self.0.write_all(&[byte]))?;
        }
        Ok(text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
