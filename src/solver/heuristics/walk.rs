//! Local search for phases (probSAT): flips a literal of a broken clause, the likelier the fewer others that breaks.

use crate::memory::Buffer;
use crate::solver::budget::Stop;
use crate::solver::engine::Engine;
use crate::solver::literal::{Literal, Table};

/// The best base of the weights for clauses of each length, as Balint and Schöning measured it.
const BASES: [f64; 8] = [2.0, 2.0, 2.0, 2.5, 2.85, 3.7, 5.1, 7.4];

/// A copy of the irredundant clauses that the trail leaves open, under an assignment that can be changed.
struct Walker {
    /// Clause `n` is `literals[starts[n]..starts[n + 1]]`.
    literals: Buffer<Literal>,
    starts: Buffer<usize>,
    /// The clauses of a literal are in this range of `occurrences`.
    ranges: Table<Literal, (usize, usize)>,
    occurrences: Buffer<u32>,
    values: Table<Literal, bool>,
    /// How many true literals each clause has.
    supports: Buffer<u32>,
    /// The clauses that have none, and where each stands among them.
    broken: Buffer<u32>,
    places: Buffer<u32>,
}

impl Walker {
    fn new(engine: &mut Engine) -> Result<Walker, Stop> {
        let count = engine.variables.count();
        let (literals, starts, occurrences, supports, broken, places) = Default::default();
        let (ranges, values) = (Table::filled(count, (0, 0)), Table::filled(count, false));
        let mut walker = Walker { literals, starts, ranges, occurrences, values, supports, broken, places };
        walker.starts.push(0);
        engine.variables.all().for_each(|variable| walker.values[engine.preferred(variable)] = true);
        for literal in engine.variables.literals() {
            engine.watches.own_irredundant_binaries(literal).for_each(|pair| walker.add(engine, &pair));
            engine.spend(1)?;
        }
        engine
            .for_each_long_irredundant(|engine, clause| walker.add(engine, engine.arena.literals(clause)))?;

        let mut end = 0;
        for range in walker.ranges.entries_mut() {
            (*range, end) = ((end, end), end + range.1);
        }
        walker.occurrences.resize(end, 0);
        for clause in 0..walker.supports.len() {
            for &literal in &walker.literals[walker.starts[clause]..walker.starts[clause + 1]] {
                walker.occurrences[walker.ranges[literal].1] = clause as u32;
                walker.ranges[literal].1 += 1;
            }
            engine.spend(1)?;
        }
        Ok(walker)
    }

    fn add(&mut self, engine: &Engine, clause: &[Literal]) {
        let open = clause.iter().copied().filter(|&literal| !engine.trail.is_false(literal));
        if open.clone().next().is_none() || clause.iter().any(|&literal| engine.trail.is_true(literal)) {
            return;
        }
        open.clone().for_each(|literal| self.ranges[literal].1 += 1);
        let supports = open.clone().filter(|&literal| self.values[literal]).count() as u32;
        self.places.push(self.broken.len() as u32);
        self.broken.extend((supports == 0).then_some(self.supports.len() as u32));
        self.supports.push(supports);
        self.literals.extend(open);
        self.starts.push(self.literals.len());
    }

    fn clauses(&self, literal: Literal) -> &[u32] {
        &self.occurrences[self.ranges[literal].0..self.ranges[literal].1]
    }

    /// Makes a false literal true.
    fn flip(&mut self, literal: Literal) {
        (self.values[literal], self.values[!literal]) = (true, false);
        for &clause in &self.occurrences[self.ranges[literal].0..self.ranges[literal].1] {
            self.supports[clause as usize] += 1;
            if self.supports[clause as usize] == 1 {
                let place = self.places[clause as usize];
                self.broken.swap_remove(place as usize);
                if let Some(&moved) = self.broken.get(place as usize) {
                    self.places[moved as usize] = place;
                }
            }
        }
        for &clause in &self.occurrences[self.ranges[!literal].0..self.ranges[!literal].1] {
            self.supports[clause as usize] -= 1;
            if self.supports[clause as usize] == 0 {
                self.places[clause as usize] = self.broken.len() as u32;
                self.broken.push(clause);
            }
        }
    }
}

impl Engine {
    /// Sets the phases to the assignment that broke the fewest clauses in a walk from them. It ends after about
    /// `ticks`, or after a fruitless flip for each literal of the formula.
    pub(in crate::solver) fn walk(&mut self, ticks: u64) -> Result<(), Stop> {
        let mut walker = Walker::new(self)?;
        let mut random = fastrand::Rng::with_seed(self.options.seed ^ self.statistics.conflicts);
        let length = walker.literals.len() / walker.supports.len().max(1);
        let base = if random.bool() { 2.0 } else { BASES[length.min(BASES.len() - 1)] };
        let weights: [f64; 32] = std::array::from_fn(|broken| base.powi(-(broken as i32)));

        let (end, mut fewest) = (self.statistics.ticks + ticks, walker.broken.len());
        let mut flips_since_best = Buffer::new();
        while fewest > 0 && self.statistics.ticks < end && flips_since_best.len() < walker.literals.len() {
            let clause = walker.broken[random.usize(..walker.broken.len())] as usize;
            let (mut chosen, mut total, mut visits) = (Literal::TRUE, 0.0, 0);
            for &literal in &walker.literals[walker.starts[clause]..walker.starts[clause + 1]] {
                let others = walker.clauses(!literal);
                let breaks = others.iter().filter(|&&other| walker.supports[other as usize] == 1).count();
                let weight = weights[breaks.min(weights.len() - 1)];
                (total, visits) = (total + weight, visits + 4 + others.len());
                if random.f64() * total <= weight {
                    chosen = literal;
                }
            }
            walker.flip(chosen);
            flips_since_best.push(chosen);
            if walker.broken.len() < fewest {
                fewest = walker.broken.len();
                flips_since_best.iter().for_each(|&literal| self.heuristics.set_phase(literal));
                flips_since_best.clear();
            }
            self.spend((visits + walker.clauses(chosen).len()) as u64 / 3)?;
        }
        Ok(())
    }
}
