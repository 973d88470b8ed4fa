//! Reads the delay of each type of gate, from a file with lines `TYPE DELAY`.

use super::shared::{Continuation, read_statements};
use crate::base::Result;
use crate::circuit::GateKind;
use crate::eda::GateDelays;
use crate::formats::common::{Expected, Input, truncated};

/// Reads lines such as `NAND 12`. A type that is not listed takes the delay of `DEFAULT`, or else 1.
pub fn read_delays(mut input: Input) -> Result<GateDelays> {
    input.read_with(|input| {
        let mut entries = Vec::new();
        read_statements(input, Continuation::None, |text, line| {
            let Some((kind, delay)) = parse(text)? else { return Ok(()) };
            if let Some((_, _, first)) = entries.iter().find(|&&(listed, _, _)| listed == kind) {
                return Err(format!("each type once, but line {first} has this one too").into());
            }
            entries.push((kind, delay, line));
            Ok(())
        })?;
        if entries.is_empty() {
            return Err(truncated("found no delay: expected lines such as 'NAND 12'"));
        }
        // The default replaces all delays, so it must be applied first.
        entries.sort_by_key(|(kind, _, _)| kind.is_some());
        Ok(entries.iter().fold(GateDelays::default(), |delays, &(kind, delay, _)| match kind {
            Some(kind) => delays.with(kind, delay),
            None => GateDelays::uniform(delay),
        }))
    })
}

/// The type and the delay on a line, where the type `None` is `DEFAULT`. An empty row of a spreadsheet has neither.
fn parse(text: &str) -> Result<Option<(Option<GateKind>, u32)>, Expected> {
    let is_separator = |character: char| character.is_whitespace() || "=:,;".contains(character);
    let text = text.trim_end_matches(is_separator);
    if text.is_empty() {
        return Ok(None);
    }
    let (word, number) = text.split_once(is_separator).ok_or("a gate type and its delay, as in 'NAND 12'")?;
    let name = word.trim_matches('"');
    let kind = name.parse().ok().filter(|kind: &GateKind| kind.arity() != Some(0));
    if kind.is_none() && !name.eq_ignore_ascii_case("DEFAULT") {
        let types = "AND, NAND, OR, NOR, XOR, XNOR, NOT, BUF, MUX or DEFAULT";
        return Err(format!("{types}, then a delay; a heading needs a '#'").into());
    }
    // Only `=` or `:` may follow a blank, so that 'AND ,5' with its decimal comma is not read as 5.
    let number = number.trim_start();
    let after_blank = text[word.len()..].starts_with(char::is_whitespace);
    let number = number.strip_prefix(['=', ':']).filter(|_| after_blank).unwrap_or(number).trim_start();
    const DELAY: &str = "one whole number from 0 to 4294967295 as the delay, in digits alone: for fractions, take a smaller unit";
    Ok(Some((kind, number.trim_matches('"').parse().or(Err(DELAY))?)))
}
