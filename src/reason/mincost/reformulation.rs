//! The objective as the core-guided search (OLL) rewrites it: a lower bound plus residual weights on literals.
//!
//! A core says that at least k of some weighted literals are true. Applying it subtracts their least weight from each,
//! adds k times that weight to the lower bound, and puts the weight on a new literal for "more than k are true". Cores
//! do not depend on weights, so a later call applies again those whose assumptions it shares.

use std::ops::Range;

use super::totalizer::{MISSING, Totalizer};
use crate::base::{Buffer, Map, Result};
use crate::engine::{Literal, Oracle};

/// Its ranges are places in `Reformulation::arena`.
#[derive(Clone)]
struct Core {
    /// These and the conditions are pinned.
    literals: Range<usize>,
    at_least: usize,
    /// The assumptions under which the core holds.
    conditions: Range<usize>,
    /// The encoding of "more than `at_least` of the literals are true". Empty until its first output is needed.
    outputs: Range<usize>,
    /// Whether the current call uses it.
    used: bool,
}

impl Core {
    fn auxiliary(&self, arena: &[Literal]) -> impl Iterator<Item = Literal> {
        arena[self.outputs.clone()].iter().copied().filter(|&output| output != MISSING)
    }
}

fn append(arena: &mut Buffer<Literal>, literals: &[Literal]) -> Range<usize> {
    arena.extend_from_slice(literals);
    arena.len() - literals.len()..arena.len()
}

/// A weight that is still to be put on the output "at least `count` literals of this core are true".
#[derive(Clone, Copy)]
struct Delayed {
    core: usize,
    count: usize,
    weight: u64,
}

/// The cores last from one call to the next. So do the weights, if the next has the same objective and assumptions.
#[derive(Clone, Default)]
pub(super) struct Reformulation {
    cores: Buffer<Core>,
    arena: Buffer<Literal>,
    pub lower: u64,
    /// The residual weights, indexed by literal. `None` for a literal that is not in `literals`.
    weights: Buffer<Option<u64>>,
    /// Every literal that has had a weight, in order.
    literals: Buffer<Literal>,
    /// For each output of a counter: the index of its core, and the count that it stands for.
    outputs: Map<Literal, (usize, usize)>,
    /// New outputs get their weight only once no core is left without them, which keeps cores small and disjoint.
    delayed: Buffer<Delayed>,
    totalizer: Totalizer,
    dropped: Map<Literal, ()>,
    spare_arena: Buffer<Literal>,
}

impl Reformulation {
    /// Starts from `terms`, and applies the saved cores whose conditions are assumed.
    pub fn start(
        &mut self,
        oracle: &mut Oracle,
        terms: &[(Literal, u64)],
        is_assumed: impl Fn(&Literal) -> bool,
    ) -> Result<()> {
        while let Some(literal) = self.literals.pop() {
            self.weights[literal.index()] = None;
        }
        self.lower = 0;
        self.outputs.clear();
        self.delayed.clear();
        terms.iter().for_each(|&(literal, weight)| self.add_weight(literal, weight));
        for index in 0..self.cores.len() {
            self.cores[index].used = false;
            if self.arena[self.cores[index].conditions.clone()].iter().all(&is_assumed) {
                self.apply(index);
                self.release_delayed(oracle, |_| {})?;
            }
        }
        Ok(())
    }

    /// Drops the cores that this call did not use, that depend on the selector `improving`, or that name an output of a
    /// dropped core. Their counters' variables are fixed to true, which satisfies the counters' clauses. Returns
    /// whether any has been dropped.
    pub fn finish(&mut self, oracle: &mut Oracle, improving: Literal) -> bool {
        let Reformulation { cores, arena, dropped, spare_arena, .. } = self;
        dropped.clear();
        let count = cores.len();
        cores.retain(|core| {
            let conditions = &arena[core.conditions.clone()];
            let keep = core.used
                && !conditions.contains(&improving)
                && (dropped.is_empty()
                    || !arena[core.literals.clone()].iter().any(|literal| dropped.contains_key(literal)));
            if !keep {
                arena[core.literals.clone()]
                    .iter()
                    .chain(conditions)
                    .for_each(|&literal| oracle.unpin(literal));
                for literal in core.auxiliary(arena) {
                    dropped.insert(literal, ());
                    oracle.retire_selector(!literal);
                }
            }
            keep
        });
        if cores.len() == count {
            return false;
        }
        spare_arena.clear();
        for range in
            cores.iter_mut().flat_map(|core| [&mut core.literals, &mut core.conditions, &mut core.outputs])
        {
            *range = append(spare_arena, &arena[range.clone()]);
        }
        std::mem::swap(arena, spare_arena);
        true
    }

    /// The variables that the counters of the cores have added.
    pub fn auxiliary(&self) -> impl Iterator<Item = Literal> {
        self.cores.iter().flat_map(|core| core.auxiliary(&self.arena))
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
        literals.iter().chain(conditions).for_each(|&literal| oracle.pin(literal));
        let [literals, conditions] = [literals, conditions].map(|list| append(&mut self.arena, list));
        self.cores.push(Core { literals, at_least, conditions, outputs: 0..0, used: false });
        self.apply(self.cores.len() - 1);
    }

    /// Moves the least weight of a core's literals into the lower bound, and delays it for the core's counter.
    fn apply(&mut self, index: usize) {
        let Core { literals, at_least, .. } = &self.cores[index];
        let literals = &self.arena[literals.clone()];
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
        self.cores[index].used = true;
    }

    /// Puts the delayed weights on their outputs, and tells `released` of those outputs.
    pub fn release_delayed(&mut self, oracle: &mut Oracle, mut released: impl FnMut(Literal)) -> Result<()> {
        for index in 0..self.delayed.len() {
            let Delayed { core, count, weight } = self.delayed[index];
            if let Some(output) = self.output(oracle, core, count)? {
                self.outputs.insert(output, (core, count));
                self.add_weight(output, weight);
                released(output);
            }
        }
        self.delayed.clear();
        Ok(())
    }

    /// The literal for "at least `count` literals of the core are true", or `None` if it has fewer literals.
    fn output(&mut self, oracle: &mut Oracle, core: usize, count: usize) -> Result<Option<Literal>> {
        let (Core { literals, at_least, outputs, .. }, arena) = (&mut self.cores[core], &mut self.arena);
        if count > literals.len() {
            return Ok(None);
        }
        if *at_least + 1 < literals.len() {
            let start = if Range::is_empty(outputs) { arena.len() } else { outputs.start };
            *outputs = start..self.totalizer.lay_out(literals.clone(), start);
            arena.cover(outputs.end, MISSING);
            return self.totalizer.at_least(oracle, arena, count).map(Some);
        }
        // The core needs all its literals but one, so a single output suffices, which is true if all are.
        if Range::is_empty(outputs) {
            let output = oracle.new_auxiliary();
            oracle.add_clause(arena[literals.clone()].iter().map(|&literal| !literal).chain([output]));
            *outputs = append(arena, &[output]);
        }
        Ok(Some(arena[outputs.start]))
    }
}
