//! The assumptions of a search: which levels it keeps from the search before, what it assumes next, and the core.
//!
//! The levels that assumptions have opened are a prefix of the trail, but a level is no index into the assumptions.
//! Kept levels stay in their old order, and an assumption that is already true opens no level.

use super::Cdcl;
use crate::base::Buffer;
use crate::engine::formula::{Clause, Formula, Literal, Reader, Table, Trail, Variable};

// The marks of a literal.
const ASSUMED: u8 = 1;
const EVER_ASSUMED: u8 = 2;
const IN_CORE: u8 = 4;

#[derive(Clone, Default)]
pub(in crate::engine) struct Assumptions {
    marks: Table<Literal, u8>,
    /// The assumptions without repeats, in the order in which to decide them.
    literals: Buffer<Literal>,
    /// Literals that are assumed for the first time wait here, and are appended when the search starts. Otherwise a
    /// client's fresh activation literal could come first, and no call would share a level with the next.
    first_timers: Buffer<Literal>,
    /// All assumptions before this index are true.
    next: usize,
    /// For each level that an assumption has opened, what `next` was then.
    next_by_level: Buffer<u32>,
    core: Buffer<Literal>,
}

/// What the assumptions have done at a fixpoint of propagation.
pub(in crate::engine) enum Assuming {
    /// One has opened a level.
    Decided,
    /// This one is false.
    Failed(Literal),
    /// All are true.
    Done,
}

impl Assumptions {
    pub(super) fn add_variable(&mut self, variable: Variable) {
        self.marks.initialize(variable, 0);
    }

    /// Adds an assumption for the next search.
    #[inline]
    pub fn add(&mut self, literal: Literal) {
        let mark = self.marks[literal];
        if mark & ASSUMED == 0 {
            self.marks[literal] |= ASSUMED | EVER_ASSUMED;
            if mark & EVER_ASSUMED == 0 { &mut self.first_timers } else { &mut self.literals }.push(literal);
        }
    }

    pub fn clear(&mut self) {
        for &literal in self.literals.iter().chain(&self.first_timers) {
            self.marks[literal] &= !ASSUMED;
        }
        self.literals.clear();
        self.first_timers.clear();
    }

    /// The assumptions of the running search, or those made so far for the next.
    pub fn all(&self) -> impl Iterator<Item = Literal> {
        self.literals.iter().chain(&self.first_timers).copied()
    }

    /// How many levels at the bottom of the trail were opened by assumptions.
    #[inline]
    pub fn levels(&self) -> u32 {
        self.next_by_level.len() as u32
    }

    /// Whether the variable is assumed, or in the last core.
    pub fn is_in_use(&self, variable: Variable) -> bool {
        variable.literals().iter().any(|&literal| self.marks[literal] & (ASSUMED | IN_CORE) != 0)
    }

    pub fn was_ever_assumed(&self, variable: Variable) -> bool {
        variable.literals().iter().any(|&literal| self.marks[literal] & EVER_ASSUMED != 0)
    }

    #[inline]
    pub(super) fn backtrack(&mut self, level: u32) {
        if let Some(&next) = self.next_by_level.get(level as usize) {
            self.next = next as usize;
            self.next_by_level.truncate(level as usize);
        }
    }

    /// Opens a level for the next assumption that is not yet true.
    #[inline(always)]
    pub fn assume_next(&mut self, trail: &mut Trail) -> Assuming {
        if self.next == self.literals.len() {
            return Assuming::Done;
        }
        // Any false assumption ends the search, even if others come before it.
        let unread = trail.read_rest(Reader::Assumptions);
        if let Some(&literal) = trail.literals()[unread].iter().find(|&&new| self.marks[!new] & ASSUMED != 0)
        {
            return Assuming::Failed(!literal);
        }
        while let Some(&literal) = self.literals.get(self.next) {
            match trail.value(literal) {
                Some(true) => self.next += 1,
                // A cleanup can take a root-level literal off the trail before it is read above.
                Some(false) => return Assuming::Failed(literal),
                None => {
                    self.next_by_level.push(self.next as u32);
                    trail.decide(literal);
                    return Assuming::Decided;
                }
            }
        }
        Assuming::Done
    }

    /// The assumptions that made the last search unsatisfiable.
    pub fn core(&self) -> &[Literal] {
        &self.core
    }

    #[inline]
    pub fn is_in_core(&self, literal: Literal) -> bool {
        self.marks[literal] & IN_CORE != 0
    }

    pub fn clear_core(&mut self) {
        while let Some(literal) = self.core.pop() {
            self.marks[literal] &= !IN_CORE;
        }
    }

    #[inline]
    pub fn add_to_core(&mut self, literal: Literal) {
        self.marks[literal] |= IN_CORE;
        self.core.push(literal);
    }

    /// Sets the core to a false assumption and the assumptions that falsify it.
    pub fn fail_assumption(&mut self, formula: &mut Formula, failed: Literal) {
        self.add_to_core(failed);
        self.add_decisions_behind(formula, Clause::unit(failed));
        match formula.trail().reason_clause(!failed) {
            Some(reason) if formula.trail().level_of(failed) > 0 => self.prove_core(formula, reason),
            _ => formula.prove_root_literals(),
        }
    }

    /// Sets the core to the assumptions behind a conflict that lies on their levels.
    pub fn fail_conflict(&mut self, formula: &mut Formula, conflict: Clause) {
        self.add_decisions_behind(formula, conflict);
        self.prove_core(formula, conflict);
    }

    fn add_decisions_behind(&mut self, formula: &mut Formula, conflict: Clause) {
        formula.find_decisions(conflict, &[], |decision| {
            debug_assert!(self.marks[decision] & ASSUMED != 0);
            self.add_to_core(decision);
        });
    }

    /// Derives the clause of the negated core.
    fn prove_core(&mut self, formula: &mut Formula, conflict: Clause) {
        if formula.proof().is_some() {
            let negate = |core: &mut [Literal]| core.iter_mut().for_each(|literal| *literal = !*literal);
            negate(&mut self.core);
            formula.prove(&self.core, conflict);
            negate(&mut self.core);
        }
    }
}

impl Cdcl {
    /// Starts a search on the trail of the last one, and returns an assumption that is false on what is kept.
    ///
    /// With `keep_shared`, the first levels stay as long as this search assumes their decisions too. With `keep_all`,
    /// the later levels stay as well, provided that the shared ones make every assumption true.
    pub fn start_assuming(
        &mut self,
        formula: &mut Formula,
        keep_shared: bool,
        keep_all: bool,
    ) -> Option<Literal> {
        let Assumptions { marks, literals, first_timers, .. } = &mut self.assumptions;
        literals.extend_from_slice(first_timers);
        first_timers.clear();
        let keep = keep_shared && !formula.trail_mut().charge_late_units();
        let trail = formula.trail();
        let shared =
            trail.decisions(0).take_while(|&decision| keep && marks[decision] & ASSUMED != 0).count();
        let holds = |&literal: &Literal| trail.is_true(literal) && trail.level_of(literal) as usize <= shared;
        if !(keep && keep_all && literals.iter().all(holds)) {
            self.backtrack(formula, shared as u32);
        }

        let (assumptions, trail) = (&mut self.assumptions, formula.trail_mut());
        assumptions.next = 0;
        assumptions.next_by_level.clear();
        assumptions.next_by_level.resize(shared, 0);
        trail.read_rest(Reader::Assumptions);
        let falsified = assumptions.literals.iter().filter(|&&literal| trail.is_false(literal));
        falsified.min_by_key(|&&literal| trail.level_of(literal)).copied()
    }
}
