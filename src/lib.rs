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
//! # Map of the crate
//!
//! Imports point down this list only.
//!
//! | Module | Job |
//! |---|---|
//! | `ffi` | the C ABI: `ipasir.h`, `ipamir.h` and `satcore.h` |
//! | `rustsat` | the solver traits of the `rustsat` crate, with the feature of that name |
//! | [`formats`] | formulas, circuits, proofs and other files, read and written |
//! | [`eda`] | model checking, equivalence checking, test patterns, true delay and decoders |
//! | `session` | [`Session`]: a solver with its circuit and objectives |
//! | `mincost` | the cheapest model: cores, branch and bound, linear bounds and local search |
//! | `allsat` | all models, as disjoint or prime cubes, and covers |
//! | `cores` | minimal cores: deletion and model rotation |
//! | `justify` | the frontier, and the decision heuristics on it |
//! | [`encode`] | circuits to clauses |
//! | [`circuit`] | the hashed gate graph, named netlists, simulation and unrolling |
//! | `solver` | [`Solver`], and the CDCL engine behind it |
//! | `options` | the one table of [`Options`] |
//! | `lit`, `error`, `memory` | [`Lit`], [`Error`], and growth that can fail |

mod api;
mod base;
pub mod check;
pub mod circuit;
#[cfg(feature = "eda")]
pub mod eda;
mod engine;
#[cfg(feature = "capi")]
mod ffi;
pub mod formats;
mod reason;
#[cfg(feature = "rustsat")]
pub mod rustsat;
#[cfg(feature = "eda")]
pub mod shards;

pub use api::{
    Answer, Bounds, Core, Cubes, Enumeration, EnumerationSettings, Group, Model, Next, Optimum, Session,
    Solver, Status,
};
pub use base::error::{Cause, Diagnostic, Error, Result};
pub use base::limits::{Halt, Interrupter, Limits, Stop};
pub use base::lit::Lit;
#[doc(hidden)]
pub use base::memory::allocation_may_fail;
pub use base::options::{OptionInfo, Options};
#[doc(inline)]
pub use circuit::encode;
pub use engine::{ProofSink, ProofStep, Statistics, StepKind};
pub use reason::allsat::{Count, Cover, CoverSettings, CoverStatus, CubeKind, Lifting, Tally, Term};
pub use reason::cores::Conclusion;
pub use reason::justify::{Decide, FrontierCallbacks, FrontierContext};
pub use reason::mincost::{Improvement, Soft};
pub use reason::{Chain, Context, Decision, Propagator};

/// Runs the Rust examples of the manual as doctests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/library/solving.md")]
#[doc = include_str!("../docs/library/justification.md")]
#[doc = include_str!("../docs/library/mincost.md")]
#[doc = include_str!("../docs/library/allsat.md")]
#[cfg_attr(feature = "eda", doc = include_str!("../docs/library/circuits.md"))]
#[cfg_attr(feature = "rustsat", doc = include_str!("../docs/library/compatibility.md"))]
struct Manual;
