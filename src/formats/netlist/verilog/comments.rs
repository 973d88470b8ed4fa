//! Skips what is no part of the design: blanks, comments, and code that is marked as for simulation only.

use super::pragma::{self, Pragma};
use crate::Result;
use crate::formats::common::Input;

/// A pragma stands at the start of its comment, so no more than this is looked at.
const LONGEST_PRAGMA: usize = 256;

/// Shows the byte that starts the next token.
pub(super) fn skip(input: &mut Input) -> Result<Option<u8>> {
    // The line of the `translate_off` that is in force.
    let mut switched_off = None;
    loop {
        let next = input.skip_space()?;
        let line = input.line();
        if next == Some(b'/') && matches!(input.lookahead(2)?, b"//" | b"/*") {
            match read_comment(input)? {
                Some(Pragma::TranslateOff) => _ = switched_off.get_or_insert(line),
                // The regions were meant to nest, or one starts in a spelling that is not known.
                Some(Pragma::TranslateOn) if switched_off.take().is_none() => {
                    let what = "this translate_on ends nothing, and such regions do not nest";
                    return Err(input
                        .error_at(line, format!("{what}: expected // synthesis translate_off before it")));
                }
                Some(Pragma::Unsupported(name)) if switched_off.is_none() => {
                    let what =
                        format!("the pragma '{name}' in this comment changes the design in some tools only");
                    return Err(input.error_at(line, format!("{what}: write what it means as Verilog")));
                }
                _ => {}
            }
            continue;
        }
        match (switched_off, next) {
            (None, _) => return Ok(next),
            (Some(line), None) => {
                let message = "this translate_off is not closed: expected // synthesis translate_on";
                return Err(input.error_at(line, message));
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
        let pragma = pragma::in_comment(text.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default());
        return input.skip_line().map(|()| pragma);
    }
    let pragma =
        pragma::in_comment(&text[..text.windows(2).position(|pair| pair == b"*/").unwrap_or(text.len())]);
    input.consume(2);
    while input.skip_space()?.is_some() && input.lookahead(2)? != b"*/" {
        input.consume(1);
    }
    if input.peek()?.is_none() {
        return Err(input.error_at(line, "this comment is not closed: expected '*/'"));
    }
    input.consume(2);
    Ok(pragma)
}

/// Skips a string from its opening quote on, and tells whether it is closed on its line.
pub(super) fn skip_string(input: &mut Input) -> Result<bool> {
    input.consume(1);
    let mut escaped = false;
    while let Some(byte) = input.peek()?.filter(|byte| !b"\r\n".contains(byte)) {
        input.consume(1);
        if byte == b'"' && !escaped {
            return Ok(true);
        }
        escaped = byte == b'\\' && !escaped;
    }
    Ok(false)
}
