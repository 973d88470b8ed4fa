//! DIMACS files with a projection: the comments `c p show` and `c ind`.

use super::counting::Counting;
use super::{CnfHeader, CnfReader, Statement};
use crate::base::memory::{Buffer, guard};
use crate::formats::common::Input;
use crate::{Lit, Result, Solver};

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
/// Without such a line, those are 1 to the header's count or to the greatest variable, whichever is more. A file that
/// asks for another kind of count, such as a weighted one, is refused.
pub fn read_projected(solver: &mut Solver, input: Input<'_>) -> Result<Projection> {
    guard(|| {
        let mut reader = CnfReader::before_header(input);
        reader.counting = Some(Counting::default());
        reader.read_unweighted_header()?;
        let header_line = reader.input.line();
        if reader.header == Some(CnfHeader::Incremental) {
            return Err(reader.input.error("this is iCNF: expected DIMACS CNF"));
        }
        while let Some(Statement::Clause(clause)) = reader.next_statement()? {
            solver.add_clause(clause)?;
        }
        let greatest = match reader.header {
            Some(CnfHeader::Cnf { variables, .. }) => variables.max(reader.max_variable),
            _ => reader.max_variable,
        };
        let mut listed = reader.counting.take().unwrap_or_default().finish(&reader.input)?;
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
