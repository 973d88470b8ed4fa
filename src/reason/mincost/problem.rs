//! One objective being minimised: the bounds and the best model that all methods share, and their way to search.

use super::Improvement;
use super::objective::{Normalised, Objective};
use super::sharing::Role;
use crate::api::Solver;
use crate::base::error::Error;
use crate::base::limits::Stop;
use crate::base::memory::Buffer;
use crate::engine::{Engine, Hooks, Literal, Outcome};

/// Why a method hands control back.
pub(super) enum Halt {
    /// Its turn is over, or it has proved the optimum.
    Yield,
    Stop(Stop),
    Error(Error),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

/// How often a thread compares its bounds with the others'.
const TICKS_BETWEEN_LOOKS: u64 = 10_000;

pub(super) type Flow<T = ()> = Result<T, Halt>;

pub(super) struct Problem<'a> {
    solver: &'a mut Solver,
    objective: &'a Objective,
    priority: usize,
    on_improvement: &'a mut dyn FnMut(&Improvement<'_>),
    /// The call's own assumptions.
    pub base: &'a [Literal],
    /// The selector of clauses that only the models cheaper than `upper` need to satisfy.
    pub better: Literal,
    pub terms: Buffer<(Literal, u64)>,
    pub offset: i128,
    /// Without the offset. No model costs less than `lower`, and `best` costs `upper`.
    pub lower: u64,
    pub upper: u64,
    pub best: Buffer<bool>,
    turn_ends: u64,
    pub role: Role<'a>,
    next_look: u64,
}

impl<'a> Problem<'a> {
    /// Starts from the engine's model, which satisfies `base`.
    pub fn new(
        solver: &'a mut Solver,
        (objective, priority): (&'a Objective, usize),
        base: &'a [Literal],
        on_improvement: &'a mut dyn FnMut(&Improvement<'_>),
        role: Role<'a>,
    ) -> Self {
        let Normalised { terms, offset } = objective.normalised(&solver.engine);
        let (better, best) = (solver.engine.new_selector(), Buffer::new());
        let mut problem = Problem {
            solver,
            objective,
            priority,
            on_improvement,
            base,
            better,
            terms,
            offset,
            lower: 0,
            upper: 0,
            best,
            turn_ends: 0,
            role,
            next_look: 0,
        };
        problem.keep_model(problem.model_cost());
        problem
    }

    /// Leaves the best model in the engine.
    pub fn finish(self) {
        self.solver.engine.restore_model(&self.best);
        self.solver.engine.retire_selector(self.better);
    }

    pub fn engine(&self) -> &Engine {
        &self.solver.engine
    }

    pub fn engine_mut(&mut self) -> &mut Engine {
        &mut self.solver.engine
    }

    pub fn ticks(&self) -> u64 {
        self.engine().statistics().ticks
    }

    pub fn gap(&self) -> u64 {
        self.upper - self.lower
    }

    pub fn start_turn(&mut self, ticks: u64) {
        self.turn_ends = self.ticks().saturating_add(ticks);
    }

    /// Charges for work outside the engine, and halts if it is time to.
    pub fn spend(&mut self, ticks: u64) -> Flow {
        self.engine_mut().charge(ticks);
        if self.ticks() >= self.next_look {
            self.share_bounds();
        }
        if self.gap() == 0 {
            return Err(Halt::Yield);
        }
        match self.engine_mut().poll() {
            Some(stop) => Err(Halt::Stop(stop)),
            None if self.ticks() >= self.turn_ends => Err(Halt::Yield),
            None => Ok(()),
        }
    }

    /// A helper needs no model behind its upper bound, and so takes that over too.
    fn share_bounds(&mut self) {
        self.next_look = self.ticks() + TICKS_BETWEEN_LOOKS;
        if let Some(shared) = self.role.shared {
            let [lower, upper] = [self.lower, self.upper].map(|bound| self.offset + i128::from(bound));
            let (lower, upper) = shared.publish(lower, upper, &self.best);
            if self.role.number > 0 {
                self.upper = (upper - self.offset) as u64;
            }
            self.raise_lower((lower - self.offset) as u64);
        }
    }

    /// Between two turns, where it may replace the engine's model, the caller's thread takes over a better one.
    pub fn catch_up(&mut self) {
        self.share_bounds();
        if let Some(shared) = self.role.shared.filter(|_| self.role.number == 0)
            && let best = shared.best()
            && best.upper < Some(self.offset + i128::from(self.upper))
        {
            self.solver.engine.restore_model(&best.model);
            drop(best);
            self.note_model();
        }
    }

    /// Records a bound that holds for all models cheaper than the best.
    pub fn raise_lower(&mut self, bound: u64) {
        self.lower = self.lower.max(bound.min(self.upper));
    }

    fn model_cost(&self) -> u64 {
        (self.objective.cost(self.engine()) - self.offset) as u64
    }

    /// Keeps the engine's model if it is the cheapest so far.
    pub fn note_model(&mut self) {
        let cost = self.model_cost();
        if cost < self.upper {
            self.keep_model(cost);
        }
    }

    fn keep_model(&mut self, cost: u64) {
        self.upper = cost;
        self.solver.engine.save_model(&mut self.best);
        self.share_bounds();
        (self.on_improvement)(&Improvement {
            objective: self.priority,
            cost: self.offset + i128::from(cost),
            lower_bound: self.offset + i128::from(self.lower),
            model: self.solver.stored_model(),
        });
    }

    pub fn assume_base(&mut self) {
        self.base.iter().chain([&self.better]).for_each(|&literal| self.solver.engine.assume(literal));
    }

    /// Whether a model that may be better satisfies `assumptions`, or `None` if `conflicts` do not tell.
    pub fn solve(
        &mut self,
        assumptions: impl IntoIterator<Item = Literal>,
        conflicts: u64,
        hooks: Option<&mut dyn Hooks>,
    ) -> Flow<Option<bool>> {
        self.spend(1)?;
        self.assume_base();
        let ticks = self.turn_ends - self.ticks();
        let engine = self.engine_mut();
        let count = assumptions.into_iter().map(|literal| engine.assume(literal)).count();
        engine.charge(count as u64 / 8);
        match engine.solve_within(conflicts, ticks, hooks).map_err(Halt::Error)? {
            Some(Outcome::Sat) => Ok(Some(true)),
            Some(Outcome::Unsat) => Ok(Some(false)),
            None | Some(Outcome::Stopped(Stop::Declared)) => Ok(None),
            Some(Outcome::Stopped(stop)) => Err(Halt::Stop(stop)),
        }
    }
}
