//! A copy of the formula as a 0-1 integer program, for the methods that read the constraints directly. Each clause or
//! linear constraint is a row, and each variable that occurs is a column.

use super::problem::Problem;
use crate::base::{Buffer, Map, Stop};
use crate::engine::{Literal, Oracle, Trail};

/// The user's constraint that a weighted sum of literals is at least a bound. The literals are pinned.
#[derive(Clone)]
pub(super) struct Inequality {
    pub terms: Buffer<(Literal, i64)>,
    pub bound: i64,
    /// The variables that its encoding as clauses added. The matrix leaves out the clauses that name them.
    pub auxiliary: Buffer<Literal>,
}

/// The constraint that a weighted sum of distinct columns, each 0 or 1, is at least `bound`.
#[derive(Clone)]
pub(super) struct Row {
    pub terms: Buffer<(u32, i64)>,
    pub bound: i64,
}

impl Row {
    /// Whether the row is a clause, with coefficient 1 for a positive literal and -1 for a negative one.
    pub fn is_clause(&self) -> bool {
        let negative = self.terms.iter().filter(|term| term.1 < 0).count() as i64;
        self.bound == 1 - negative && self.terms.iter().all(|term| term.1.abs() == 1)
    }
}

/// A relaxation of the formula: every model satisfies the rows, but a solution of the rows need not be a model.
#[derive(Default)]
pub(super) struct Matrix {
    /// For each column, the pinned literal that is true when it is 1. Its sign is the one that has the cost.
    pub literals: Buffer<Literal>,
    pub costs: Buffer<u64>,
    pub rows: Buffer<Row>,
    columns: Map<Literal, u32>,
}

/// Rows with greater numbers are left out, so that no sum over a row overflows.
const GREATEST_MAGNITUDE: u128 = 1 << 40;
/// Clauses beyond this many are left out, because even freeing their copies would delay a stop.
const MOST_CLAUSES: usize = 500_000;

impl Matrix {
    /// Copies the inequalities and the irredundant clauses, except clauses with auxiliary or `counters` variables.
    pub fn new(
        problem: &mut Problem<'_>,
        inequalities: &[Inequality],
        counters: impl Iterator<Item = Literal>,
    ) -> Result<Matrix, Stop> {
        let mut matrix = Matrix::default();
        for &(literal, cost) in &problem.terms {
            let column = matrix.column(literal);
            matrix.costs[column as usize] = cost;
        }
        let mut left_out = Map::default();
        let auxiliary = inequalities.iter().flat_map(|inequality| inequality.auxiliary.iter().copied());
        counters
            .chain(auxiliary)
            .chain([problem.improving])
            .for_each(|literal| _ = left_out.insert(literal.variable(), ()));
        let oracle = &mut *problem.oracle;
        oracle.for_each_clause(|trail, clause| {
            let excludes_clause = |literal: &Literal| {
                trail.fixed(*literal) == Some(true) || left_out.contains_key(&literal.variable())
            };
            if matrix.rows.len() < MOST_CLAUSES && !clause.iter().any(excludes_clause) {
                matrix.add_row(trail, clause.iter().map(|&literal| (literal, 1)), 1);
            }
        })?;
        for Inequality { terms, bound, .. } in inequalities {
            let numbers = terms.iter().map(|term| term.1).chain([*bound]);
            let magnitude: u128 = numbers.map(|number| u128::from(number.unsigned_abs())).sum();
            if magnitude <= GREATEST_MAGNITUDE {
                matrix.add_row(oracle.trail(), terms.iter().copied(), *bound);
            }
        }
        matrix.literals.iter().for_each(|&literal| oracle.pin(literal));
        Ok(matrix)
    }

    pub fn release(self, oracle: &mut Oracle) {
        self.literals.iter().for_each(|&literal| oracle.unpin(literal));
    }

    /// The literal that a term of a clause's row stands for.
    pub fn literal(&self, (column, coefficient): (u32, i64)) -> Literal {
        self.literals[column as usize].negated_if(coefficient < 0)
    }

    fn column(&mut self, literal: Literal) -> u32 {
        let key = literal.variable().positive();
        self.columns.get(&key).copied().unwrap_or_else(|| {
            self.columns.insert(key, self.literals.len() as u32);
            self.literals.push(literal);
            self.costs.push(0);
            self.literals.len() as u32 - 1
        })
    }

    fn add_row(&mut self, trail: &Trail, terms: impl Iterator<Item = (Literal, i64)>, mut bound: i64) {
        let mut signed = Buffer::new();
        for (literal, coefficient) in terms {
            if let Some(value) = trail.fixed(literal) {
                bound -= coefficient * i64::from(value);
                continue;
            }
            let column = self.column(literal);
            let negated = self.literals[column as usize] != literal;
            bound -= coefficient * i64::from(negated);
            signed.push((column, if negated { -coefficient } else { coefficient }));
        }
        signed.sort_unstable();
        let merged =
            signed.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|term| term.1).sum()));
        self.rows.push(Row { terms: merged.filter(|term| term.1 != 0).collect(), bound });
    }
}
