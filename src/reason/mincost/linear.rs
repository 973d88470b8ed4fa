//! A lower bound for branch and bound from the linear relaxation, tightened by cutting planes at the root. It is strong
//! on covering problems.
//!
//! Any non-negative duals give a valid Lagrangian bound, so rounding errors in the simplex cannot make it wrong: the
//! duals are truncated to fixed-point integers, and the bound and the reduced costs are computed exactly from those.

use super::branch::{Bound, Explanation, UNIT, branch_and_bound};
use super::cuts::{Separator, is_fractional};
use super::matrix::Matrix;
use super::problem::{Problem, SliceResult};
use super::simplex::{End, Simplex};
use crate::base::{Buffer, Result, Stop};
use crate::engine::{Choice, Engine, Literal, Oracle, Search};

/// The simplex steps at the root between two checks of the limits.
const STEPS: usize = 100;
/// The most simplex steps for one node of the search. The bound is valid wherever the simplex stops.
const NODE_STEPS: usize = 1000;
/// No more cuts are added after this many rounds that each closed less than 1% of the gap.
const IDLE_ROUNDS: u32 = 8;
/// Duals are capped, so that no exact sum overflows.
const GREATEST_DUAL: f64 = 1e28;

/// `sum / count` is the mean rise of the objective for each unit by which a decision moved a column.
#[derive(Clone, Copy, Default)]
struct Pseudocost {
    sum: f64,
    count: f64,
}

#[derive(Default)]
pub(super) struct Linear {
    simplex: Simplex,
    literals: Buffer<Literal>,
    costs: Buffer<u64>,
    /// The simplex's costs are the true ones divided by this.
    scale: f64,
    /// The rows from this index on are cuts.
    first_cut: usize,
    idle_rounds: u32,
    objective_before_cuts: f64,
    too_large: bool,
    /// The best bound at the root, before any decision.
    lower: u64,
    /// The last exact bound, in `UNIT`s: `dual_sum` plus the reduced costs of the columns that are 1.
    bound: i128,
    /// The sum over the rows of dual times right-hand side.
    dual_sum: i128,
    reduced_costs: Buffer<i128>,
    /// Whether the simplex reached the optimum in its last solve.
    solved: bool,
    /// Indexed by column, and by the value that it was set to.
    pseudocosts: Buffer<[Pseudocost; 2]>,
    mean_pseudocost: Pseudocost,
    /// The last decision: its column, its value, how far it moved the column, and the objective before it.
    branched: Option<(usize, bool, f64, f64)>,
}

impl Linear {
    pub fn new(oracle: &mut Oracle, matrix: &Matrix) -> Result<Linear, Stop> {
        let positive = matrix.costs.iter().filter(|&&cost| cost > 0);
        let scale = (positive.clone().map(|&cost| cost as f64).sum::<f64>() / positive.count().max(1) as f64)
            .max(1.0);
        // Slightly unequal costs keep the simplex from stalling on ties.
        let mut random = fastrand::Rng::with_seed(oracle.options().seed());
        let mut simplex = Simplex::new(
            matrix.costs.iter().map(|&cost| (cost as f64 + 1e-5 * (1.0 + random.f64())) / scale),
        );
        for row in &matrix.rows {
            simplex.add_row(row.clone());
            oracle.meter().spend(1 + row.terms.len() as u64 / 64)?;
        }
        Ok(Linear {
            simplex,
            literals: matrix.literals.clone(),
            costs: matrix.costs.clone(),
            scale,
            first_cut: matrix.rows.len(),
            objective_before_cuts: f64::MIN,
            pseudocosts: Buffer::filled(matrix.costs.len(), Default::default()),
            mean_pseudocost: Pseudocost { sum: 1.0 / scale, count: 1.0 },
            ..Linear::default()
        })
    }

    /// The best bound at the root, and whether cuts may still raise it.
    pub fn progress(&self) -> (u64, bool) {
        (self.lower, self.idle_rounds < IDLE_ROUNDS)
    }

    /// Returns `Ok` only if the relaxation is too large to solve.
    pub fn run(&mut self, problem: &mut Problem<'_>) -> SliceResult {
        self.bound_root(problem)?;
        while !self.too_large {
            branch_and_bound(problem, self)?;
        }
        Ok(())
    }

    /// Solves the relaxation under the assumptions alone, and adds rounds of cuts while they help.
    fn bound_root(&mut self, problem: &mut Problem<'_>) -> SliceResult {
        problem.assume_base();
        if !problem.oracle.propagate_assumptions() {
            problem.raise_lower(u64::MAX);
        }
        self.copy_assignment(problem.oracle);
        self.branched = None;
        let mut separator = Separator::default();
        loop {
            problem.spend(self.simplex.take_ticks() + std::mem::take(&mut separator.work) / 8)?;
            let end = self.solve(i128::from(problem.upper) * UNIT, STEPS, |ticks| {
                problem.oracle.meter().spend(ticks)
            })?;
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
            self.simplex.drop_slack_rows(self.first_cut);
            if cuts.is_empty() {
                (self.solved, self.idle_rounds) = (false, IDLE_ROUNDS);
                return problem.spend(0);
            }
            cuts.into_iter().for_each(|cut| self.simplex.add_row(cut));
        }
    }

    /// Fixes the columns that the engine has assigned. Returns whether the last solution is still optimal.
    fn copy_assignment(&mut self, engine: &Engine) -> bool {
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

    fn solve(
        &mut self,
        cutoff: i128,
        steps: usize,
        spend: impl FnMut(u64) -> Result<(), Stop>,
    ) -> Result<End, Stop> {
        self.solved = false;
        // The margin exceeds the perturbation of the costs, so the exact bound passes the cutoff if this one does.
        let margin = 0.001 + 2e-5 * self.simplex.columns.iter().map(|column| column.value).sum::<f64>();
        let end = self.simplex.solve(
            (cutoff as f64 / UNIT as f64 * (1.0 + 1e-9) + margin) / self.scale,
            steps,
            spend,
        )?;
        self.too_large |= end == End::TooLarge;
        self.solved = end == End::Optimal;
        self.compute_exact_bound();
        Ok(end)
    }

    /// Sets the exact bound and reduced costs from the simplex's duals.
    fn compute_exact_bound(&mut self) {
        self.reset_reduced_costs();
        self.dual_sum = 0;
        for (constraint, dual) in self.simplex.multipliers() {
            let dual = (dual * self.scale * UNIT as f64 / constraint.scale)
                .min(GREATEST_DUAL / constraint.scale) as i128;
            if dual > 0 {
                self.dual_sum += dual * i128::from(constraint.row.bound);
                for &(column, entry) in &constraint.row.terms {
                    self.reduced_costs[column as usize] -= dual * i128::from(entry);
                }
            }
        }
        self.bound = self.bound_under_fixings();
    }

    fn reset_reduced_costs(&mut self) {
        self.reduced_costs.refill(self.costs.iter().map(|&cost| i128::from(cost) * UNIT));
    }

    fn bound_under_fixings(&self) -> i128 {
        let columns = self.simplex.columns.iter().zip(&self.reduced_costs);
        let at_one = columns.filter(|&(column, &cost)| column.fixed.unwrap_or(cost < 0));
        self.dual_sum + at_one.map(|(_, cost)| cost).sum::<i128>()
    }

    /// For each column, the literal that raises the bound when it is true, and by how much.
    fn costly_literals(&self) -> impl Iterator<Item = (Literal, i128)> {
        let columns = self.literals.iter().zip(&self.reduced_costs).filter(|&(_, &cost)| cost != 0);
        columns.map(|(literal, &cost)| (literal.negated_if(cost < 0), cost.abs()))
    }
}

impl Bound for Linear {
    const FOLLOWS_ACTIVITY: bool = false;

    fn estimate(&mut self, search: &mut Search<'_>, cutoff: i128) -> Result<i128> {
        if self.copy_assignment(search) {
            self.bound = self.bound_under_fixings();
        } else {
            self.solve(cutoff, NODE_STEPS, |ticks| search.spend(ticks))?;
        }
        search.charge(self.simplex.take_ticks() + self.literals.len() as u64 / 2);
        if let Some((column, up, distance, before)) = self.branched.take()
            && self.simplex.columns[column].fixed == Some(up)
        {
            let rise = (self.simplex.objective - before).max(0.0) / distance;
            for gain in [&mut self.pseudocosts[column][usize::from(up)], &mut self.mean_pseudocost] {
                *gain = Pseudocost { sum: gain.sum + rise, count: gain.count + 1.0 };
            }
        }
        // With every column assigned, the bound must be the true cost, however inexact the duals are.
        if self.simplex.columns.iter().all(|column| column.fixed.is_some()) && self.bound <= cutoff {
            self.reset_reduced_costs();
            (self.dual_sum, self.solved) = (0, false);
            self.bound = self.bound_under_fixings();
        }
        Ok(self.bound)
    }

    fn explain(&self, engine: &Engine, explanation: &mut Explanation) {
        let taken = self.costly_literals().filter(|&(literal, _)| engine.value(literal) == Some(true));
        taken.for_each(|(literal, rise)| explanation.add(rise, [literal]));
    }

    fn find_too_costly(&self, engine: &Engine, slack: i128, found: &mut Buffer<(Literal, i128)>) {
        found.extend(
            self.costly_literals().filter(|&(literal, rise)| rise > slack && engine.value(literal).is_none()),
        );
    }

    /// Branches on the fractional column with the best pseudocosts. If none is fractional, follows the solution.
    fn decide(&mut self, _: &mut Search<'_>) -> Choice {
        if self.too_large {
            return Choice::Stop;
        }
        let expected_gain = |column: usize, up: bool| {
            let (value, gain) =
                (self.simplex.columns[column].value, self.pseudocosts[column][usize::from(up)]);
            let distance = (f64::from(up) - value).abs();
            distance * (gain.sum + self.mean_pseudocost.sum / self.mean_pseudocost.count) / (gain.count + 1.0)
        };
        let is_free = |&column: &usize| self.simplex.columns[column].fixed.is_none();
        let free = self.simplex.basic.iter().copied().filter(is_free);
        let fractional = free.filter(|&column| is_fractional(self.simplex.columns[column].value));
        let merit = |&column: &usize| expected_gain(column, false) * expected_gain(column, true);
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
