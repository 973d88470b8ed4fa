//! Turns gates into clauses, incrementally and for any solver or file.
//!
//! An [`Encoder`] gives its clauses to a [`ClauseSink`]. [`Method`] trades encoding time against the number of clauses.
//! A [`Session`](crate::Session) has an encoder built in.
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

// `plan` decides which gates get a variable, and writes the clauses. `mapping` offers it cuts in place of single gates.

mod encoder;
mod mapping;
mod method;
mod plan;
mod sink;

pub use encoder::Encoder;
pub use method::{Method, Polarity};
pub use sink::ClauseSink;
