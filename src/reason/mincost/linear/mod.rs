//! The bound for covering problems: the linear relaxation, tightened by cuts.
//!
//! Any duals that are not negative give a valid Lagrangian bound, so the simplex may round as it likes: its
//! duals are cut down to integers, and the bound and the reduced costs are then computed exactly.

mod cuts;
mod simplex;

use self::cuts::Separator;
use self::simplex::{End, Simplex};
use super::branch::{Bound, Evidence, UNIT, branch_and_bound};
use super::matrix::Matrix;
use super::problem::{Flow, Problem};
use crate::base::limits::Stop;
use crate::base::memory::Buffer;
use crate::engine::{Choice, Engine, Literal};

/// Between two looks at the limits.
const STEPS: usize = 100;
/// For one node of the search. The bound is valid wherever the simplex stops.
const NODE_STEPS: usize = 1000;
/// Cutting ends after so many rounds with little gain.
const IDLE_ROUNDS: u32 = 8;
/// Duals are capped, so that no exact sum overflows.
const GREATEST_DUAL: f64 = 1e28;

/// The mean rise of the objective for each unit by which a decision moved a column.
#[derive(Clone, Copy, Default)]
struct Gain {
    sum: f64,
    count: f64,
}

pub(super) struct Linear {
    simplex: Simplex,
    literals: Buffer<Literal>,
    costs: Buffer<u64>,
    /// The simplex's costs are the true ones divided by this.
    scale: f64,
    first_cut: usize,
    idle_rounds: u32,
    objective_before_cuts: f64,
    too_large: bool,
    /// The best bound without a decision.
    lower: u64,
    /// The last exact bound with its reduced costs, and whether the simplex had finished.
    bound: i128,
    /// The part of it that the rows give.
    base: i128,
    reduced_costs: Buffer<i128>,
    solved: bool,
    /// By column and direction.
    gains: Buffer<[Gain; 2]>,
    mean_gain: Gain,
    /// The last decision: its column and direction, how far it moved it, and the objective before.
    branched: Option<(usize, bool, f64, f64)>,
}

impl Linear {
    pub fn new(engine: &mut Engine, matrix: &Matrix) -> Result<Linear, Stop> {
        let paid = matrix.costs.iter().filter(|&&cost| cost > 0);
        let scale =
            (paid.clone().map(|&cost| cost as f64).sum::<f64>() / paid.count().max(1) as f64).max(1.0);
        // Slightly unequal costs keep the simplex from stalling on ties.
        let mut random = fastrand::Rng::with_seed(engine.options().seed);
        let mut simplex = Simplex::new(
            matrix.costs.iter().map(|&cost| (cost as f64 + 1e-5 * (1.0 + random.f64())) / scale),
        );
        for row in &matrix.rows {
            simplex.add_row(row.clone());
            engine.spend(1)?;
        }
        Ok(Linear {
            simplex,
            literals: matrix.literals.clone(),
            costs: matrix.costs.clone(),
            scale,
            first_cut: matrix.rows.len(),
            idle_rounds: 0,
            objective_before_cuts: f64::MIN,
            too_large: false,
            bound: 0,
            base: 0,
            lower: 0,
            reduced_costs: Buffer::new(),
            solved: false,
            gains: matrix.costs.iter().map(|_| Default::default()).collect(),
            mean_gain: Gain { sum: 1.0 / scale, count: 1.0 },
            branched: None,
        })
    }

    /// The best bound without a decision, and whether it may still rise.
    pub fn progress(&self) -> (u64, bool) {
        (self.lower, self.idle_rounds < IDLE_ROUNDS)
    }

    /// Returns only if the relaxation is too large to solve.
    pub fn run(&mut self, problem: &mut Problem<'_>) -> Flow {
        self.bound_root(problem)?;
        while !self.too_large {
            branch_and_bound(problem, self)?;
        }
        Ok(())
    }

    fn bound_root(&mut self, problem: &mut Problem<'_>) -> Flow {
        problem.assume_base();
        if !problem.engine_mut().propagate_assumptions() {
            problem.raise_lower(u64::MAX);
        }
        self.follow(problem.engine());
        self.branched = None;
        let mut separator = Separator::default();
        loop {
            problem.spend(self.simplex.take_ticks() + std::mem::take(&mut separator.work) / 8)?;
            let end = self.solve(i128::from(problem.upper) * UNIT, STEPS);
            self.lower =
                self.lower.max(u64::try_from((self.bound.max(0) + UNIT - 1) / UNIT).unwrap_or(u64::MAX));
            problem.raise_lower(self.lower);
            if end == End::OutOfSteps {
                continue;
            }
            let gain = self.simplex.objective
                - std::mem::replace(&mut self.objective_before_cuts, self.simplex.objective);
            self.idle_rounds += u32::from(gain * self.scale < 0.01 * problem.gap() as f64);
            let cuts = if end == End::Optimal && self.idle_rounds < IDLE_ROUNDS {
                separator.separate(&self.simplex)
            } else {
                Vec::new()
            };
            self.simplex.drop_loose_rows(self.first_cut);
            if cuts.is_empty() {
                (self.solved, self.idle_rounds) = (false, IDLE_ROUNDS);
                return problem.spend(0);
            }
            cuts.into_iter().for_each(|cut| self.simplex.add_row(cut));
        }
    }

    /// Fixes the columns as the engine has. Returns whether the last solution is still optimal.
    fn follow(&mut self, engine: &Engine) -> bool {
        let mut still_optimal = self.solved;
        for (column, &literal) in self.simplex.columns.iter_mut().zip(&self.literals) {
            let value = engine.value(literal);
            if value != column.fixed {
                still_optimal &= column.fixed.is_none()
                    && value.is_some_and(|value| (column.value - f64::from(value)).abs() < 1e-6);
                column.fixed = value;
            }
        }
        still_optimal
    }

    fn solve(&mut self, affordable: i128, steps: usize) -> End {
        // Above the sum of the changes to the costs, so that the exact bound passes too.
        let margin = 0.001 + 2e-5 * self.simplex.columns.iter().map(|column| column.value).sum::<f64>();
        let end =
            self.simplex.solve((affordable as f64 / UNIT as f64 * (1.0 + 1e-9) + margin) / self.scale, steps);
        self.too_large |= end == End::TooLarge;
        self.solved = end == End::Optimal;
        self.price();
        end
    }

    /// Sets the exact bound and reduced costs from the simplex's duals.
    fn price(&mut self) {
        self.reduced_costs.clear();
        self.reduced_costs.extend(self.costs.iter().map(|&cost| i128::from(cost) * UNIT));
        self.bound = 0;
        for (constraint, dual) in self.simplex.multipliers() {
            let dual = (dual * self.scale * UNIT as f64 / constraint.scale)
                .min(GREATEST_DUAL / constraint.scale) as i128;
            if dual > 0 {
                self.bound += dual * i128::from(constraint.row.bound);
                for &(column, entry) in &constraint.row.terms {
                    self.reduced_costs[column as usize] -= dual * i128::from(entry);
                }
            }
        }
        self.base = self.bound;
        self.bound = self.bound_under_fixings();
    }

    fn bound_under_fixings(&self) -> i128 {
        let columns = self.simplex.columns.iter().zip(&self.reduced_costs);
        self.base
            + columns
                .filter(|&(column, &cost)| column.fixed.unwrap_or(cost < 0))
                .map(|(_, cost)| cost)
                .sum::<i128>()
    }

    /// The value of each column that raises the bound, and by how much.
    fn dearer_values(&self) -> impl Iterator<Item = (Literal, i128)> {
        let columns = self.literals.iter().zip(&self.reduced_costs).filter(|&(_, &cost)| cost != 0);
        columns.map(|(literal, &cost)| (literal.negated_if(cost < 0), cost.abs()))
    }
}

impl Bound for Linear {
    const FOLLOWS_ACTIVITY: bool = false;

    fn estimate(&mut self, engine: &mut Engine, affordable: i128) -> i128 {
        if self.follow(engine) {
            self.bound = self.bound_under_fixings();
        } else {
            self.solve(affordable, NODE_STEPS);
        }
        engine.charge(self.simplex.take_ticks() + self.literals.len() as u64 / 2);
        if let Some((column, up, distance, before)) = self.branched.take()
            && self.simplex.columns[column].fixed == Some(up)
        {
            let rise = (self.simplex.objective - before).max(0.0) / distance;
            for gain in [&mut self.gains[column][usize::from(up)], &mut self.mean_gain] {
                *gain = Gain { sum: gain.sum + rise, count: gain.count + 1.0 };
            }
        }
        // Once all is assigned the cost itself must count, however inexact the duals are.
        if self.simplex.columns.iter().all(|column| column.fixed.is_some()) && self.bound <= affordable {
            self.reduced_costs
                .iter_mut()
                .zip(&self.costs)
                .for_each(|(reduced, &cost)| *reduced = i128::from(cost) * UNIT);
            (self.base, self.solved) = (0, false);
            self.bound = self.bound_under_fixings();
        }
        self.bound
    }

    fn explain(&self, engine: &Engine, evidence: &mut Evidence) {
        let taken = self.dearer_values().filter(|&(literal, _)| engine.value(literal) == Some(true));
        taken.for_each(|(literal, rise)| evidence.add(rise, [literal]));
    }

    fn find_unaffordable(&self, engine: &Engine, slack: i128, found: &mut Buffer<(Literal, i128)>) {
        found.extend(
            self.dearer_values().filter(|&(literal, rise)| rise > slack && engine.value(literal).is_none()),
        );
    }

    /// The fractional column whose two branches promise the most, or else any column as the solution has it.
    fn decide(&mut self, _: &mut Engine) -> Choice {
        if self.too_large {
            return Choice::Satisfied;
        }
        let promise = |column: usize, up: bool| {
            let (value, gain) = (self.simplex.columns[column].value, self.gains[column][usize::from(up)]);
            let distance = (f64::from(up) - value).abs();
            distance * (gain.sum + self.mean_gain.sum / self.mean_gain.count) / (gain.count + 1.0)
        };
        let is_free = |&column: &usize| self.simplex.columns[column].fixed.is_none();
        let fractional = self
            .simplex
            .basic
            .iter()
            .copied()
            .filter(is_free)
            .filter(|&column| (1e-4..1.0 - 1e-4).contains(&self.simplex.columns[column].value));
        let merit = |&column: &usize| promise(column, false) * promise(column, true);
        if let Some(column) = fractional.max_by(|a, b| merit(a).total_cmp(&merit(b))) {
            let value = self.simplex.columns[column].value;
            let up = value >= 0.3;
            self.branched = Some((column, up, (f64::from(up) - value).abs(), self.simplex.objective));
            return Choice::Decide(self.literals[column].negated_if(!up));
        }
        let rounded =
            |column: usize| self.literals[column].negated_if(self.simplex.columns[column].value < 0.5);
        (0..self.literals.len()).find(is_free).map_or(Choice::Pass, |column| Choice::Decide(rounded(column)))
    }
}
