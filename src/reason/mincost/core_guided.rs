//! Core-guided search (OLL). It assumes that every literal with residual weight is false. Each core then raises the
//! lower bound, and a model lowers the upper bound. It uses stratification, hardening, core minimisation, core
//! exhaustion and the detection of at-most-one constraints.

use std::cmp::Reverse;

use super::problem::{Problem, SliceResult};
use super::reformulation::Reformulation;
use crate::base::{Buffer, Map, Result};
use crate::engine::Literal;

/// The conflict limit of each solve that only minimises or exhausts a core.
const REFINING_CONFLICTS: u64 = 300;
/// The minimisation of a core gives up after this many solves in which it has not lost a quarter of its literals. The
/// number is halved, this often at most, for each core in a row on which that has happened.
const PATIENCE: u32 = 32;
const MOST_HALVINGS: u32 = 4;
const PROBING_TICKS: u64 = 3_000_000;

/// A session keeps one for each objective, for its cores and its memory.
#[derive(Clone, Default)]
pub(super) struct CoreGuided {
    pub reformulation: Reformulation,
    /// The objective and the assumptions that it has started from, and whether a call with the same ones can go on
    /// with it as it is.
    terms: Buffer<(Literal, u64)>,
    base: Buffer<Literal>,
    is_intact: bool,
    /// The size of the objective when it was last searched for at-most-one constraints.
    probed: usize,
    /// Only literals of at least this weight are assumed false, so that heavy cores are found first.
    stratum: u64,
    /// The stratum in which the last call found its first core. Higher ones would only add solves.
    first_stratum: Option<u64>,
    /// Whether saved cores gave a lower bound. Such a call skips stratification, which would only add solves, and
    /// hardening, after which new cores could not be saved for the next call.
    resumed: bool,
    /// New counter outputs that `exhaust` has not tried yet.
    to_exhaust: Buffer<Literal>,
    minimising_ticks: u64,
    halvings: u32,
    searching_ticks: u64,
    /// The last core, split into its weighted literals and the assumptions of the call that it depends on.
    core: Buffer<Literal>,
    conditions: Buffer<Literal>,
    is_condition: Map<Literal, ()>,
    /// The literals that hardening or the minimisation of a core has yet to visit.
    untried: Buffer<Literal>,
}

impl CoreGuided {
    pub fn start(&mut self, problem: &mut Problem<'_>) -> Result<()> {
        self.is_condition.clear();
        for &literal in problem.base.iter().chain([&problem.improving]) {
            self.is_condition.insert(literal, ());
        }
        let is_same = *self.terms == *problem.terms && *self.base == *problem.base;
        if !(std::mem::take(&mut self.is_intact) && is_same) {
            self.terms.refill(problem.terms.iter().copied());
            self.base.refill(problem.base.iter().copied());
            self.reformulation
                .start(problem.oracle, &problem.terms, |literal| self.is_condition.contains_key(literal))?;
        }
        self.resumed = self.reformulation.lower > 0;
        (self.stratum, self.minimising_ticks, self.searching_ticks) =
            (if self.resumed { 1 } else { u64::MAX }, 0, 0);
        self.to_exhaust.clear();
        // An assumed literal always incurs its weight, and its negation never does.
        for &literal in problem.base {
            if self.reformulation.weight(literal) > 0 {
                self.reformulation.learn(&mut *problem.oracle, &[literal], 1, &[literal]);
            }
            self.reformulation.forget(!literal);
        }
        let objective_size = problem.objective.size();
        if objective_size > 2 * self.probed {
            // This comes first, so that repeated calls with small limits get past the probing.
            self.probed = objective_size;
            self.find_at_most_ones(problem)?;
        }
        self.reformulation.release_delayed(problem.oracle, |_| {})?;
        self.lower_stratum();
        self.stratum = self.first_stratum.take().map_or(self.stratum, |first| first.min(self.stratum));
        problem.raise_lower(self.reformulation.lower);
        self.is_intact = true;
        Ok(())
    }

    /// A stop may have cut a change of the weights in half, even if the bounds have met.
    pub fn finish(&mut self, problem: &mut Problem<'_>, was_stopped: bool) {
        let has_dropped = self.reformulation.finish(problem.oracle, problem.improving);
        self.is_intact &= !has_dropped && !was_stopped;
    }

    pub fn run(&mut self, problem: &mut Problem<'_>) -> SliceResult {
        loop {
            self.exhaust(problem)?;
            let start = problem.ticks();
            let assumed = self.reformulation.weighted().filter(|&(_, weight)| weight >= self.stratum);
            let answer = problem.solve(assumed.map(|(literal, _)| !literal), u64::MAX, None);
            self.searching_ticks += problem.ticks() - start;
            match answer? {
                Some(false) => {
                    self.first_stratum.get_or_insert(self.stratum);
                    self.use_core(problem)?
                }
                Some(true) => {
                    problem.update_best();
                    self.reformulation
                        .release_delayed(problem.oracle, |output| self.to_exhaust.push(output))?;
                    if !self.resumed {
                        self.harden(problem);
                    }
                    if self.to_exhaust.is_empty() {
                        self.lower_stratum();
                    }
                }
                None => {}
            }
        }
    }

    /// Lowers the stratum to just above half of the heaviest weight that is not yet assumed.
    fn lower_stratum(&mut self) {
        let left_out =
            self.reformulation.weighted().map(|(_, weight)| weight).filter(|&weight| weight < self.stratum);
        self.stratum = left_out.max().map_or(1, |heaviest| heaviest / 2 + 1);
    }

    /// Hardening: a literal whose weight alone reaches the upper bound is false in every better model.
    fn harden(&mut self, problem: &mut Problem<'_>) {
        let gap = problem.upper.saturating_sub(self.reformulation.lower);
        self.untried.refill(self.reformulation.weighted().filter(|term| term.1 >= gap).map(|term| term.0));
        let improving = problem.improving;
        for &literal in self.untried.iter().filter(|_| gap > 0) {
            problem.oracle.add_clause([!improving, !literal]);
            self.reformulation.forget(literal);
            self.is_intact = false;
        }
    }

    /// Core exhaustion: while a new output cannot be false even on its own, raises the count of its counter.
    fn exhaust(&mut self, problem: &mut Problem<'_>) -> SliceResult {
        while let Some(output) = self.to_exhaust.pop() {
            if self.reformulation.weight(output) > 0
                && problem.solve([!output], REFINING_CONFLICTS, None)? == Some(false)
            {
                self.use_core(problem)?;
                self.reformulation.release_delayed(problem.oracle, |output| self.to_exhaust.push(output))?;
            }
        }
        Ok(())
    }

    fn read_core(&mut self, problem: &Problem<'_>) {
        let failed = problem.oracle.core().iter().copied();
        self.core.refill(
            failed.clone().filter(|literal| !self.is_condition.contains_key(literal)).map(|literal| !literal),
        );
        self.conditions.refill(failed.filter(|literal| self.is_condition.contains_key(literal)));
    }

    fn use_core(&mut self, problem: &mut Problem<'_>) -> SliceResult {
        self.read_core(problem);
        let start = problem.ticks();
        let minimised = self.minimise(problem);
        self.minimising_ticks += problem.ticks() - start;
        if self.core.is_empty() {
            problem.raise_lower(u64::MAX);
        } else {
            self.reformulation.learn(&mut *problem.oracle, &self.core, 1, &self.conditions);
            problem.raise_lower(self.reformulation.lower);
        }
        minimised
    }

    /// Tries to drop each literal from the core, the lightest first. The core stays valid if the slice ends.
    fn minimise(&mut self, problem: &mut Problem<'_>) -> SliceResult {
        let allowance = (3_000_000 + 4 * self.searching_ticks).saturating_sub(self.minimising_ticks);
        let end = problem.ticks() + allowance;
        self.sort_core();
        self.untried.refill(self.core.iter().copied());
        let (mut patience, mut milestone) = (PATIENCE >> self.halvings, self.core.len());
        while let Some(candidate) = self.untried.pop()
            && patience > 0
            && self.core.len() > 1
            && problem.ticks() < end
        {
            let rest = self.core.iter().filter(|&&literal| literal != candidate).map(|&literal| !literal);
            if problem.solve(rest, REFINING_CONFLICTS, None)? == Some(false) {
                self.untried.retain(|&literal| problem.oracle.is_in_core(!literal));
                self.read_core(problem);
                self.sort_core();
            }
            patience -= 1;
            if 4 * self.core.len() <= 3 * milestone {
                (patience, milestone, self.halvings) = (PATIENCE, self.core.len(), 0);
            }
        }
        self.halvings = (self.halvings + u32::from(patience == 0)).min(MOST_HALVINGS);
        Ok(())
    }

    fn sort_core(&mut self) {
        self.core.sort_unstable_by_key(|&literal| (Reverse(self.reformulation.weight(literal)), literal));
    }

    /// Finds, by propagation alone, sets of weighted literals of which at most one is false. A set of n literals raises
    /// the bound as much as n - 1 ordinary cores.
    fn find_at_most_ones(&mut self, problem: &mut Problem<'_>) -> Result<()> {
        let end = problem.ticks() + PROBING_TICKS;
        let literals: Buffer<Literal> = self.reformulation.weighted().map(|(literal, _)| literal).collect();
        // The edges of a graph, in both directions: two literals are joined if they cannot both be false.
        let mut pairs = Buffer::new();
        for &literal in &literals {
            let oracle = &mut *problem.oracle;
            oracle.assume(!literal);
            if oracle.propagate_assumptions() {
                let implied =
                    oracle.trail().above_root().filter(|&other| self.reformulation.weight(other) > 0);
                pairs.extend(implied.flat_map(|other| [(literal, other), (other, literal)]));
            } else {
                self.reformulation.learn(oracle, &[literal], 1, &[]);
            }
            oracle.meter().spend(0)?;
            if problem.ticks() + pairs.len() as u64 > end {
                break;
            }
        }
        pairs.retain(|pair| self.reformulation.weight(pair.0) > 0 && self.reformulation.weight(pair.1) > 0);
        pairs.sort_unstable();
        pairs.dedup();

        // Grow cliques greedily, starting from the literals with the fewest neighbours.
        let mut neighbors: Map<Literal, &[(Literal, Literal)]> = Map::default();
        pairs.chunk_by(|a, b| a.0 == b.0).for_each(|edges| _ = neighbors.insert(edges[0].0, edges));
        let mut seeds: Buffer<Literal> = neighbors.keys().copied().collect();
        seeds.sort_unstable_by_key(|seed| (neighbors[seed].len(), *seed));
        for &seed in &seeds {
            while self.reformulation.weight(seed) > 0 {
                let weighted = neighbors[&seed].iter().filter(|pair| self.reformulation.weight(pair.1) > 0);
                let mut candidates: Buffer<_> = weighted.map(|pair| (pair.1, neighbors[&pair.1])).collect();
                candidates.sort_unstable_by_key(|&(candidate, edges)| (edges.len(), candidate));
                let mut clique: Buffer<Literal> = [seed].into_iter().collect();
                for &(candidate, edges) in &candidates {
                    if clique.iter().all(|&member| edges.binary_search(&(candidate, member)).is_ok()) {
                        clique.push(candidate);
                    }
                }
                problem.oracle.meter().spend((clique.len() * candidates.len()) as u64 / 4)?;
                if clique.len() == 1 {
                    break;
                }
                // The members that still have weight form a smaller clique, which is a core too.
                while clique.len() > 1 {
                    self.reformulation.learn(&mut *problem.oracle, &clique, clique.len() - 1, &[]);
                    clique.retain(|&member| self.reformulation.weight(member) > 0);
                }
                if problem.ticks() > end + PROBING_TICKS {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}
