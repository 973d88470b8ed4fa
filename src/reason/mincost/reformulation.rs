//! The objective as the core-guided search (OLL) rewrites it: a lower bound plus residual weights on literals.
//!
//! A core says that at least k of some weighted literals are true. Applying it subtracts their least weight from each,
//! adds k times that weight to the lower bound, and puts the weight on a new literal for "more than k are true". Cores
//! do not depend on weights, so a later call applies again those whose assumptions it shares.

use super::totalizer::Totalizer;
use crate::base::{Buffer, Map};
use crate::engine::{Literal, Oracle};

#[derive(Clone)]
struct Core {
    literals: Buffer<Literal>,
    at_least: usize,
    /// The assumptions under which the core holds. They are pinned.
    conditions: Buffer<Literal>,
    /// Built when its first output is needed.
    excess: Option<Excess>,
    /// Whether the current reformulation uses it.
    used: bool,
}

/// The encoding of "more than `at_least` of the core's literals are true".
#[derive(Clone)]
enum Excess {
    /// The core needs all its literals but one, so a single output suffices, which is true if all are.
    All(Literal),
    Count(Totalizer),
}

/// The cores of one objective, kept between calls.
#[derive(Clone, Default)]
pub(super) struct SavedCores {
    cores: Buffer<Core>,
    /// The size of the objective when it was last searched for at-most-one constraints.
    pub probed: usize,
}

impl SavedCores {
    /// The variables that the counters of the cores have added.
    pub fn auxiliary(&self) -> impl Iterator<Item = Literal> {
        self.cores.iter().flat_map(Core::auxiliary)
    }
}

impl Core {
    fn auxiliary(&self) -> impl Iterator<Item = Literal> {
        let (all, counter) = match &self.excess {
            None => (None, None),
            Some(Excess::All(literal)) => (Some(*literal), None),
            Some(Excess::Count(totalizer)) => (None, Some(totalizer)),
        };
        all.into_iter().chain(counter.into_iter().flat_map(Totalizer::auxiliary))
    }
}

/// A weight that is still to be put on the output "at least `count` literals of this core are true".
#[derive(Clone, Copy)]
struct Delayed {
    core: usize,
    count: usize,
    weight: u64,
}

pub(super) struct Reformulation<'a> {
    cores: &'a mut SavedCores,
    pub lower: u64,
    /// The residual weights, indexed by literal. `None` for a literal that is not in `literals`.
    weights: Buffer<Option<u64>>,
    /// Every literal that has had a weight, in order.
    literals: Buffer<Literal>,
    /// For each output of a counter: the index of its core, and the count that it stands for.
    outputs: Map<Literal, (usize, usize)>,
    /// New outputs get their weight only once no core is left without them, which keeps cores small and disjoint.
    delayed: Buffer<Delayed>,
}

impl<'a> Reformulation<'a> {
    /// Starts from `terms`, and applies the saved cores that hold under the assumptions `base`.
    pub fn new(
        oracle: &mut Oracle,
        cores: &'a mut SavedCores,
        terms: &[(Literal, u64)],
        base: &[Literal],
    ) -> Self {
        let (weights, literals, outputs, delayed) = Default::default();
        let mut new = Reformulation { cores, lower: 0, weights, literals, outputs, delayed };
        terms.iter().for_each(|&(literal, weight)| new.add_weight(literal, weight));
        let mut base: Buffer<Literal> = base.iter().copied().collect();
        base.sort_unstable();
        for index in 0..new.cores.cores.len() {
            let core = &mut new.cores.cores[index];
            core.used = false;
            if core.conditions.iter().all(|condition| base.binary_search(condition).is_ok()) {
                new.apply(index);
                new.release_delayed(oracle);
            }
        }
        new
    }

    /// Drops the cores that this call did not use, that depend on the selector `improving`, or that name an output of a
    /// dropped core. Their counters' variables are fixed to true, which satisfies the counters' clauses.
    pub fn finish(self, oracle: &mut Oracle, improving: Literal) {
        let mut dropped = Map::default();
        self.cores.cores.retain(|core| {
            let keep = core.used
                && !core.conditions.contains(&improving)
                && !core.literals.iter().any(|literal| dropped.contains_key(literal));
            if !keep {
                core.conditions.iter().for_each(|&condition| oracle.unpin(condition));
                for literal in core.auxiliary() {
                    dropped.insert(literal, ());
                    oracle.retire_selector(!literal);
                }
            }
            keep
        });
    }

    pub fn cores(&mut self) -> &mut SavedCores {
        self.cores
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
        self.weights.cover(literal.index() + 1, None);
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

    /// Saves and applies a new core: under `conditions`, at least `at_least` of `literals` are true.
    pub fn learn(
        &mut self,
        oracle: &mut Oracle,
        literals: &[Literal],
        at_least: usize,
        conditions: &[Literal],
    ) {
        conditions.iter().for_each(|&condition| oracle.pin(condition));
        let [literals, conditions] = [literals, conditions].map(|list| list.iter().copied().collect());
        self.cores.cores.push(Core { literals, at_least, conditions, excess: None, used: false });
        self.apply(self.cores.cores.len() - 1);
    }

    /// Moves the least weight of a core's literals into the lower bound, and delays it for the core's counter.
    fn apply(&mut self, index: usize) {
        let Core { literals, at_least, .. } = &self.cores.cores[index];
        let weight = literals.iter().map(|&literal| self.weight(literal)).min().unwrap_or(0);
        if weight == 0 {
            return;
        }
        self.lower = self.lower.saturating_add(weight.saturating_mul(*at_least as u64));
        self.delayed.push(Delayed { core: index, count: at_least + 1, weight });
        for literal in literals {
            self.weights[literal.index()] = Some(self.weight(*literal) - weight);
            // The output for `count` may now be true, so the output for `count + 1` must take the weight.
            if let Some(&(core, count)) = self.outputs.get(literal) {
                self.delayed.push(Delayed { core, count: count + 1, weight });
            }
        }
        self.cores.cores[index].used = true;
    }

    /// Puts the delayed weights on their outputs, and returns those outputs.
    pub fn release_delayed(&mut self, oracle: &mut Oracle) -> Buffer<Literal> {
        let mut released = Buffer::new();
        for index in 0..self.delayed.len() {
            let Delayed { core, count, weight } = self.delayed[index];
            if let Some(output) = self.output(oracle, core, count) {
                self.outputs.insert(output, (core, count));
                self.add_weight(output, weight);
                released.push(output);
            }
        }
        self.delayed.clear();
        released
    }

    /// The literal for "at least `count` literals of the core are true", or `None` if it has fewer literals.
    fn output(&mut self, oracle: &mut Oracle, core: usize, count: usize) -> Option<Literal> {
        let Core { literals, excess, .. } = &mut self.cores.cores[core];
        if count > literals.len() {
            return None;
        }
        let excess = excess.get_or_insert_with(|| {
            if count < literals.len() {
                return Excess::Count(Totalizer::new(literals));
            }
            let output = oracle.new_variable();
            oracle.pin(output);
            oracle.add_clause(literals.iter().map(|&literal| !literal).chain([output]));
            Excess::All(output)
        });
        Some(match excess {
            Excess::All(output) => *output,
            Excess::Count(totalizer) => totalizer.at_least(oracle, count),
        })
    }
}
