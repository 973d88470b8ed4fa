//! The cheapest model. Several methods take turns on the one engine, and share its clauses and their bounds.
//!
//! What they add either only defines new variables or lives in a group, so the solver keeps its models.

mod branch;
mod core_guided;
mod independent;
mod linear;
mod matrix;
mod objective;
mod portfolio;
mod problem;
mod reformulation;
mod sharing;
mod totalizer;
mod walk;

pub(crate) use matrix::Inequality;
pub use objective::Soft;
pub(crate) use objective::{Normalised, Objective, Objectives};

use self::problem::Problem;
use self::reformulation::Facts;
use crate::api::{Model, Solver};
use crate::base::error::Result;
use crate::base::limits::Stop;
use crate::base::memory::Buffer;
use crate::engine::Literal;

/// A model that is cheaper than all before it in one objective, and optimal in the more important ones.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Improvement<'a> {
    /// The number of the objective.
    pub objective: usize,
    /// What the model costs in it.
    pub cost: i128,
    /// No model costs less than this.
    pub lower_bound: i128,
    /// The model.
    pub model: Model<'a>,
}

/// The objectives of a session, and what minimising them has taught.
#[derive(Clone, Default)]
pub(crate) struct Optimizer {
    pub objectives: Objectives,
    pub inequalities: Buffer<Inequality>,
    facts: Buffer<Facts>,
}

impl Optimizer {
    /// Minimises one objective under `base`, starting from the engine's model and leaving the best one there.
    /// Returns the lower bound, and what stopped it short of the optimum.
    pub fn minimize(
        &mut self,
        solver: &mut Solver,
        priority: usize,
        base: &[Literal],
        on_improvement: &mut dyn FnMut(&Improvement<'_>),
    ) -> Result<(i128, Option<Stop>)> {
        self.facts.resize(self.objectives.levels.len(), Facts::default());
        let objective = &self.objectives.levels[priority];
        let (facts, inequalities) = (&mut self.facts[priority], &*self.inequalities);
        sharing::with_helpers(solver, (objective, inequalities), base, |solver, role| {
            let mut problem = Problem::new(solver, (objective, priority), base, on_improvement, role);
            let stop = portfolio::run(&mut problem, facts, inequalities, objective.size());
            let lower_bound = problem.offset + i128::from(problem.lower);
            problem.finish();
            Ok((lower_bound, stop?))
        })
    }
}
