//! The user's objectives: costs on literals and weights on soft clauses, with one objective for each priority.

use std::ops::Range;

use crate::base::{Buffer, Error, Lit, Map, Result};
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

/// A cost that is paid when a clause is false. That of a literal has the negation for its clause.
#[derive(Clone)]
struct Term {
    /// A range of `Objective::clauses`.
    clause: Range<usize>,
    cost: i128,
    state: State,
}

#[derive(Clone, Copy)]
enum State {
    Live,
    /// The cost is 0, or the clause is true or false for good. The engine holds nothing for the term.
    Retired {
        is_paid: bool,
    },
}

#[derive(Clone, Default)]
pub(crate) struct Objective {
    terms: Buffer<Term>,
    clauses: Buffer<Lit>,
    /// The places of the live terms, with their literals. A call looks at no others.
    live: Buffer<(usize, Literal)>,
    /// What the retired terms cost.
    constant: i128,
    /// The term of each literal that has a cost of its own.
    by_literal: Map<Lit, usize>,
    /// The sum of the costs' magnitudes, which fits 64 bits.
    magnitude: u64,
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

    fn reweigh(&mut self, oracle: &mut Oracle, place: usize, cost: i128) -> Result<()> {
        self.magnitude = self.magnitude_with(self.terms[place].cost, cost)?;
        let term = &mut self.terms[place];
        if let State::Retired { is_paid } = term.state {
            self.constant -= term.cost * i128::from(is_paid);
            let literal = relax(oracle, &self.clauses[term.clause.clone()]);
            term.state = State::Live;
            self.live.push((place, literal));
        }
        term.cost = cost;
        Ok(())
    }

    fn add_term(&mut self, oracle: &mut Oracle, clause: &[Lit], cost: i128) -> Result<usize> {
        self.magnitude_with(0, cost)?;
        let (place, start) = (self.terms.len(), self.clauses.len());
        self.clauses.extend_from_slice(clause);
        self.terms.push(Term {
            clause: start..self.clauses.len(),
            cost: 0,
            state: State::Retired { is_paid: false },
        });
        self.reweigh(oracle, place, cost).map(|()| place)
    }

    pub fn set_cost(&mut self, oracle: &mut Oracle, lit: Lit, cost: i128) -> Result<()> {
        match self.by_literal.get(&lit) {
            Some(&place) => self.reweigh(oracle, place, cost),
            None => self.add_term(oracle, &[!lit], cost).map(|place| _ = self.by_literal.insert(lit, place)),
        }
    }

    /// Retires the terms whose cost no longer depends on the model.
    fn retire_settled(&mut self, oracle: &mut Oracle) {
        self.live.retain(|&(place, literal)| {
            let term = &mut self.terms[place];
            let clause = &self.clauses[term.clause.clone()];
            let is_paid = oracle.fixed(literal) == Some(true);
            let is_met = |&lit: &Lit| oracle.find(lit).and_then(|own| oracle.fixed(own)) == Some(true);
            if term.cost != 0
                && oracle.fixed(literal).is_none()
                && (clause.len() == 1 || !clause.iter().any(is_met))
            {
                return true;
            }
            for &lit in clause {
                let own = oracle.import(lit);
                oracle.unpin(own);
            }
            if clause.len() > 1 {
                oracle.retire_selector(!literal);
            }
            self.constant += term.cost * i128::from(is_paid);
            term.state = State::Retired { is_paid };
            false
        });
    }

    pub fn constant(&self) -> i128 {
        self.constant
    }

    /// The costs besides the constant, each with the clause that avoids it.
    pub fn soft_clauses(&self) -> impl Iterator<Item = (i128, &[Lit])> {
        let terms = self.live.iter().map(|&(place, _)| &self.terms[place]);
        terms.map(|term| (term.cost, &self.clauses[term.clause.clone()]))
    }

    /// The cost of the engine's model.
    pub fn cost(&self, engine: &Engine) -> i128 {
        let paid = |&(place, literal): &(usize, Literal)| {
            let Term { clause, cost, .. } = &self.terms[place];
            let is_met = || self.clauses[clause.clone()].iter().any(|&lit| engine.named_value(lit));
            (engine.model_value(literal) && (clause.len() <= 1 || !is_met())).then_some(cost)
        };
        self.constant + self.live.iter().filter_map(paid).sum::<i128>()
    }

    pub fn size(&self) -> usize {
        self.live.len()
    }

    /// Sets `weights` to the objective as positive weights on distinct, unfixed variables. Returns the constant offset.
    pub fn normalise(&self, engine: &Engine, weights: &mut Buffer<(Literal, u64)>) -> i128 {
        // A negative cost is a constant, and a positive cost on the negation.
        let mut offset = self.constant;
        weights.refill(self.live.iter().map(|&(place, literal)| {
            let cost = self.terms[place].cost;
            offset += cost.min(0);
            (literal.negated_if(cost < 0), cost.unsigned_abs() as u64)
        }));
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

/// Pins a clause's literals, and gives one that is true if the clause is false. For a longer clause that is a relaxation
/// variable, which may also be true otherwise.
fn relax(oracle: &mut Oracle, clause: &[Lit]) -> Literal {
    let mut only = Literal::FALSE;
    for &lit in clause {
        only = oracle.import_distinct(lit);
        oracle.pin(only);
    }
    if clause.len() <= 1 {
        return !only;
    }
    let relaxed = oracle.new_auxiliary();
    let literals: Buffer<Literal> = clause.iter().map(|&lit| oracle.import(lit)).chain([relaxed]).collect();
    oracle.add_clause(literals.iter().copied());
    relaxed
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

    /// Frees what the engine holds for costs that are 0, or that all models pay or avoid.
    pub fn retire_settled(&mut self, oracle: &mut Oracle) {
        self.levels.iter_mut().for_each(|objective| objective.retire_settled(oracle));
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
        clause: &[Lit],
        weight: u64,
    ) -> Result<Soft> {
        let term = self.level(priority)?.add_term(oracle, clause, weight.into())?;
        self.soft.push((priority, term));
        Ok(Soft(self.soft.len() as u64))
    }

    pub fn set_weight(&mut self, oracle: &mut Oracle, soft: Soft, weight: u64) -> Result<()> {
        let place = usize::try_from(soft.0.wrapping_sub(1)).ok().and_then(|index| self.soft.get(index));
        let &(priority, term) =
            place.ok_or_else(|| Error::InvalidArgument(format!("there is no soft clause {}", soft.0)))?;
        self.levels[priority].reweigh(oracle, term, weight.into())
    }
}
