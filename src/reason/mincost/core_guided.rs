//! The core-guided search, OLL: assume that nothing more is paid, and let each core raise the lower bound.

use std::cmp::Reverse;

use super::problem::{Flow, Problem};
use super::reformulation::Reformulation;
use crate::base::memory::{Buffer, Map};
use crate::engine::Literal;

/// For each question that only improves a core or a counter.
const SIDE_CONFLICTS: u64 = 300;
const PROBING_TICKS: u64 = 3_000_000;

pub(super) struct CoreGuided<'a> {
    pub reformulation: Reformulation<'a>,
    /// Only literals of at least this weight are assumed: heavy cores first.
    stratum: u64,
    /// Earlier calls' facts have done most of the work. Strata would only add searches, and what is learnt after
    /// hardening could not be kept for the next call.
    resumed: bool,
    /// New outputs, each still to be tried alone.
    to_exhaust: Buffer<Literal>,
    minimising_ticks: u64,
    searching_ticks: u64,
    /// The last core: paid literals, and the call's assumptions.
    core: Buffer<Literal>,
    conditions: Buffer<Literal>,
    is_condition: Map<Literal, ()>,
}

impl<'a> CoreGuided<'a> {
    pub fn new(problem: &mut Problem<'_>, reformulation: Reformulation<'a>, objective_size: usize) -> Self {
        let resumed = reformulation.lower > 0;
        let mut search = CoreGuided {
            reformulation,
            resumed,
            stratum: if resumed { 1 } else { u64::MAX },
            to_exhaust: Buffer::new(),
            minimising_ticks: 0,
            searching_ticks: 0,
            core: Buffer::new(),
            conditions: Buffer::new(),
            is_condition: Map::default(),
        };
        problem
            .base
            .iter()
            .chain([&problem.better])
            .for_each(|&literal| _ = search.is_condition.insert(literal, ()));
        // Assumed literals are paid, or cannot be, from the start.
        for &literal in problem.base {
            if search.reformulation.weight(literal) > 0 {
                search.reformulation.learn(problem.engine_mut(), &[literal], 1, &[literal]);
            }
            search.reformulation.forget(!literal);
        }
        if objective_size > 2 * search.reformulation.facts().probed {
            search.reformulation.facts().probed = objective_size;
            search.find_at_most_ones(problem);
        }
        search.reformulation.pay_owed(problem.engine_mut());
        search.lower_stratum();
        problem.raise_lower(search.reformulation.lower);
        search
    }

    pub fn run(&mut self, problem: &mut Problem<'_>) -> Flow {
        loop {
            self.exhaust(problem)?;
            let start = problem.ticks();
            let assumed = self.reformulation.weighted().filter(|&(_, weight)| weight >= self.stratum);
            let answer = problem.solve(assumed.map(|(literal, _)| !literal), u64::MAX, None);
            self.searching_ticks += problem.ticks() - start;
            match answer? {
                Some(false) => self.use_core(problem)?,
                Some(true) => {
                    problem.note_model();
                    self.to_exhaust = self.reformulation.pay_owed(problem.engine_mut());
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

    /// Takes in the weights down to half the heaviest that is left out.
    fn lower_stratum(&mut self) {
        let left_out =
            self.reformulation.weighted().map(|(_, weight)| weight).filter(|&weight| weight < self.stratum);
        self.stratum = left_out.max().map_or(1, |heaviest| heaviest / 2 + 1);
    }

    /// A literal that alone would close the gap is false in every better model.
    fn harden(&mut self, problem: &mut Problem<'_>) {
        let gap = problem.upper.saturating_sub(self.reformulation.lower);
        let heavy: Buffer<Literal> =
            self.reformulation.weighted().filter(|term| term.1 >= gap).map(|term| term.0).collect();
        let better = problem.better;
        for &literal in heavy.iter().filter(|_| gap > 0) {
            problem.engine_mut().add_clause([!better, !literal]);
            self.reformulation.forget(literal);
        }
    }

    /// Raises the count of a new counter for as long as that alone is refuted.
    fn exhaust(&mut self, problem: &mut Problem<'_>) -> Flow {
        while let Some(output) = self.to_exhaust.pop() {
            if self.reformulation.weight(output) > 0
                && problem.solve([!output], SIDE_CONFLICTS, None)? == Some(false)
            {
                self.use_core(problem)?;
                self.to_exhaust.extend_from_slice(&self.reformulation.pay_owed(problem.engine_mut()));
            }
        }
        Ok(())
    }

    fn read_core(&mut self, problem: &Problem<'_>) {
        let failed = problem.engine().core().iter().copied();
        self.core.clear();
        self.core.extend(
            failed.clone().filter(|literal| !self.is_condition.contains_key(literal)).map(|literal| !literal),
        );
        self.conditions.clear();
        self.conditions.extend(failed.filter(|literal| self.is_condition.contains_key(literal)));
    }

    fn use_core(&mut self, problem: &mut Problem<'_>) -> Flow {
        self.read_core(problem);
        let start = problem.ticks();
        let minimised = self.minimise(problem);
        self.minimising_ticks += problem.ticks() - start;
        if self.core.is_empty() {
            problem.raise_lower(u64::MAX);
        } else {
            self.reformulation.learn(problem.engine_mut(), &self.core, 1, &self.conditions);
            problem.raise_lower(self.reformulation.lower);
        }
        minimised
    }

    /// Tries to do without each literal, the lightest first. The core is valid whenever this halts.
    fn minimise(&mut self, problem: &mut Problem<'_>) -> Flow {
        let allowance = (3_000_000 + 4 * self.searching_ticks).saturating_sub(self.minimising_ticks);
        let end = problem.ticks() + allowance;
        self.core.sort_unstable_by_key(|&literal| (Reverse(self.reformulation.weight(literal)), literal));
        let mut untried = self.core.clone();
        while let Some(candidate) = untried.pop()
            && self.core.len() > 1
            && problem.ticks() < end
        {
            let rest = self.core.iter().filter(|&&literal| literal != candidate).map(|&literal| !literal);
            if problem.solve(rest, SIDE_CONFLICTS, None)? == Some(false) {
                untried.retain(|&literal| problem.engine().is_in_core(!literal));
                self.read_core(problem);
                self.core
                    .sort_unstable_by_key(|&literal| (Reverse(self.reformulation.weight(literal)), literal));
            }
        }
        Ok(())
    }

    /// Finds, by propagation alone, sets of literals of which at most one goes unpaid. One such fact does the
    /// work of many cores.
    fn find_at_most_ones(&mut self, problem: &mut Problem<'_>) {
        let end = problem.ticks() + PROBING_TICKS;
        let literals: Buffer<Literal> = self.reformulation.weighted().map(|(literal, _)| literal).collect();
        // Pairs of which one must be paid, in both orders.
        let mut pairs = Buffer::new();
        for &literal in &literals {
            let engine = problem.engine_mut();
            engine.assume(!literal);
            if engine.propagate_assumptions() {
                let paid = engine.implied().filter(|&other| self.reformulation.weight(other) > 0);
                pairs.extend(paid.flat_map(|other| [(literal, other), (other, literal)]));
            } else {
                self.reformulation.learn(engine, &[literal], 1, &[]);
            }
            if problem.ticks() + pairs.len() as u64 > end {
                break;
            }
        }
        pairs.retain(|pair| self.reformulation.weight(pair.0) > 0 && self.reformulation.weight(pair.1) > 0);
        pairs.sort_unstable();
        pairs.dedup();

        let mut partners: Map<Literal, &[(Literal, Literal)]> = Map::default();
        pairs.chunk_by(|a, b| a.0 == b.0).for_each(|own| _ = partners.insert(own[0].0, own));
        let mut seeds: Buffer<Literal> = partners.keys().copied().collect();
        seeds.sort_unstable_by_key(|seed| (partners[seed].len(), *seed));
        for &seed in &seeds {
            while self.reformulation.weight(seed) > 0 {
                let weighted = partners[&seed].iter().filter(|pair| self.reformulation.weight(pair.1) > 0);
                let mut candidates: Buffer<_> = weighted.map(|pair| (pair.1, partners[&pair.1])).collect();
                candidates.sort_unstable_by_key(|&(candidate, own)| (own.len(), candidate));
                let mut clique: Buffer<Literal> = [seed].into_iter().collect();
                for &(candidate, own) in &candidates {
                    if clique.iter().all(|&member| own.binary_search(&(candidate, member)).is_ok()) {
                        clique.push(candidate);
                    }
                }
                problem.engine_mut().charge((clique.len() * candidates.len()) as u64 / 4);
                if clique.len() == 1 {
                    break;
                }
                // With unequal weights, what is left of a clique is a clique again.
                while clique.len() > 1 {
                    self.reformulation.learn(problem.engine_mut(), &clique, clique.len() - 1, &[]);
                    clique.retain(|&member| self.reformulation.weight(member) > 0);
                }
                if problem.ticks() > end + PROBING_TICKS {
                    return;
                }
            }
        }
    }
}
