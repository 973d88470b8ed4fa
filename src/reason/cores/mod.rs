//! Minimal cores. To the engine a group or a tracked clause is one more assumption, so one algorithm serves all.
//!
//! `deletion` solves without each member of the core in turn, and `rotation` saves it many of those solves.

mod deletion;
mod rotation;

use self::deletion::Deletion;
pub(crate) use self::deletion::Fixing;
use crate::base::Result;
use crate::engine::{Oracle, Outcome};

/// Solves under the assumptions made so far, and shrinks the core if there is one. Also returns whether that is
/// minimal.
pub(crate) fn minimize_core(oracle: &mut Oracle, fixing: Fixing) -> Result<(Outcome, bool)> {
    oracle.with_assumptions(|oracle, given| {
        let outcome = oracle.solve(None)?;
        Ok((outcome, outcome == Outcome::Unsat && Deletion::new(oracle, given, fixing).run()?))
    })
}
