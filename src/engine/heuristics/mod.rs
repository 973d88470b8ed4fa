//! What full search decides next.

mod phases;
mod queue;
mod scores;
mod walk;

use self::phases::Phases;
use self::queue::Queue;
pub(super) use self::scores::Scores;
use super::literal::{Literal, Variable};
use super::statistics::Statistics;
use super::trail::Trail;
use crate::base::memory::Buffer;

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
pub(super) struct Heuristics {
    mode: Mode,
    /// Whether backtracking must hand variables back. Repair never takes any, and so spares that work.
    engaged: bool,
    seed: u64,
    queue: Queue,
    scores: Scores,
    phases: Phases,
    /// Bumping of reasons backs off while it keeps meeting too many.
    reasons_pause: u32,
    reasons_delay: u32,
    decisions_at_last_conflict: u64,
    decisions_per_conflict: f32,
}

impl Heuristics {
    pub fn admit(&mut self, variable: Variable, initial_phase: bool) {
        self.scores.admit(variable);
        self.phases.admit(variable, initial_phase);
        self.readmit(variable);
    }

    /// Offers a variable for decisions.
    pub fn readmit(&mut self, variable: Variable) {
        self.queue.admit(variable);
        if self.mode == Mode::Stable {
            self.scores.release(variable);
        }
    }

    pub fn remove(&mut self, variable: Variable) {
        self.queue.remove(variable);
        self.scores.remove(variable);
    }

    #[inline]
    pub fn mode(&self) -> Mode {
        self.mode
    }

    #[inline]
    pub fn is_engaged(&self) -> bool {
        self.engaged
    }

    /// Starts full search. A new seed shuffles the queue.
    pub fn engage(&mut self, seed: u64, variables: impl Iterator<Item = Variable>) {
        if std::mem::replace(&mut self.seed, seed) != seed {
            let mut variables: Buffer<Variable> = variables.collect();
            fastrand::Rng::with_seed(seed).shuffle(&mut variables);
            variables.iter().for_each(|&variable| self.queue.move_to_front(variable));
        }
        self.phases.start_call();
        self.resume();
    }

    pub fn resume(&mut self) {
        self.engaged = true;
        self.queue.release_all();
    }

    /// Takes back the variables that are still on the trail, so that they can be undone unnoticed.
    pub fn disengage(&mut self, trail: &Trail) {
        if std::mem::take(&mut self.engaged) && self.mode == Mode::Stable {
            trail.literals().iter().for_each(|literal| self.scores.release(literal.variable()));
        }
    }

    pub fn switch_mode(&mut self, variables: impl DoubleEndedIterator<Item = Variable>) {
        if self.mode == Mode::Focused {
            self.mode = Mode::Stable;
            // Later variables start with higher scores, so in this order few have to rise in the heap.
            variables.rev().for_each(|variable| self.scores.release(variable));
        } else {
            self.mode = Mode::Focused;
            self.queue.release_all();
        }
    }

    /// Takes back a literal that backtracking has undone.
    #[inline]
    pub fn release(&mut self, literal: Literal) {
        self.phases.save(literal);
        match self.mode {
            Mode::Focused => self.queue.release(literal.variable()),
            Mode::Stable => self.scores.release(literal.variable()),
        }
    }

    #[inline]
    pub fn set_phase(&mut self, literal: Literal) {
        self.phases.save(literal);
    }

    /// Also overrides the target phase.
    pub fn force_phase(&mut self, literal: Literal) {
        self.phases.force(literal);
    }

    pub fn rephase(&mut self, count: u64, initial_phase: bool) -> bool {
        self.phases.rephase(count, initial_phase)
    }

    /// Favours the variables of a conflict on `level`.
    pub fn bump(&mut self, variables: &mut [Variable], trail: &Trail, level: u32) {
        match self.mode {
            Mode::Focused => {
                variables.sort_unstable_by_key(|&variable| self.queue.stamp(variable));
                variables.iter().for_each(|&variable| self.queue.move_to_front(variable));
            }
            Mode::Stable => {
                self.scores.bump(variables);
                if self.engaged {
                    self.phases.note_consistent(&trail.literals()[..trail.end_of(level - 1)]);
                }
            }
        }
    }

    /// Whether to bump the reasons of this conflict's clause too. That pays while conflicts follow closely.
    pub fn wants_reasons(&mut self, statistics: &Statistics) -> bool {
        let decisions = statistics.decisions - self.decisions_at_last_conflict;
        self.decisions_at_last_conflict = statistics.decisions;
        self.decisions_per_conflict += (decisions as f32 - self.decisions_per_conflict) / 1000.0;
        let paused = self.reasons_pause > 0;
        self.reasons_pause -= u32::from(paused);
        self.engaged && self.mode == Mode::Stable && !paused && self.decisions_per_conflict < 10.0
    }

    pub fn note_reasons(&mut self, affordable: bool) {
        self.reasons_delay = if affordable { self.reasons_delay / 2 } else { self.reasons_delay + 1 };
        self.reasons_pause = self.reasons_delay;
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
        debug_assert!(self.engaged);
        self.next_variable(trail).map(|variable| self.preferred(variable))
    }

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

    /// The level to restart from: decisions above `floor` that outrank the next one would only be made again.
    pub fn reusable_level(&mut self, trail: &Trail, floor: u32) -> u32 {
        let Some(next) = self.next_variable(trail) else { return trail.level() };
        let outranks = |decision: &Literal| self.activity(decision.variable()) > self.activity(next);
        floor + trail.decisions(floor).take_while(outranks).count() as u32
    }
}
