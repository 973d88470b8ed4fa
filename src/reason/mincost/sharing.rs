//! Minimisation on several threads. Each helper thread works on a copy of the engine, and all share their bounds.
//!
//! A model is passed to the caller's thread as values by variable index, so helpers recycle none of the copied
//! variables.

use std::sync::Mutex;

use super::matrix::Inequality;
use super::objective::Objective;
use super::portfolio::{self, Memory};
use super::problem::{Problem, Spare};
use crate::base::{Buffer, Cancellation, Result, alongside, lock};
use crate::engine::{Literal, Oracle};
use crate::reason::propagator::Theory;

/// The best bounds of all threads. They include the objective's offset, which differs between the engines.
#[derive(Default)]
pub(super) struct Best {
    pub lower: Option<i128>,
    pub upper: Option<i128>,
    /// A model that costs `upper`.
    pub model: Buffer<bool>,
}

/// A thread's place among the threads. The caller's thread has number 0.
#[derive(Clone, Copy, Default)]
pub(super) struct ThreadRole<'a> {
    pub number: usize,
    pub helpers: usize,
    pub shared: Option<&'a Shared>,
}

pub(super) struct Shared {
    best: Mutex<Best>,
    variables: usize,
    cancellation: Cancellation,
}

impl Shared {
    pub fn best(&self) -> std::sync::MutexGuard<'_, Best> {
        lock(&self.best)
    }

    /// Merges one thread's bounds, and returns the best lower and upper bound. `model` must cost `upper`.
    pub fn publish(&self, lower: i128, upper: i128, model: &[bool]) -> (i128, i128) {
        let mut best = self.best();
        if best.upper.is_none_or(|known| upper < known) {
            best.upper = Some(upper);
            best.model.clear();
            best.model.extend_from_slice(&model[..self.variables.min(model.len())]);
        }
        best.lower = best.lower.max(Some(lower));
        if best.lower == best.upper {
            self.cancellation.raise();
        }
        (best.lower.unwrap_or(lower), best.upper.unwrap_or(upper))
    }
}

/// Runs `own` on the caller's engine, which must have a model under `base`, while helpers minimise in copies.
pub(super) fn with_helper_threads<T>(
    (oracle, threads): (&mut Oracle, usize),
    (objective, inequalities): (&Objective, &[Inequality]),
    base: &[Literal],
    own: impl FnOnce(&mut Oracle, ThreadRole<'_>) -> Result<T>,
) -> Result<T> {
    if threads == 1 {
        return own(oracle, ThreadRole::default());
    }
    let variables = oracle.literal_count() / 2;
    let shared = Shared { best: Mutex::default(), variables, cancellation: Cancellation::default() };
    let role = |number| ThreadRole { number, helpers: threads - 1, shared: Some(&shared) };
    let helpers: Buffer<_> = (1..threads).map(|number| (oracle.copy(), number)).collect();
    let help = |(mut helper, number): (Box<Oracle>, usize)| {
        helper.make_worker(&shared.cancellation, number - 1);
        helper.positive_literals().for_each(|literal| helper.never_recycle(literal));
        let mut ignore = |_: &_, _, _| {};
        let mut problem = Problem::new(
            (&mut helper, Theory::default()),
            objective,
            base,
            &mut ignore,
            role(number),
            Spare::default(),
        );
        portfolio::run(&mut problem, &mut Memory::default(), inequalities)
    };
    let own = |_: &dyn Fn() -> bool| oracle.as_worker(&shared.cancellation, |oracle| own(oracle, role(0)));
    let (result, helped) = alongside(&shared.cancellation, helpers, help, own);
    helped.and(result)
}
