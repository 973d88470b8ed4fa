//! An incremental SAT solver for verification and EDA tools.
//!
//! ```
//! use satcore::{Answer, Solver, lits};
//!
//! let mut solver = Solver::new();
//! solver.add_clause(&lits![1, 2])?;
//! solver.add_clause(&lits![-1, 2])?;
//! match solver.solve(&lits![-2, 3])? {
//!     Answer::Unsat(core) => assert_eq!(core.assumptions(), lits![-2]),
//!     _ => unreachable!("2 follows from the clauses"),
//! }
//! # Ok::<(), satcore::Error>(())
//! ```
//!
//! # Where to start
//!
//! [`Solver`] takes clauses of [`Lit`]s and gives an [`Answer`]: a [`Model`], a [`Core`], or the [`Stop`] that ended
//! the call early. A [`Session`] is a solver with a circuit, and adds justification, MinCost and enumeration. The
//! modules hold the types that one job needs.
//!
//! | To | See |
//! |---|---|
//! | limit, interrupt and watch a call | [`Limits`], [`Options`], [`control`] |
//! | retract clauses, and explain UNSAT | [`cores`], [`proof`], [`check`] |
//! | take part in the search | [`propagator`], [`justify`] |
//! | find the cheapest model, or all models | [`mincost`], [`allsat`] |
//! | build circuits, and turn them into clauses | [`circuit`], [`encode`] |
//! | read and write files | [`formats`], [`errors`] |
//! | run jobs on circuits, with the feature `eda` | `eda`, `shards` |
//!
//! `docs/architecture.md` explains the source.

#![cfg_attr(test, allow(dead_code, unused_imports, reason = "the unit tests leave `ffi` out"))]

mod api;
mod base;
pub mod check;
pub mod circuit;
#[cfg(feature = "eda")]
pub mod eda;
mod engine;
// The exports would keep all of the crate alive in its unit tests, and so have it compiled twice.
#[cfg(all(feature = "capi", not(test)))]
mod ffi;
pub mod formats;
mod reason;
#[cfg(feature = "rustsat")]
pub mod rustsat;
#[cfg(feature = "eda")]
pub mod shards;

pub use crate::api::{Answer, Core, Model, Session, Solver, Status};
#[doc(hidden)]
pub use crate::base::allocation_may_fail;
pub use crate::base::{Error, Limits, Lit, Options, Result, Stop};
#[doc(inline)]
pub use crate::circuit::encode;
// The names of these modules can be imported from the root too. They are listed only in their modules.
#[doc(hidden)]
pub use crate::{
    allsat::*, control::*, cores::*, errors::*, justify::*, mincost::*, proof::*, propagator::*,
};

/// All models, as cubes: [`Session::cubes`], [`Session::start_enumeration`] and [`Session::cover`].
pub mod allsat {
    pub use crate::api::{Cubes, Enumeration, EnumerationSettings, Next};
    pub use crate::reason::allsat::{
        Count, Cover, CoverSettings, CoverStatus, CubeKind, Lifting, Tally, Term,
    };
}

/// Stopping a call from outside, and seeing what the solver has done and how it is set.
pub mod control {
    pub use crate::base::{Halt, Interrupter, OptionInfo};
    pub use crate::engine::Statistics;
}

/// Groups of clauses, which [`Solver::new_group`] makes and a [`Core`] names, and minimal cores.
pub mod cores {
    pub use crate::api::{Conclusion, Group};
}

/// The file, the line and the cause of an [`Error`] about a file.
pub mod errors {
    pub use crate::base::{Cause, Diagnostic};
}

/// Search that knows the circuit, and ends with a partial model: [`Session::justify`] and [`Session::justify_with`].
pub mod justify {
    pub use crate::reason::justify::{Decide, FrontierCallbacks, FrontierContext};
}

/// The cheapest model: [`Session::set_cost`], [`Session::add_soft_clause`] and [`Session::minimize`].
pub mod mincost {
    pub use crate::api::{Bounds, Improvement, Optimum};
    pub use crate::reason::mincost::Soft;
}

/// Receiving a proof step by step, from [`Solver::start_proof`]. [`formats::ProofWriter`] writes one to a file.
pub mod proof {
    pub use crate::engine::{ProofSink, ProofStep, StepKind};
}

/// A theory or a heuristic of one's own inside the search: [`Solver::solve_with`].
pub mod propagator {
    pub use crate::api::WithPropagator;
    pub use crate::reason::propagator::{Chain, Context, Decision, Propagator};
}

/// Runs the Rust examples of the manual as doctests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/library/tutorial.md")]
#[doc = include_str!("../docs/library/c-api.md")]
#[doc = include_str!("../docs/library/solving.md")]
#[doc = include_str!("../docs/library/justification.md")]
#[doc = include_str!("../docs/library/mincost.md")]
#[doc = include_str!("../docs/library/allsat.md")]
#[cfg_attr(feature = "eda", doc = include_str!("../docs/library/circuits.md"))]
#[cfg_attr(feature = "rustsat", doc = include_str!("../docs/library/compatibility.md"))]
struct Manual;
