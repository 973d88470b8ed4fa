//! Local search for phases (probSAT): flips a literal of a broken clause, the likelier the fewer others that breaks.

use crate::base::memory::Buffer;
use crate::engine::budget::Stop;
use crate::engine::engine::Engine;
use crate::engine::flips::Flips;
use crate::engine::literal::Literal;

/// The best base of the weights for clauses of each length, as Balint and Schöning measured it.
const BASES: [f64; 8] = [2.0, 2.0, 2.0, 2.5, 2.85, 3.7, 5.1, 7.4];

impl Engine {
    /// Sets the phases to the assignment that broke the fewest clauses in a walk from them. It ends after about
    /// `ticks`, or after a fruitless flip for each literal of the formula.
    pub(in crate::engine) fn walk(&mut self, ticks: u64) -> Result<(), Stop> {
        let is_preferred =
            |engine: &Engine, literal: Literal| engine.preferred(literal.variable()) == literal;
        let mut flips = Flips::new(self, Engine::value, is_preferred)?;
        let mut random = fastrand::Rng::with_seed(self.options.seed ^ self.statistics.conflicts);
        let length = flips.literals().len() / flips.clause_count().max(1);
        let base = if random.bool() { 2.0 } else { BASES[length.min(BASES.len() - 1)] };
        let weights: [f64; 32] = std::array::from_fn(|broken| base.powi(-(broken as i32)));

        let (end, mut fewest) = (self.statistics.ticks + ticks, flips.broken().len());
        let mut flips_since_best = Buffer::new();
        while fewest > 0 && self.statistics.ticks < end && flips_since_best.len() < flips.literals().len() {
            let clause = flips.broken()[random.usize(..flips.broken().len())];
            let (mut chosen, mut total, mut visits) = (Literal::TRUE, 0.0, 0);
            for &literal in &flips.literals()[flips.places_of(clause)] {
                let weight = weights[flips.damage(literal).min(weights.len() - 1)];
                (total, visits) = (total + weight, visits + 4 + flips.clauses_of(!literal).len());
                if random.f64() * total <= weight {
                    chosen = literal;
                }
            }
            flips.flip(chosen);
            flips_since_best.push(chosen);
            if flips.broken().len() < fewest {
                fewest = flips.broken().len();
                flips_since_best.iter().for_each(|&literal| self.heuristics.set_phase(literal));
                flips_since_best.clear();
            }
            self.spend((visits + flips.clauses_of(chosen).len()) as u64 / 3)?;
        }
        Ok(())
    }
}
