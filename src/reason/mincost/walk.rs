//! Local search for better models. It keeps the cost below the best so far, and mends broken clauses, whose
//! weights grow while they stay broken.

use fastrand::Rng;

use super::matrix::Matrix;
use super::problem::{Flow, Problem};
use crate::base::limits::Stop;
use crate::base::memory::Buffer;
use crate::engine::Key;

/// How many paid columns compete for being dropped.
const SAMPLES: usize = 100;
/// For completing an assignment that satisfies the clauses of the matrix.
const COMPLETION_CONFLICTS: u64 = 200;

/// A set of small numbers with constant-time changes and random access.
#[derive(Default)]
struct Members {
    members: Buffer<u32>,
    places: Buffer<u32>,
}

impl Members {
    fn set(&mut self, member: usize, present: bool) {
        if present {
            self.places.resize(self.places.len().max(member + 1), 0);
            self.places[member] = self.members.len() as u32;
            self.members.push(member as u32);
        } else if let Some(last) = self.members.pop().filter(|&last| last as usize != member) {
            self.members[self.places[member] as usize] = last;
            self.places[last as usize] = self.places[member];
        }
    }
}

#[derive(Clone, Copy)]
struct Clause {
    row: u32,
    weight: i64,
    true_literals: u32,
    /// The XOR of the columns of those, which names the only one.
    supports: u32,
}

#[derive(Clone, Default)]
struct Column {
    value: bool,
    frozen: bool,
    /// The weight of the clauses that a flip mends, less that of those it breaks.
    score: i64,
    flipped_at: u64,
    /// Its clauses, each with the value that satisfies it.
    clauses: Buffer<(u32, bool)>,
}

pub(super) struct Walk {
    columns: Buffer<Column>,
    clauses: Buffer<Clause>,
    broken: Members,
    paid: Members,
    cost: u64,
    flips: u64,
    ticks: u64,
    random: Rng,
}

impl Walk {
    /// Starts from the best model.
    pub fn new(problem: &mut Problem<'_>, matrix: &Matrix) -> Result<Walk, Stop> {
        let (columns, clauses, broken, paid) = Default::default();
        let random = Rng::with_seed(problem.engine().options().seed);
        let mut walk = Walk { columns, clauses, broken, paid, cost: 0, flips: 0, ticks: 0, random };
        let mut assumed: Buffer<_> = problem.base.iter().copied().collect();
        assumed.sort_unstable();
        for (index, literal) in matrix.literals.iter().enumerate() {
            let [is_assumed, is_denied] =
                [*literal, !*literal].map(|side| assumed.binary_search(&side).is_ok());
            let in_best = problem
                .best
                .get(literal.variable().index())
                .is_some_and(|&value| value != literal.is_negative());
            let (value, frozen) = (is_assumed || (in_best && !is_denied), is_assumed || is_denied);
            walk.columns.push(Column { value, frozen, ..Column::default() });
            if value && matrix.costs[index] > 0 {
                walk.cost += matrix.costs[index];
                walk.paid.set(index, true);
            }
        }
        for (row, terms) in matrix.rows.iter().enumerate().filter(|row| row.1.is_clause()) {
            let (index, mut clause) =
                (walk.clauses.len(), Clause { row: row as u32, weight: 1, true_literals: 0, supports: 0 });
            for &(column, sign) in &terms.terms {
                walk.columns[column as usize].clauses.push((index as u32, sign > 0));
                if walk.columns[column as usize].value == (sign > 0) {
                    (clause.true_literals, clause.supports) =
                        (clause.true_literals + 1, clause.supports ^ column);
                }
            }
            walk.clauses.push(clause);
            match clause.true_literals {
                0 => {
                    walk.broken.set(index, true);
                    walk.reward_mending(matrix, clause, 1);
                }
                1 => walk.columns[clause.supports as usize].score -= 1,
                _ => {}
            }
            problem.engine_mut().spend(1)?;
        }
        Ok(walk)
    }

    /// Returns only if no move is left, or if the clauses of the matrix mislead it.
    pub fn run(&mut self, problem: &mut Problem<'_>, matrix: &Matrix) -> Flow {
        loop {
            problem.spend(std::mem::take(&mut self.ticks) / 4 + 1)?;
            if self.cost >= problem.upper {
                let Some(column) = self.cheapest_to_drop(matrix) else { return Ok(()) };
                self.flip(matrix, column);
            } else if !self.broken.members.is_empty() {
                self.mend(matrix);
            } else if !self.offer(problem, matrix)? {
                return Ok(());
            }
        }
    }

    /// Lets the engine check the assignment and complete it. Returns whether that gave a better model.
    fn offer(&mut self, problem: &mut Problem<'_>, matrix: &Matrix) -> Flow<bool> {
        let values = matrix
            .literals
            .iter()
            .zip(&self.columns)
            .map(|(literal, column)| literal.negated_if(!column.value));
        let upper = problem.upper;
        match problem.solve(values, COMPLETION_CONFLICTS, None)? {
            Some(true) => problem.note_model(),
            _ => problem.spend(0)?,
        }
        Ok(problem.upper < upper)
    }

    /// The score for each unit of cost, and then the age.
    fn merit(&self, matrix: &Matrix, column: usize) -> (f64, u64) {
        let Column { score, flipped_at, .. } = self.columns[column];
        (score as f64 / (matrix.costs[column] as f64).max(0.5), !flipped_at)
    }

    /// The best candidate, other than the latest flips if there is another.
    fn choose(&self, matrix: &Matrix, candidates: impl Iterator<Item = usize>, tenure: u64) -> Option<usize> {
        let rank = |column: usize| {
            (self.columns[column].flipped_at + tenure <= self.flips, self.merit(matrix, column))
        };
        let ranked =
            candidates.filter(|&column| !self.columns[column].frozen).map(|column| (rank(column), column));
        ranked.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, column)| column)
    }

    fn cheapest_to_drop(&mut self, matrix: &Matrix) -> Option<usize> {
        let (paid, mut random) = (&self.paid.members, self.random.fork());
        let count = paid.len().min(SAMPLES);
        self.ticks += count as u64;
        let sample = (0..count).map(|index| {
            paid[if paid.len() > SAMPLES { random.usize(..paid.len()) } else { index }] as usize
        });
        self.choose(matrix, sample, 2)
    }

    fn mend(&mut self, matrix: &Matrix) {
        for index in 0..self.broken.members.len() {
            let clause = &mut self.clauses[self.broken.members[index] as usize];
            clause.weight += 1;
            let clause = *clause;
            self.reward_mending(matrix, clause, 1);
        }
        let clause =
            self.clauses[self.broken.members[self.random.usize(..self.broken.members.len())] as usize];
        let candidates = matrix.rows[clause.row as usize].terms.iter().map(|term| term.0 as usize);
        let tenure = 1 + self.random.u64(..3);
        if let Some(column) = self.choose(matrix, candidates, tenure) {
            self.flip(matrix, column);
        }
    }

    fn reward_mending(&mut self, matrix: &Matrix, clause: Clause, reward: i64) {
        let terms = &matrix.rows[clause.row as usize].terms;
        self.ticks += terms.len() as u64 + 1;
        terms.iter().for_each(|term| self.columns[term.0 as usize].score += reward);
    }

    fn flip(&mut self, matrix: &Matrix, column: usize) {
        self.flips += 1;
        let (value, score) = (!self.columns[column].value, -self.columns[column].score);
        if matrix.costs[column] > 0 {
            self.cost =
                if value { self.cost + matrix.costs[column] } else { self.cost - matrix.costs[column] };
            self.paid.set(column, value);
        }
        let clauses = std::mem::take(&mut self.columns[column].clauses);
        self.ticks += clauses.len() as u64;
        for &(index, wanted) in &clauses {
            let before = self.clauses[index as usize];
            let true_literals =
                if wanted == value { before.true_literals + 1 } else { before.true_literals - 1 };
            let after = Clause { true_literals, supports: before.supports ^ column as u32, ..before };
            self.clauses[index as usize] = after;
            match (before.true_literals, after.true_literals) {
                (0, _) | (_, 0) => {
                    self.broken.set(index as usize, true_literals == 0);
                    self.reward_mending(
                        matrix,
                        after,
                        if true_literals == 0 { after.weight } else { -after.weight },
                    );
                }
                (1, _) => self.columns[before.supports as usize].score += after.weight,
                (_, 1) => self.columns[after.supports as usize].score -= after.weight,
                _ => {}
            }
        }
        self.columns[column] = Column { value, score, flipped_at: self.flips, clauses, frozen: false };
    }
}
