//! Signals. A handler takes no argument, so it can only set global variables.

use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed};

use libc::{SIG_DFL, SIG_IGN, SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXCPU, SIGXFSZ, c_int, sighandler_t};

/// When the first request to stop came, in seconds since 1970, or 0.
static STOP_REQUESTED_AT: AtomicI64 = AtomicI64::new(0);
static PIPE_CLOSED: AtomicBool = AtomicBool::new(false);

/// A repeated request ends the process, but not at once: `timeout` sends each signal twice.
const PATIENCE_SECONDS: i64 = 2;

pub fn install() {
    // SAFETY: all handlers use only atomics and functions that are safe in a signal handler.
    unsafe {
        for signal in [SIGINT, SIGTERM, SIGHUP, SIGXCPU] {
            // What the parent ignores, as `nohup` does, stays ignored.
            if libc::signal(signal, on_stop as *const () as sighandler_t) == SIG_IGN {
                libc::signal(signal, SIG_IGN);
            }
        }
        libc::signal(SIGPIPE, on_closed_pipe as *const () as sighandler_t);
        libc::signal(libc::SIGABRT, super::memory::on_abort as *const () as sighandler_t);
        // A write past the limit on file size then fails, as on a full disk.
        libc::signal(SIGXFSZ, SIG_IGN);
    }
}

pub fn stop_requested() -> bool {
    STOP_REQUESTED_AT.load(Relaxed) != 0
}

pub fn pipe_closed() -> bool {
    PIPE_CLOSED.load(Relaxed)
}

extern "C" fn on_stop(signal: c_int) {
    // SAFETY: `time` accepts a null pointer.
    let now: i64 = unsafe { libc::time(std::ptr::null_mut()) } as _;
    if let Err(first) = STOP_REQUESTED_AT.compare_exchange(0, now.max(1), Relaxed, Relaxed)
        && now - first >= PATIENCE_SECONDS
    {
        // SAFETY: neither call takes a pointer, and both are safe in a signal handler.
        unsafe {
            libc::signal(signal, SIG_DFL);
            libc::raise(signal);
        }
    }
}

extern "C" fn on_closed_pipe(_: c_int) {
    PIPE_CLOSED.store(true, Relaxed);
}
