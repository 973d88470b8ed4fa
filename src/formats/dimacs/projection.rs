//! DIMACS files with a projection: the comments `c p show` and `c ind`.

use super::{CnfHeader, CnfReader, Statement};
use crate::formats::input::{Input, quoted};
use crate::memory::{Buffer, guard};
use crate::{Error, Lit, Result, Solver};

/// Each doubles the count, which has 301,030 digits by then.
const MOST_UNUSED_VARIABLES: usize = 1_000_000;

/// The variables that a file shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Projection {
    /// Those that the solver has seen, rising.
    pub used: Vec<Lit>,
    /// The others, rising. They are free in every model, so an enumeration can
    /// [count](crate::Count::with_free_variables) them without seeing them.
    pub unused: Vec<Lit>,
    /// As [`CnfReader::warnings`].
    pub warnings: Vec<String>,
}

/// Adds the clauses of a DIMACS file to `solver`, and returns the variables of its `c p show` and `c ind` lines.
/// Without such a line, those are 1 to the header's count, or to the greatest variable if there is no header.
pub fn read_projected(solver: &mut Solver, input: Input<'_>) -> Result<Projection> {
    guard(|| {
        let mut reader = CnfReader::before_header(input);
        reader.shown = Some(Shown::default());
        reader.header = reader.read_header()?;
        let header_line = reader.input.line();
        if reader.header == Some(CnfHeader::Incremental) {
            return Err(reader.input.error("this is iCNF: expected DIMACS CNF"));
        }
        while let Some(Statement::Clause(clause)) = reader.next_statement()? {
            solver.add_clause(clause)?;
        }
        let greatest = match reader.header {
            Some(CnfHeader::Cnf { variables, .. }) => variables,
            _ => reader.max_variable,
        };
        let mut listed = reader.shown.take().and_then(|shown| shown.variables);
        listed.iter_mut().for_each(|listed| {
            listed.sort_unstable();
            listed.dedup();
        });
        let all = (1..=if listed.is_some() { 0 } else { greatest.cast_signed() }).filter_map(Lit::checked);
        let (mut used, mut unused) = (Buffer::new(), Buffer::new());
        for lit in listed.iter().flatten().copied().chain(all) {
            if solver.engine.find(lit).is_some() { &mut used } else { &mut unused }.push(lit);
            if unused.len() > MOST_UNUSED_VARIABLES {
                let what = format!("over {MOST_UNUSED_VARIABLES} shown variables occur in no clause");
                let expected = "expected a 'c p show' line with the variables that matter";
                return Err(reader.input.error_at(header_line, format!("{what}: {expected}")));
            }
        }
        Ok(Projection { used: used.into_vec(), unused: unused.into_vec(), warnings: reader.warnings() })
    })
}

/// What the comments so far have shown.
#[derive(Default)]
pub(super) struct Shown {
    variables: Option<Buffer<Lit>>,
    line: Buffer<u8>,
}

impl Shown {
    /// Reads a comment, from its `c` to the end of the line.
    pub fn read_comment(&mut self, input: &mut Input<'_>) -> Result<()> {
        input.read_rest_of_line(&mut self.line)?;
        // Text that is pasted from a page has no-break spaces, in UTF-8 or Latin-1.
        let is_blank = |byte: &u8| byte.is_ascii_whitespace() || matches!(byte, 0xc2 | 0xa0);
        let mut words = self.line.split(is_blank).filter(|word| !word.is_empty()).peekable();
        let mut take = |keyword: &[u8]| words.next_if(|word| word.eq_ignore_ascii_case(keyword)).is_some();
        if !take(b"c") {
            return Ok(());
        }
        let is_list = if take(b"ind") {
            // A sentence may start like that too.
            words.peek().is_some_and(|word| word.iter().take(2).any(u8::is_ascii_digit))
        } else {
            take(b"p") && take(b"show")
        };
        if !is_list {
            return Ok(());
        }
        let (variables, mut closed) = (self.variables.get_or_insert_default(), false);
        for word in words {
            match str::from_utf8(word).ok().and_then(|word| word.parse::<i32>().ok()) {
                Some(number @ 0..) => {
                    variables.extend(Lit::checked(number));
                    closed = number == 0;
                }
                None if closed && word[0].eq_ignore_ascii_case(&b'c') => break,
                _ => return Err(not_a_variable(input, word)),
            }
        }
        Ok(())
    }
}

fn not_a_variable(input: &Input<'_>, word: &[u8]) -> Error {
    input.error(format!("found {}: expected a variable to show, from 1 to 2147483647, or 0", quoted(word)))
}
