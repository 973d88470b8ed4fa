//! Skips what is no part of the design: blanks, comments, and the code between `translate_off` and `translate_on`.

use super::pragma::{self, Pragma};
use crate::base::Result;
use crate::formats::common::{Input, OnLine, ends_line, malformed, truncated, unsupported};

/// A pragma stands at the start of its comment, so only this many bytes of a comment are examined.
const LONGEST_PRAGMA: usize = 256;

/// Moves to the next token, and returns its first byte without consuming it.
pub(super) fn skip(input: &mut Input) -> Result<Option<u8>> {
    // The line of the `translate_off` that is in force.
    let mut switched_off = None;
    loop {
        let next = input.skip_space()?;
        let line = input.line();
        if next == Some(b'/') && matches!(input.lookahead(2)?, b"//" | b"/*") {
            match read_comment(input)? {
                Some(Pragma::TranslateOff) => _ = switched_off.get_or_insert(line),
                // Either the author expected regions to nest, or a `translate_off` had a spelling that is not known.
                Some(Pragma::TranslateOn) if switched_off.take().is_none() => {
                    let what = "this translate_on ends nothing, and such regions do not nest";
                    let expected = "expected // synthesis translate_off before it";
                    return Err(malformed(format!("{what}: {expected}")).on_line(line));
                }
                Some(Pragma::Unsupported(name)) if switched_off.is_none() => {
                    let what =
                        format!("the pragma '{name}' in this comment changes the design in some tools only");
                    return Err(unsupported(format!("{what}: write what it means as Verilog")).on_line(line));
                }
                _ => {}
            }
            continue;
        }
        match (switched_off, next) {
            (None, _) => return Ok(next),
            (Some(line), None) => {
                let message = "this translate_off is not closed: expected // synthesis translate_on";
                return Err(truncated(message).on_line(line));
            }
            (Some(_), Some(b'"')) => _ = skip_string(input)?,
            (Some(_), Some(_)) => input.consume(1),
        }
    }
}

fn read_comment(input: &mut Input) -> Result<Option<Pragma>> {
    let line = input.line();
    let (opening, text) = input.lookahead(LONGEST_PRAGMA)?.split_at(2);
    if opening == b"//" {
        let pragma = pragma::in_comment(text.split(|&byte| ends_line(byte)).next().unwrap_or_default());
        return input.skip_line().map(|()| pragma);
    }
    let pragma =
        pragma::in_comment(&text[..text.windows(2).position(|pair| pair == b"*/").unwrap_or(text.len())]);
    input.consume(2);
    while input.skip_space()?.is_some() && input.lookahead(2)? != b"*/" {
        input.consume(1);
    }
    if input.peek()?.is_none() {
        return Err(truncated("this comment is not closed: expected '*/'").on_line(line));
    }
    input.consume(2);
    Ok(pragma)
}

/// Skips a string from its opening quote on, and tells whether it is closed on its line.
pub(super) fn skip_string(input: &mut Input) -> Result<bool> {
    input.consume(1);
    let mut escaped = false;
    while let Some(byte) = input.peek()?.filter(|&byte| !ends_line(byte)) {
        input.consume(1);
        if byte == b'"' && !escaped {
            return Ok(true);
        }
        escaped = byte == b'\\' && !escaped;
    }
    Ok(false)
}
