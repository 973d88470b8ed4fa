//! Domains from recovered gates: when to recover gates, whether their domains are worth using, and their cones.
//!
//! A clause that is added after the recovery and names a gate is a *constraint*. It restricts that gate's inputs, so
//! the gate's cone is part of every domain while the clause is not satisfied for good.

use super::domain::Domain;
use super::{Cones, Scope};
use crate::base::{Buffer, Options};
use crate::engine::formula::{ClauseArena, ClauseRef, Formula, Literal, Table, Trail, Variable, Variables};
use crate::engine::model::Completion;

/// Before gates are first recovered, short calls must have spent this many ticks for each clause and variable,
/// times the square of the option `domain_interval`. A recovery that finds nothing then costs them a few percent.
const TICKS_BEFORE_RECOVERY: u64 = 8;
const CALLS_BEFORE_RECOVERY: u64 = 8;
/// Gates are recovered again when the clauses have grown by half, plus half this number.
const LEAST_GROWTH: u64 = 20_000;
const CALLS_PER_TRIAL: u64 = 16;

#[derive(Clone, Default)]
pub(super) struct Recovered {
    gates: usize,
    /// The gates that variable `n` reads are `inputs[ends[n - 1]..ends[n]]`.
    ends: Buffer<u32>,
    inputs: Buffer<Variable>,
    /// Copies of the constraints. The domain has the cones of those before `unvisited`.
    constraints: ClauseArena,
    constraint_count: usize,
    unvisited: ClauseRef,
    trial: Trial,
}

/// When gates are recovered. A call is *short* if it ends without full search; only such calls gain from a domain.
#[derive(Clone, Copy, Default)]
pub(super) struct Schedule {
    /// How many calls in a row have been short, and what short calls have spent since the last recovery.
    short_calls: u64,
    ticks: u64,
    /// The recoveries since a trial last succeeded. Each waits four times as long as the one before.
    attempts: u32,
    /// The count of clauses at the last recovery, or else at the first call.
    clauses: u64,
}

/// Measures over a few calls how many variables the domains save. After a trial that fails, calls work on all variables
/// for a while, and for longer after each further failure.
#[derive(Clone, Default)]
struct Trial {
    calls: u64,
    /// Whether the last call used a domain, and is still to be counted.
    running: bool,
    /// Summed over the calls: the gates that were outside the domain, and whose values nobody asked for afterwards.
    saved: u64,
    failures: u32,
    calls_to_skip: u64,
}

/// The variables that a domain must leave out to be worth its cost, as a percentage times all that are searched.
pub(super) fn least_saving_percent(variables: &Variables, options: &Options) -> u64 {
    (100 - options.domain_percent()) * (variables.in_use() - variables.eliminated_count()) as u64
}

impl Recovered {
    /// Links each gate, which is an optional variable of `domain`, to the gates in the clauses that it owns.
    pub fn new(variables: &Variables, domain: &Domain, completion: &Completion) -> Recovered {
        let mut recovered = Recovered { gates: domain.members().len(), ..Recovered::default() };
        let mut last_reader = Table::filled(variables.count(), Variable::CONSTANT);
        recovered.ends.push(0);
        for variable in variables.all() {
            let owned = completion.clauses(variable).filter(|_| domain.is_optional(variable));
            for input in owned.flat_map(|clause| &clause[1..]).map(|input| input.variable()) {
                if domain.is_optional(input)
                    && std::mem::replace(&mut last_reader[input], variable) != variable
                {
                    recovered.inputs.push(input);
                }
            }
            recovered.ends.push(recovered.inputs.len() as u32);
        }
        recovered
    }

    pub fn constraint_count(&self) -> usize {
        self.constraint_count
    }

    /// Adds the variables of the constraints to the domain, and then the cones of all its members.
    pub fn add_cones(&mut self, domain: &mut Domain, trail: &Trail, completion: &Completion, rebuild: bool) {
        if rebuild {
            self.prune_constraints(domain, trail);
        }
        let unvisited = std::mem::replace(&mut self.unvisited, self.constraints.end());
        for clause in self.constraints.clauses_from(unvisited) {
            self.constraints.literals(clause).iter().for_each(|literal| domain.add(literal.variable()));
        }
        while let Some(gate) = domain.next_unvisited() {
            // A fixed variable that satisfies all its clauses, such as a retired activation literal, needs no inputs.
            if !(trail.is_fixed(gate) && completion.clauses(gate).all(|clause| trail.is_true(clause[0]))) {
                let inputs = self.ends[gate.index() - 1] as usize..self.ends[gate.index()] as usize;
                self.inputs[inputs].iter().for_each(|&input| domain.add(input));
            }
        }
    }

    /// Writes constants for the fixed variables in the constraints, and drops those that are then satisfied. A fixed
    /// gate stays as it is, since the constraint may be the very reason why it is fixed.
    fn prune_constraints(&mut self, domain: &Domain, trail: &Trail) {
        let mut span = self.constraints.span();
        while let Some(clause) = self.constraints.next_in(&mut span) {
            self.constraints.map_literals(clause, |literal| {
                if domain.is_optional(literal.variable()) { literal } else { trail.constant_or(literal) }
            });
            if self.constraints.literals(clause).contains(&Literal::TRUE) {
                self.constraint_count -= 1;
            } else {
                self.constraints.slide(clause);
            }
        }
        self.constraints.finish_compaction();
        self.unvisited = ClauseRef::default();
    }
}

impl Cones {
    pub fn note_first_search(&mut self, formula: &Formula) {
        self.schedule.clauses = formula.irredundant_count();
    }

    #[inline]
    pub fn note_search(&mut self, is_short: bool, ticks: u64) {
        self.schedule.short_calls = if is_short { self.schedule.short_calls + 1 } else { 0 };
        self.schedule.ticks += if is_short { ticks } else { 0 };
    }

    /// Must see each irredundant clause that is new or restored.
    #[inline]
    pub fn note_clause(&mut self, clause: &[Literal]) {
        if self.scope == Scope::Recovered
            && clause.iter().any(|literal| self.domain.is_optional(literal.variable()))
        {
            self.recovered.constraints.allocate(clause, false, 0);
            self.recovered.constraint_count += 1;
        }
    }

    /// Such a variable is never recycled, since its saved clauses still name it when it is fixed.
    #[inline]
    pub fn is_recovered_gate(&self, variable: Variable) -> bool {
        self.scope == Scope::Recovered && self.domain.is_optional(variable)
    }

    /// Takes the fixed variables out of the constraints, so that they can be recycled.
    pub fn replace_fixed_variables(&mut self, trail: &Trail) {
        self.recovered.prune_constraints(&self.domain, trail);
    }

    /// A recovery is due in a run of short calls: when they have cost several times as much as it will, or when the
    /// formula has grown by half.
    #[inline]
    pub fn recovery_is_due(&self, formula: &Formula, options: &Options) -> bool {
        let is_wanted = match self.scope {
            Scope::Whole if self.definitions.is_none() => true,
            // Gates that were added after the recovery count as constraints, and may be why the trials fail.
            Scope::Recovered => self.recovered.trial.failures > 0 && self.recovered.constraint_count > 0,
            _ => return false,
        };
        let (schedule, interval) = (&self.schedule, options.domain_interval().min(4));
        let ticks_per_item = (TICKS_BEFORE_RECOVERY * interval * interval) << (2 * schedule.attempts).min(20);
        schedule.short_calls >= CALLS_BEFORE_RECOVERY
            && (2 * formula.irredundant_count() > 3 * schedule.clauses + LEAST_GROWTH
                || (is_wanted && schedule.ticks >= formula.size().saturating_mul(ticks_per_item)))
    }

    pub(super) fn note_recovery(&mut self, formula: &Formula) {
        self.schedule.attempts += 1;
        (self.schedule.ticks, self.schedule.clauses) = (0, formula.irredundant_count());
    }

    /// Counts the last call in the trial, and says whether the next one should use the recovered gates.
    pub fn should_use_recovered(
        &mut self,
        variables: &Variables,
        completion: &Completion,
        options: &Options,
    ) -> bool {
        if self.scope != Scope::Recovered {
            return false;
        }
        let Recovered { trial, gates, .. } = &mut self.recovered;
        let asked_for = completion.take_evaluations();
        if trial.running {
            // If the last call went on to take in all variables, every gate is a member and nothing was saved.
            trial.calls += 1;
            trial.saved +=
                (gates.saturating_sub(self.domain.members().len()) as u64).saturating_sub(asked_for);
        }
        if trial.calls == CALLS_PER_TRIAL {
            let failed = 100 * trial.saved < least_saving_percent(variables, options) * trial.calls;
            let failures = if failed { trial.failures + 1 } else { trial.failures / 2 };
            let calls_to_skip = if failed { CALLS_PER_TRIAL << (1 + failures).min(20) } else { 0 };
            self.schedule.attempts *= u32::from(failed);
            *trial = Trial { failures, calls_to_skip, ..Trial::default() };
        }
        trial.running = trial.calls_to_skip == 0;
        trial.calls_to_skip -= u64::from(!trial.running);
        trial.running
    }
}
