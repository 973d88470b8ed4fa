//! Minimal unsatisfiable cores. The engine sees a group or a tracked clause as one more assumption, so one algorithm
//! serves all three. `deletion` solves without each member of the core in turn, and `rotation` saves many of those
//! solves.

mod deletion;
mod rotation;

use self::deletion::{Deletion, Fixing};
use crate::api::{Answer, Solver};
use crate::base::error::{Error, Result};
use crate::base::lit::Lit;
use crate::engine::{Outcome, Statistics};

/// The result of [`Solver::into_minimal_core`], which consumes the solver.
pub struct Conclusion {
    solver: Solver,
    outcome: Outcome,
}

impl Conclusion {
    /// The answer, as [`Solver::minimal_core`] gives it.
    pub fn answer(&self) -> Answer<'_> {
        self.solver.answer(self.outcome)
    }

    /// What the solver did in all its life.
    pub fn statistics(&self) -> &Statistics {
        self.solver.statistics()
    }
}

impl Solver {
    /// Like [`Solver::solve`], and shrinks a core until it needs each of its assumptions, groups and tracked
    /// clauses. Afterwards the solver has the same models.
    ///
    /// The [limits](Solver::set_limits) bound the whole call. If it ends early but has a core, that is the answer,
    /// and [`Core::is_minimal`](crate::Core::is_minimal) is false.
    pub fn minimal_core(&mut self, assumptions: &[Lit]) -> Result<Answer<'_>> {
        let outcome = self.find_minimal_core(assumptions, Fixing::ByAssumption)?;
        Ok(self.answer(outcome))
    }

    /// Like [`Solver::minimal_core`], and faster on large cores, since it need not keep the solver's models.
    pub fn into_minimal_core(mut self, assumptions: &[Lit]) -> Result<Conclusion> {
        if self.engine.has_proof() {
            return Err(Error::WrongState("a solver that writes a proof cannot be used up; finish it first"));
        }
        let outcome = self.find_minimal_core(assumptions, Fixing::ByUnit)?;
        Ok(Conclusion { solver: self, outcome })
    }

    fn find_minimal_core(&mut self, assumptions: &[Lit], fixing: Fixing) -> Result<Outcome> {
        self.recorded_search("minimal-core", assumptions, |solver| {
            let mut minimal = false;
            let outcome = solver.answer_by(assumptions, |Solver { engine, .. }| {
                engine.under_assumptions(|engine, given| {
                    let outcome = engine.solve(None)?;
                    minimal = outcome == Outcome::Unsat && Deletion::new(engine, given, fixing).run()?;
                    Ok(outcome)
                })
            })?;
            solver.core.minimal = minimal;
            Ok(outcome)
        })
    }
}
