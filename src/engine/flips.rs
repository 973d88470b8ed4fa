//! A copy of the irredundant clauses under a total assignment, which knows the clauses that each flip breaks.

use std::ops::Range;

use super::budget::Stop;
use super::engine::Engine;
use super::literal::{Key, Literal};
use crate::base::memory::Buffer;

/// It covers the variables that the engine had when it was made.
#[derive(Default)]
pub(crate) struct Flips {
    /// Clause `n` is `literals[starts[n]..starts[n + 1]]`.
    literals: Buffer<Literal>,
    starts: Buffer<usize>,
    /// The clauses of a literal are in this range of `occurrences`.
    ranges: Buffer<(u32, u32)>,
    occurrences: Buffer<u32>,
    values: Buffer<bool>,
    /// How many true literals each clause has.
    supports: Buffer<u32>,
    /// The clauses that have none, and where each stands among them.
    broken: Buffer<u32>,
    places: Buffer<u32>,
}

impl Flips {
    /// Copies what the `settled` values leave of the clauses. The other literals start with their `value`.
    pub fn new(
        engine: &mut Engine,
        settled: impl Fn(&Engine, Literal) -> Option<bool>,
        value: impl Fn(&Engine, Literal) -> bool,
    ) -> Result<Flips, Stop> {
        let mut copy = Flips::default();
        copy.starts.push(0);
        for variable in engine.variables.with_constant() {
            let holds = value(engine, variable.positive());
            copy.values.extend([holds, !holds]);
            copy.ranges.extend([(0, 0); 2]);
            engine.spend(1)?;
        }
        engine.for_each_clause(|engine, clause| {
            if clause.iter().all(|&literal| settled(engine, literal) != Some(true)) {
                copy.add(clause.iter().copied().filter(|&literal| settled(engine, literal).is_none()));
            }
        })?;

        let mut end = 0;
        for range in copy.ranges.iter_mut() {
            (*range, end) = ((end, end), end + range.1);
            copy.occurrences.resize(end as usize, 0);
            engine.spend(1)?;
        }
        for clause in 0..copy.supports.len() {
            for &literal in &copy.literals[copy.places_of(clause as u32)] {
                copy.occurrences[copy.ranges[literal.index()].1 as usize] = clause as u32;
                copy.ranges[literal.index()].1 += 1;
            }
            engine.spend(1)?;
        }
        Ok(copy)
    }

    fn add(&mut self, clause: impl Iterator<Item = Literal> + Clone) {
        if clause.clone().next().is_some() {
            clause.clone().for_each(|literal| self.ranges[literal.index()].1 += 1);
            let supports = clause.clone().filter(|&literal| self.values[literal.index()]).count() as u32;
            self.places.push(self.broken.len() as u32);
            self.broken.extend((supports == 0).then_some(self.supports.len() as u32));
            self.supports.push(supports);
            self.literals.extend(clause);
            self.starts.push(self.literals.len());
        }
    }

    pub fn clause_count(&self) -> usize {
        self.supports.len()
    }

    /// Those of all clauses, in a row.
    pub fn literals(&self) -> &[Literal] {
        &self.literals
    }

    /// Where a clause lies in `literals`.
    pub fn places_of(&self, clause: u32) -> Range<usize> {
        self.starts[clause as usize]..self.starts[clause as usize + 1]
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

    pub fn broken(&self) -> &[u32] {
        &self.broken
    }

    /// How many clauses break if a false literal turns true.
    pub fn damage(&self, literal: Literal) -> usize {
        self.clauses_of(!literal).iter().filter(|&&clause| self.supports[clause as usize] == 1).count()
    }

    /// Makes a false literal true.
    pub fn flip(&mut self, literal: Literal) {
        debug_assert!(!self.values[literal.index()]);
        (self.values[literal.index()], self.values[(!literal).index()]) = (true, false);
        for &clause in &self.occurrences[self.range(literal)] {
            self.supports[clause as usize] += 1;
            if self.supports[clause as usize] == 1 {
                let place = self.places[clause as usize];
                self.broken.swap_remove(place as usize);
                if let Some(&moved) = self.broken.get(place as usize) {
                    self.places[moved as usize] = place;
                }
            }
        }
        for &clause in &self.occurrences[self.range(!literal)] {
            self.supports[clause as usize] -= 1;
            if self.supports[clause as usize] == 0 {
                self.places[clause as usize] = self.broken.len() as u32;
                self.broken.push(clause);
            }
        }
    }
}
