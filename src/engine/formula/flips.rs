//! A copy of the irredundant clauses under a total assignment, for local search and model rotation. Flipping a
//! variable updates the set of falsified clauses.

use std::ops::Range;

use super::Formula;
use super::literal::Literal;
use crate::base::{Buffer, IndexSet, Stop};
use crate::engine::meter::Meter;

/// It covers the variables that existed when it was made. Clauses are numbered from 0.
#[derive(Default)]
pub(crate) struct Flips {
    /// Clause `n` is `literals[starts[n]..starts[n + 1]]`.
    literals: Buffer<Literal>,
    starts: Buffer<usize>,
    /// For each literal, the range of `occurrences` that lists its clauses.
    ranges: Buffer<(u32, u32)>,
    occurrences: Buffer<u32>,
    values: Buffer<bool>,
    /// How many true literals each clause has.
    true_counts: Buffer<u32>,
    /// The clauses that have none.
    falsified: IndexSet<usize>,
}

impl Flips {
    /// Copies the clauses, simplified under the values that are `constant`. The other literals start with `value`.
    pub(in crate::engine) fn new(
        formula: &Formula,
        meter: &mut Meter,
        constant: impl Fn(Literal) -> Option<bool>,
        value: impl Fn(Literal) -> bool,
    ) -> Result<Flips, Stop> {
        let mut copy = Flips::default();
        copy.starts.push(0);
        for variable in formula.variables.with_constant() {
            let holds = value(variable.positive());
            copy.values.extend([holds, !holds]);
            copy.ranges.extend([(0, 0); 2]);
            meter.spend(1)?;
        }
        formula.for_each_clause(meter, |clause| {
            if clause.iter().all(|&literal| constant(literal) != Some(true)) {
                copy.add(clause.iter().copied().filter(|&literal| constant(literal).is_none()));
            }
        })?;

        // So far the second number of a range has counted the literal's occurrences.
        let mut end = 0;
        for range in copy.ranges.iter_mut() {
            (*range, end) = ((end, end), end + range.1);
            copy.occurrences.resize(end as usize, 0);
            meter.spend(1)?;
        }
        for clause in 0..copy.true_counts.len() {
            for &literal in &copy.literals[copy.places_of(clause)] {
                copy.occurrences[copy.ranges[literal.index()].1 as usize] = clause as u32;
                copy.ranges[literal.index()].1 += 1;
            }
            meter.spend(1)?;
        }
        Ok(copy)
    }

    fn add(&mut self, clause: impl Iterator<Item = Literal> + Clone) {
        if clause.clone().next().is_some() {
            clause.clone().for_each(|literal| self.ranges[literal.index()].1 += 1);
            let true_count = clause.clone().filter(|&literal| self.values[literal.index()]).count() as u32;
            self.falsified.cover(self.true_counts.len() + 1);
            if true_count == 0 {
                self.falsified.toggle(self.true_counts.len());
            }
            self.true_counts.push(true_count);
            self.literals.extend(clause);
            self.starts.push(self.literals.len());
        }
    }

    pub fn clause_count(&self) -> usize {
        self.true_counts.len()
    }

    /// The literals of all clauses, in a row.
    pub fn literals(&self) -> &[Literal] {
        &self.literals
    }

    /// Where a clause lies in `literals`.
    pub fn places_of(&self, clause: usize) -> Range<usize> {
        self.starts[clause]..self.starts[clause + 1]
    }

    pub fn clauses_of(&self, literal: Literal) -> &[u32] {
        &self.occurrences[self.range(literal)]
    }

    fn range(&self, literal: Literal) -> Range<usize> {
        self.ranges[literal.index()].0 as usize..self.ranges[literal.index()].1 as usize
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.values[literal.index()]
    }

    pub fn falsified(&self) -> &[usize] {
        &self.falsified
    }

    /// How many clauses become false if a false literal is flipped.
    pub fn break_count(&self, literal: Literal) -> usize {
        self.clauses_of(!literal).iter().filter(|&&clause| self.true_counts[clause as usize] == 1).count()
    }

    /// Makes a false literal true.
    pub fn flip(&mut self, literal: Literal) {
        debug_assert!(!self.values[literal.index()]);
        (self.values[literal.index()], self.values[(!literal).index()]) = (true, false);
        for &clause in &self.occurrences[self.range(literal)] {
            self.true_counts[clause as usize] += 1;
            if self.true_counts[clause as usize] == 1 {
                self.falsified.toggle(clause as usize);
            }
        }
        for &clause in &self.occurrences[self.range(!literal)] {
            self.true_counts[clause as usize] -= 1;
            if self.true_counts[clause as usize] == 0 {
                self.falsified.toggle(clause as usize);
            }
        }
    }
}
