//! Circuits to clauses.
//!
//! ```
//! use satcore::circuit::Graph;
//! use satcore::encode::{Encoder, Method, Polarity};
//! use satcore::{Solver, Status};
//!
//! let mut graph = Graph::new();
//! let (a, b) = (graph.input()?, graph.input()?);
//! let (differ, both) = (graph.xor(a, b)?, graph.and(a, b)?);
//!
//! let (mut encoder, mut solver) = (Encoder::new(Method::Mapped), Solver::new());
//! encoder.assert_any(&graph, &[differ], &mut solver)?;
//! let literal = encoder.encode(&graph, both, Polarity::Positive, &mut solver)?;
//! assert_eq!(solver.solve(&[literal])?.status(), Status::Unsat);
//! # Ok::<(), satcore::Error>(())
//! ```

// The unit of work is a *half*: a node, read as "its literal implies it". The two halves of a gate are the
// gate and its negation. `definitions` gives each half clauses over lower halves, `renaming` picks the halves
// that get a literal, and `expansion` multiplies the others out. `mapping` finds better definitions.

mod definitions;
mod encoder;
mod expansion;
mod mapping;
mod method;
mod renaming;
mod sink;

pub use encoder::Encoder;
pub use method::{Method, Polarity};
pub use sink::ClauseSink;
