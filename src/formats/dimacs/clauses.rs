//! Reads a whole DIMACS CNF file into a solver.

use super::{CnfReader, Statement};
use crate::api::Solver;
use crate::base::Result;
use crate::formats::common::Input;

/// What [`read_cnf`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CnfFile {
    /// The number of variables that the header declares, or 0. The solver has seen only those that occur.
    pub declared_variables: u32,
    /// As [`CnfReader::warnings`].
    pub warnings: Vec<String>,
}

/// Adds the clauses of a DIMACS CNF file to `solver`. A file with an error adds none, so all are held in memory first;
/// a [`CnfReader`] holds one at a time, and also reads iCNF.
pub fn read_cnf(solver: &mut Solver, input: Input<'_>) -> Result<CnfFile> {
    CnfReader::before_header(input).guarded(|reader| {
        reader.read_cnf_header()?;
        reader.count_clauses()?;
        while let Some(Statement::Clause(clause)) = reader.next_statement()? {
            solver.add_clause(clause)?;
        }
        Ok(CnfFile {
            declared_variables: reader.declared_variables().unwrap_or(0),
            warnings: reader.warnings(),
        })
    })
}
