//! Inprocessing: rounds of simplification at the root, paid for by full search.
//!
//! Each technique gets a share of the ticks that full search has spent since the last round, so calls that end in
//! repair pay nothing. Any of them may be stopped at any point.

mod congruence;
mod eliminate;
mod gates;
mod network;
mod occurrences;
mod probe;
mod sat_sweep;
mod substitute;
mod subsume;
mod vivify;

pub(super) use self::occurrences::{Occurrences, Sides};
use super::arena::Clause;
use super::budget::Stop;
use super::engine::Engine;
use super::literal::{Literal, Table, Variable};
use super::restart::stretched;
use crate::base::memory::Buffer;

/// A round starts with passes over the whole formula. For each of its clauses and variables, full search must
/// have spent a tick for every so many conflicts of the option `simplify_interval`.
const CONFLICTS_PER_TICK: u64 = 10;

/// The variable is in an irredundant clause that is new since the last search for subsumed clauses.
const ADDED: u8 = 1;
/// Its clauses have changed since it was last tried for elimination.
const CHANGED: u8 = 2;
/// It has been tried by SAT sweeping.
const SWEPT: u8 = 4;

#[derive(Clone, Default)]
pub(super) struct Simplifier {
    marks: Table<Variable, u8>,
    /// What full search has spent since the last round, and the count of ticks up to which that is known.
    conflicts: u64,
    earned: u64,
    counted: u64,
    /// The count of ticks at which the running technique must end.
    limit: u64,
    /// Whether clauses or variables have gone since the last collection.
    has_garbage: bool,
    /// The count of root literals that have been cleared out.
    fixed: u64,
    /// By how many clauses an elimination may grow the formula.
    growth: usize,
    next_probe: usize,
    /// The count of searches at the last elimination.
    solves: u64,
    /// For each technique, how many rounds it still sits out, and how many after its next failure.
    delays: [(u32, u32); TECHNIQUES],
}

impl Simplifier {
    pub fn admit(&mut self, variable: Variable) {
        self.marks.admit(variable, 0);
    }

    #[inline]
    pub fn note_added(&mut self, literals: &[Literal]) {
        literals.iter().for_each(|literal| self.marks[literal.variable()] |= ADDED | CHANGED);
    }

    /// Takes the literals of an irredundant clause, and none for a learnt one.
    pub fn note_removed(&mut self, literals: &[Literal]) {
        literals.iter().for_each(|literal| self.marks[literal.variable()] |= CHANGED);
        self.has_garbage = true;
    }

    pub fn start_earning(&mut self, ticks: u64) {
        self.counted = ticks;
    }

    #[inline]
    pub fn note_conflict(&mut self, ticks: u64) {
        self.conflicts += 1;
        self.earned += ticks - std::mem::replace(&mut self.counted, ticks);
    }
}

const TECHNIQUES: usize = 7;

type Technique = fn(&mut Engine) -> Result<(), Stop>;

impl Engine {
    #[inline]
    pub(super) fn simplification_is_due(&self) -> bool {
        let interval = self.options.simplify_interval;
        interval > 0
            && self.simplifier.conflicts >= interval
            && self.simplifier.conflicts as f64
                >= interval as f64 * stretched(self.statistics.simplifications + 1, 1)
            && self.simplifier.earned >= self.size().saturating_mul(interval) / CONFLICTS_PER_TICK
    }

    /// A round at the user's wish, as if full search had earned a long one.
    pub fn simplify_now(&mut self) -> Option<Stop> {
        if let Err(stop) = self.continue_collection() {
            return Some(stop);
        }
        self.heuristics.disengage(&self.trail);
        self.backtrack(0);
        self.simplifier.earned = self.simplifier.earned.max(1000 * self.size());
        self.simplifier.delays = Default::default();
        // Hints are for the next solve, and would be lost with their variables.
        let hints = self.hints.clone();
        hints.iter().for_each(|&hint| self.pin(hint));
        let stop = self.simplify().err();
        hints.iter().for_each(|&hint| self.unpin(hint));
        #[cfg(debug_assertions)]
        self.audit(false);
        stop
    }

    /// One round, from the root level and back to it.
    pub(super) fn simplify(&mut self) -> Result<(), Stop> {
        self.statistics.simplifications += 1;
        let (earned, start) = (std::mem::take(&mut self.simplifier.earned), self.statistics.ticks);
        self.simplifier.conflicts = 0;
        // What is tried here must leave the order of decisions and the phases alone.
        let engaged = self.heuristics.is_engaged();
        self.heuristics.disengage(&self.trail);
        let outcome = self.run_techniques(earned);
        self.backtrack(0);
        if std::mem::take(&mut self.simplifier.has_garbage)
            && !self.collection.is_unfinished()
            && self.refutation.is_none()
        {
            self.start_collection(true);
        }
        if engaged {
            self.heuristics.resume();
        }
        self.restarts.leave_out(self.statistics.ticks - start);
        self.simplifier.start_earning(self.statistics.ticks);
        outcome
    }

    fn run_techniques(&mut self, earned: u64) -> Result<(), Stop> {
        let options = &self.options;
        // With its effort, the ticks for each clause and variable that it gets in any case, and whether it pauses
        // after a fruitless round.
        let techniques: [(Technique, u64, u64, bool); TECHNIQUES] = [
            (Engine::close_congruences, options.congruence_effort, 20, true),
            (Engine::substitute, options.substitute_effort, 20, false),
            (Engine::probe, options.probe_effort, 0, true),
            (Engine::vivify, options.vivify_effort, 0, true),
            (Engine::sat_sweep, options.sat_sweep_effort, 0, true),
            (Engine::substitute, options.substitute_effort, 20, false),
            (Engine::eliminate, options.eliminate_effort, 100, false),
        ];
        self.simplifier.has_garbage = false;
        self.dissolve_domain();
        self.tidy()?;
        for (index, (technique, effort, passes, pauses)) in techniques.into_iter().enumerate() {
            let (pause, delay) = self.simplifier.delays[index];
            self.simplifier.delays[index].0 = pause.saturating_sub(1);
            if effort == 0 || (pauses && pause > 0) || self.refutation.is_some() {
                continue;
            }
            let allowance = (earned / 100).saturating_mul(effort).max(passes * self.size());
            self.simplifier.limit = self.statistics.ticks.saturating_add(allowance);
            let before = self.progress();
            technique(self)?;
            self.tidy()?;
            let fruitful = 1000 * (self.progress() - before) > self.statistics.clauses / 4;
            self.simplifier.delays[index] = if fruitful { (0, delay / 2) } else { (delay + 1, delay + 1) };
        }
        Ok(())
    }

    /// Grows with all that the techniques achieve.
    fn progress(&self) -> u64 {
        let counts = &self.statistics;
        self.trail.fixed_so_far()
            + counts.eliminated_variables
            + counts.strengthened_clauses
            + counts.congruent_gates
            + counts.swept_variables
    }

    /// Leaves a fixpoint at the root, with no garbage and no fixed variable in any clause, or a refutation.
    fn tidy(&mut self) -> Result<(), Stop> {
        self.backtrack(0);
        if self.simplifier.has_garbage && self.refutation.is_none() {
            self.start_collection(true);
            self.continue_collection()?;
        }
        if self.propagate_root()
            && std::mem::replace(&mut self.simplifier.fixed, self.trail.fixed_so_far())
                < self.trail.fixed_so_far()
        {
            self.remove_fixed_literals().inspect_err(|_| self.simplifier.fixed = 0)?;
        }
        self.simplifier.has_garbage = false;
        Ok(())
    }

    /// Returns false if the clauses are refuted.
    pub(super) fn propagate_root(&mut self) -> bool {
        self.refutation = self.refutation.or_else(|| self.propagate());
        self.refutation.is_none()
    }

    /// Charges for work, and says whether the running technique may go on.
    #[inline]
    fn may_go_on(&mut self, ticks: u64) -> Result<bool, Stop> {
        self.spend(ticks)?;
        Ok(self.statistics.ticks < self.simplifier.limit && self.refutation.is_none())
    }

    /// At the root, adds a clause without repeats that follows from `antecedents`, which become unit in turn when it
    /// is negated. Returns it unless it is a unit, or needless.
    fn derive(
        &mut self,
        literals: &mut Buffer<Literal>,
        glue: Option<u32>,
        antecedents: &[Clause],
    ) -> Option<Clause> {
        if self.refutation.is_some() || literals.iter().any(|&literal| self.trail.is_true(literal)) {
            return None;
        }
        literals.retain(|&literal| !self.trail.is_false(literal));
        if let [first, second] = **literals
            && self.watches.has_binary([first, second], glue.is_some())
        {
            return None;
        }
        let id = self.prove_from(literals, antecedents);
        self.insert(literals, glue, id)
    }
}
