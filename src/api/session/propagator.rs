//! Lets a propagator take part in a call that justifies, minimises or enumerates.

use std::ops::ControlFlow;

use super::{Enumeration, Improvement, Next, Optimum, Session};
use crate::api::solver::Answer;
use crate::base::{Lit, Result, Stop};
use crate::reason::justify::{Decide, FrontierCallbacks};
use crate::reason::propagator::Propagator;

/// One call of a [`Session`], in which a propagator takes part as it does in
/// [`Solver::solve_with`](crate::Solver::solve_with). Each method is like the session's of the same name.
///
/// The call runs on one thread. It may make many searches, and backtracks the propagator to level 0 between them.
#[must_use = "it does nothing until a call is made"]
pub struct WithPropagator<'s, 'p> {
    session: &'s mut Session,
    propagator: Option<&'p mut dyn Propagator>,
}

impl Session {
    /// Prepares one call in which `propagator` takes part.
    pub fn with_propagator<'p>(&mut self, propagator: &'p mut dyn Propagator) -> WithPropagator<'_, 'p> {
        self.with_optional(Some(propagator))
    }

    pub(crate) fn with_optional<'p>(
        &mut self,
        propagator: Option<&'p mut dyn Propagator>,
    ) -> WithPropagator<'_, 'p> {
        WithPropagator { session: self, propagator }
    }
}

impl<'s> WithPropagator<'s, '_> {
    /// The values of all observed variables count as part of the goal, so the partial model justifies them too.
    pub fn justify(self, assumptions: &[Lit], heuristic: Decide) -> Result<Answer<'s>> {
        self.session.run_justifier(assumptions, heuristic, None, self.propagator)
    }

    /// The propagator is asked for a decision after the callbacks, and may overrule them.
    pub fn justify_with(
        self,
        assumptions: &[Lit],
        heuristic: Decide,
        callbacks: &mut dyn FrontierCallbacks,
    ) -> Result<Answer<'s>> {
        self.session.run_justifier(assumptions, heuristic, Some(callbacks), self.propagator)
    }

    /// Finds the cheapest of the models that the propagator accepts.
    pub fn minimize(self, assumptions: &[Lit]) -> Result<Optimum<'s>> {
        self.minimize_with(assumptions, &mut |_| {})
    }

    /// The propagator has accepted each model that `on_improvement` is told of.
    pub fn minimize_with(
        self,
        assumptions: &[Lit],
        on_improvement: &mut dyn FnMut(&Improvement<'_>),
    ) -> Result<Optimum<'s>> {
        self.session.run_optimizer(assumptions, on_improvement, self.propagator)
    }

    /// The propagator accepts a model for every completion of the cube.
    pub fn next_cube(self, enumeration: Enumeration) -> Result<Next<'s>> {
        self.session.find_cube(enumeration, self.propagator)
    }

    /// Hands over the cubes of [`WithPropagator::next_cube`].
    pub fn for_each_cube(
        self,
        enumeration: Enumeration,
        mut visit: impl FnMut(&[Lit]) -> ControlFlow<()>,
    ) -> Result<Option<Stop>> {
        self.session.visit_cubes(enumeration, Some(&mut visit), self.propagator)
    }

    /// Counts the models that the propagator accepts.
    pub fn count_models(self, enumeration: Enumeration) -> Result<Option<Stop>> {
        self.session.visit_cubes(enumeration, None, self.propagator)
    }
}
