//! Passes over the whole formula that a stop can cut, and that a later call resumes.
//!
//! Such a pass is written as straight code, in stages that it runs through a [`Task`]. A stop leaves a bookmark in the
//! meter. To resume, the same code is run again from its top: the task skips the stages that are complete, and
//! continues the loop that was cut. Stages are told apart by their order, so each run must reach the same ones, and the
//! code between them runs again. The formula must not change while a pass is unfinished.

use std::ops::Range;

use super::Meter;
use crate::base::Stop;

/// The resumable passes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine) enum Upkeep {
    /// Garbage collection. A thorough one also drops the clauses that simplification has made obsolete.
    Collection { thorough: bool },
    /// Taking the variables that are fixed at the root level out of the clauses.
    Cleanup,
}

#[derive(Clone, Default)]
pub(super) struct Bookmark {
    complete_stages: u32,
    /// What is left of the loop that was cut.
    rest: Option<Range<usize>>,
}

/// One run through the stages of a pass.
pub(in crate::engine) struct Task<'a> {
    meter: &'a mut Meter,
    bookmark: Bookmark,
    /// How many stages this run has reached.
    reached: u32,
}

impl Meter {
    /// Starts a pass, or resumes it if a stop has cut it.
    pub(in crate::engine) fn run_upkeep(
        &mut self,
        upkeep: Upkeep,
        stages: impl FnOnce(&mut Task<'_>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (unfinished, bookmark) = self.unfinished.take().unwrap_or((upkeep, Bookmark::default()));
        assert_eq!(unfinished, upkeep, "a pass is finished before another starts");
        let mut task = Task { meter: self, bookmark, reached: 0 };
        let outcome = stages(&mut task);
        self.unfinished = outcome.is_err().then_some((upkeep, task.bookmark));
        outcome
    }

    /// Leaves a whole pass to be run later, unless one is already waiting.
    pub(in crate::engine) fn postpone_upkeep(&mut self, upkeep: Upkeep) {
        self.unfinished.get_or_insert((upkeep, Bookmark::default()));
    }

    #[inline]
    pub(in crate::engine) fn unfinished_upkeep(&self) -> Option<Upkeep> {
        self.unfinished.as_ref().map(|(upkeep, _)| *upkeep)
    }
}

impl Task<'_> {
    /// Moves on to the next stage. Returns false if an earlier run has completed it.
    fn enter_stage(&mut self) -> bool {
        self.reached += 1;
        self.reached > self.bookmark.complete_stages
    }

    /// A short stage that is never cut.
    pub fn once(&mut self, work: impl FnOnce()) {
        if self.enter_stage() {
            work();
            self.bookmark.complete_stages += 1;
        }
    }

    /// A stage that walks through `range`. `step` moves the position forward, and returns the ticks that it took.
    #[inline]
    pub fn walk(&mut self, range: Range<usize>, mut step: impl FnMut(&mut usize) -> u64) -> Result<(), Stop> {
        if self.enter_stage() {
            let Range { start: mut position, end } = self.bookmark.rest.take().unwrap_or(range);
            while position < end {
                let ticks = step(&mut position);
                self.meter.spend(ticks).inspect_err(|_| self.bookmark.rest = Some(position..end))?;
            }
            self.bookmark.complete_stages += 1;
        }
        Ok(())
    }

    /// A stage that visits each index of `range`, for a tick each.
    #[inline]
    pub fn for_each(&mut self, range: Range<usize>, mut visit: impl FnMut(usize)) -> Result<(), Stop> {
        self.walk(range, |index| {
            visit(*index);
            *index += 1;
            1
        })
    }
}
