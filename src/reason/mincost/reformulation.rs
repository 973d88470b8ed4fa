//! The objective as the core-guided search rewrites it: a lower bound, plus weights on literals that are left.
//!
//! Each step rests on a fact, that at least so many of some paid literals are true. Facts do not depend on
//! weights, so the next call replays those whose assumptions it shares before it searches.

use super::totalizer::Totalizer;
use crate::base::memory::{Buffer, Map};
use crate::engine::{Engine, Key, Literal};

#[derive(Clone)]
struct Fact {
    literals: Buffer<Literal>,
    at_least: usize,
    /// The assumptions that it rests on. They are pinned.
    conditions: Buffer<Literal>,
    excess: Excess,
    /// Whether the current reformulation uses it.
    used: bool,
}

/// What tells that more of a fact's literals are true than must be.
#[derive(Clone)]
enum Excess {
    Unbuilt,
    /// Only one more can be, and this literal is true if all are.
    All(Literal),
    Count(Totalizer),
}

/// What one objective's search has learnt.
#[derive(Clone, Default)]
pub(super) struct Facts {
    facts: Buffer<Fact>,
    /// The size of the objective when it was last searched for at-most-one constraints.
    pub probed: usize,
}

impl Facts {
    /// The variables of their counters.
    pub fn invented(&self) -> impl Iterator<Item = Literal> {
        self.facts.iter().flat_map(Fact::invented)
    }
}

impl Fact {
    fn invented(&self) -> impl Iterator<Item = Literal> {
        let (all, counter) = match &self.excess {
            Excess::Unbuilt => (None, None),
            Excess::All(literal) => (Some(*literal), None),
            Excess::Count(totalizer) => (None, Some(totalizer)),
        };
        all.into_iter().chain(counter.into_iter().flat_map(Totalizer::invented))
    }
}

/// Weight that is owed to "at least `count` literals of a fact".
#[derive(Clone, Copy)]
struct Owed {
    fact: usize,
    count: usize,
    weight: u64,
}

pub(super) struct Reformulation<'a> {
    facts: &'a mut Facts,
    pub lower: u64,
    /// By literal, for those in `literals`.
    weights: Buffer<Option<u64>>,
    /// Every literal that has had a weight, in order.
    literals: Buffer<Literal>,
    /// For a counter's output: its fact, and the count that it stands for.
    outputs: Map<Literal, (usize, usize)>,
    /// Held back until no core is left without it, so that cores stay small and disjoint where they can.
    owed: Buffer<Owed>,
}

impl<'a> Reformulation<'a> {
    /// Starts from `terms`, and replays the facts that hold under `base`.
    pub fn new(
        engine: &mut Engine,
        facts: &'a mut Facts,
        terms: &[(Literal, u64)],
        base: &[Literal],
    ) -> Self {
        let (weights, literals, outputs, owed) = Default::default();
        let mut new = Reformulation { facts, lower: 0, weights, literals, outputs, owed };
        terms.iter().for_each(|&(literal, weight)| new.add_weight(literal, weight));
        let mut base: Buffer<Literal> = base.iter().copied().collect();
        base.sort_unstable();
        for index in 0..new.facts.facts.len() {
            let fact = &mut new.facts.facts[index];
            fact.used = false;
            if fact.conditions.iter().all(|condition| base.binary_search(condition).is_ok()) {
                new.apply(index);
                new.pay_owed(engine);
            }
        }
        new
    }

    /// Forgets the facts that this call did not use or that rest on `better`. Making a counter's variables true
    /// satisfies its clauses, and a sweep then removes them.
    pub fn finish(self, engine: &mut Engine, better: Literal) {
        let mut dropped = Map::default();
        self.facts.facts.retain(|fact| {
            let keep = fact.used
                && !fact.conditions.contains(&better)
                && !fact.literals.iter().any(|literal| dropped.contains_key(literal));
            if !keep {
                fact.conditions.iter().for_each(|&condition| engine.unpin(condition));
                for literal in fact.invented() {
                    dropped.insert(literal, ());
                    engine.retire_selector(!literal);
                }
            }
            keep
        });
    }

    pub fn facts(&mut self) -> &mut Facts {
        self.facts
    }

    #[inline]
    pub fn weight(&self, literal: Literal) -> u64 {
        self.weights.get(literal.index()).copied().flatten().unwrap_or(0)
    }

    /// The literals with weight left.
    pub fn weighted(&self) -> impl Iterator<Item = (Literal, u64)> {
        self.literals.iter().map(|&literal| (literal, self.weight(literal))).filter(|&(_, weight)| weight > 0)
    }

    fn add_weight(&mut self, literal: Literal, weight: u64) {
        let total = self.weight(literal).saturating_add(weight);
        self.weights.resize(self.weights.len().max(literal.index() + 1), None);
        if self.weights[literal.index()].replace(total).is_none() {
            self.literals.push(literal);
        }
    }

    /// Takes a literal out of the objective, because no better model makes it true.
    pub fn forget(&mut self, literal: Literal) {
        if self.weight(literal) > 0 {
            self.weights[literal.index()] = Some(0);
        }
    }

    /// Uses the new fact that, under `conditions`, at least `at_least` of the weighted `literals` are true.
    pub fn learn(
        &mut self,
        engine: &mut Engine,
        literals: &[Literal],
        at_least: usize,
        conditions: &[Literal],
    ) {
        conditions.iter().for_each(|&condition| engine.pin(condition));
        let [literals, conditions] = [literals, conditions].map(|list| list.iter().copied().collect());
        self.facts.facts.push(Fact { literals, at_least, conditions, excess: Excess::Unbuilt, used: false });
        self.apply(self.facts.facts.len() - 1);
    }

    /// Moves the weight that a fact's literals share into the lower bound, and onto the count of them.
    fn apply(&mut self, index: usize) {
        let Fact { literals, at_least, .. } = &self.facts.facts[index];
        let weight = literals.iter().map(|&literal| self.weight(literal)).min().unwrap_or(0);
        if weight == 0 {
            return;
        }
        self.lower = self.lower.saturating_add(weight.saturating_mul(*at_least as u64));
        self.owed.push(Owed { fact: index, count: at_least + 1, weight });
        for literal in literals {
            self.weights[literal.index()] = Some(self.weight(*literal) - weight);
            // An output hands its weight on to the next, which it no longer keeps false.
            if let Some(&(fact, count)) = self.outputs.get(literal) {
                self.owed.push(Owed { fact, count: count + 1, weight });
            }
        }
        self.facts.facts[index].used = true;
    }

    /// Gives the weight held back to its outputs, and returns those.
    pub fn pay_owed(&mut self, engine: &mut Engine) -> Buffer<Literal> {
        let mut paid = Buffer::new();
        for index in 0..self.owed.len() {
            let Owed { fact, count, weight } = self.owed[index];
            if let Some(output) = self.output(engine, fact, count) {
                self.outputs.insert(output, (fact, count));
                self.add_weight(output, weight);
                paid.push(output);
            }
        }
        self.owed.clear();
        paid
    }

    fn output(&mut self, engine: &mut Engine, fact: usize, count: usize) -> Option<Literal> {
        let Fact { literals, excess, .. } = &mut self.facts.facts[fact];
        if count > literals.len() {
            return None;
        }
        loop {
            match excess {
                Excess::All(output) => return Some(*output),
                Excess::Count(totalizer) => return Some(totalizer.at_least(engine, count)),
                Excess::Unbuilt if count < literals.len() => {
                    *excess = Excess::Count(Totalizer::new(literals))
                }
                Excess::Unbuilt => {
                    let output = engine.new_variable().positive();
                    engine.pin(output);
                    engine.add_clause(literals.iter().map(|&literal| !literal).chain([output]));
                    *excess = Excess::All(output);
                }
            }
        }
    }
}
