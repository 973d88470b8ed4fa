//! Files: one module for each format, over one shared [`Input`] and one shared [`OutputFile`].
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
mod costs;
mod dimacs;
#[cfg(feature = "eda")]
mod netlist;
mod opb;
mod proof;
mod trace;

pub use common::{Input, OutputFile, name_bytes};
pub use costs::{CostFile, CostFormat, read_costs};
pub use dimacs::projection::{Projection, read_projected};
pub use dimacs::writer::CnfWriter;
pub use dimacs::{CnfHeader, CnfReader, Statement};
#[cfg(feature = "eda")]
pub use netlist::*;
pub use proof::{ProofFormat, ProofWriter};
pub use trace::start_trace;
