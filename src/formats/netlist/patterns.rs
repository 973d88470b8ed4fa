//! Test patterns as text: strings of `0`, `1` and `x`, with one character for each input or output.

use std::io::{self, BufWriter, Write};

use crate::base::{Error, Result, guard, try_to_vec};
use crate::circuit::Netlist;
use crate::eda::{AtpgResult, net_name};

/// The values of a pattern in `0`, `1` and `x`.
pub fn parse_pattern(text: &str) -> Result<Vec<Option<bool>>> {
    let value = |character| match character {
        '0' | '1' => Ok(Some(character == '1')),
        'x' | 'X' => Ok(None),
        _ => Err(Error::InvalidArgument(format!("found {character:?} in a pattern: expected 0, 1 or x"))),
    };
    guard(|| try_to_vec(text.chars().map(value)))
}

/// The ASCII character of one value in a pattern: `0`, `1`, or `x` for `None`.
pub fn pattern_digit(value: Option<bool>) -> u8 {
    value.map_or(b'x', |bit| b'0' + u8::from(bit))
}

/// Writes a line `inputs NAME…`, a line `outputs NAME…`, and `PATTERN RESPONSE` in `0`, `1` and `x` for each test.
/// Panics if `result` is for another netlist.
pub fn write_patterns(netlist: &Netlist, result: &AtpgResult, output: impl Write) -> io::Result<()> {
    let mut output = BufWriter::new(output);
    for (title, nets) in [("inputs", &result.inputs), ("outputs", &result.outputs)] {
        write!(output, "{title}")?;
        nets.iter().try_for_each(|&net| write!(output, " {}", net_name(netlist, net)))?;
        writeln!(output)?;
    }
    for test in &result.tests {
        for (values, end) in [(&test.pattern, b" "), (&test.response, b"\n")] {
            values.iter().try_for_each(|&value| output.write_all(&[pattern_digit(value)]))?;
            output.write_all(end)?;
        }
    }
    output.flush()
}
