//! What ends a call early: limits, an interrupt, or the terminate callback.

pub(super) use crate::base::limits::{Interrupter, Limits, Stop};
use std::time::Instant;

use super::engine::Engine;
use super::hooks::Hooks;
use super::search::Outcome;
use super::threads::Cancellation;
use crate::base::error::Result;

/// About a tenth of a millisecond.
const TICKS_PER_POLL: u64 = 8192;

/// The limits of the running call, as the counts at which it ends.
#[derive(Clone, Default)]
pub(super) struct Budget {
    conflicts: u64,
    ticks: u64,
    deadline: Option<Instant>,
    next_poll: u64,
    has_stopped: bool,
}

impl Engine {
    /// Starts the budget of one public call, which may search many times.
    pub fn start_budget(&mut self, limits: Limits) {
        let end =
            |spent: u64, limit: Option<u64>| limit.map_or(u64::MAX, |limit| spent.saturating_add(limit));
        self.budget = Budget {
            conflicts: end(self.statistics.conflicts, limits.conflicts),
            ticks: end(self.statistics.ticks, limits.ticks),
            deadline: limits.time.and_then(|time| Instant::now().checked_add(time)),
            next_poll: 0,
            has_stopped: false,
        };
    }

    /// Counts work that a layer has done outside the engine.
    pub fn charge(&mut self, ticks: u64) {
        self.statistics.ticks += ticks;
    }

    /// Counts work, and says whether to stop.
    #[inline]
    pub fn spend(&mut self, ticks: u64) -> Result<(), Stop> {
        self.charge(ticks);
        self.poll().map_or(Ok(()), Err)
    }

    /// Solves within limits of its own, besides those of the call. Returns `None` if only those were reached.
    pub fn solve_within(
        &mut self,
        conflicts: u64,
        ticks: u64,
        hooks: Option<&mut (dyn Hooks + '_)>,
    ) -> Result<Option<Outcome>> {
        self.within(conflicts, ticks, |engine| engine.solve(hooks))
    }

    pub(super) fn within(
        &mut self,
        conflicts: u64,
        ticks: u64,
        search: impl FnOnce(&mut Engine) -> Result<Outcome>,
    ) -> Result<Option<Outcome>> {
        let whole = self.budget.clone();
        self.budget.conflicts = whole.conflicts.min(self.statistics.conflicts.saturating_add(conflicts));
        self.budget.ticks = whole.ticks.min(self.statistics.ticks.saturating_add(ticks));
        self.budget.next_poll = whole.next_poll.min(self.budget.ticks);
        let outcome = search(self);
        (self.budget.conflicts, self.budget.ticks) = (whole.conflicts, whole.ticks);
        let outcome = Some(outcome?).filter(|outcome| match outcome {
            Outcome::Stopped(Stop::ConflictLimit) => self.conflicts_are_spent(),
            Outcome::Stopped(Stop::TickLimit) => self.statistics.ticks >= whole.ticks,
            _ => true,
        });
        Ok(outcome.or_else(|| self.continue_collection().err().map(Outcome::Stopped)))
    }

    pub(super) fn conflicts_are_spent(&self) -> bool {
        self.statistics.conflicts >= self.budget.conflicts
    }

    /// Whether to stop now. Cheap enough to ask at every decision.
    #[inline]
    pub fn poll(&mut self) -> Option<Stop> {
        if self.statistics.ticks < self.budget.next_poll { None } else { self.poll_now() }
    }

    /// Whether the running call has met a stop that would not come again at the same place by itself.
    pub(super) fn was_stopped(&self) -> bool {
        self.budget.has_stopped
    }

    pub(super) fn poll_now(&mut self) -> Option<Stop> {
        self.find_stop().inspect(|&stop| self.budget.has_stopped |= stop != Stop::TickLimit)
    }

    fn find_stop(&mut self) -> Option<Stop> {
        if self.listeners.cancellation.as_ref().is_some_and(Cancellation::is_raised)
            || self.listeners.interrupter.take()
        {
            Some(Stop::Interrupted)
        } else if self.listeners.terminate.as_mut().is_some_and(|terminate| terminate(&self.statistics)) {
            Some(Stop::Terminated)
        } else if self.statistics.ticks >= self.budget.ticks {
            Some(Stop::TickLimit)
        } else if self.budget.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Some(Stop::TimeLimit)
        } else {
            self.budget.next_poll = self.budget.ticks.min(self.statistics.ticks + TICKS_PER_POLL);
            None
        }
    }
}
