//! The cones of recovered gates, and the constraints that keep some of them in the domain.

use super::Scope;
use crate::memory::Buffer;
use crate::solver::arena::{ClauseArena, ClauseRef};
use crate::solver::budget::Stop;
use crate::solver::engine::Engine;
use crate::solver::literal::{Key, Literal, Variable};

/// Before gates are first recovered, short calls must have spent this many ticks for each clause and variable.
const TICKS_BEFORE_RECOVERY: u64 = 10;
const CALLS_PER_TRIAL: u64 = 16;
const CALLS_BEFORE_RECOVERY: u64 = 8;

#[derive(Clone, Default)]
pub(in crate::solver) struct Cones {
    /// The gates that variable `n` reads are `inputs[ends[n - 1]..ends[n]]`.
    pub(super) ends: Buffer<u32>,
    pub(super) inputs: Buffer<Variable>,
    /// Copies of the later clauses that name a gate. The domain has the cones of those before `walked`.
    constraints: ClauseArena,
    constraint_count: usize,
    walked: ClauseRef,
    /// What calls that ended in repair have spent since the last recovery.
    calls: u64,
    ticks: u64,
    recoveries: u32,
    clauses_at_recovery: u64,
    pub(super) gates: usize,
    trial: Trial,
}

/// Whether domains pay. While they do not, calls work on all variables, for ever longer spells.
#[derive(Clone, Default)]
struct Trial {
    calls: u64,
    /// Over those calls, the variables that were neither inside nor read afterwards.
    spared: u64,
    failures: u32,
    calls_to_skip: u64,
}

impl Cones {
    pub fn constraint_count(&self) -> usize {
        self.constraint_count
    }

    pub fn note_short_call(&mut self, ticks: u64) {
        self.calls += 1;
        self.ticks += ticks;
    }
}

impl Engine {
    /// Whether there are recovered gates. Recovers them first if that has been earned and they are missing or stale.
    pub(super) fn has_cones(&mut self) -> Result<bool, Stop> {
        let Engine { cones, domain, statistics, .. } = self;
        let is_stale = match domain.source {
            Scope::Whole => self.definitions.is_none(),
            Scope::Recovered => {
                statistics.clauses > cones.clauses_at_recovery + cones.clauses_at_recovery / 2
            }
            Scope::Declared | Scope::Stated => false,
        };
        // Each recovery waits twice as long as the last, so that fruitless ones cost ever less.
        let doubling = cones.recoveries.min(20);
        if is_stale
            && cones.calls >= CALLS_BEFORE_RECOVERY
            && cones.ticks
                >= self.size().saturating_mul(TICKS_BEFORE_RECOVERY << doubling) / 4
                    * self.options.domain_interval.min(4)
            && self.dissolve_domain()
        {
            let (recoveries, clauses_at_recovery) = (self.cones.recoveries + 1, self.statistics.clauses);
            self.cones = Cones { recoveries, clauses_at_recovery, ..Cones::default() };
            self.recover_gates()?;
        }
        Ok(self.domain.source == Scope::Recovered && self.cones_pay())
    }

    /// Judges by the calls before this one.
    fn cones_pay(&mut self) -> bool {
        let Cones { trial, gates, .. } = &mut self.cones;
        let read = self.completion.take_evaluations();
        if self.domain.narrow {
            trial.calls += 1;
            trial.spared += (gates.saturating_sub(self.domain.members.len()) as u64).saturating_sub(read);
        }
        if trial.calls == CALLS_PER_TRIAL {
            let searched = self.statistics.variables - self.statistics.eliminated_variables;
            let failed = 100 * trial.spared < (100 - self.options.domain_percent) * searched * trial.calls;
            let failures = if failed { trial.failures + 1 } else { trial.failures / 2 };
            let calls_to_skip = if failed { CALLS_PER_TRIAL << (1 + failures).min(20) } else { 0 };
            *trial = Trial { failures, calls_to_skip, ..Trial::default() };
        }
        let pays = trial.calls_to_skip == 0;
        trial.calls_to_skip -= u64::from(!pays);
        pays
    }

    pub(super) fn forget_cones(&mut self) {
        if self.domain.source == Scope::Recovered {
            self.domain.members.iter().for_each(|&gate| self.completion.disown(gate));
            self.completion.compact_if_due();
            self.cones = Cones { recoveries: self.cones.recoveries, ..Cones::default() };
        }
    }

    /// A gate's own clauses outlive its being fixed.
    pub(in crate::solver) fn is_recovered_gate(&self, variable: Variable) -> bool {
        self.domain.source == Scope::Recovered && self.domain.is_optional(variable)
    }

    /// Sees each irredundant clause that is new or restored.
    #[inline]
    pub(in crate::solver) fn note_constraint(&mut self, clause: &[Literal]) {
        if self.domain.source == Scope::Recovered
            && clause.iter().any(|literal| self.domain.is_optional(literal.variable()))
        {
            self.cones.constraints.allocate(clause, false, 0);
            self.cones.constraint_count += 1;
        }
    }

    /// Drops the constraints that are satisfied for good, and frees the rest of variables that may be recycled.
    /// A fixed gate does not count: the constraint may be the very reason why it is fixed.
    pub(in crate::solver) fn prune_constraints(&mut self) {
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
