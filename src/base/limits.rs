//! What ends a call early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::error::{Error, Result};

/// How much one call may spend. The default is no limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Limits {
    /// Conflicts.
    pub conflicts: Option<u64>,
    /// Ticks, which unlike time give the same result on every run.
    pub ticks: Option<u64>,
    /// Wall-clock time.
    pub time: Option<Duration>,
}

/// Why a call ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// It reached [`Limits::conflicts`].
    ConflictLimit,
    /// It reached [`Limits::ticks`].
    TickLimit,
    /// It reached [`Limits::time`].
    TimeLimit,
    /// An [`Interrupter`] asked.
    Interrupted,
    /// The terminate callback asked.
    Terminated,
    /// A callback declared the goal satisfied. There is no total model.
    Declared,
}

/// Stops a solver from another thread or a signal handler.
#[derive(Clone, Debug, Default)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Stops the running call or, if there is none, the next one. That uses the request up.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Withdraws a request that no call has used.
    pub fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Uses up the request, if there is one.
    pub(crate) fn take(&self) -> bool {
        self.0.load(Ordering::Relaxed) && self.0.swap(false, Ordering::Relaxed)
    }
}

/// Called at each step of a long loop that has no meter at hand. Fails when the work should end.
pub(crate) type Poll<'a> = &'a mut dyn FnMut() -> Result<()>;

/// Spaces out the polls of steps that count no ticks, so that polling them changes no search.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pace(u32);

impl Pace {
    #[inline]
    pub fn step(&mut self, poll: impl FnOnce() -> Result<()>) -> Result<()> {
        self.0 = (self.0 + 1) % 1024;
        if self.0 == 0 { poll() } else { Ok(()) }
    }
}

/// What ended a job of many steps, such as a search for cubes, before it was complete.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Halt {
    /// A limit, an interrupt or the terminate callback.
    #[error("the search ended early: {0:?}")]
    Stopped(Stop),
    /// A call failed.
    #[error(transparent)]
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        if let Error::Stopped(stop) = error { Halt::Stopped(stop) } else { Halt::Failed(error) }
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stopped(stop)
    }
}

/// Separates a stop, which a call reports in its result, from a failure, which it returns as an error.
pub(crate) fn catch_stop<T>(step: Result<T, impl Into<Halt>>) -> Result<Result<T, Stop>> {
    match step.map_err(Into::into) {
        Ok(value) => Ok(Ok(value)),
        Err(Halt::Stopped(stop)) => Ok(Err(stop)),
        Err(Halt::Failed(error)) => Err(error),
    }
}
