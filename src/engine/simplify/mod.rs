//! Inprocessing: rounds of simplification at the root level, between stretches of full search.
//!
//! Each technique gets a share of the ticks that full search has spent since the last round. Calls that end without
//! full search get a round only rarely, with just substitution and elimination. A stop may cut a technique anywhere;
//! what it has achieved until then stays.

mod cleanup;
mod congruence;
mod eliminate;
mod gates;
mod network;
mod probe;
mod round;
mod sat_sweep;
mod substitute;
mod subsume;
mod vivify;

pub(super) use self::cleanup::{CleanupSchedule, remove_fixed_literals};
use self::round::{Memory, Round};
use crate::base::{Options, Scratch, Stop};
use crate::engine::cdcl::{Cdcl, scaled_by_log};
use crate::engine::formula::Formula;
use crate::engine::meter::{Meter, Upkeep};
use crate::engine::model::StoredModel;

/// A round makes passes over the whole formula. So it also waits until full search has spent `size * simplify_interval
/// / INTERVAL_DIVISOR` ticks.
const INTERVAL_DIVISOR: u64 = 10;

struct Technique {
    run: fn(&mut Round<'_>, &Scratch) -> Result<(), Stop>,
    /// Its ticks, as a percentage of those of full search.
    effort: fn(&Options) -> u64,
    /// The ticks, for each clause and variable, that it gets in any case.
    least_ticks: u64,
    /// Whether it skips rounds after one in which it has achieved little, and those that follow no full search.
    backs_off: bool,
}

const SUBSTITUTE: Technique =
    Technique { run: substitute::run, effort: Options::substitute_effort, least_ticks: 20, backs_off: false };

/// In the order in which they run. Congruence closure and SAT sweeping only prove equivalences, which the substitution
/// after each then applies.
const TECHNIQUES: [Technique; 7] = [
    Technique { run: congruence::run, effort: Options::congruence_effort, least_ticks: 20, backs_off: true },
    SUBSTITUTE,
    Technique { run: probe::run, effort: Options::probe_effort, least_ticks: 0, backs_off: true },
    Technique { run: vivify::run, effort: Options::vivify_effort, least_ticks: 0, backs_off: true },
    Technique { run: sat_sweep::run, effort: Options::sat_sweep_effort, least_ticks: 0, backs_off: true },
    SUBSTITUTE,
    Technique { run: eliminate::run, effort: Options::eliminate_effort, least_ticks: 100, backs_off: false },
];

#[derive(Clone, Copy, Default)]
struct Backoff {
    /// How many more rounds the technique skips.
    skips: u32,
    /// It rises with each failure, and halves with each success.
    penalty: u32,
}

#[derive(Clone, Default)]
pub(super) struct Simplifier {
    memory: Memory,
    /// What full search has spent since the last round.
    search_conflicts: u64,
    search_ticks: u64,
    /// The total of ticks up to which that has been counted.
    counted_ticks: u64,
    ticks_at_round: u64,
    backoffs: [Backoff; TECHNIQUES.len()],
}

impl Simplifier {
    /// Notes that full search starts, or goes on after a round.
    pub fn note_full_search(&mut self, meter: &Meter) {
        self.counted_ticks = meter.ticks();
    }

    /// Notes a conflict of full search.
    #[inline]
    pub fn note_conflict(&mut self, meter: &Meter) {
        self.search_conflicts += 1;
        self.search_ticks += meter.ticks() - std::mem::replace(&mut self.counted_ticks, meter.ticks());
    }

    #[inline]
    pub fn is_due(&self, formula: &Formula, options: &Options) -> bool {
        let interval = options.simplify_interval();
        interval > 0
            && self.search_conflicts >= interval
            && self.search_conflicts as f64 >= interval as f64 * scaled_by_log(self.memory.rounds + 1, 1)
            && self.search_ticks >= formula.size().saturating_mul(interval) / INTERVAL_DIVISOR
    }

    /// Whether calls that hardly search in full have spent enough for a round. Each round makes the next wait four
    /// times as long.
    #[inline]
    pub fn is_overdue(&self, formula: &Formula, meter: &Meter, options: &Options) -> bool {
        let wait = (4 * options.simplify_interval() / INTERVAL_DIVISOR) << (2 * self.memory.rounds).min(20);
        wait > 0 && meter.ticks() - self.ticks_at_round >= formula.size().saturating_mul(wait)
    }

    /// Gives the next round as many ticks as after a long search.
    pub fn make_long(&mut self, formula: &Formula) {
        self.search_ticks = self.search_ticks.max(1000 * formula.size());
        self.backoffs = Default::default();
    }

    /// Whether any variable has ever been replaced by an equivalent one.
    pub fn has_substituted(&self) -> bool {
        self.memory.has_substituted
    }

    /// A domain needs each gate's clauses over the gate's own variables. Restoring undoes an elimination, but not the
    /// rewriting of a substitution.
    pub fn stop_substituting(&mut self) {
        self.memory.never_substitutes = true;
    }

    /// One round. The heuristics must be off, and no variable optional. It ends at the root level.
    pub fn run(
        &mut self,
        formula: &mut Formula,
        cdcl: &mut Cdcl,
        model: &mut StoredModel,
        meter: &mut Meter,
        options: &Options,
    ) -> Result<(), Stop> {
        meter.counters().simplifications += 1;
        self.memory.rounds += 1;
        self.search_conflicts = 0;
        let mut round = Round { formula, cdcl, model, meter, options, memory: &mut self.memory, limit: 0 };
        let outcome = run_techniques(&mut round, &mut self.backoffs, std::mem::take(&mut self.search_ticks));
        round.backtrack(0);
        if formula.has_garbage() && !formula.is_refuted() {
            meter.postpone_upkeep(Upkeep::Collection { thorough: true });
        }
        self.note_full_search(meter);
        self.ticks_at_round = meter.ticks();
        outcome
    }
}

fn run_techniques(round: &mut Round<'_>, backoffs: &mut [Backoff], search_ticks: u64) -> Result<(), Stop> {
    let mut scratch = Scratch::default();
    round.tidy()?;
    for (technique, backoff) in TECHNIQUES.iter().zip(backoffs) {
        let (effort, skips) = ((technique.effort)(round.options), backoff.skips);
        backoff.skips = skips.saturating_sub(1);
        if effort == 0
            || (technique.backs_off && (skips > 0 || search_ticks == 0))
            || round.formula.is_refuted()
        {
            continue;
        }
        let ticks =
            (search_ticks / 100).saturating_mul(effort).max(technique.least_ticks * round.formula.size());
        round.limit = round.meter.ticks().saturating_add(ticks);
        let before = round.achievements();
        (technique.run)(round, &scratch)?;
        scratch.reset();
        round.tidy()?;
        // A success is one achievement for every 4,000 clauses.
        *backoff = match 1000 * (round.achievements() - before) > round.formula.irredundant_count() / 4 {
            true => Backoff { skips: 0, penalty: backoff.penalty / 2 },
            false => Backoff { skips: backoff.penalty + 1, penalty: backoff.penalty + 1 },
        };
    }
    Ok(())
}
