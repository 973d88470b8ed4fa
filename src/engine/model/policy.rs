//! Decides how long a call may repair the stored model before it searches in full.
//!
//! Repair is many times cheaper for most clients, and many times dearer for some. So both ways are measured, in ticks
//! for each call. Calls go by in *spells* of one way. The cheaper way gets long spells, and the other one short trials,
//! which become rarer each time that they lose.

use crate::engine::formula::Formula;

/// About what full search costs for each variable if it meets no conflict. Cheaper repair needs no trial.
const TICKS_PER_VARIABLE: u64 = 4;
/// Within one call, repair may cost as much as this many such searches.
const SEARCHES_PER_REPAIR: u64 = 2;
/// The work of the heuristics counts no ticks, but must count here.
const TICKS_PER_DECISION: u64 = 4;
/// A trial lasts for this many calls, or until it has cost as much as they would the other way.
const CALLS_PER_TRIAL: u64 = 16;
/// The spell after a trial lasts this many times its ticks, and twice as long again after each lost trial.
const LEAST_PATIENCE: u64 = 8;
const MOST_DOUBLINGS: u32 = 6;

#[inline]
fn least_ticks_of_full_search(formula: &Formula) -> u64 {
    TICKS_PER_VARIABLE * formula.variables().searched() as u64
}

#[derive(Clone, Default)]
pub(in crate::engine) struct Policy {
    full_search: bool,
    /// The first call of a spell is not counted. It pays for what the other way has left undone.
    has_begun: bool,
    /// What the running spell has cost.
    calls: u64,
    ticks: u64,
    /// The ticks after which it ends.
    length: u64,
    /// In a trial, the ticks for a call that it must beat.
    rival: Option<u64>,
    lost_trials: u32,
}

impl Policy {
    /// Whether the next call starts with repair.
    #[inline]
    pub fn repairs(&self) -> bool {
        !self.full_search
    }

    /// The ticks after which the repair of one call gives way.
    #[inline]
    pub fn ticks_for_repair(formula: &Formula) -> u64 {
        SEARCHES_PER_REPAIR * least_ticks_of_full_search(formula)
    }

    /// Counts a call that propagation alone has not refuted.
    #[inline]
    pub fn note_call(&mut self, formula: &Formula, ticks: u64, decisions: u64) {
        if !std::mem::replace(&mut self.has_begun, true) {
            return;
        }
        (self.calls, self.ticks) = (self.calls + 1, self.ticks + ticks + TICKS_PER_DECISION * decisions);
        let (mean, has_lasted) = (self.ticks / self.calls, self.ticks >= self.length);
        *self = match self.rival {
            Some(rival) if has_lasted || self.calls >= CALLS_PER_TRIAL => {
                let has_won = mean < rival;
                let lost_trials = if has_won { 0 } else { (self.lost_trials + 1).min(MOST_DOUBLINGS) };
                let (full_search, length) = (self.full_search == has_won, LEAST_PATIENCE * self.ticks);
                Policy { full_search, length: length << lost_trials, lost_trials, ..Policy::default() }
            }
            None if has_lasted && self.calls >= CALLS_PER_TRIAL => {
                let is_trial = self.full_search || mean > least_ticks_of_full_search(formula);
                Policy {
                    full_search: self.full_search != is_trial,
                    length: CALLS_PER_TRIAL * mean,
                    rival: is_trial.then_some(mean),
                    lost_trials: self.lost_trials,
                    ..Policy::default()
                }
            }
            _ => return,
        };
    }
}
