//! A dual simplex for linear programs whose columns lie between 0 and 1, with devex pricing.
//!
//! Few rows of a covering problem are tight (hold with equality) at once, so only the square matrix of tight rows and
//! basic columns is inverted, densely. Any basis is dual feasible once each non-basic column sits at its cheaper bound,
//! so every solve is a warm start. Results may be inexact: the caller recomputes bounds from the duals.

use super::matrix::Row;
use crate::base::{Buffer, Stop};

/// The tolerances for primal feasibility, dual feasibility, pivots, and values that count as zero.
const FEASIBLE: f64 = 1e-6;
const DUAL_SLACK: f64 = 1e-9;
const LEAST_PIVOT: f64 = 1e-6;
const NOISE: f64 = 1e-11;
/// The most tight rows. Beyond that a dense inverse is too slow to be of use.
const LARGEST_BASIS: usize = 2000;
/// Operations on floats for one tick.
const WORK_PER_TICK: usize = 12;
/// About a millisecond.
const WORK_PER_POLL: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Optimal,
    /// The objective has passed the cut-off.
    CutOff,
    OutOfSteps,
    TooLarge,
}

/// A column, or the slack of a row.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LpVariable {
    Column(usize),
    Row(usize),
}

#[derive(Clone, Default)]
pub(super) struct Column {
    cost: f64,
    pub fixed: Option<bool>,
    pub value: f64,
    reduced_cost: f64,
    /// Its index in `Simplex::basic`, if it is basic.
    pub place: Option<usize>,
    /// Its devex weight.
    weight: f64,
    entries: Buffer<(u32, f64)>,
}

#[derive(Clone)]
pub(super) struct Constraint {
    pub row: Row,
    /// The greatest magnitude of a coefficient. `entries` holds the coefficients divided by this.
    pub scale: f64,
    entries: Buffer<(u32, f64)>,
    /// Its index in `Simplex::tight`, if it is tight.
    pub place: Option<usize>,
}

#[derive(Default)]
pub(super) struct Simplex {
    pub columns: Buffer<Column>,
    pub constraints: Buffer<Constraint>,
    /// The slack and the devex weight of each row.
    pub slacks: Buffer<f64>,
    weights: Buffer<f64>,
    pub basic: Buffer<usize>,
    pub tight: Buffer<usize>,
    /// The dual of each tight row.
    pub duals: Buffer<f64>,
    /// The basis inverse: how each basic column changes with the slack of each tight row.
    pub inverse: Buffer<Buffer<f64>>,
    /// Rows that have left the inverse, kept for their memory.
    spare_rows: Buffer<Buffer<f64>>,
    pub objective: f64,
    /// A row that has a dual although it is not tight. It is part of a proof of infeasibility.
    ray: Option<(usize, f64)>,
    /// The pivot row: how the leaving variable changes with each tight row's slack, and with each column.
    by_tight: Buffer<f64>,
    by_column: Buffer<f64>,
    /// The pivot column: how each basic column, and each slack, changes with the entering variable.
    of_basic: Buffer<f64>,
    of_row: Buffer<f64>,
    work: usize,
}

fn zeroes(buffer: &mut Buffer<f64>, length: usize) {
    buffer.clear();
    buffer.resize(length, 0.0);
}

fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

fn scatter(target: &mut [f64], factor: f64, entries: &[(u32, f64)]) -> usize {
    entries.iter().for_each(|&(index, entry)| target[index as usize] += factor * entry);
    entries.len()
}

impl Simplex {
    pub fn new(costs: impl Iterator<Item = f64>) -> Simplex {
        Simplex {
            columns: costs.map(|cost| Column { cost, ..Column::default() }).collect(),
            ..Simplex::default()
        }
    }

    pub fn take_ticks(&mut self) -> u64 {
        (std::mem::take(&mut self.work) / WORK_PER_TICK) as u64
    }

    pub fn add_row(&mut self, row: Row) {
        let scale = row.terms.iter().map(|term| term.1.abs()).max().unwrap_or(1) as f64;
        let entries: Buffer<_> =
            row.terms.iter().map(|&(column, entry)| (column, entry as f64 / scale)).collect();
        for &(column, entry) in &entries {
            self.columns[column as usize].entries.push((self.constraints.len() as u32, entry));
        }
        self.constraints.push(Constraint { row, scale, entries, place: None });
    }

    /// Removes the rows from `first` on that are not tight.
    pub fn drop_slack_rows(&mut self, first: usize) {
        let mut later = Buffer::new();
        while self.constraints.len() > first {
            later.extend(self.constraints.pop().filter(|constraint| constraint.place.is_some()));
        }
        self.columns.iter_mut().for_each(|column| column.entries.retain(|entry| (entry.0 as usize) < first));
        while let Some(Constraint { row, place, .. }) = later.pop() {
            let index = self.constraints.len();
            self.add_row(row);
            self.constraints[index].place = place;
            place.into_iter().for_each(|place| self.tight[place] = index);
        }
    }

    /// Takes up to `steps` pivots under the current `Column::fixed`, until the objective exceeds `cut_off`. A long
    /// solve reports its ticks to `spend` on the way.
    pub fn solve(
        &mut self,
        cut_off: f64,
        steps: usize,
        mut spend: impl FnMut(u64) -> Result<(), Stop>,
    ) -> Result<End, Stop> {
        self.recompute();
        if self.tight.iter().any(|&row| self.slacks[row].abs() > 1e-5) {
            self.reset();
        }
        for _ in 0..steps {
            if self.work > WORK_PER_POLL {
                spend((self.work / WORK_PER_TICK) as u64)?;
                self.work %= WORK_PER_TICK;
            }
            if self.objective > cut_off {
                return Ok(End::CutOff);
            }
            let Some((leaving, shortfall)) = self.most_violated() else { return Ok(End::Optimal) };
            self.compute_pivot_row(leaving);
            let sign = shortfall.signum();
            let Some((entering, ratio, pivot)) = self.ratio_test(sign) else {
                // No solution exists, and the duals can raise the objective without end.
                return Ok(self.follow_ray(leaving, shortfall, cut_off));
            };
            if self.tight.len() == LARGEST_BASIS {
                return Ok(End::TooLarge);
            }
            self.move_duals(leaving, sign, ratio);
            self.objective += ratio * shortfall.abs();
            self.move_primals(leaving, entering, shortfall / pivot, pivot);
            self.exchange(leaving, entering, pivot, ratio);
        }
        Ok(End::OutOfSteps)
    }

    /// Goes back to the empty basis, when rounding has spoilt the inverse.
    fn reset(&mut self) {
        self.basic.iter().for_each(|&column| self.columns[column].place = None);
        self.tight.iter().for_each(|&row| self.constraints[row].place = None);
        (self.basic, self.tight, self.inverse) = Default::default();
        self.recompute();
    }

    /// Derives all duals and values from the basis.
    fn recompute(&mut self) {
        self.ray = None;
        zeroes(&mut self.duals, self.tight.len());
        for (&column, row) in self.basic.iter().zip(&self.inverse) {
            add_multiple(&mut self.duals, self.columns[column].cost, row);
        }
        zeroes(&mut self.by_column, self.columns.len());
        for (&row, &dual) in self.tight.iter().zip(&self.duals) {
            self.work += scatter(&mut self.by_column, dual, &self.constraints[row].entries);
        }

        self.slacks.refill(
            self.constraints.iter().map(|constraint| -constraint.row.bound as f64 / constraint.scale),
        );
        for (column, priced) in self.columns.iter_mut().zip(&self.by_column) {
            (column.reduced_cost, column.weight) = (column.cost - priced, 1.0);
            let wants_one =
                column.reduced_cost < if column.value > 0.5 { DUAL_SLACK * 10.0 } else { -DUAL_SLACK * 10.0 };
            column.value = f64::from(column.place.is_none() && column.fixed.unwrap_or(wants_one));
            if column.value != 0.0 {
                self.work += scatter(&mut self.slacks, 1.0, &column.entries);
            }
        }
        self.by_tight.refill(self.tight.iter().map(|&row| -self.slacks[row]));
        for (&column, row) in self.basic.iter().zip(&self.inverse) {
            let column = &mut self.columns[column];
            column.value = row.iter().zip(&self.by_tight).map(|(a, b)| a * b).sum();
            self.work += 2 * row.len() + scatter(&mut self.slacks, column.value, &column.entries);
        }
        self.objective = self.columns.iter().map(|column| column.cost * column.value).sum();
        self.weights.clear();
        self.weights.resize(self.slacks.len(), 1.0);
        self.work += 4 * (self.columns.len() + self.slacks.len());
    }

    /// The variable that violates its bounds most, relative to its devex weight, and the change that it needs.
    fn most_violated(&mut self) -> Option<(LpVariable, f64)> {
        let mut best = (0.0, None);
        for (row, (&slack, &weight)) in self.slacks.iter().zip(&self.weights).enumerate() {
            if slack < -FEASIBLE && slack * slack > best.0 * weight && self.constraints[row].place.is_none() {
                best = (slack * slack / weight, Some((LpVariable::Row(row), -slack)));
            }
        }
        for &index in &self.basic {
            let Column { value, fixed, weight, .. } = self.columns[index];
            let shortfall = fixed.map_or(value.clamp(0.0, 1.0), f64::from) - value;
            if shortfall.abs() > FEASIBLE && shortfall * shortfall > best.0 * weight {
                best = (shortfall * shortfall / weight, Some((LpVariable::Column(index), shortfall)));
            }
        }
        self.work += self.slacks.len();
        best.1
    }

    /// Sets `by_tight` and `by_column` for the leaving variable.
    fn compute_pivot_row(&mut self, leaving: LpVariable) {
        zeroes(&mut self.by_tight, self.tight.len());
        zeroes(&mut self.by_column, self.columns.len());
        let own;
        let entries: &[(u32, f64)] = match leaving {
            LpVariable::Row(row) => &self.constraints[row].entries,
            LpVariable::Column(column) => {
                own = [(column as u32, 1.0)];
                &own
            }
        };
        scatter(&mut self.by_column, 1.0, entries);
        for &(column, entry) in entries {
            if let Some(place) = self.columns[column as usize].place {
                add_multiple(&mut self.by_tight, entry, &self.inverse[place]);
                self.work += self.tight.len() / 4;
            }
        }
        for (&row, factor) in self.tight.iter().zip(self.by_tight.iter_mut()) {
            if factor.abs() < NOISE {
                *factor = 0.0;
            } else {
                self.work += scatter(&mut self.by_column, -*factor, &self.constraints[row].entries);
            }
        }
    }

    /// The variables that may enter the basis, each with its distance from dual infeasibility and its pivot.
    fn candidates(&self, sign: f64) -> impl Iterator<Item = (LpVariable, f64, f64)> {
        let rows = self.by_tight.iter().enumerate().filter(move |&(_, &pivot)| sign * pivot > LEAST_PIVOT);
        let rows = rows.map(|(place, &pivot)| (LpVariable::Row(self.tight[place]), self.duals[place], pivot));
        let columns = self.by_column.iter().enumerate().filter(|&(_, pivot)| pivot.abs() > LEAST_PIVOT);
        rows.chain(columns.filter_map(move |(index, &pivot)| {
            let column = &self.columns[index];
            let direction = 1.0 - 2.0 * column.value;
            let can_help = column.place.is_none() && column.fixed.is_none() && sign * direction * pivot > 0.0;
            can_help.then_some((LpVariable::Column(index), direction * column.reduced_cost, pivot))
        }))
    }

    /// Harris's test: of the candidates whose ratio is nearly the least, the one with the greatest pivot.
    fn ratio_test(&mut self, sign: f64) -> Option<(LpVariable, f64, f64)> {
        self.work += 3 * self.columns.len();
        let ratios =
            self.candidates(sign).map(|(_, distance, pivot)| (distance.max(0.0) + DUAL_SLACK) / pivot.abs());
        let reach = ratios.reduce(f64::min)?;
        let within = self.candidates(sign).filter(|&(_, distance, pivot)| distance <= reach * pivot.abs());
        let (entering, distance, pivot) = within.max_by(|a, b| a.2.abs().total_cmp(&b.2.abs()))?;
        Some((entering, distance.max(0.0) / pivot.abs(), pivot))
    }

    fn move_duals(&mut self, leaving: LpVariable, sign: f64, ratio: f64) {
        add_multiple(&mut self.duals, -sign * ratio, &self.by_tight);
        for (column, &pivot) in
            self.columns.iter_mut().zip(&self.by_column).filter(|(_, pivot)| **pivot != 0.0)
        {
            column.reduced_cost -= sign * ratio * pivot;
        }
        if let LpVariable::Column(column) = leaving {
            self.columns[column].reduced_cost = sign * ratio;
        }
    }

    /// Moves the duals far enough to pass the cut-off. They no longer fit the basis until the next solve.
    fn follow_ray(&mut self, leaving: LpVariable, shortfall: f64, cut_off: f64) -> End {
        let ratio = (2.0 * (cut_off - self.objective) + 1.0) / shortfall.abs();
        self.move_duals(leaving, shortfall.signum(), ratio);
        if let LpVariable::Row(row) = leaving {
            self.ray = Some((row, ratio));
        }
        End::CutOff
    }

    /// Each row that has a dual, with that dual.
    pub fn multipliers(&self) -> impl Iterator<Item = (&Constraint, f64)> {
        let rows = self.tight.iter().copied().zip(self.duals.iter().copied()).chain(self.ray);
        rows.map(|(row, dual)| (&self.constraints[row], dual))
    }

    /// Moves the entering variable by `step`, and updates the devex weights.
    fn move_primals(&mut self, leaving: LpVariable, entering: LpVariable, step: f64, pivot: f64) {
        zeroes(&mut self.of_row, self.slacks.len());
        zeroes(&mut self.of_basic, self.basic.len());
        let mut push = |row: usize, amount: f64| {
            if let Some(place) = self.constraints[row].place {
                self.of_basic
                    .iter_mut()
                    .zip(&self.inverse)
                    .for_each(|(rate, inverse)| *rate += amount * inverse[place]);
                self.work += self.basic.len();
            }
        };
        match entering {
            LpVariable::Row(row) => push(row, 1.0),
            LpVariable::Column(column) => {
                self.columns[column].entries.iter().for_each(|&(row, entry)| push(row as usize, -entry));
                scatter(&mut self.of_row, 1.0, &self.columns[column].entries);
                self.columns[column].value += step;
            }
        }
        let weight = match leaving {
            LpVariable::Row(row) => self.weights[row],
            LpVariable::Column(column) => self.columns[column].weight,
        } / (pivot * pivot);
        for (&column, &rate) in self.basic.iter().zip(&self.of_basic).filter(|(_, rate)| rate.abs() > NOISE) {
            let column = &mut self.columns[column];
            column.value += step * rate;
            column.weight = column.weight.max(rate * rate * weight);
            self.work += scatter(&mut self.of_row, rate, &column.entries);
        }
        add_multiple(&mut self.slacks, step, &self.of_row);
        self.weights
            .iter_mut()
            .zip(&self.of_row)
            .for_each(|(own, rate)| *own = own.max(rate * rate * weight));
        match entering {
            LpVariable::Row(row) => self.weights[row] = weight.max(1.0),
            LpVariable::Column(column) => self.columns[column].weight = weight.max(1.0),
        }
    }

    /// Updates the basis and its inverse for a pivot. The inverse may grow or shrink by one row and column.
    fn exchange(&mut self, leaving: LpVariable, entering: LpVariable, pivot: f64, dual: f64) {
        if let LpVariable::Column(column) = entering {
            self.columns[column].place = Some(self.basic.len());
            self.basic.push(column);
            self.of_basic.push(1.0);
            let mut row = self.spare_rows.pop().unwrap_or_default();
            zeroes(&mut row, self.tight.len());
            self.inverse.push(row);
        }
        for (row, &rate) in self.inverse.iter_mut().zip(&self.of_basic).filter(|(_, rate)| rate.abs() > NOISE)
        {
            add_multiple(row, -rate / pivot, &self.by_tight);
            self.work += row.len() / 3;
        }
        match leaving {
            LpVariable::Row(row) => {
                self.constraints[row].place = Some(self.tight.len());
                self.tight.push(row);
                self.duals.push(dual);
                self.inverse.iter_mut().zip(&self.of_basic).for_each(|(row, rate)| row.push(rate / pivot));
            }
            LpVariable::Column(column) => {
                let place = self.columns[column].place.take().expect("a leaving column is basic");
                self.columns[column].value = self.columns[column].value.round();
                self.basic.swap_remove(place);
                self.spare_rows.push(self.inverse.swap_remove(place));
                self.basic.get(place).into_iter().for_each(|&moved| self.columns[moved].place = Some(place));
            }
        }
        if let LpVariable::Row(row) = entering {
            let place = self.constraints[row].place.take().expect("an entering row is tight");
            self.tight.swap_remove(place);
            self.duals.swap_remove(place);
            self.inverse.iter_mut().for_each(|row| _ = row.swap_remove(place));
            self.tight.get(place).into_iter().for_each(|&moved| self.constraints[moved].place = Some(place));
        }
        self.work += 2 * self.basic.len();
    }
}
