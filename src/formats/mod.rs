//! Reading and writing files.
//!
//! Every reader takes an [`Input`], which handles compression and text encodings. Every writer takes any
//! [`Write`](std::io::Write), such as an [`OutputFile`], which appears whole or not at all. An error about a file has
//! a [`Diagnostic`](crate::Diagnostic) with the file, the line and the [`Cause`](crate::Cause).
//!
//! | To | Use | With |
//! |---|---|---|
//! | Add a DIMACS CNF file to a solver | [`read_cnf`] | [`CnfFile`] |
//! | Read DIMACS CNF or iCNF, clause by clause | [`CnfReader`] | [`Statement`], [`CnfHeader`] |
//! | Read a CNF whose models are to be counted | [`read_projected`] | [`Projection`] |
//! | Read WCNF or OPB | [`read_costs`] | [`CostFile`], [`CostFormat`] |
//! | Write DIMACS CNF | [`CnfWriter`] | |
//! | Write a DRAT or LRAT proof | [`ProofWriter`] | [`ProofFormat`] |
//! | Record a solver's calls, to replay them | [`start_trace`] | |
#![cfg_attr(
    feature = "eda",
    doc = "| Read AIGER, BENCH, BLIF or Verilog | [`read_circuit`], [`read_netlist`] | [`name_bytes`] |
| List the models of a formula or a circuit | [`Projection::read`], [`Projection::enumerate`] | [`OnCube`] |
| Write a circuit | [`write_circuit`] | [`CircuitFormat`] |
| Write a counterexample | [`write_witness`], [`write_vcd`] | |
| Write and parse test patterns | [`write_patterns`], [`parse_pattern`] | [`pattern_digit`] |
| Read gate delays | [`read_delays`] | |"
)]
//!
//! The formats of circuits, counterexamples, test patterns and delays need the feature `eda`.
//!
//! ```
//! use satcore::formats::{CnfReader, Input, Statement};
//! use satcore::{Solver, Status};
//!
//! let text = "p cnf 2 3\n1 2 0\n-1 0\n-2 0\n";
//! let mut reader = CnfReader::new(Input::new("example.cnf", text.as_bytes())?)?;
//! let mut solver = Solver::new();
//! while let Some(Statement::Clause(clause)) = reader.next_statement()? {
//!     solver.add_clause(clause)?;
//! }
//! assert_eq!(solver.solve(&[])?.status(), Status::Unsat);
//! # Ok::<(), satcore::Error>(())
//! ```

pub(crate) mod common;
mod dimacs;
#[cfg(feature = "eda")]
mod models;
#[cfg(feature = "eda")]
mod netlist;
mod opb;
mod proof;
mod trace;

pub use common::{CostFile, CostFormat, Input, OutputFile, name_bytes};
pub use dimacs::{CnfFile, CnfHeader, CnfReader, CnfWriter, Projection, Statement, read_cnf, read_projected};
pub use proof::{ProofFormat, ProofWriter};
pub use trace::start_trace;
#[cfg(feature = "eda")]
pub use {models::OnCube, netlist::*};

use crate::api::Session;
use crate::base::Result;

/// Reads WCNF, OPB or CNF into a new session, with the costs in objective 0. After an error the session holds
/// the part of the file before the error.
pub fn read_costs(mut input: Input<'_>, session: &mut Session) -> Result<CostFile> {
    input.skip_space()?;
    if opb::is_next(&mut input)? {
        input.read_with(|input| opb::read(input, session))
    } else {
        dimacs::read_costs(input, session)
    }
}
