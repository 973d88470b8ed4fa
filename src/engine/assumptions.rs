//! Assumptions: which levels a call keeps from the last one, what to assume next, and the core.
//!
//! The levels of assumptions are a prefix of the trail, but a level is no index into the assumptions: kept
//! levels stay in their old order, and an assumption that is already true opens none.

use super::arena::Clause;
use super::engine::Engine;
use super::literal::{Literal, Table, Variable};
use super::trail::Reader;
use crate::base::memory::Buffer;

const ASSUMED: u8 = 1;
const ASSUMED_BEFORE: u8 = 2;
const FAILED: u8 = 4;

#[derive(Clone, Default)]
pub(super) struct Assumptions {
    marks: Table<Literal, u8>,
    /// This call's assumptions, without repeats, in the order in which to decide them.
    literals: Buffer<Literal>,
    /// Those assumed for the first time, until the call starts. They go last, because a client's new activation
    /// literal would otherwise keep every call from sharing a level with the next.
    newcomers: Buffer<Literal>,
    /// All before this index are true.
    next: usize,
    /// What `next` was when each level of assumptions was opened.
    next_by_level: Buffer<u32>,
    core: Buffer<Literal>,
}

impl Assumptions {
    pub fn admit(&mut self, variable: Variable) {
        self.marks.admit(variable, 0);
    }

    /// How many levels at the bottom of the trail were opened by assumptions.
    #[inline]
    pub fn levels(&self) -> u32 {
        self.next_by_level.len() as u32
    }

    /// Those made for the next search, or the running one.
    pub fn all(&self) -> impl Iterator<Item = Literal> {
        self.literals.iter().chain(&self.newcomers).copied()
    }

    pub fn involves(&self, variable: Variable) -> bool {
        (self.marks[variable.positive()] | self.marks[!variable.positive()]) & ASSUMED != 0
    }

    /// Whether any call so far has assumed it.
    pub fn has_involved(&self, variable: Variable) -> bool {
        (self.marks[variable.positive()] | self.marks[!variable.positive()]) & ASSUMED_BEFORE != 0
    }

    #[inline]
    pub fn backtrack(&mut self, level: u32) {
        if let Some(&next) = self.next_by_level.get(level as usize) {
            self.next = next as usize;
            self.next_by_level.truncate(level as usize);
        }
    }

    pub fn clear(&mut self) {
        for &literal in self.literals.iter().chain(&self.newcomers) {
            self.marks[literal] &= !ASSUMED;
        }
        self.literals.clear();
        self.newcomers.clear();
    }

    pub fn clear_core(&mut self) {
        while let Some(literal) = self.core.pop() {
            self.marks[literal] &= !FAILED;
        }
    }
}

/// What the assumptions ask of the search at a fixpoint.
pub(super) enum Assuming {
    Decided,
    Failed(Literal),
    Done,
}

impl Engine {
    /// Assumes `literal` for the next call.
    #[inline]
    pub fn assume(&mut self, literal: Literal) {
        self.restore(literal);
        let Assumptions { marks, literals, newcomers, .. } = &mut self.assumptions;
        let mark = marks[literal];
        if mark & ASSUMED == 0 {
            marks[literal] |= ASSUMED | ASSUMED_BEFORE;
            if mark & ASSUMED_BEFORE == 0 { newcomers } else { literals }.push(literal);
        }
    }

    /// Hands the assumptions made for the next search to `work`, pinned, so that it can make them again.
    pub fn under_assumptions<T>(&mut self, work: impl FnOnce(&mut Engine, &[Literal]) -> T) -> T {
        let given = self.assumptions_so_far();
        given.iter().for_each(|&literal| self.pin(literal));
        let result = work(self, &given);
        given.iter().for_each(|&literal| self.unpin(literal));
        result
    }

    pub fn drop_assumptions(&mut self) {
        self.assumptions.clear();
    }

    /// The assumptions made for the next search.
    pub fn assumptions_so_far(&self) -> Buffer<Literal> {
        self.assumptions.all().collect()
    }

    /// The assumptions of the running search.
    pub fn assumed(&self) -> &[Literal] {
        &self.assumptions.literals
    }

    /// The assumptions that made the last call unsatisfiable.
    pub fn core(&self) -> &[Literal] {
        &self.assumptions.core
    }

    /// Replaces the core by one that earlier searches have established.
    pub fn set_core(&mut self, core: impl Iterator<Item = Literal>) {
        self.assumptions.clear_core();
        self.assumptions.core.extend(core);
        self.assumptions.core.iter().for_each(|&literal| self.assumptions.marks[literal] |= FAILED);
    }

    #[inline]
    pub fn is_in_core(&self, literal: Literal) -> bool {
        self.assumptions.marks[literal] & FAILED != 0
    }

    /// Backtracks to the levels whose decisions this call assumes too. Returns an assumption that they falsify.
    /// With `keep_all`, later levels stay too if those have settled every assumption.
    pub(super) fn start_assuming(&mut self, keep_all: bool) -> Option<Literal> {
        let Assumptions { marks, literals, newcomers, .. } = &mut self.assumptions;
        literals.extend_from_slice(newcomers);
        newcomers.clear();
        let shared = self.trail.decisions(0).take_while(|&decision| marks[decision] & ASSUMED != 0).count();
        let keep = self.options.keep_trail != 0 && !self.trail.strays_cost_too_much();
        let shared = if keep { shared as u32 } else { 0 };
        let is_settled =
            |&literal: &Literal| self.trail.is_true(literal) && self.trail.level_of(literal) <= shared;
        if !(keep && keep_all && literals.iter().all(is_settled)) {
            self.backtrack(shared);
        }

        self.assumptions.next = 0;
        self.assumptions.next_by_level.clear();
        self.assumptions.next_by_level.resize(shared as usize, 0);
        self.trail.read_rest(Reader::Assumptions);
        let falsified = self.assumptions.literals.iter().filter(|&&literal| self.trail.is_false(literal));
        falsified.min_by_key(|&&literal| self.trail.level_of(literal)).copied()
    }

    /// Opens a level for the next assumption that is not yet true.
    #[inline]
    pub(super) fn assume_next(&mut self) -> Assuming {
        let Assumptions { marks, literals, next, next_by_level, .. } = &mut self.assumptions;
        if *next == literals.len() {
            return Assuming::Done;
        }
        // Any false assumption ends the call, without waiting for its turn.
        let unread = self.trail.read_rest(Reader::Assumptions);
        if let Some(&literal) =
            self.trail.literals()[unread].iter().find(|&&literal| marks[!literal] & ASSUMED != 0)
        {
            return Assuming::Failed(!literal);
        }
        while let Some(&literal) = literals.get(*next) {
            match self.trail.value(literal) {
                Some(true) => *next += 1,
                // A sweep can take a root literal off the trail before it is read above.
                Some(false) => return Assuming::Failed(literal),
                None => {
                    next_by_level.push(*next as u32);
                    self.trail.decide(literal);
                    return Assuming::Decided;
                }
            }
        }
        Assuming::Done
    }

    /// Sets the core to a false assumption and the assumptions behind it.
    pub(super) fn fail_assumption(&mut self, failed: Literal) {
        self.assumptions.core.push(failed);
        self.trace_core(&[failed]);
        match self.trail.reason_clause(!failed) {
            Some(reason) if self.trail.level_of(failed) > 0 => self.prove_core(reason),
            _ => self.prove_root_literals(),
        }
    }

    /// Sets the core to the assumptions behind a conflict on their levels.
    pub(super) fn fail_conflict(&mut self, conflict: Clause) {
        let mut literals = std::mem::take(&mut self.clause);
        literals.clear();
        literals.extend_from_slice(conflict.literals(&self.arena));
        self.trace_core(&literals);
        self.clause = literals;
        self.prove_core(conflict);
    }

    fn trace_core(&mut self, falsified: &[Literal]) {
        let (trail, Assumptions { marks, core, .. }) = (&self.trail, &mut self.assumptions);
        self.analyzer.trace(trail, &self.arena, falsified, |literal| {
            let above_root = trail.level_of(literal) > 0;
            if above_root && trail.reason_clause(literal).is_none() {
                debug_assert!(marks[literal] & ASSUMED != 0);
                core.push(literal);
            }
            above_root
        });
        for &literal in core.iter() {
            marks[literal] |= FAILED;
        }
    }

    fn prove_core(&mut self, conflict: Clause) {
        if self.proof.is_some() {
            let mut clause = std::mem::take(&mut self.clause);
            clause.clear();
            clause.extend(self.assumptions.core.iter().map(|&literal| !literal));
            self.prove(&clause, conflict);
            self.clause = clause;
        }
    }
}
