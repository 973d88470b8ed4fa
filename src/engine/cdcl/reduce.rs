//! Reduction: deletes the learnt clauses that are least likely to be of use.
//!
//! Glue sorts the clauses into three tiers. A clause of the first tier survives many reductions without being used,
//! one of the second tier survives one, and any other is a candidate at once. The limits of the tiers adapt: the first
//! covers half of all uses in conflicts, and the second nine tenths.
//!
//! There is also a budget, which grows with the formula and with the conflicts of the recent calls. A reduction that it
//! forces spares no tier. So many easy calls on a small formula do not drag along all that the earlier ones have
//! learnt.

use std::cmp::Reverse;

use super::Cdcl;
use super::decide::Mode;
use crate::base::Options;
use crate::engine::formula::{FULL_LIFETIME, Formula};
use crate::engine::meter::Meter;

/// The least number of conflicts between two early reductions.
const CONFLICTS_PER_EARLY_REDUCTION: u64 = 100;
const LEAST_BUDGET: u64 = 200;
/// The budget grows by this, times the square root of the conflicts of about this many searches.
const BUDGET_PER_ROOT: f64 = 10.0;
const RECENT_SEARCHES: u64 = 8;
/// It is at least those conflicts over this, so that a long search is left to the tiers.
const LONG_SEARCH_DIVISOR: u64 = 14;
/// Higher glues are counted with the last one.
const COUNTED_GLUES: usize = 32;

#[derive(Clone, Default)]
pub(super) struct Tiers {
    /// For each mode, how often a clause of each glue was resolved.
    uses: [[u64; COUNTED_GLUES]; 2],
    conflicts_at_last_reduction: u64,
    /// Whether the next reduction comes early, and spares no tier.
    early: bool,
    /// Counts the reductions that were not early. They come at growing intervals.
    rounds: u64,
    /// The conflicts that no longer count as recent. Each search forgets a share of the others.
    forgotten_conflicts: u64,
}

impl Tiers {
    #[inline]
    pub fn note_use(&mut self, glue: u32, mode: Mode) {
        self.uses[mode as usize][(glue as usize).min(COUNTED_GLUES - 1)] += 1;
    }

    /// The least glue that covers this percentage of all uses.
    fn limit(&self, mode: Mode, percentage: u64) -> u32 {
        let uses = &self.uses[mode as usize];
        let wanted = uses.iter().sum::<u64>() * percentage / 100;
        let covered = uses.iter().scan(0, |sum, count| {
            *sum += count;
            Some(*sum)
        });
        covered.take_while(|&sum| sum < wanted).count() as u32
    }
}

impl Cdcl {
    /// Says that the clauses learnt so far will hardly be needed again, so the next reduction can be early and harsh.
    pub fn reduce_early(&mut self) {
        self.tiers.early = true;
    }

    #[inline]
    pub fn note_search(&mut self, meter: &Meter) {
        let forgotten = &mut self.tiers.forgotten_conflicts;
        *forgotten += (meter.conflicts() - *forgotten).div_ceil(RECENT_SEARCHES);
    }

    /// How many long learnt clauses are worth what they cost in propagation.
    #[inline]
    fn budget(&self, formula: &Formula, meter: &Meter) -> u64 {
        let recent = meter.conflicts() - self.tiers.forgotten_conflicts;
        let earned = (BUDGET_PER_ROOT * (recent as f64).sqrt()) as u64;
        LEAST_BUDGET + formula.irredundant_count() / 3 + earned.clamp(recent / LONG_SEARCH_DIVISOR, recent)
    }

    /// Reasons cannot be deleted, so it also takes some conflicts since the last reduction.
    #[inline]
    fn is_over_budget(&self, formula: &Formula, meter: &Meter) -> bool {
        let (count, conflicts) =
            (formula.long_learnts().len() as u64, meter.conflicts() - self.tiers.conflicts_at_last_reduction);
        conflicts >= LEAST_BUDGET / 4 && count > self.budget(formula, meter)
    }

    #[inline]
    pub fn reduction_is_due(&self, formula: &Formula, meter: &Meter, options: &Options) -> bool {
        let conflicts = meter.conflicts() - self.tiers.conflicts_at_last_reduction;
        (self.tiers.early && conflicts >= CONFLICTS_PER_EARLY_REDUCTION + formula.size() / 64)
            || conflicts as f64 >= options.reduce_interval() as f64 * (self.tiers.rounds as f64 + 1.0).sqrt()
            || self.is_over_budget(formula, meter)
    }

    /// The highest glue of the first tier, and of the second.
    pub fn tier_limits(&self) -> [u32; 2] {
        [50, 90].map(|percentage| self.tiers.limit(self.heuristics.mode(), percentage))
    }

    /// Deletes the worst of the candidates. It reads only the learnt clauses, and the watch lists of the deleted ones.
    pub fn reduce(&mut self, formula: &mut Formula, meter: &mut Meter) {
        meter.counters().reductions += 1;
        let is_over_budget = self.is_over_budget(formula, meter);
        self.tiers.conflicts_at_last_reduction = meter.conflicts();
        let early = std::mem::take(&mut self.tiers.early);
        self.tiers.rounds += u64::from(!early && !is_over_budget);
        let [first_tier, second_tier] = if early { [0, 0] } else { self.tier_limits() };

        let count = formula.long_learnts().len();
        self.doomed.refill(formula.long_learnts().iter().copied());
        self.doomed.retain(|&clause| {
            let (glue, lifetime) = formula.arena().usage(clause);
            formula.set_usage(clause, glue, lifetime.saturating_sub(1));
            let stays = (glue <= first_tier && lifetime > 0)
                || (glue <= second_tier && lifetime >= FULL_LIFETIME - 1);
            (is_over_budget || !stays)
                && !formula.arena().is_garbage(clause)
                && formula.implied_by(clause).is_none()
        });

        let wanted = if is_over_budget {
            count - self.budget(formula, meter) as usize / 2
        } else {
            // The fraction starts at one half, and rises slowly towards nine tenths.
            ((0.9 - 0.4 / (self.tiers.rounds as f64 + 9.0).log10()) * self.doomed.len() as f64) as usize
        };
        if wanted < self.doomed.len() {
            self.doomed.select_nth_unstable_by_key(wanted, |&clause| {
                let (glue, lifetime) = formula.arena().usage(clause);
                let idleness = u32::from(is_over_budget) * 2 * u32::from(FULL_LIFETIME - lifetime);
                (Reverse((glue + idleness, formula.arena().size(clause))), clause)
            });
            self.doomed.truncate(wanted);
        }
        meter.charge(count as u64 + formula.discard(&self.doomed));
        formula.prune_learnts();
    }
}
