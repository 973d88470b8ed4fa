//! The state that all methods share while one objective is minimised: the bounds, the best model and the time slice.
//!
//! Methods search and count their work through `Problem`, which returns an `Err` when the slice must end.

use super::OnImprovement;
use super::objective::Objective;
use super::sharing::ThreadRole;
use crate::base::{Buffer, Halt, Stop};
use crate::engine::{Hooks, Literal, Oracle, Outcome};
use crate::reason::propagator::Theory;

/// Why a method must return to the scheduler.
pub(super) enum SliceEnd {
    /// The slice's ticks are used up, or the bounds have met. This is not a stop: the call goes on.
    Yield,
    Halted(Halt),
}

impl<E: Into<Halt>> From<E> for SliceEnd {
    fn from(cause: E) -> SliceEnd {
        SliceEnd::Halted(cause.into())
    }
}

/// The ticks between two exchanges of bounds with the other threads.
const SHARING_INTERVAL: u64 = 10_000;

pub(super) type SliceResult<T = ()> = Result<T, SliceEnd>;

/// The memory of a finished problem's `terms` and `best`, for the next one.
pub(super) type Spare = (Buffer<(Literal, u64)>, Buffer<bool>);

pub(super) struct Problem<'a> {
    pub oracle: &'a mut Oracle,
    theory: Theory<'a>,
    pub objective: &'a Objective,
    on_improvement: &'a mut OnImprovement<'a>,
    /// The assumptions of the user's call.
    pub base: &'a [Literal],
    /// The selector of the clauses that cut off models that cost `upper` or more. Every solve assumes it.
    pub improving: Literal,
    /// A model costs `offset` plus the weights of the terms whose literals are true.
    pub terms: Buffer<(Literal, u64)>,
    pub offset: i128,
    /// No model costs less than `lower`, and the model `best` costs `upper`. Both bounds exclude `offset`.
    pub lower: u64,
    pub upper: u64,
    pub best: Buffer<bool>,
    /// The count of searches when it was found.
    best_found_in: u64,
    slice_end: u64,
    pub role: ThreadRole<'a>,
    next_sharing: u64,
}

impl<'a> Problem<'a> {
    /// Starts from the engine's model, which satisfies `base`.
    pub fn new(
        (oracle, theory): (&'a mut Oracle, Theory<'a>),
        objective: &'a Objective,
        base: &'a [Literal],
        on_improvement: &'a mut OnImprovement<'a>,
        role: ThreadRole<'a>,
        (mut terms, best): Spare,
    ) -> Self {
        let (offset, improving) = (objective.normalise(oracle, &mut terms), oracle.new_auxiliary());
        let mut problem = Problem {
            oracle,
            theory,
            objective,
            on_improvement,
            base,
            improving,
            terms,
            offset,
            lower: 0,
            upper: 0,
            best,
            best_found_in: 0,
            slice_end: 0,
            role,
            next_sharing: 0,
        };
        problem.keep_model(problem.model_cost());
        problem
    }

    /// Leaves the best model in the engine.
    pub fn finish(self) -> Spare {
        if self.best_found_in != self.oracle.searches() {
            self.oracle.restore_model(&self.best);
        }
        self.oracle.retire_selector(self.improving);
        (self.terms, self.best)
    }

    pub fn ticks(&self) -> u64 {
        self.oracle.statistics().ticks
    }

    pub fn gap(&self) -> u64 {
        self.upper - self.lower
    }

    pub fn start_slice(&mut self, ticks: u64) {
        self.slice_end = self.ticks().saturating_add(ticks);
    }

    /// Counts work done outside the engine. Fails on a stop, at the end of the slice, or once the bounds have met.
    pub fn spend(&mut self, ticks: u64) -> SliceResult {
        self.oracle.meter().charge(ticks);
        if self.ticks() >= self.next_sharing {
            self.share_bounds();
        }
        if self.gap() == 0 {
            return Err(SliceEnd::Yield);
        }
        match self.oracle.meter().poll() {
            Some(stop) => Err(stop.into()),
            None if self.ticks() >= self.slice_end => Err(SliceEnd::Yield),
            None => Ok(()),
        }
    }

    /// Exchanges bounds with the other threads. Only helpers adopt the upper bound, since they return no model.
    fn share_bounds(&mut self) {
        self.next_sharing = self.ticks() + SHARING_INTERVAL;
        if let Some(shared) = self.role.shared {
            let [lower, upper] = [self.lower, self.upper].map(|bound| self.offset + i128::from(bound));
            let (lower, upper) = shared.publish(lower, upper, &self.best);
            if self.role.number > 0 {
                self.upper = (upper - self.offset) as u64;
            }
            self.raise_lower((lower - self.offset) as u64);
        }
    }

    /// Lets the caller's thread adopt a helper's better model. This replaces the engine's model, so call it only
    /// between slices.
    pub fn adopt_shared_model(&mut self) {
        self.share_bounds();
        if let Some(shared) = self.role.shared.filter(|_| self.role.number == 0)
            && let best = shared.best()
            && best.upper < Some(self.offset + i128::from(self.upper))
        {
            self.oracle.restore_model(&best.model);
            drop(best);
            self.update_best();
        }
    }

    /// Records a bound that holds for all models cheaper than the best.
    pub fn raise_lower(&mut self, bound: u64) {
        self.lower = self.lower.max(bound.min(self.upper));
    }

    fn model_cost(&self) -> u64 {
        (self.objective.cost(self.oracle) - self.offset) as u64
    }

    /// Keeps the engine's model if it is the cheapest so far.
    pub fn update_best(&mut self) {
        let cost = self.model_cost();
        if cost < self.upper {
            self.keep_model(cost);
        }
    }

    fn keep_model(&mut self, cost: u64) {
        self.upper = cost;
        // Another thread's engine has eliminated other variables.
        self.oracle.save_model(&mut self.best, self.role.shared.is_some());
        self.best_found_in = self.oracle.searches();
        self.share_bounds();
        (self.on_improvement)(
            self.oracle,
            self.offset + i128::from(cost),
            self.offset + i128::from(self.lower),
        );
    }

    pub fn assume_base(&mut self) {
        self.base.iter().chain([&self.improving]).for_each(|&literal| self.oracle.assume(literal));
    }

    /// Solves under `base`, `improving` and `assumptions`. Returns whether there is a model, or `None` if the conflicts
    /// or the slice ran out, or the hooks gave up.
    pub fn solve(
        &mut self,
        assumptions: impl IntoIterator<Item = Literal>,
        conflicts: u64,
        hooks: Option<&mut dyn Hooks>,
    ) -> SliceResult<Option<bool>> {
        self.spend(1)?;
        self.assume_base();
        let ticks = self.slice_end - self.ticks();
        let oracle = &mut *self.oracle;
        let count = assumptions.into_iter().map(|literal| oracle.assume(literal)).count();
        oracle.meter().charge(count as u64 / 8);
        match self.theory.search(hooks, |hooks| oracle.solve_within(conflicts, ticks, hooks))? {
            Some(Outcome::Sat) => Ok(Some(true)),
            Some(Outcome::Unsat) => Ok(Some(false)),
            Some(Outcome::Stopped(Stop::Declared)) if !self.theory.has_declared() => Ok(None),
            None => Ok(None),
            Some(Outcome::Stopped(stop)) => Err(stop.into()),
        }
    }
}
