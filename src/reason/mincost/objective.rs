//! The user's objectives: costs on literals and weights on soft clauses, with one objective for each priority.

use crate::base::{Buffer, Error, Map, Result};
use crate::engine::{Engine, Literal, Oracle};

/// The most objectives that a session has.
const OBJECTIVES: usize = 1024;

/// A soft clause, whose weight can be changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Soft(u64);

impl Soft {
    /// Its number. A session numbers its soft clauses from 1.
    pub fn id(self) -> u64 {
        self.0
    }

    /// The soft clause with this number. A session refuses one that it does not have.
    pub fn from_id(id: u64) -> Soft {
        Soft(id)
    }
}

#[derive(Clone)]
struct Term {
    /// The cost is incurred when this literal is true. The literal is pinned.
    literal: Literal,
    cost: i128,
    /// If `literal` is the relaxation variable of a soft clause, the range of that clause in `Objective::clauses`. The
    /// variable may be true although the clause is satisfied, so the clause decides what a model costs.
    clause: std::ops::Range<usize>,
}

#[derive(Clone, Default)]
pub(crate) struct Objective {
    terms: Buffer<Term>,
    clauses: Buffer<Literal>,
    /// The term of each literal that has a cost of its own.
    by_literal: Map<Literal, usize>,
    /// The sum of the costs' magnitudes, which fits 64 bits.
    magnitude: u64,
    /// `make_exact` has processed the terms before this index.
    exact: usize,
}

impl Objective {
    /// The new magnitude if a cost of `old` becomes `new`.
    fn magnitude_with(&self, old: i128, new: i128) -> Result<u64> {
        u64::try_from((u128::from(self.magnitude) - old.unsigned_abs()) + new.unsigned_abs()).map_err(|_| {
            Error::InvalidArgument(format!(
                "with {new}, the weights of an objective would add up to more than {}",
                u64::MAX
            ))
        })
    }

    fn reweigh(&mut self, term: usize, cost: i128) -> Result<()> {
        self.magnitude = self.magnitude_with(self.terms[term].cost, cost)?;
        self.terms[term].cost = cost;
        Ok(())
    }

    fn push(&mut self, oracle: &mut Oracle, literal: Literal, clause: &[Literal]) -> usize {
        oracle.pin(literal);
        let start = self.clauses.len();
        self.clauses.extend_from_slice(clause);
        self.terms.push(Term { literal, cost: 0, clause: start..self.clauses.len() });
        self.terms.len() - 1
    }

    pub fn set_cost(&mut self, oracle: &mut Oracle, literal: Literal, cost: i128) -> Result<()> {
        let term = self.by_literal.get(&literal).copied().unwrap_or_else(|| {
            let term = self.push(oracle, literal, &[]);
            self.by_literal.insert(literal, term);
            term
        });
        self.reweigh(term, cost)
    }

    fn add_soft_clause(&mut self, oracle: &mut Oracle, clause: &[Literal], weight: u64) -> Result<usize> {
        self.magnitude_with(0, weight.into())?;
        let term = match *clause {
            [] => self.push(oracle, Literal::TRUE, &[]),
            [only] => self.push(oracle, !only, &[]),
            _ => {
                let relaxed = oracle.new_variable();
                clause.iter().for_each(|&literal| oracle.pin(literal));
                oracle.add_clause(clause.iter().copied().chain([relaxed]));
                self.push(oracle, relaxed, clause)
            }
        };
        self.reweigh(term, weight.into()).map(|()| term)
    }

    /// Adds clauses so that each relaxation variable is true only if its soft clause is false.
    pub fn make_exact(&mut self, oracle: &mut Oracle) {
        for term in &self.terms[self.exact..] {
            self.clauses[term.clause.clone()]
                .iter()
                .for_each(|&literal| oracle.add_clause([!term.literal, !literal]));
        }
        self.exact = self.terms.len();
    }

    /// The cost of the engine's model.
    pub fn cost(&self, engine: &Engine) -> i128 {
        let is_incurred = |term: &&Term| match &self.clauses[term.clause.clone()] {
            [] => engine.model_value(term.literal),
            clause => !clause.iter().any(|&literal| engine.model_value(literal)),
        };
        self.terms.iter().filter(is_incurred).map(|term| term.cost).sum()
    }

    pub fn size(&self) -> usize {
        self.terms.len()
    }

    /// Sets `weights` to the objective as positive weights on distinct, unfixed variables. Returns the constant offset.
    pub fn normalise(&self, engine: &Engine, weights: &mut Buffer<(Literal, u64)>) -> i128 {
        // A negative cost is a constant, and a positive cost on the negation.
        let mut offset = self.terms.iter().map(|term| term.cost.min(0)).sum();
        let positive =
            |term: &Term| (term.literal.negated_if(term.cost < 0), term.cost.unsigned_abs() as u64);
        weights.refill(self.terms.iter().map(positive));
        weights.sort_unstable();
        let (mut kept, mut next) = (0, 0);
        while let Some(variable) = weights.get(next).map(|term| term.0.variable()) {
            let (mut if_true, mut if_false) = (0, 0);
            for &(literal, weight) in weights[next..].iter().take_while(|term| term.0.variable() == variable)
            {
                *if literal.is_negative() { &mut if_false } else { &mut if_true } += weight;
                next += 1;
            }
            let fixed = engine.fixed(variable.positive());
            offset += i128::from(if fixed.unwrap_or(if_true < if_false) { if_true } else { if_false });
            if if_true != if_false && fixed.is_none() {
                weights[kept] = (variable.literal(if_true > if_false), if_true.abs_diff(if_false));
                kept += 1;
            }
        }
        weights.truncate(kept);
        offset
    }
}

/// All objectives, the most important first.
#[derive(Clone, Default)]
pub(crate) struct Objectives {
    levels: Buffer<Objective>,
    /// The objective and the term of each soft clause.
    soft: Buffer<(usize, usize)>,
}

impl Objectives {
    pub fn all(&self) -> &[Objective] {
        &self.levels
    }

    /// The objective of this priority, which is created if it is new.
    pub fn level(&mut self, priority: usize) -> Result<&mut Objective> {
        if priority >= OBJECTIVES {
            return Err(Error::InvalidArgument(format!(
                "objectives are numbered below {OBJECTIVES}, not {priority}"
            )));
        }
        self.levels.cover(priority + 1, Objective::default());
        Ok(&mut self.levels[priority])
    }

    pub fn add_soft_clause(
        &mut self,
        oracle: &mut Oracle,
        priority: usize,
        clause: &[Literal],
        weight: u64,
    ) -> Result<Soft> {
        let term = self.level(priority)?.add_soft_clause(oracle, clause, weight)?;
        self.soft.push((priority, term));
        Ok(Soft(self.soft.len() as u64))
    }

    pub fn set_weight(&mut self, soft: Soft, weight: u64) -> Result<()> {
        let place = usize::try_from(soft.0.wrapping_sub(1)).ok().and_then(|index| self.soft.get(index));
        let &(priority, term) =
            place.ok_or_else(|| Error::InvalidArgument(format!("there is no soft clause {}", soft.0)))?;
        self.levels[priority].reweigh(term, weight.into())
    }
}
