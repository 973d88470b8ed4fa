//! Turns signals into flags that the work polls, so that Ctrl-C still prints the best result so far.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;
use std::{io, mem, ptr};

use signal_hook::consts::{SIGABRT, SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXCPU, SIGXFSZ};
use signal_hook::{flag, low_level};

/// The milliseconds from the start of the run to the first request to stop.
static STOP_REQUESTED_AT: AtomicU64 = AtomicU64::new(u64::MAX);
static PIPE_CLOSED: AtomicBool = AtomicBool::new(false);

/// A second request ends the process, but only after this long, because `timeout` sends each signal twice.
const GRACE_MILLISECONDS: u64 = 2000;

pub fn install(started: Instant) -> io::Result<()> {
    // A signal that the parent ignores, as `nohup` does, stays ignored.
    for signal in [SIGINT, SIGTERM, SIGHUP, SIGXCPU].into_iter().filter(|&signal| !is_ignored(signal)) {
        let on_stop = move || {
            let now = started.elapsed().as_millis() as u64;
            if now.saturating_sub(STOP_REQUESTED_AT.fetch_min(now, Relaxed)) >= GRACE_MILLISECONDS {
                let _ = low_level::emulate_default_handler(signal);
            }
        };
        // SAFETY: the clock, atomics and the default handler are all safe in a signal handler.
        unsafe { low_level::register(signal, on_stop) }?;
    }
    // SAFETY: `on_abort` calls only `write` and `_exit`.
    unsafe { low_level::register(SIGABRT, super::memory::on_abort) }?;
    flag::register(SIGPIPE, &PIPE_CLOSED)?;
    // With any handler, a write past the limit on file size fails as on a full disk, and does not end the process.
    flag::register(SIGXFSZ, Arc::new(AtomicBool::new(false))).map(drop)
}

fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zero is a valid `sigaction`, and without a new action the call only reads the present one.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

pub fn stop_requested() -> bool {
    STOP_REQUESTED_AT.load(Relaxed) != u64::MAX
}

pub fn pipe_closed() -> bool {
    PIPE_CLOSED.load(Relaxed)
}
