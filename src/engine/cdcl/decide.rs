//! The decision heuristics of full search: which variable to decide next, and which value to try.
//!
//! They are switched off while a search only repairs the stored model, and during simplification. Backtracking then
//! need not put variables back into the queue or the heap, which is much of its cost.

use super::phases::Phases;
use super::queue::Queue;
use super::scores::Scores;
use crate::base::Buffer;
use crate::engine::formula::{Formula, Literal, Trail, Variable};

/// Full search alternates between two modes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Mode {
    /// Follows the latest conflicts and restarts often, which suits refutations.
    #[default]
    Focused,
    /// Changes course slowly and steers towards a long assignment, which suits finding models.
    Stable,
}

#[derive(Clone, Default)]
pub(in crate::engine) struct Heuristics {
    mode: Mode,
    on: bool,
    /// The seed with which the queue was last shuffled.
    seed: u64,
    queue: Queue,
    /// It covers all variables in stable mode only, so a solver that never gets there does not pay for it.
    scores: Scores,
    phases: Phases,
    /// Bumping reasons is skipped for this many conflicts. Each time that they are too many, the pause gets longer.
    conflicts_to_skip: u32,
    skip_length: u32,
    decisions_at_last_conflict: u64,
    decisions_per_conflict: f32,
}

impl Heuristics {
    pub(super) fn add_variable(&mut self, variable: Variable, initial_phase: bool) {
        self.phases.add_variable(variable, initial_phase);
        self.insert(variable);
    }

    /// Makes a variable a candidate for decisions.
    pub fn insert(&mut self, variable: Variable) {
        self.queue.insert(variable);
        if self.mode == Mode::Stable {
            self.scores.add_variable(variable);
            self.scores.insert(variable);
        }
    }

    pub fn remove(&mut self, variable: Variable) {
        self.queue.remove(variable);
        self.scores.remove(variable);
    }

    #[inline]
    pub(super) fn mode(&self) -> Mode {
        self.mode
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.on
    }

    /// Switches the heuristics on for a new search. A seed that has changed shuffles the queue.
    pub fn start(&mut self, seed: u64, variables: impl Iterator<Item = Variable>) {
        if std::mem::replace(&mut self.seed, seed) != seed {
            let mut variables: Buffer<Variable> = variables.collect();
            fastrand::Rng::with_seed(seed).shuffle(&mut variables);
            variables.iter().for_each(|&variable| self.queue.move_to_front(variable));
        }
        self.phases.start_search();
        self.resume();
    }

    /// Switches them on again after `switch_off`, within one search.
    pub fn resume(&mut self) {
        self.on = true;
        self.queue.rewind();
    }

    /// Puts the assigned variables back into the heap now, since backtracking no longer will.
    pub fn switch_off(&mut self, trail: &Trail) {
        if std::mem::take(&mut self.on) && self.mode == Mode::Stable {
            trail.literals().iter().for_each(|literal| self.scores.insert(literal.variable()));
        }
    }

    pub fn switch_mode(&mut self, formula: &Formula) {
        if self.mode == Mode::Focused {
            self.mode = Mode::Stable;
            self.scores.add_variable(Variable::at(formula.variables().count() - 1));
            let variables = formula.variables().all().filter(|&variable| formula.is_active(variable));
            // Later variables start with higher scores, so in this order few have to rise in the heap.
            variables.rev().for_each(|variable| self.scores.insert(variable));
        } else {
            self.focus();
        }
    }

    #[inline]
    pub(super) fn focus(&mut self) {
        self.mode = Mode::Focused;
        self.queue.rewind();
    }

    /// Saves the phase of a literal that backtracking has undone, and makes its variable a candidate again.
    #[inline]
    pub(super) fn unassign(&mut self, literal: Literal) {
        self.phases.save(literal);
        match self.mode {
            Mode::Focused => self.queue.unassign(literal.variable()),
            Mode::Stable => self.scores.insert(literal.variable()),
        }
    }

    #[inline]
    pub fn save_phase(&mut self, literal: Literal) {
        self.phases.save(literal);
    }

    /// Like `save_phase`, and also overrides the target phase.
    pub fn force_phase(&mut self, literal: Literal) {
        self.phases.force(literal);
    }

    pub fn rephase(&mut self, count: u64, initial_phase: bool) -> bool {
        self.phases.rephase(count, initial_phase)
    }

    /// Raises the rank of the variables that took part in a conflict on `level`.
    pub fn bump(&mut self, variables: &mut [Variable], trail: &Trail, level: u32) {
        match self.mode {
            Mode::Focused => {
                variables.sort_unstable_by_key(|&variable| self.queue.stamp(variable));
                variables.iter().for_each(|&variable| self.queue.move_to_front(variable));
            }
            Mode::Stable => {
                self.scores.bump(variables);
                if self.on {
                    self.phases.note_consistent(&trail.literals()[..trail.end_of(level - 1)]);
                }
            }
        }
    }

    /// Whether to also bump the variables in the reasons of a learnt clause's literals. That helps in stable mode,
    /// while there are few decisions between conflicts.
    pub(super) fn wants_reasons_bumped(&mut self, decisions_so_far: u64) -> bool {
        let decisions =
            decisions_so_far - std::mem::replace(&mut self.decisions_at_last_conflict, decisions_so_far);
        self.decisions_per_conflict += (decisions as f32 - self.decisions_per_conflict) / 1000.0;
        let paused = self.conflicts_to_skip > 0;
        self.conflicts_to_skip -= u32::from(paused);
        self.on && self.mode == Mode::Stable && !paused && self.decisions_per_conflict < 10.0
    }

    pub(super) fn note_reasons_bumped(&mut self, were_few: bool) {
        self.skip_length = if were_few { self.skip_length / 2 } else { self.skip_length + 1 };
        self.conflicts_to_skip = self.skip_length;
    }

    #[inline]
    fn next_variable(&mut self, trail: &Trail) -> Option<Variable> {
        match self.mode {
            Mode::Focused => self.queue.next_unassigned(trail),
            Mode::Stable => self.scores.next_unassigned(trail),
        }
    }

    /// The next decision, or none if every variable is assigned.
    #[inline]
    pub fn next_decision(&mut self, trail: &Trail) -> Option<Literal> {
        debug_assert!(self.on);
        self.next_variable(trail).map(|variable| self.preferred(variable))
    }

    /// The literal of `variable` that a decision would try.
    #[inline]
    pub fn preferred(&self, variable: Variable) -> Literal {
        self.phases.choose(variable, self.mode == Mode::Stable)
    }

    /// A variable's rank in the current mode. Scores are not negative, so their bits sort as they do.
    #[inline]
    pub fn activity(&self, variable: Variable) -> u64 {
        match self.mode {
            Mode::Focused => self.queue.stamp(variable),
            Mode::Stable => self.scores.score(variable).to_bits(),
        }
    }

    /// The level that a restart backtracks to. Decisions above `floor` that outrank the best unassigned variable would
    /// only be made again, so they stay.
    pub fn reusable_level(&mut self, trail: &Trail, floor: u32) -> u32 {
        let Some(next) = self.next_variable(trail) else { return trail.level() };
        let outranks = |decision: &Literal| self.activity(decision.variable()) > self.activity(next);
        floor + trail.decisions(floor).take_while(outranks).count() as u32
    }
}
