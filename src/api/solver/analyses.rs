//! The solver's calls that make many searches: minimal cores, and splitting into cubes.

use super::{Answer, Solver};
use crate::base::{Buffer, Error, Lit, Result, to_vec};
use crate::engine::{Literal, Outcome, Statistics};
use crate::reason::cores::{Fixing, minimize_core};
use crate::reason::lookahead::split;

/// The last answer of a solver that [`Solver::into_minimal_core`] has used up.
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
    /// The greatest `count` of [`Solver::split`].
    pub const MOST_CUBES: usize = 1 << 20;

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
        if self.oracle.has_proof() {
            return Err(Error::WrongState("a solver that writes a proof cannot be used up; finish it first"));
        }
        let outcome = self.find_minimal_core(assumptions, Fixing::ByUnit)?;
        Ok(Conclusion { solver: self, outcome })
    }

    fn find_minimal_core(&mut self, assumptions: &[Lit], fixing: Fixing) -> Result<Outcome> {
        self.recorded_search("minimal-core", assumptions, |solver| {
            let mut is_minimal = false;
            let outcome = solver.answer_by(assumptions, |solver| {
                minimize_core(&mut solver.oracle, fixing).map(|(outcome, minimal)| {
                    is_minimal = minimal;
                    outcome
                })
            })?;
            solver.core_is_minimal = is_minimal;
            Ok(outcome)
        })
    }

    /// Cuts the models into at most `count` disjoint cubes of similar difficulty, over `variables` or else over all.
    ///
    /// Every model of the permanent clauses lies in exactly one cube. There is at least one cube, and there are fewer
    /// than `count` if no variable is left or a [limit](Solver::set_limits) is reached. The last answer is dropped.
    pub fn split(&mut self, variables: Option<&[Lit]>, count: usize) -> Result<Vec<Vec<Lit>>> {
        if !(1..=Solver::MOST_CUBES).contains(&count) {
            let most = Solver::MOST_CUBES;
            return Err(Error::InvalidArgument(format!("cannot make {count} cubes: expected 1 to {most}")));
        }
        self.change(|Solver { oracle, last, limits, .. }| {
            *last = None;
            oracle.restore_all();
            oracle.meter().start_call(*limits);
            let all = if variables.is_none() { oracle.names() } else { Buffer::new() };
            let candidates = variables.unwrap_or(&all).iter().filter_map(|&lit| oracle.find(lit)).collect();
            let cubes = split(oracle, candidates, count);
            let named =
                |cube: &Buffer<Literal>| to_vec(cube.iter().filter_map(|&literal| oracle.name(literal)));
            Ok(to_vec(cubes.iter().map(named)))
        })
    }
}
