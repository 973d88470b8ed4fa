//! Local search with clause weighting, to find better models. While the assignment costs as much as the best model, it
//! flips a costly column to 0. Otherwise it satisfies a falsified clause, and raises the weights of all falsified ones.
//! The engine checks and completes each assignment that satisfies all clauses of the matrix.

use fastrand::Rng;

use super::matrix::Matrix;
use super::problem::{Problem, SliceResult};
use crate::base::{Buffer, IndexSet, Stop};

/// How many costly columns are sampled to choose the one that is flipped to 0.
const SAMPLES: usize = 100;
/// The conflict limit for extending an assignment to a model.
const COMPLETION_CONFLICTS: u64 = 200;

#[derive(Clone, Copy)]
struct Clause {
    row: u32,
    weight: i64,
    true_literals: u32,
    /// The XOR of the columns of the true literals. If only one literal is true, this is its column.
    true_xor: u32,
}

#[derive(Clone, Default)]
struct Column {
    value: bool,
    /// An assumption fixes the value.
    frozen: bool,
    /// The weight of the clauses that a flip would satisfy, minus the weight of those that it would falsify.
    score: i64,
    flipped_at: u64,
    /// Its clauses, each with the value that satisfies it.
    clauses: Buffer<(u32, bool)>,
}

pub(super) struct LocalSearch {
    columns: Buffer<Column>,
    clauses: Buffer<Clause>,
    falsified: IndexSet<usize>,
    /// The columns that are 1 and have a cost.
    costly: IndexSet<usize>,
    cost: u64,
    flips: u64,
    ticks: u64,
    random: Rng,
}

impl LocalSearch {
    /// Starts from the best model.
    pub fn new(problem: &mut Problem<'_>, matrix: &Matrix) -> Result<LocalSearch, Stop> {
        let (columns, clauses, falsified, costly) = Default::default();
        let random = Rng::with_seed(problem.oracle.options().seed());
        let mut search =
            LocalSearch { columns, clauses, falsified, costly, cost: 0, flips: 0, ticks: 0, random };
        search.costly.cover(matrix.literals.len());
        search.falsified.cover(matrix.rows.len());
        let mut assumed: Buffer<_> = problem.base.iter().copied().collect();
        assumed.sort_unstable();
        for (index, literal) in matrix.literals.iter().enumerate() {
            let [is_assumed, is_denied] =
                [*literal, !*literal].map(|side| assumed.binary_search(&side).is_ok());
            let in_best = problem.best.get(literal.variable().index()) == Some(&!literal.is_negative());
            let (value, frozen) = (is_assumed || (in_best && !is_denied), is_assumed || is_denied);
            search.columns.push(Column { value, frozen, ..Column::default() });
            if value && matrix.costs[index] > 0 {
                search.cost += matrix.costs[index];
                search.costly.toggle(index);
            }
        }
        for (row, terms) in matrix.rows.iter().enumerate().filter(|row| row.1.is_clause()) {
            let (index, mut clause) =
                (search.clauses.len(), Clause { row: row as u32, weight: 1, true_literals: 0, true_xor: 0 });
            for &(column, sign) in &terms.terms {
                search.columns[column as usize].clauses.push((index as u32, sign > 0));
                if search.columns[column as usize].value == (sign > 0) {
                    (clause.true_literals, clause.true_xor) =
                        (clause.true_literals + 1, clause.true_xor ^ column);
                }
            }
            search.clauses.push(clause);
            match clause.true_literals {
                0 => {
                    search.falsified.toggle(index);
                    search.add_to_scores(matrix, clause, 1);
                }
                1 => search.columns[clause.true_xor as usize].score -= 1,
                _ => {}
            }
            problem.oracle.meter().spend(1 + terms.terms.len() as u64 / 64)?;
        }
        Ok(search)
    }

    /// Returns `Ok` to give up: no column can be flipped, or a solution of the matrix gave no better model.
    pub fn run(&mut self, problem: &mut Problem<'_>, matrix: &Matrix) -> SliceResult {
        loop {
            problem.spend(std::mem::take(&mut self.ticks) / 4 + 1)?;
            if self.cost >= problem.upper {
                let Some(column) = self.cheapest_to_drop(matrix) else { return Ok(()) };
                self.flip(matrix, column);
            } else if !self.falsified.is_empty() {
                self.repair_step(matrix);
            } else if !self.complete_model(problem, matrix)? {
                return Ok(());
            }
        }
    }

    /// Lets the engine check the assignment and complete it. Returns whether that gave a better model.
    fn complete_model(&mut self, problem: &mut Problem<'_>, matrix: &Matrix) -> SliceResult<bool> {
        let columns = matrix.literals.iter().zip(&self.columns);
        let values = columns.map(|(literal, column)| literal.negated_if(!column.value));
        let upper = problem.upper;
        match problem.solve(values, COMPLETION_CONFLICTS, None)? {
            Some(true) => problem.update_best(),
            _ => problem.spend(0)?,
        }
        Ok(problem.upper < upper)
    }

    /// Ranks a flip by its score per unit of cost, and then by the time since the column was last flipped.
    fn merit(&self, matrix: &Matrix, column: usize) -> (f64, u64) {
        let Column { score, flipped_at, .. } = self.columns[column];
        (score as f64 / (matrix.costs[column] as f64).max(0.5), !flipped_at)
    }

    /// The best candidate that is not frozen. Columns flipped in the last `tenure` flips are a last resort.
    fn choose(&self, matrix: &Matrix, candidates: impl Iterator<Item = usize>, tenure: u64) -> Option<usize> {
        let rank = |column: usize| {
            (self.columns[column].flipped_at + tenure <= self.flips, self.merit(matrix, column))
        };
        let ranked =
            candidates.filter(|&column| !self.columns[column].frozen).map(|column| (rank(column), column));
        ranked.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, column)| column)
    }

    fn cheapest_to_drop(&mut self, matrix: &Matrix) -> Option<usize> {
        let (costly, mut random) = (&self.costly, self.random.fork());
        let count = costly.len().min(SAMPLES);
        self.ticks += count as u64;
        let sample = (0..count)
            .map(|index| costly[if costly.len() > SAMPLES { random.usize(..costly.len()) } else { index }]);
        self.choose(matrix, sample, 2)
    }

    /// Raises the weight of every falsified clause, and satisfies a random one.
    fn repair_step(&mut self, matrix: &Matrix) {
        for index in 0..self.falsified.len() {
            let clause = &mut self.clauses[self.falsified[index]];
            clause.weight += 1;
            let clause = *clause;
            self.add_to_scores(matrix, clause, 1);
        }
        let clause = self.clauses[self.falsified[self.random.usize(..self.falsified.len())]];
        let candidates = matrix.rows[clause.row as usize].terms.iter().map(|term| term.0 as usize);
        let tenure = 1 + self.random.u64(..3);
        if let Some(column) = self.choose(matrix, candidates, tenure) {
            self.flip(matrix, column);
        }
    }

    fn add_to_scores(&mut self, matrix: &Matrix, clause: Clause, change: i64) {
        let terms = &matrix.rows[clause.row as usize].terms;
        self.ticks += terms.len() as u64 + 1;
        terms.iter().for_each(|term| self.columns[term.0 as usize].score += change);
    }

    fn flip(&mut self, matrix: &Matrix, column: usize) {
        self.flips += 1;
        let (value, score) = (!self.columns[column].value, -self.columns[column].score);
        if matrix.costs[column] > 0 {
            self.cost =
                if value { self.cost + matrix.costs[column] } else { self.cost - matrix.costs[column] };
            self.costly.toggle(column);
        }
        let clauses = std::mem::take(&mut self.columns[column].clauses);
        self.ticks += clauses.len() as u64;
        for &(index, wanted) in &clauses {
            let before = self.clauses[index as usize];
            let true_literals =
                if wanted == value { before.true_literals + 1 } else { before.true_literals - 1 };
            let after = Clause { true_literals, true_xor: before.true_xor ^ column as u32, ..before };
            self.clauses[index as usize] = after;
            match (before.true_literals, after.true_literals) {
                (0, _) | (_, 0) => {
                    self.falsified.toggle(index as usize);
                    let change = if true_literals == 0 { after.weight } else { -after.weight };
                    self.add_to_scores(matrix, after, change);
                }
                (1, _) => self.columns[before.true_xor as usize].score += after.weight,
                (_, 1) => self.columns[after.true_xor as usize].score -= after.weight,
                _ => {}
            }
        }
        self.columns[column] = Column { value, score, flipped_at: self.flips, clauses, frozen: false };
    }
}
