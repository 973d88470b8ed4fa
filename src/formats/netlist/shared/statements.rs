//! The reading loop of BENCH, BLIF and files of delays, which have one statement on a line and comments after `#`.

use crate::base::{Buffer, Result};
use crate::formats::common::{Expected, Input, OnLine, as_text};

#[derive(PartialEq)]
pub(crate) enum Continuation {
    None,
    /// A backslash at the end of a line joins the next line to it.
    Backslash,
}

/// Passes the text and the line of each statement to `add`, which may refuse it by saying what was expected instead.
pub(crate) fn read_statements(
    input: &mut Input,
    continuation: Continuation,
    mut add: impl FnMut(&str, u64) -> Result<(), Expected>,
) -> Result<()> {
    let (mut bytes, mut joined) = (Buffer::new(), Buffer::new());
    while input.skip_space()?.is_some() {
        let line = input.line();
        input.read_line(&mut bytes)?;
        let mut statement = without_comment(&bytes);
        if continuation == Continuation::Backslash && statement.ends_with(b"\\") {
            joined.clear();
            while let Some(start) = without_comment(&bytes).strip_suffix(b"\\") {
                joined.extend_from_slice(start);
                joined.push(b' ');
                input.read_line(&mut bytes)?;
            }
            joined.extend_from_slice(without_comment(&bytes));
            statement = joined.trim_ascii();
        }
        if !statement.is_empty() {
            let text = as_text(statement);
            add(&text, line).map_err(|expected| expected.but_found(text.as_bytes()).on_line(line))?;
        }
    }
    Ok(())
}

/// What comes before a `#`, with no blanks around it.
pub(crate) fn without_comment(line: &[u8]) -> &[u8] {
    line.split(|&byte| byte == b'#').next().unwrap_or_default().trim_ascii()
}
