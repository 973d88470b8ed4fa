//! Schedules the MinCost methods in rounds of time slices, measured in ticks. Each round is 1.5 times as long as the
//! last. A method gets a fraction of the full slice, which is larger if it leads or has just moved a bound. The
//! method that has proved the last call's optimum gets a head start.

use super::branch::branch_and_bound;
use super::core_guided::CoreGuided;
use super::independent::IndependentSets;
use super::linear::Linear;
use super::local_search::LocalSearch;
use super::matrix::{Inequality, Matrix};
use super::problem::{Problem, SliceEnd, SliceResult};
use super::sharing::ThreadRole;
use crate::base::{Halt, Result, Stop};

const LEAST_FRACTION: f64 = 1.0 / 32.0;
/// The last winner starts alone, for this many times the ticks that it needed, or for a turn.
const HEAD_START: u64 = 3;

/// In the order of the values of the option `mincost_method`, from 1.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Cores,
    IndependentSets,
    Linear,
    LocalSearch,
}

const METHODS: [Method; 4] = [Method::Cores, Method::IndependentSets, Method::Linear, Method::LocalSearch];

impl Method {
    /// Whether this thread runs the method. The caller's thread runs the core-guided search, because its cores are kept
    /// for later calls. Helpers beyond the third repeat that search or the local search with other seeds.
    fn runs_on(self, ThreadRole { number, helpers, .. }: ThreadRole<'_>) -> bool {
        let first_choice = match self {
            Method::Cores => 0,
            Method::Linear => 1,
            Method::LocalSearch => 2,
            Method::IndependentSets => 3,
        };
        if number > 3 { first_choice == number % 2 * 2 } else { first_choice.min(helpers) == number }
    }
}

/// What one objective's calls hand on to the next.
#[derive(Clone, Default)]
pub(super) struct Memory {
    core_guided: CoreGuided,
    /// The method that last raised the lower bound to the optimum, and the most ticks that this has lately taken.
    winner: Option<(Method, u64)>,
}

/// The state of each method. All but the first are built in their first slice, so an easy call never builds them.
struct Portfolio<'a> {
    core_guided: &'a mut CoreGuided,
    inequalities: &'a [Inequality],
    matrix: Option<Matrix>,
    sets: Option<IndependentSets>,
    linear: Option<Linear>,
    local: Option<LocalSearch>,
    /// The ticks that each method has spent, and the one that has last raised the lower bound.
    ticks: [u64; METHODS.len()],
    leader: Method,
}

/// Runs the methods until the bounds meet. Returns the stop if one comes first.
pub(super) fn run(
    problem: &mut Problem<'_>,
    Memory { core_guided, winner }: &mut Memory,
    inequalities: &[Inequality],
) -> Result<Option<Stop>> {
    if problem.gap() == 0 {
        return Ok(None);
    }
    let chosen =
        problem.oracle.options().mincost_method().checked_sub(1).map(|index| METHODS[index as usize]);
    let mut portfolio = Portfolio {
        core_guided,
        inequalities,
        matrix: None,
        sets: None,
        linear: None,
        local: None,
        ticks: Default::default(),
        leader: Method::Cores,
    };
    let result = portfolio.run_slices(problem, chosen, *winner);
    let (leader, ticks) = (portfolio.leader, portfolio.ticks[portfolio.leader as usize]);
    let earlier = winner.filter(|&(method, _)| method == leader).map_or(0, |(_, ticks)| ticks - ticks / 16);
    *winner = (problem.gap() == 0).then_some((leader, ticks.max(earlier)));
    problem.adopt_shared_model();
    portfolio.core_guided.finish(problem, result.is_err());
    portfolio.matrix.into_iter().for_each(|matrix| matrix.release(&mut *problem.oracle));
    match result {
        Ok(()) => Ok(None),
        Err(Halt::Stopped(stop)) => Ok(Some(stop).filter(|_| problem.gap() > 0)),
        Err(Halt::Failed(error)) => Err(error),
    }
}

impl Portfolio<'_> {
    fn run_slices(
        &mut self,
        problem: &mut Problem<'_>,
        chosen: Option<Method>,
        winner: Option<(Method, u64)>,
    ) -> Result<(), Halt> {
        self.core_guided.start(problem)?;
        let turn = problem.oracle.options().mincost_turn();
        if let Some((method, ticks)) =
            winner.filter(|&(method, _)| chosen.is_none() && method.runs_on(problem.role))
        {
            self.run_slice(method, problem, turn.max(HEAD_START * ticks))?;
        }
        let mut fractions = [
            (Method::Cores, 1.0),
            (Method::LocalSearch, 0.25),
            (Method::Linear, 0.5),
            (Method::IndependentSets, LEAST_FRACTION),
        ];
        for (method, fraction) in &mut fractions {
            *fraction = chosen.map_or(*fraction * f64::from(method.runs_on(problem.role)), |chosen| {
                f64::from(*method == chosen)
            });
        }
        let mut slice_ticks = turn as f64;
        loop {
            for (method, fraction) in fractions.iter_mut().filter(|(_, fraction)| *fraction > 0.0) {
                if problem.gap() == 0 {
                    return Ok(());
                }
                let before = (problem.upper, problem.lower, self.core_guided.reformulation.lower);
                let exhausted = self.run_slice(*method, problem, (slice_ticks * *fraction) as u64 + 1)?;
                problem.adopt_shared_model();
                let progress = before != (problem.upper, problem.lower, self.core_guided.reformulation.lower);
                *fraction = match self.leader_fraction(*method) {
                    _ if exhausted => 0.0,
                    _ if chosen.is_some() => 1.0,
                    Some(leading) => leading,
                    None if progress => 0.3,
                    None => (*fraction * 0.6).max(LEAST_FRACTION),
                };
            }
            // If every method has given up, fall back on the core-guided search, which is complete.
            if fractions.iter().all(|&(_, fraction)| fraction == 0.0) {
                fractions[0].1 = 1.0;
            }
            slice_ticks *= 1.5;
        }
    }

    /// Returns whether the method has given up for good.
    fn run_slice(&mut self, method: Method, problem: &mut Problem<'_>, ticks: u64) -> Result<bool, Halt> {
        let (start, lower) = (problem.ticks(), problem.lower);
        problem.start_slice(ticks);
        let end = self.run(method, problem);
        self.ticks[method as usize] += problem.ticks() - start;
        if problem.lower > lower {
            self.leader = method;
        }
        match end {
            Ok(()) => Ok(true),
            Err(SliceEnd::Yield) => Ok(false),
            Err(SliceEnd::Halted(halt)) => Err(halt),
        }
    }

    /// The fraction for a method whose own lower bound is the best or close to it, since it may finish the proof.
    fn leader_fraction(&self, method: Method) -> Option<f64> {
        let by_cores = self.core_guided.reformulation.lower;
        let (linear, unfinished) = self.linear.as_ref().map_or((0, false), Linear::progress);
        match method {
            Method::Cores => (by_cores >= linear).then_some(1.0),
            Method::Linear if linear > by_cores => Some(1.0),
            // The linear relaxation starts slowly, and further cuts may still put it ahead.
            Method::Linear if unfinished && linear as f64 >= 0.85 * by_cores as f64 => Some(1.0),
            Method::Linear => (linear == by_cores && linear > 0).then_some(0.5),
            _ => None,
        }
    }

    /// Runs a method for one slice. Returns `Ok` only if the method has given up for good.
    fn run(&mut self, method: Method, problem: &mut Problem<'_>) -> SliceResult {
        if method == Method::Cores {
            return self.core_guided.run(problem);
        }
        let counters = self.core_guided.reformulation.auxiliary();
        let matrix = get_or_build(&mut self.matrix, || Matrix::new(problem, self.inequalities, counters))?;
        match method {
            Method::LocalSearch => {
                get_or_build(&mut self.local, || LocalSearch::new(problem, matrix))?.run(problem, matrix)
            }
            Method::Linear => {
                get_or_build(&mut self.linear, || Linear::new(&mut *problem.oracle, matrix))?.run(problem)
            }
            _ => {
                let sets =
                    get_or_build(&mut self.sets, || IndependentSets::new(&mut *problem.oracle, matrix))?;
                branch_and_bound(problem, sets)?;
                Err(SliceEnd::Yield)
            }
        }
    }
}

fn get_or_build<T>(place: &mut Option<T>, make: impl FnOnce() -> Result<T, Stop>) -> SliceResult<&mut T> {
    match place {
        Some(made) => Ok(made),
        None => Ok(place.insert(make()?)),
    }
}
