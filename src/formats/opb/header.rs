//! The comment `* #variable= N #constraint= M`, and what it shows of a file that was cut or joined.

use crate::Result;
use crate::formats::common::Input;

const LONGEST_HEADER: usize = 256;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Counts {
    variables: Option<u64>,
    constraints: Option<u64>,
}

#[derive(Default)]
pub(super) struct Header {
    counts: Counts,
    /// The last header that follows a statement, with its line.
    late: Option<(Counts, u64)>,
}

impl Header {
    /// Skips a comment from its `*` on, and notes it if it is a header.
    pub fn read_comment(&mut self, input: &mut Input<'_>, follows_statement: bool) -> Result<()> {
        let mut start = [0; LONGEST_HEADER];
        let ahead = input.lookahead(LONGEST_HEADER)?.iter().take_while(|byte| !b"\r\n".contains(byte));
        let length = start.iter_mut().zip(ahead).map(|(own, byte)| *own = byte.to_ascii_lowercase()).count();
        let text = start[..length].utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let count = |key| text.split_once(key)?.1.split_whitespace().next()?.parse().ok();
        let counts = Counts { variables: count("#variable="), constraints: count("#constraint=") };
        if !follows_statement && self.counts == Counts::default() {
            self.counts = counts;
        } else if follows_statement && counts.constraints.is_some() && text[1..].trim_start().starts_with('#')
        {
            self.late = Some((counts, input.line()));
        }
        input.skip_line()
    }

    pub fn variables(&self) -> Option<u64> {
        self.counts.variables
    }

    /// Judges a file that has ended after `found` constraints, and returns the warning for it, if any.
    pub fn check(&self, input: &Input<'_>, found: u64, has_objective: bool) -> Result<Option<String>> {
        if let Some((late, line)) = self.late
            && (late.constraints != Some(found) || ![late, Counts::default()].contains(&self.counts))
        {
            let what = "found a header that does not fit the whole file, as when two files are joined";
            return Err(input.error_at(line, format!("{what}: expected one problem in a file")));
        }
        match self.counts.constraints {
            None if found == 0 && !has_objective => {
                Err(input.error("the file holds only comments: expected an objective or a constraint"))
            }
            // Headers often miscount, so too few constraints are an error only beside a second sign of a cut.
            Some(declared) if found < declared && (found == 0 || !input.is_at_line_start()) => {
                Err(input
                    .error(format!("the file is cut short after {found} constraints: expected {declared}")))
            }
            Some(declared) if found != declared => Ok(Some(format!(
                "{}: warning: the header declares {declared} constraints, but the file has {found}",
                input.name()
            ))),
            _ => Ok(None),
        }
    }
}
