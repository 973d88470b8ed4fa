//! Thins out the learnt clauses. Glue sorts them into three tiers, which may stay idle for different times.

use std::cmp::Reverse;

use super::arena::Usage;
use super::budget::Stop;
use super::engine::Engine;
use super::heuristics::Mode;
use crate::base::memory::Scratch;

/// The reductions that a clause of the first tier survives unused. One of the second tier survives one.
pub(super) const FULL_CREDIT: u8 = 31;
const CONFLICTS_AFTER_MOVING_ON: u64 = 100;
const COUNTED_GLUES: usize = 32;

#[derive(Clone, Default)]
pub(super) struct Tiers {
    /// For each mode, how often a clause of each glue was resolved.
    uses: [[u64; COUNTED_GLUES]; 2],
    conflicts_at_last_reduction: u64,
    /// The search has left the part of its tree in which most clauses were learnt.
    moved_on: bool,
    /// The reductions that were not for that reason. They come at growing intervals.
    rounds: u64,
}

impl Tiers {
    #[inline]
    pub fn note_use(&mut self, glue: u32, mode: Mode) -> Usage {
        self.uses[mode as usize][(glue as usize).min(COUNTED_GLUES - 1)] += 1;
        Usage { glue, credit: FULL_CREDIT }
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

impl Engine {
    /// Tells that what was learnt so far matters little, as after a cube: the next reduction is early and thorough.
    pub fn move_on(&mut self) {
        self.tiers.moved_on = true;
    }

    pub(super) fn reduction_is_due(&self) -> bool {
        let conflicts = self.statistics.conflicts - self.tiers.conflicts_at_last_reduction;
        if self.tiers.moved_on && conflicts >= CONFLICTS_AFTER_MOVING_ON + self.size() / 64 {
            return true;
        }
        conflicts as f64 >= self.options.reduce_interval as f64 * (self.tiers.rounds as f64 + 1.0).sqrt()
    }

    /// The highest glue of the first tier, and of the second.
    pub(super) fn tier_limits(&self) -> [u32; 2] {
        [50, 90].map(|percentage| self.tiers.limit(self.heuristics.mode(), percentage))
    }

    pub(super) fn reduce(&mut self) -> Result<(), Stop> {
        self.statistics.reductions += 1;
        self.tiers.conflicts_at_last_reduction = self.statistics.conflicts;
        let mut scratch = std::mem::take(&mut *self.scratch);
        let deleted = self.delete_idle_clauses(&scratch);
        scratch.reset();
        *self.scratch = scratch;
        deleted?;
        self.start_collection(false);
        self.continue_collection()
    }

    fn delete_idle_clauses(&mut self, scratch: &Scratch) -> Result<(), Stop> {
        let moved_on = std::mem::take(&mut self.tiers.moved_on);
        self.tiers.rounds += u64::from(!moved_on);
        let [first_tier, second_tier] = if moved_on { [0, 0] } else { self.tier_limits() };
        let mut candidates = scratch.vector(self.statistics.learnt_clauses as usize);
        let mut walk = self.arena.walk();
        while let Some(clause) = walk.next(&self.arena) {
            self.spend(1)?;
            if !self.arena.is_learnt(clause) || self.arena.is_garbage(clause) {
                continue;
            }
            let Usage { glue, credit } = self.arena.usage(clause);
            self.arena.set_usage(clause, Usage { glue, credit: credit.saturating_sub(1) });
            let earned =
                (glue <= first_tier && credit > 0) || (glue <= second_tier && credit >= FULL_CREDIT - 1);
            if !earned && self.implied_by(clause).is_none() {
                candidates.push((Reverse((glue, self.arena.size(clause) as u32)), clause));
            }
        }

        let share = 0.9 - 0.4 / (self.tiers.rounds as f64 + 9.0).log10();
        candidates.sort_unstable();
        for &(_, clause) in &candidates[..(share * candidates.len() as f64) as usize] {
            self.delete(clause);
        }
        Ok(())
    }
}
