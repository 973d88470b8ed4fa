//! Checks models, cores, LRAT proofs and recorded traces without trusting the solver, and replays traces.
//!
//! The checkers have their own parsers and share no logic with the engine. Where one needs a search, it asks a solver
//! for a model or an LRAT proof, and verifies that. A false claim gives [`Verdict::Wrong`], and a file that cannot be
//! read gives an error.
//!
//! ```
//! use satcore::check::{self, Formula, Verdict};
//! use satcore::formats::Input;
//!
//! let formula = Formula::read(Input::new("f.cnf", &b"p cnf 2 2\n1 2 0\n-1 0\n"[..])?)?;
//! assert_eq!(check::model(&formula, Input::new("good", &b"v -1 2 0\n"[..])?)?, Verdict::Verified);
//! match check::model(&formula, Input::new("bad", &b"v 1 2 0\n"[..])?)? {
//!     Verdict::Wrong(why) => assert_eq!(why.message(), "the model does not satisfy clause 2"),
//!     _ => unreachable!(),
//! }
//! # Ok::<(), satcore::Error>(())
//! ```

mod audit;
mod certifier;
mod formula;
mod lines;
mod lrat;
mod replay;
mod trace;

pub use audit::{Audit, trace};
pub use formula::{Formula, core, model};
pub use lrat::proof;
pub use replay::{Replay, replay};

use crate::base::{Buffer, Cause, Diagnostic, Error, Lit, Map, Result, Stop, guard, sorted_set};

/// What a checker has found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every claim is true.
    Verified,
    /// A claim is false, or its evidence does not show it.
    Wrong(Diagnostic),
    /// Nothing is wrong, but the trace has claims that the checker cannot verify, such as an optimum.
    Incomplete,
    /// The check was stopped.
    Stopped(Stop),
}

/// Why a check ended early.
enum Rejection {
    Wrong(Diagnostic),
    Stopped(Stop),
    Failed(Error),
}

impl From<Error> for Rejection {
    fn from(error: Error) -> Rejection {
        if let Error::Stopped(stop) = error { Rejection::Stopped(stop) } else { Rejection::Failed(error) }
    }
}

fn wrong(message: impl std::fmt::Display) -> Rejection {
    Rejection::Wrong(Diagnostic::new(Cause::Malformed, message))
}

fn verdict_of(check: impl FnOnce() -> Result<(), Rejection>) -> Result<Verdict> {
    guard(|| match check() {
        Ok(()) => Ok(Verdict::Verified),
        Err(Rejection::Wrong(why)) => Ok(Verdict::Wrong(why)),
        Err(Rejection::Stopped(stop)) => Ok(Verdict::Stopped(stop)),
        Err(Rejection::Failed(error)) => Err(error),
    })
}

/// The checkers keep literals as plain DIMACS numbers.
type Clause = Buffer<i64>;
type LiteralSet = Map<i64, ()>;

fn set_of(literals: impl IntoIterator<Item = i64>) -> LiteralSet {
    let mut set = LiteralSet::default();
    literals.into_iter().for_each(|literal| _ = set.insert(literal, ()));
    set
}

/// The literals sorted and without repeats, so that equal clauses compare equal.
fn normalized(literals: &[i64]) -> Clause {
    sorted_set(literals.iter().copied())
}

fn to_lit(literal: i64) -> Result<Lit> {
    Lit::new(literal.try_into().map_err(|_| Error::InvalidLiteral(literal))?)
}

fn to_lits(literals: &[i64]) -> Result<Buffer<Lit>> {
    literals.iter().copied().map(to_lit).collect()
}
