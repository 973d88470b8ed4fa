//! Reads a DIMACS file for model counting: its clauses, and the variables that its comments project the models on.

use super::counting::Counting;
use super::{CnfReader, Statement};
use crate::api::Solver;
use crate::base::{Buffer, Lit, Result};
use crate::formats::common::{Input, OnLine, too_large};

/// Each shown variable that occurs in no clause doubles the count, so this many make it 301,030 digits long.
const MOST_UNUSED_VARIABLES: usize = 1_000_000;

/// The variables that a file shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Projection {
    /// The shown variables that the solver has seen, in rising order.
    pub used: Vec<Lit>,
    /// The other shown variables, in rising order. They are free in every model, so an enumeration can
    /// [count](crate::Count::with_free_variables) them without seeing them.
    pub unused: Vec<Lit>,
    /// As [`CnfReader::warnings`].
    pub warnings: Vec<String>,
}

/// Adds the clauses of a DIMACS file to `solver`, and returns the variables of its `c p show` and `c ind` lines.
/// Without such a line, those are 1 to the header's count or to the greatest variable, whichever is more. A file that
/// asks for another kind of count, such as a weighted one, is refused.
pub fn read_projected(solver: &mut Solver, input: Input<'_>) -> Result<Projection> {
    read_projected_polling(solver, input, |solver| solver, |_| Ok(()))
}

/// Adds the clauses to the solver of `target`, and polls after each.
pub(crate) fn read_projected_polling<T>(
    target: &mut T,
    input: Input<'_>,
    solver: fn(&mut T) -> &mut Solver,
    poll: fn(&mut T) -> Result<()>,
) -> Result<Projection> {
    CnfReader::before_header(input).guarded(|reader| {
        reader.counting = Some(Counting::default());
        reader.read_cnf_header()?;
        let header_line = reader.input.line();
        while let Some(Statement::Clause(clause)) = reader.next_statement()? {
            solver(target).add_clause(clause)?;
            poll(target)?;
        }
        let greatest = reader.declared_variables().unwrap_or(0).max(reader.max_variable);
        let listed = reader.counting.take().unwrap_or_default().finish()?;
        let all = (1..=if listed.is_some() { 0 } else { greatest.cast_signed() }).filter_map(Lit::checked);
        let (mut used, mut unused) = (Buffer::new(), Buffer::new());
        for lit in listed.iter().flatten().copied().chain(all) {
            if solver(target).engine().has_seen(lit) { &mut used } else { &mut unused }.push(lit);
            if unused.len() > MOST_UNUSED_VARIABLES {
                let what = format!("over {MOST_UNUSED_VARIABLES} shown variables occur in no clause");
                let expected = "expected a 'c p show' line with the variables that matter";
                return Err(too_large(format!("{what}: {expected}")).on_line(header_line));
            }
        }
        Ok(Projection { used: used.into_vec(), unused: unused.into_vec(), warnings: reader.warnings() })
    })
}
