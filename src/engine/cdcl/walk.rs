//! Local search that improves the saved phases, by probSAT: it picks a falsified clause at random, and flips one of
//! its literals. The fewer other clauses a flip would falsify, the likelier it is.

use super::decide::Heuristics;
use crate::base::{Buffer, Stop};
use crate::engine::formula::{Flips, Formula, Literal};
use crate::engine::meter::Meter;

/// A flip's weight is a base to the power of minus the clauses that it falsifies. These are the best bases for each
/// length of clause, as Balint and Schöning measured them.
const BASES: [f64; 8] = [2.0, 2.0, 2.0, 2.5, 2.85, 3.7, 5.1, 7.4];

/// Walks from the current phases, and sets them to the assignment that falsified the fewest clauses. Assigned
/// variables stay as they are. It ends after about `ticks`, or after as many flips without a new best assignment as
/// the formula has literals.
pub(super) fn walk(
    formula: &Formula,
    heuristics: &mut Heuristics,
    meter: &mut Meter,
    ticks: u64,
    seed: u64,
) -> Result<(), Stop> {
    let is_preferred = |literal: Literal| heuristics.preferred(literal.variable()) == literal;
    let mut flips = Flips::new(formula, meter, |literal| formula.trail().value(literal), is_preferred)?;
    let mut random = fastrand::Rng::with_seed(seed ^ meter.conflicts());
    let length = flips.literals().len() / flips.clause_count().max(1);
    let base = if random.bool() { 2.0 } else { BASES[length.min(BASES.len() - 1)] };
    let weights: [f64; 32] = std::array::from_fn(|broken| base.powi(-(broken as i32)));

    let (end, mut fewest) = (meter.ticks() + ticks, flips.falsified().len());
    let mut flips_since_best = Buffer::new();
    while fewest > 0 && meter.ticks() < end && flips_since_best.len() < flips.literals().len() {
        let clause = flips.falsified()[random.usize(..flips.falsified().len())];
        let (mut chosen, mut total, mut visits) = (Literal::TRUE, 0.0, 0);
        for &literal in &flips.literals()[flips.places_of(clause)] {
            let weight = weights[flips.break_count(literal).min(weights.len() - 1)];
            (total, visits) = (total + weight, visits + 4 + flips.clauses_of(!literal).len());
            // Reservoir sampling: in the end each literal is chosen in proportion to its weight.
            if random.f64() * total <= weight {
                chosen = literal;
            }
        }
        flips.flip(chosen);
        flips_since_best.push(chosen);
        if flips.falsified().len() < fewest {
            fewest = flips.falsified().len();
            flips_since_best.iter().for_each(|&literal| heuristics.save_phase(literal));
            flips_since_best.clear();
        }
        meter.spend((visits + flips.clauses_of(chosen).len()) as u64 / 3)?;
    }
    Ok(())
}
