//! The one way to start threads. They live for a part of one call, and a user's callback never runs on them.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{io, thread};

use super::error::Result;
use super::limits::Stop;
use super::memory::{Buffer, guard, require_room};

/// How often a supervising thread checks whether to stop the workers.
const POLL_INTERVAL: Duration = Duration::from_millis(1);
/// What starting a thread allocates besides its stack. A stack that cannot be had is reported as an error.
const BYTES_TO_START_A_THREAD: usize = 1 << 16;

/// Tells all threads of one job to end. Unlike an interrupt, it stays raised after a thread has seen it.
#[derive(Clone, Default)]
pub(crate) struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    #[inline]
    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Runs a closure when dropped, so also during unwinding.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        self.0();
    }
}

/// Locks a mutex even if it is poisoned. A thread that fails ends its whole job, so what it has left half done is never
/// used for an answer.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives each of `workers` a thread for `work`, and runs `own` on this one, which can ask whether they have all ended.
/// The cancellation is raised when a worker fails, and when `own` ends. A worker for which no thread can be started is
/// left out, so any one of them must be able to do all the work.
pub(crate) fn alongside<W: Send, T: Send, R>(
    cancellation: &Cancellation,
    workers: Buffer<W>,
    work: impl Fn(W) -> Result<T> + Sync,
    own: impl FnOnce(&dyn Fn() -> bool) -> R,
) -> (R, Result<Buffer<T>>) {
    // The standard library allocates for a thread without the global allocator, and aborts if that fails.
    require_room(BYTES_TO_START_A_THREAD * (1 + workers.len()));
    let (running, caller) = (AtomicUsize::new(0), thread::current());
    let run = |worker| {
        let _ending = Finally(|| {
            if thread::panicking() {
                cancellation.raise();
            }
            running.fetch_sub(1, Ordering::Release);
            caller.unpark();
        });
        guard(|| work(worker)).inspect_err(|_| cancellation.raise())
    };
    thread::scope(|scope| {
        let ending = Finally(|| cancellation.raise());
        let start = |worker| {
            running.fetch_add(1, Ordering::Relaxed);
            let started = thread::Builder::new().name("satcore".into()).spawn_scoped(scope, || run(worker));
            started.inspect_err(|_| _ = running.fetch_sub(1, Ordering::Relaxed)).ok()
        };
        let threads: Buffer<_> = workers.into_vec().into_iter().map_while(start).collect();
        let result = own(&|| running.load(Ordering::Acquire) == 0);
        drop(ending);
        let join = |thread: thread::ScopedJoinHandle<'_, _>| {
            thread.join().unwrap_or_else(|panic| resume_unwind(panic))
        };
        (result, threads.into_vec().into_iter().map(join).collect())
    })
}

/// Leaves all work to the `workers`. Meanwhile this thread calls `attend` about every millisecond, and a last time,
/// with `true`, when they have all ended. If `attend` gives a stop, they are cancelled. Returns their results and
/// that stop.
pub(crate) fn supervise<W: Send, T: Send>(
    cancellation: &Cancellation,
    workers: Buffer<W>,
    work: impl Fn(W) -> Result<T> + Sync,
    mut attend: impl FnMut(bool) -> Option<Stop>,
) -> Result<(Buffer<T>, Option<Stop>)> {
    let (stop, results) = alongside(cancellation, workers, work, |have_ended| {
        loop {
            let is_last = have_ended();
            let stop = attend(is_last);
            if is_last || stop.is_some() {
                return stop;
            }
            thread::park_timeout(POLL_INTERVAL);
        }
    });
    match results? {
        results if results.is_empty() => Err(io::Error::other("cannot start a thread").into()),
        results => Ok((results, stop)),
    }
}
