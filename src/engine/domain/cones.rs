//! The cones of recovered gates, and the constraints that keep some of them in the domain.

use super::Scope;
use crate::base::memory::Buffer;
use crate::engine::arena::{ClauseArena, ClauseRef};
use crate::engine::budget::Stop;
use crate::engine::engine::Engine;
use crate::engine::literal::{Key, Literal, Variable};

/// Before gates are first recovered, short calls must have spent this many ticks for each clause and variable,
/// times the square of the option `domain_interval`. A fruitless recovery then costs them a few percent.
const TICKS_BEFORE_RECOVERY: u64 = 8;
const LEAST_GROWTH: u64 = 20_000;
const CALLS_PER_TRIAL: u64 = 16;
const CALLS_BEFORE_RECOVERY: u64 = 8;

#[derive(Clone, Default)]
pub(in crate::engine) struct Cones {
    /// The gates that variable `n` reads are `inputs[ends[n - 1]..ends[n]]`.
    pub(super) ends: Buffer<u32>,
    pub(super) inputs: Buffer<Variable>,
    /// Copies of the later clauses that name a gate. The domain has the cones of those before `walked`.
    constraints: ClauseArena,
    constraint_count: usize,
    walked: ClauseRef,
    schedule: Schedule,
    pub(super) gates: usize,
    trial: Trial,
}

/// When gates are recovered.
#[derive(Clone, Copy, Default)]
struct Schedule {
    /// How many calls in a row have ended in repair, and what such calls have spent since the last recovery.
    short_calls: u64,
    ticks: u64,
    /// The recoveries since domains last paid. Each waits four times as long as the one before.
    attempts: u32,
    /// The count of clauses at the last recovery, or else at the first call.
    clauses: u64,
}

/// Whether domains pay. While they do not, calls work on all variables, for ever longer spells.
#[derive(Clone, Default)]
struct Trial {
    calls: u64,
    /// Whether the last call is still to be counted.
    running: bool,
    /// Over those calls, the variables that were neither inside nor read afterwards.
    spared: u64,
    failures: u32,
    calls_to_skip: u64,
}

impl Cones {
    pub fn constraint_count(&self) -> usize {
        self.constraint_count
    }

    /// A short call is one that did not need full search.
    pub fn note_call(&mut self, is_short: bool, ticks: u64) {
        let schedule = &mut self.schedule;
        schedule.short_calls = if is_short { schedule.short_calls + 1 } else { 0 };
        schedule.ticks += if is_short { ticks } else { 0 };
    }

    pub fn note_first_call(&mut self, clauses: u64) {
        self.schedule.clauses = clauses;
    }
}

impl Engine {
    /// Whether there are recovered gates. Recovers them first if that has been earned and they are missing or stale.
    pub(super) fn has_cones(&mut self) -> Result<bool, Stop> {
        if self.recovery_is_due() && self.dissolve_domain() {
            let schedule = &mut self.cones.schedule;
            *schedule = Schedule {
                ticks: 0,
                attempts: schedule.attempts + 1,
                clauses: self.statistics.clauses,
                ..*schedule
            };
            self.recover_gates()?;
        }
        Ok(self.domain.source == Scope::Recovered && self.cones_pay())
    }

    /// Short calls earn a recovery by their ticks, or the user by adding half as many clauses again.
    #[inline]
    fn recovery_is_due(&self) -> bool {
        let Cones { schedule, trial, constraint_count, .. } = &self.cones;
        let is_wanted = match self.domain.source {
            Scope::Whole if self.definitions.is_none() => true,
            // Later gates pass for constraints, and may be why domains no longer pay.
            Scope::Recovered => trial.failures > 0 && *constraint_count > 0,
            _ => return false,
        };
        let interval = self.options.domain_interval.min(4);
        let price = || {
            self.size().saturating_mul(
                (TICKS_BEFORE_RECOVERY * interval * interval) << (2 * schedule.attempts).min(20),
            )
        };
        schedule.short_calls >= CALLS_BEFORE_RECOVERY
            && (2 * self.statistics.clauses > 3 * schedule.clauses + LEAST_GROWTH
                || (is_wanted && schedule.ticks >= price()))
    }

    /// Judges by the calls before this one.
    fn cones_pay(&mut self) -> bool {
        let Cones { trial, gates, schedule, .. } = &mut self.cones;
        let read = self.completion.take_evaluations();
        // If something has widened the domain since, every gate is a member and nothing was spared.
        if trial.running {
            trial.calls += 1;
            trial.spared += (gates.saturating_sub(self.domain.members.len()) as u64).saturating_sub(read);
        }
        if trial.calls == CALLS_PER_TRIAL {
            let searched = self.statistics.variables - self.statistics.eliminated_variables;
            let failed = 100 * trial.spared < (100 - self.options.domain_percent) * searched * trial.calls;
            let failures = if failed { trial.failures + 1 } else { trial.failures / 2 };
            let calls_to_skip = if failed { CALLS_PER_TRIAL << (1 + failures).min(20) } else { 0 };
            schedule.attempts *= u32::from(failed);
            *trial = Trial { failures, calls_to_skip, ..Trial::default() };
        }
        trial.running = trial.calls_to_skip == 0;
        trial.calls_to_skip -= u64::from(!trial.running);
        trial.running
    }

    pub(super) fn forget_cones(&mut self) {
        if self.domain.source == Scope::Recovered {
            self.domain.members.iter().for_each(|&gate| self.completion.disown(gate));
            self.completion.compact_if_due();
            self.cones = Cones { schedule: self.cones.schedule, ..Cones::default() };
        }
    }

    /// A gate's own clauses outlive its being fixed.
    pub(in crate::engine) fn is_recovered_gate(&self, variable: Variable) -> bool {
        self.domain.source == Scope::Recovered && self.domain.is_optional(variable)
    }

    /// Sees each irredundant clause that is new or restored.
    #[inline]
    pub(in crate::engine) fn note_constraint(&mut self, clause: &[Literal]) {
        if self.domain.source == Scope::Recovered
            && clause.iter().any(|literal| self.domain.is_optional(literal.variable()))
        {
            self.cones.constraints.allocate(clause, false, 0);
            self.cones.constraint_count += 1;
        }
    }

    /// Drops the constraints that are satisfied for good, and frees the rest of variables that may be recycled.
    /// A fixed gate does not count: the constraint may be the very reason why it is fixed.
    pub(in crate::engine) fn prune_constraints(&mut self) {
        let Engine { cones: Cones { constraints, constraint_count, walked, .. }, domain, trail, .. } = self;
        let (mut walk, mut end) = (constraints.walk(), ClauseRef::FIRST);
        while let Some(clause) = walk.next(constraints) {
            constraints.map_literals(clause, |literal| {
                if domain.is_optional(literal.variable()) { literal } else { trail.constant_or(literal) }
            });
            if constraints.literals(clause).contains(&Literal::TRUE) {
                *constraint_count -= 1;
            } else {
                constraints.slide(clause, &mut end);
            }
        }
        constraints.truncate(end);
        *walked = ClauseRef::FIRST;
    }

    pub(super) fn walk_recovered_cones(&mut self, afresh: bool) {
        if afresh {
            self.prune_constraints();
        }
        let Engine { cones, domain, trail, completion, .. } = self;
        for clause in
            cones.constraints.clauses_from(std::mem::replace(&mut cones.walked, cones.constraints.end()))
        {
            cones.constraints.literals(clause).iter().for_each(|literal| domain.enter(literal.variable()));
        }
        while let Some(gate) = domain.next_to_walk() {
            // Such as a retired activation literal, which satisfies all that it owns.
            let is_settled = |clause| trail.is_true(completion.arena().literals(clause)[0]);
            if !(trail.is_fixed(gate) && completion.clauses(gate).all(is_settled)) {
                let inputs = cones.ends[gate.index() - 1] as usize..cones.ends[gate.index()] as usize;
                cones.inputs[inputs].iter().for_each(|&input| domain.enter(input));
            }
        }
    }
}
