//! Fu and Malik's lower bound for branch and bound. Clauses that share no variable form an independent set, and each
//! unsatisfied clause of such a set costs at least as much as its cheapest unassigned literal.
//!
//! A few sets are chosen once, before the search, so nothing has to be updated as clauses become satisfied.

use super::branch::{Bound, Explanation, UNIT};
use super::matrix::Matrix;
use crate::base::{Buffer, Map, Result, Stop};
use crate::engine::{Choice, Engine, Literal, Oracle, Search};

const SETS: usize = 3;
/// After the sets have added nothing this many times in a row, the bound is only the cost of the true literals.
const MOST_ZERO_BOUNDS: u32 = 100;

#[derive(Default)]
struct IndependentSet {
    clauses: Buffer<Buffer<Literal>>,
    clause_of: Map<Literal, usize>,
}

pub(super) struct IndependentSets {
    /// Indexed by literal.
    costs: Buffer<u64>,
    /// The literals that have a cost, the most expensive first.
    terms: Buffer<(Literal, u64)>,
    sets: Buffer<IndependentSet>,
    /// The set that gave the last bound.
    best: Option<usize>,
    zero_bounds: u32,
}

impl IndependentSets {
    pub fn new(oracle: &mut Oracle, matrix: &Matrix) -> Result<IndependentSets, Stop> {
        let mut terms: Buffer<_> =
            matrix.literals.iter().copied().zip(matrix.costs.iter().copied()).collect();
        terms.retain(|term| term.1 > 0);
        terms.sort_unstable_by_key(|&(literal, cost)| (!cost, literal));
        let mut costs = Buffer::new();
        for &(literal, cost) in &terms {
            costs.cover(literal.index() + 1, 0);
            costs[literal.index()] = cost;
        }
        let mut bound = IndependentSets { costs, terms, sets: Buffer::new(), best: None, zero_bounds: 0 };

        // Rank clauses by mean literal cost. A clause with literals of cost 0 is useful too, once those are false.
        let clauses = matrix.rows.iter().filter(|row| row.is_clause());
        let mut ranked: Buffer<(f64, Buffer<Literal>)> = Buffer::new();
        for literals in
            clauses.map(|row| row.terms.iter().map(|&term| matrix.literal(term)).collect::<Buffer<_>>())
        {
            let total: f64 = literals.iter().map(|&literal| bound.cost(literal) as f64).sum();
            oracle.meter().spend(1 + literals.len() as u64 / 64)?;
            ranked.extend((total > 0.0).then(|| (total / literals.len() as f64, literals)));
        }
        ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.len().cmp(&b.1.len())));
        for _ in 0..SETS {
            // Fill each set greedily, starting with the clauses that the earlier sets did not take.
            let (mut set, mut rest, mut taken) = (IndependentSet::default(), Buffer::new(), Buffer::new());
            for entry in ranked.into_vec() {
                oracle.meter().spend(1 + entry.1.len() as u64 / 64)?;
                let key = |literal: &Literal| literal.variable().positive();
                if entry.1.iter().any(|literal| set.clause_of.contains_key(&key(literal))) {
                    rest.push(entry);
                    continue;
                }
                entry.1.iter().for_each(|literal| _ = set.clause_of.insert(key(literal), set.clauses.len()));
                set.clauses.push(entry.1.clone());
                taken.push(entry);
            }
            rest.extend(taken.into_vec());
            ranked = rest;
            bound.sets.push(set);
        }
        Ok(bound)
    }

    fn cost(&self, literal: Literal) -> u64 {
        self.costs.get(literal.index()).copied().unwrap_or(0)
    }

    /// The least that satisfying a clause will still cost.
    fn least_cost(&self, engine: &Engine, clause: &[Literal]) -> u64 {
        let least_cost = |&literal: &Literal| match engine.value(literal) {
            Some(true) => Some(0),
            Some(false) => None,
            None => Some(self.cost(literal)),
        };
        let mut costs = clause.iter().filter_map(least_cost);
        costs
            .try_fold(u64::MAX, |least, least_cost| (least_cost > 0).then(|| least.min(least_cost)))
            .unwrap_or(0)
    }

    fn incurred(&self, engine: &Engine) -> impl Iterator<Item = (Literal, u64)> {
        self.terms.iter().copied().filter(|&(literal, _)| engine.value(literal) == Some(true))
    }
}

impl Bound for IndependentSets {
    const FOLLOWS_ACTIVITY: bool = true;

    fn estimate(&mut self, search: &mut Search<'_>, cutoff: i128) -> Result<i128> {
        let incurred = self.incurred(search).map(|(_, cost)| i128::from(cost) * UNIT).sum::<i128>();
        search.charge(self.terms.len() as u64 / 16);
        self.best = None;
        if incurred > cutoff || self.zero_bounds >= MOST_ZERO_BOUNDS {
            return Ok(incurred);
        }
        let mut highest = 0;
        for (index, set) in self.sets.iter().enumerate() {
            search.charge(set.clauses.len() as u64 / 2);
            let bound: i128 =
                set.clauses.iter().map(|clause| i128::from(self.least_cost(search, clause)) * UNIT).sum();
            if bound > highest {
                (highest, self.best) = (bound, Some(index));
            }
        }
        self.zero_bounds = if highest == 0 { self.zero_bounds + 1 } else { 0 };
        Ok(incurred + highest)
    }

    fn explain(&self, engine: &Engine, explanation: &mut Explanation) {
        self.incurred(engine).for_each(|(literal, cost)| explanation.add(i128::from(cost) * UNIT, [literal]));
        for clause in self.best.iter().flat_map(|&best| &self.sets[best].clauses) {
            let least_cost = self.least_cost(engine, clause);
            // The bound depends only on the false literals that are cheaper than the cheapest unassigned one.
            let cheaper = clause.iter().filter(|&&literal| self.cost(literal) < least_cost);
            if least_cost > 0 {
                explanation.add(i128::from(least_cost) * UNIT, cheaper.map(|&literal| !literal));
            }
        }
    }

    fn find_too_costly(&self, engine: &Engine, slack: i128, found: &mut Buffer<(Literal, i128)>) {
        for &(literal, cost) in self.terms.iter().take_while(|term| i128::from(term.1) * UNIT > slack) {
            // Skip a literal whose clause adds to the bound, since its cost may be counted already.
            let is_counted = |&best: &usize| {
                let set = &self.sets[best];
                set.clause_of
                    .get(&literal.variable().positive())
                    .is_some_and(|&clause| self.least_cost(engine, &set.clauses[clause]) > 0)
            };
            if engine.value(literal).is_none() && !self.best.as_ref().is_some_and(is_counted) {
                found.push((literal, i128::from(cost) * UNIT));
            }
        }
    }

    /// The most active variable, with its cheaper value.
    fn decide(&mut self, search: &mut Search<'_>) -> Choice {
        search
            .next_decision()
            .map_or(Choice::Pass, |literal| Choice::Decide(literal.negated_if(self.cost(literal) > 0)))
    }
}
