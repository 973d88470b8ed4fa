//! Gate delays by type: a line `TYPE DELAY` for each.

use crate::Result;
use crate::base::memory::{Buffer, guard};
use crate::circuit::GateKind;
use crate::eda::GateDelays;
use crate::formats::common::as_text;
use crate::formats::common::{Input, quoted, without_comment};

/// `None` stands for every type that the file does not list.
const TYPES: [(&str, Option<GateKind>); 12] = [
    ("AND", Some(GateKind::And)),
    ("NAND", Some(GateKind::Nand)),
    ("OR", Some(GateKind::Or)),
    ("NOR", Some(GateKind::Nor)),
    ("XOR", Some(GateKind::Xor)),
    ("XNOR", Some(GateKind::Xnor)),
    ("BUF", Some(GateKind::Buf)),
    ("BUFF", Some(GateKind::Buf)),
    ("NOT", Some(GateKind::Not)),
    ("INV", Some(GateKind::Not)),
    ("MUX", Some(GateKind::Mux)),
    ("DEFAULT", None),
];

/// Reads lines such as `NAND 12`. A type that is not listed takes the delay of `DEFAULT`, or else 1.
pub fn read_delays(mut input: Input) -> Result<GateDelays> {
    guard(|| {
        let (mut bytes, mut entries) = (Buffer::new(), Vec::new());
        while input.skip_space()?.is_some() {
            let line = input.line();
            input.read_line(&mut bytes)?;
            let text = as_text(without_comment(&bytes));
            let refuse = |expected: &str| {
                input.error_at(line, format!("found {}: expected {expected}", quoted(text.as_bytes())))
            };
            let Some((kind, delay)) = parse(&text).map_err(refuse)? else { continue };
            if let Some((_, _, first)) = entries.iter().find(|&&(listed, _, _)| listed == kind) {
                return Err(refuse(&format!("each type once, but line {first} has this one too")));
            }
            entries.push((kind, delay, line));
        }
        if entries.is_empty() {
            return Err(input.error("found no delay: expected lines such as 'NAND 12'"));
        }
        // The default sorts first.
        entries.sort_by_key(|(kind, _, _)| kind.is_some());
        Ok(entries.iter().fold(GateDelays::default(), |delays, &(kind, delay, _)| match kind {
            Some(kind) => delays.with(kind, delay),
            None => GateDelays::uniform(delay),
        }))
    })
}

/// The entry of a line, if it has one, or what was expected in its place.
fn parse(text: &str) -> Result<Option<(Option<GateKind>, u32)>, &'static str> {
    let is_separator = |character: char| character.is_whitespace() || "=:,;".contains(character);
    let text = text.trim_end_matches(is_separator);
    if text.is_empty() {
        return Ok(None);
    }
    let (word, number) = text.split_once(is_separator).ok_or("a gate type and its delay, as in 'NAND 12'")?;
    let found = TYPES.iter().find(|(name, _)| name.eq_ignore_ascii_case(word.trim_matches('"')));
    let &(_, kind) = found.ok_or(
        "AND, NAND, OR, NOR, XOR, XNOR, NOT, BUF, MUX or DEFAULT, then a delay; a heading needs a '#'",
    )?;
    // Only one sign may separate, so that ',5' is not taken for 5.
    let number = number.trim_start();
    let after_blank = text[word.len()..].starts_with(char::is_whitespace);
    let number = number.strip_prefix(['=', ':']).filter(|_| after_blank).unwrap_or(number).trim_start();
    let delay = number.trim_matches('"').parse().map_err(
        |_| "one whole number from 0 to 4294967295 as the delay, in digits alone: for fractions, take a smaller unit",
    )?;
    Ok(Some((kind, delay)))
}
