//! Who runs when. Turns grow geometrically, and a method's share follows how much of the gap it has lately closed.

use super::branch::branch_and_bound;
use super::core_guided::CoreGuided;
use super::independent::IndependentSets;
use super::linear::Linear;
use super::matrix::{Inequality, Matrix};
use super::problem::{Flow, Halt, Problem};
use super::reformulation::{Facts, Reformulation};
use super::sharing::Role;
use super::walk::Walk;
use crate::base::error::Result;
use crate::base::limits::Stop;

const LEAST_SHARE: f64 = 1.0 / 32.0;

/// In the order of the values of the option `mincost_method`, from 1.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Cores,
    IndependentSets,
    Linear,
    Walk,
}

const METHODS: [Method; 4] = [Method::Cores, Method::IndependentSets, Method::Linear, Method::Walk];

impl Method {
    /// The caller's thread has the cores, since those are kept for later calls. Helpers beyond the third walk or
    /// look for cores, with other seeds.
    fn falls_to(self, Role { number, helpers, .. }: Role<'_>) -> bool {
        let first_choice = match self {
            Method::Cores => 0,
            Method::Linear => 1,
            Method::Walk => 2,
            Method::IndependentSets => 3,
        };
        if number > 3 { first_choice == number % 2 * 2 } else { first_choice.min(helpers) == number }
    }
}

/// Each method is set up at its first turn, so an easy call pays for one.
struct Portfolio<'a> {
    cores: CoreGuided<'a>,
    inequalities: &'a [Inequality],
    matrix: Option<Matrix>,
    independent_sets: Option<IndependentSets>,
    linear: Option<Linear>,
    walk: Option<Walk>,
}

/// Closes the gap of `problem`, or returns what stopped it.
pub(super) fn run(
    problem: &mut Problem<'_>,
    facts: &mut Facts,
    inequalities: &[Inequality],
    objective_size: usize,
) -> Result<Option<Stop>> {
    if problem.gap() == 0 {
        return Ok(None);
    }
    let chosen =
        problem.engine().options().mincost_method.checked_sub(1).map(|index| METHODS[index as usize]);
    let (terms, base) = (problem.terms.clone(), problem.base);
    let reformulation = Reformulation::new(problem.engine_mut(), facts, &terms, base);
    let cores = CoreGuided::new(problem, reformulation, objective_size);
    let mut portfolio =
        Portfolio { cores, inequalities, matrix: None, independent_sets: None, linear: None, walk: None };
    let halt = portfolio.take_turns(problem, chosen);
    problem.catch_up();
    let better = problem.better;
    portfolio.cores.reformulation.finish(problem.engine_mut(), better);
    portfolio.matrix.into_iter().for_each(|matrix| matrix.release(problem.engine_mut()));
    match halt {
        Halt::Yield => Ok(None),
        Halt::Stop(stop) => Ok(Some(stop).filter(|_| problem.gap() > 0)),
        Halt::Error(error) => Err(error),
    }
}

impl Portfolio<'_> {
    fn take_turns(&mut self, problem: &mut Problem<'_>, chosen: Option<Method>) -> Halt {
        let mut shares = [
            (Method::Cores, 1.0),
            (Method::Walk, 0.25),
            (Method::Linear, 0.5),
            (Method::IndependentSets, LEAST_SHARE),
        ];
        for (method, share) in &mut shares {
            *share = chosen.map_or(*share * f64::from(method.falls_to(problem.role)), |chosen| {
                f64::from(*method == chosen)
            });
        }
        let mut turn = problem.engine().options().mincost_turn as f64;
        loop {
            for (method, share) in shares.iter_mut().filter(|(_, share)| *share > 0.0) {
                let before = (problem.upper, problem.lower, self.cores.reformulation.lower);
                problem.start_turn((turn * *share) as u64 + 1);
                let exhausted = match self.run(*method, problem) {
                    Ok(()) => true,
                    Err(Halt::Yield) => false,
                    Err(halt) => return halt,
                };
                problem.catch_up();
                if problem.gap() == 0 {
                    return Halt::Yield;
                }
                let progress = before != (problem.upper, problem.lower, self.cores.reformulation.lower);
                *share = match self.promise(*method) {
                    _ if exhausted => 0.0,
                    _ if chosen.is_some() => 1.0,
                    Some(promise) => promise,
                    None if progress => 0.3,
                    None => (*share * 0.6).max(LEAST_SHARE),
                };
            }
            // A method that has given up leaves the proof to the cores.
            if shares.iter().all(|&(_, share)| share == 0.0) {
                shares[0].1 = 1.0;
            }
            turn *= 1.5;
        }
    }

    /// The share of a method whose own lower bound makes it likely to finish the proof.
    fn promise(&self, method: Method) -> Option<f64> {
        let by_cores = self.cores.reformulation.lower;
        let (linear, unfinished) = self.linear.as_ref().map_or((0, false), Linear::progress);
        match method {
            Method::Cores => (by_cores >= linear).then_some(1.0),
            Method::Linear if linear > by_cores => Some(1.0),
            // The relaxation starts slowly, and cuts may yet put it ahead.
            Method::Linear if unfinished && linear as f64 >= 0.85 * by_cores as f64 => Some(1.0),
            Method::Linear => (linear == by_cores && linear > 0).then_some(0.5),
            _ => None,
        }
    }

    /// Returns `Ok` if the method can do no more.
    fn run(&mut self, method: Method, problem: &mut Problem<'_>) -> Flow {
        if method == Method::Cores {
            return self.cores.run(problem);
        }
        let auxiliary = self.cores.reformulation.facts().invented();
        let matrix = set_up(&mut self.matrix, || Matrix::new(problem, self.inequalities, auxiliary))?;
        match method {
            Method::Walk => set_up(&mut self.walk, || Walk::new(problem, matrix))?.run(problem, matrix),
            Method::Linear => {
                set_up(&mut self.linear, || Linear::new(problem.engine_mut(), matrix))?.run(problem)
            }
            _ => {
                let sets = set_up(&mut self.independent_sets, || {
                    IndependentSets::new(problem.engine_mut(), matrix)
                })?;
                branch_and_bound(problem, sets)?;
                Err(Halt::Yield)
            }
        }
    }
}

fn set_up<T>(place: &mut Option<T>, make: impl FnOnce() -> Result<T, Stop>) -> Flow<&mut T> {
    match place {
        Some(made) => Ok(made),
        None => Ok(place.insert(make()?)),
    }
}
