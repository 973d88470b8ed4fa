//! Counts the engine's work, and says when a call must stop.
//!
//! Work is counted in ticks. Long loops report theirs with [`Meter::spend`], which now and then also polls the
//! limits, the interrupt flag and the terminate callback.

mod statistics;
mod task;

use std::time::Instant;

pub use self::statistics::Statistics;
use self::task::Bookmark;
pub(super) use self::task::{Task, Upkeep};
use crate::base::{Cancellation, Interrupter, Limits, NotCloned, Stop};

/// About a tenth of a millisecond.
const TICKS_PER_POLL: u64 = 8192;

type Terminate = Box<dyn FnMut(&Statistics) -> bool + Send>;

/// The ways to stop a call from outside.
#[derive(Default)]
struct Stoppers {
    interrupter: Interrupter,
    terminate: Option<Terminate>,
    /// Set while the engine is one of the worker threads of a job.
    cancellation: Option<Cancellation>,
}

/// The totals of conflicts and ticks at which the running call ends.
#[derive(Clone, Copy, Default)]
pub(super) struct Budget {
    conflicts: u64,
    ticks: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Meter {
    statistics: Statistics,
    /// The engine's own searches. The statistics also count those that other engines have made for it.
    searches: u64,
    budget: Budget,
    deadline: Option<Instant>,
    /// The total of ticks at which to poll next.
    next_poll: u64,
    stopped_from_outside: bool,
    stoppers: NotCloned<Stoppers>,
    /// The upkeep that a stop has cut, and how far it got.
    unfinished: Option<(Upkeep, Bookmark)>,
}

impl Meter {
    #[inline]
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// For the engine's parts to count their events.
    #[inline]
    pub(super) fn counters(&mut self) -> &mut Statistics {
        &mut self.statistics
    }

    #[inline]
    pub fn ticks(&self) -> u64 {
        self.statistics.ticks
    }

    #[inline]
    pub fn conflicts(&self) -> u64 {
        self.statistics.conflicts
    }

    #[inline]
    pub(super) fn searches(&self) -> u64 {
        self.searches
    }

    #[inline]
    pub(super) fn count_search(&mut self) {
        self.searches += 1;
        self.statistics.solves += 1;
    }

    /// Adds the work that another engine has done for this one, between two of its statistics.
    pub fn add_work(&mut self, before: &Statistics, after: &Statistics) {
        self.statistics.add_work(before, after);
    }

    /// Starts the limits of one public call, which may search many times.
    pub fn start_call(&mut self, limits: Limits) {
        self.budget = self.budget_for(limits.conflicts.unwrap_or(u64::MAX), limits.ticks.unwrap_or(u64::MAX));
        self.deadline = limits.time.and_then(|time| Instant::now().checked_add(time));
        (self.next_poll, self.stopped_from_outside) = (0, false);
    }

    fn budget_for(&self, conflicts: u64, ticks: u64) -> Budget {
        Budget {
            conflicts: self.conflicts().saturating_add(conflicts),
            ticks: self.ticks().saturating_add(ticks),
        }
    }

    /// Allows at most this many further conflicts and ticks. Returns the budget of the whole call, to restore later.
    pub(super) fn tighten_budget(&mut self, conflicts: u64, ticks: u64) -> Budget {
        let (whole, part) = (self.budget, self.budget_for(conflicts, ticks));
        self.budget =
            Budget { conflicts: whole.conflicts.min(part.conflicts), ticks: whole.ticks.min(part.ticks) };
        self.next_poll = self.next_poll.min(self.budget.ticks);
        whole
    }

    pub(super) fn restore_budget(&mut self, whole: Budget) {
        self.budget = whole;
    }

    #[inline]
    pub(super) fn is_out_of_conflicts(&self) -> bool {
        self.conflicts() >= self.budget.conflicts
    }

    pub(super) fn is_out_of_ticks(&self) -> bool {
        self.ticks() >= self.budget.ticks
    }

    /// Counts work without polling.
    #[inline]
    pub fn charge(&mut self, ticks: u64) {
        self.statistics.ticks += ticks;
    }

    /// Counts work, and fails if the call must stop.
    #[inline]
    pub fn spend(&mut self, ticks: u64) -> Result<(), Stop> {
        self.charge(ticks);
        self.poll().map_or(Ok(()), Err)
    }

    /// Like `spend` if `may_stop`, and else like `charge`.
    #[inline]
    pub(super) fn spend_if(&mut self, may_stop: bool, ticks: u64) -> Result<(), Stop> {
        self.charge(ticks);
        if may_stop { self.spend(0) } else { Ok(()) }
    }

    /// Why the call must stop, if it must. This is cheap enough to ask at every decision.
    #[inline]
    pub fn poll(&mut self) -> Option<Stop> {
        if self.ticks() < self.next_poll { None } else { self.poll_now() }
    }

    /// Like `poll`, however few ticks have passed.
    #[inline(never)]
    pub fn poll_now(&mut self) -> Option<Stop> {
        let Stoppers { interrupter, terminate, cancellation } = &mut *self.stoppers;
        let stop = if cancellation.as_ref().is_some_and(Cancellation::is_raised) || interrupter.take() {
            Stop::Interrupted
        } else if terminate.as_mut().is_some_and(|terminate| terminate(&self.statistics)) {
            Stop::Terminated
        } else if self.is_out_of_ticks() {
            return Some(Stop::TickLimit);
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Stop::TimeLimit
        } else {
            self.next_poll = self.budget.ticks.min(self.ticks() + TICKS_PER_POLL);
            return None;
        };
        self.stopped_from_outside = true;
        Some(stop)
    }

    /// Like `poll_now`, for a step that the stop ends as an error.
    pub fn check_now(&mut self) -> Result<(), Stop> {
        self.poll_now().map_or(Ok(()), Err)
    }

    /// Whether the clock, an interrupt or the callback has stopped this call. A replay would not stop there by itself.
    pub fn was_stopped_from_outside(&self) -> bool {
        self.stopped_from_outside
    }

    /// While polling is off, nothing stops the engine.
    pub(super) fn set_polling(&mut self, on: bool) {
        self.next_poll = if on { 0 } else { u64::MAX };
    }

    pub fn interrupter(&self) -> &Interrupter {
        &self.stoppers.interrupter
    }

    pub fn set_terminate(&mut self, terminate: Option<Terminate>) {
        self.stoppers.terminate = terminate;
    }

    pub(super) fn set_cancellation(&mut self, cancellation: Option<Cancellation>) {
        self.stoppers.cancellation = cancellation;
    }

    /// Exchanges the counts, the limits and the ways to stop, so that a copy of an engine can go on with its call.
    pub fn swap_call(&mut self, other: &mut Meter) {
        std::mem::swap(self, other);
        std::mem::swap(&mut self.searches, &mut other.searches);
        std::mem::swap(&mut self.unfinished, &mut other.unfinished);
    }

    /// Exchanges the ways to stop a call, so that what would stop one engine stops work that it hands to another.
    pub fn swap_stoppers(&mut self, other: &mut Meter) {
        std::mem::swap(&mut self.stoppers, &mut other.stoppers);
    }
}
