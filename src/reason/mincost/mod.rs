//! MinCost SAT: finds the cheapest model. Four methods (`core_guided`, `linear`, `independent` and `local_search`) run
//! in alternating time slices on one engine, and share its learnt clauses, the bounds and the best model.
//!
//! Every clause that they add either defines a new variable or has a selector, so the formula keeps its models.

mod branch;
mod core_guided;
mod cuts;
mod independent;
mod linear;
mod local_search;
mod matrix;
mod objective;
mod portfolio;
mod problem;
mod reformulation;
mod sharing;
mod simplex;
mod totalizer;

pub use objective::Soft;
pub(crate) use objective::{Objective, Objectives};

use self::matrix::Inequality;
use self::portfolio::Memory;
use self::problem::{Problem, Spare};
use crate::base::{Buffer, Result, Stop};
use crate::engine::{Engine, Literal, Oracle};
use crate::reason::propagator::Theory;

/// Is told of each better model, which the engine then holds, with its cost and the lower bound.
pub(crate) type OnImprovement<'a> = dyn FnMut(&Engine, i128, i128) + 'a;

/// What a session keeps between minimisations: its linear constraints, and what earlier calls have found.
#[derive(Clone, Default)]
pub(crate) struct Optimizer {
    inequalities: Buffer<Inequality>,
    /// Indexed by objective.
    memories: Buffer<Memory>,
    spare: Spare,
}

impl Optimizer {
    /// Records that the weighted sum of `terms` is at least `bound`. The caller has added clauses that say so.
    pub fn add_inequality(
        &mut self,
        oracle: &mut Oracle,
        terms: Buffer<(Literal, i64)>,
        bound: i64,
        auxiliary: Buffer<Literal>,
    ) {
        terms.iter().for_each(|&(literal, _)| oracle.pin(literal));
        self.inequalities.push(Inequality { terms, bound, auxiliary });
    }

    /// Minimises one objective under the assumptions `base`. Starts from the engine's model and leaves the best model
    /// there. Returns the lower bound, and the stop if the optimum was not proved.
    pub fn minimize(
        &mut self,
        (oracle, theory): (&mut Oracle, &mut Theory<'_>),
        (objective, priority): (&Objective, usize),
        base: &[Literal],
        on_improvement: &mut OnImprovement<'_>,
    ) -> Result<(i128, Option<Stop>)> {
        self.memories.cover(priority + 1, Memory::default());
        let (memory, inequalities) = (&mut self.memories[priority], &*self.inequalities);
        let threads = if theory.is_present() { 1 } else { oracle.threads() };
        sharing::with_helper_threads((oracle, threads), (objective, inequalities), base, |oracle, role| {
            let mut problem = Problem::new(
                (oracle, theory.lend()),
                objective,
                base,
                on_improvement,
                role,
                std::mem::take(&mut self.spare),
            );
            let stop = portfolio::run(&mut problem, memory, inequalities);
            let lower_bound = problem.offset + i128::from(problem.lower);
            self.spare = problem.finish();
            Ok((lower_bound, stop?))
        })
    }
}
