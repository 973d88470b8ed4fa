//! Reduction: deletes the learnt clauses that are least likely to be of use.
//!
//! Glue sorts the clauses into three tiers. A clause of the first tier survives many reductions without being used,
//! one of the second tier survives one, and any other is a candidate at once. The limits of the tiers adapt: the first
//! covers half of all uses in conflicts, and the second nine tenths.

use std::cmp::Reverse;

use super::Cdcl;
use super::decide::Mode;
use crate::base::{Options, Stop};
use crate::engine::formula::{FULL_LIFETIME, Formula};
use crate::engine::meter::Meter;

/// The least number of conflicts between two early reductions.
const CONFLICTS_PER_EARLY_REDUCTION: u64 = 100;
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
    pub fn reduction_is_due(&self, formula: &Formula, meter: &Meter, options: &Options) -> bool {
        let conflicts = meter.conflicts() - self.tiers.conflicts_at_last_reduction;
        (self.tiers.early && conflicts >= CONFLICTS_PER_EARLY_REDUCTION + formula.size() / 64)
            || conflicts as f64 >= options.reduce_interval() as f64 * (self.tiers.rounds as f64 + 1.0).sqrt()
    }

    /// The highest glue of the first tier, and of the second.
    pub fn tier_limits(&self) -> [u32; 2] {
        [50, 90].map(|percentage| self.tiers.limit(self.heuristics.mode(), percentage))
    }

    /// Deletes most of the candidates, the worst first. Unless it is stopped, a garbage collection must follow.
    pub fn reduce(&mut self, formula: &mut Formula, meter: &mut Meter) -> Result<(), Stop> {
        meter.counters().reductions += 1;
        self.tiers.conflicts_at_last_reduction = meter.conflicts();
        let early = std::mem::take(&mut self.tiers.early);
        self.tiers.rounds += u64::from(!early);
        let [first_tier, second_tier] = if early { [0, 0] } else { self.tier_limits() };

        self.scratch.reset();
        let mut candidates = self.scratch.list(formula.learnt_count() as usize);
        let mut span = formula.arena().span();
        while let Some(clause) = formula.arena().next_in(&mut span) {
            meter.spend(1)?;
            if !formula.arena().is_learnt(clause) || formula.arena().is_garbage(clause) {
                continue;
            }
            let (glue, lifetime) = formula.arena().usage(clause);
            formula.set_usage(clause, glue, lifetime.saturating_sub(1));
            let stays = (glue <= first_tier && lifetime > 0)
                || (glue <= second_tier && lifetime >= FULL_LIFETIME - 1);
            if !stays && formula.implied_by(clause).is_none() {
                candidates.push((Reverse((glue, formula.arena().size(clause) as u32)), clause));
            }
        }

        // The fraction starts at one half, and rises slowly towards nine tenths.
        let fraction = 0.9 - 0.4 / (self.tiers.rounds as f64 + 9.0).log10();
        candidates.sort_unstable();
        for &(_, clause) in &candidates[..(fraction * candidates.len() as f64) as usize] {
            formula.delete(clause);
        }
        Ok(())
    }
}
