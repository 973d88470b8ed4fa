//! Reads the comments of an OPB file, one of which may be the header `* #variable= N #constraint= M`.

use crate::base::Result;
use crate::formats::common::{Input, StatementCount, ends_line, joined_files};

const LONGEST_HEADER: usize = 256;

/// The declared numbers of variables and of constraints.
type Counts = (Option<u64>, Option<u64>);

#[derive(Default)]
pub(super) struct Header {
    /// The counts of the first header.
    counts: Option<Counts>,
    /// The number of variables, if a header declares it before the first statement.
    variables: Option<u64>,
}

impl Header {
    /// Skips a comment from its `*` on, and records the counts if it is a header. `is_late` says that a statement
    /// precedes the comment, in which case a header may be the start of a second file.
    pub fn read_comment(
        &mut self,
        input: &mut Input<'_>,
        constraints: &mut StatementCount,
        is_late: bool,
    ) -> Result<()> {
        let mut start = [0; LONGEST_HEADER];
        let ahead = input.lookahead(LONGEST_HEADER)?.iter().take_while(|&&byte| !ends_line(byte));
        let length = start.iter_mut().zip(ahead).map(|(own, byte)| *own = byte.to_ascii_lowercase()).count();
        let text = start[..length].utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let count = |key| text.split_once(key)?.1.split_whitespace().next()?.parse().ok();
        let counts = (count("#variable="), count("#constraint="));
        if !is_late && self.counts.is_none() && counts != (None, None) {
            (self.counts, self.variables) = (Some(counts), counts.0);
            counts.1.inspect(|&count| constraints.declare(count, None));
        } else if let Some(count) = counts.1.filter(|_| is_late && text[1..].trim_start().starts_with('#')) {
            if *self.counts.get_or_insert(counts) != counts {
                return Err(joined_files("a second header that differs"));
            }
            constraints.declare(count, Some(input.line()));
        }
        input.skip_line()
    }

    pub fn variables(&self) -> Option<u64> {
        self.variables
    }

    pub fn counts_constraints(&self) -> bool {
        matches!(self.counts, Some((_, Some(_))))
    }
}
