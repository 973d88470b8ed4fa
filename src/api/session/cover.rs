//! The session's method that expresses a literal as a sum of products over chosen variables.

use super::Session;
use crate::base::{Lit, Result};
use crate::engine::Outcome;
use crate::reason::allsat::{Cover, CoverSettings, CoverStatus, Enlargement};

impl Session {
    /// Finds cubes over `variables`, whose signs are ignored, that cover the on-set of `target` and miss its
    /// off-set: the values that the variables have in the models under `assumptions` where it is true, and false.
    /// Values that no model has are don't-cares. No cube can lose a term.
    ///
    /// Like a solve, it uses up assumed nodes and temporary clauses, and the [limits](crate::Solver::set_limits)
    /// bound the whole call. Afterwards the solver has the same models, and no last model or core.
    ///
    /// ```
    /// use satcore::{CoverSettings, CoverStatus, Session, Term, lits};
    ///
    /// let mut session = Session::new();
    /// for clause in [lits![-3, 1, 2], lits![-3, -1, -2], lits![3, -1, 2], lits![3, 1, -2]] {
    ///     session.add_clause(&clause)?;
    /// }
    /// let [a, b, differ] = lits![1, 2, 3];
    /// let cover = session.cover(differ, &[a, b], &[], &CoverSettings::default())?;
    /// assert_eq!(cover.status, CoverStatus::Complete);
    /// assert_eq!(cover.xors.len(), 1);
    /// assert_eq!(cover.cubes, [[Term::Xor { index: 0, negated: false }]]);
    /// # Ok::<(), satcore::Error>(())
    /// ```
    pub fn cover(
        &mut self,
        target: Lit,
        variables: &[Lit],
        assumptions: &[Lit],
        settings: &CoverSettings,
    ) -> Result<Cover> {
        self.solver.change(|solver| {
            solver.engine().check_names(&[target])?;
            solver.engine().check_names(variables)?;
            let mut cover = Cover { status: CoverStatus::Complete, xors: Vec::new(), cubes: Vec::new() };
            let outcome = solver.answer_by(assumptions, |solver| {
                cover = Enlargement::new(solver.oracle(), target, variables, *settings).run()?;
                Ok(if let CoverStatus::Stopped(stop) = cover.status {
                    Outcome::Stopped(stop)
                } else {
                    Outcome::Sat
                })
            })?;
            if outcome == Outcome::Sat {
                solver.forget_answer();
            }
            Ok(cover)
        })
    }
}
