//! What long work polls: whether to stop, and the progress line.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsRawFd;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, ProgressBar, ProgressDrawTarget};
use satcore::{Error, Result};

use super::{Flags, signals};

/// Short runs show no progress.
const FIRST_PROGRESS: Duration = Duration::from_millis(500);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// Clones share the deadline and the progress line.
#[derive(Clone)]
pub struct Watch {
    started: Instant,
    time_limit: Option<Duration>,
    line: ProgressBar,
    next_progress: Duration,
}

impl Watch {
    pub fn start(flags: &Flags) -> Watch {
        signals::install();
        // The target draws only on a terminal.
        let target = if flags.quiet { ProgressDrawTarget::hidden() } else { ProgressDrawTarget::stderr() };
        let line = ProgressBar::new_spinner();
        line.set_draw_target(target);
        Watch { started: Instant::now(), time_limit: flags.time_limit, line, next_progress: FIRST_PROGRESS }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// Why the work should end, if it should.
    pub fn stop_reason(&self) -> Option<&'static str> {
        if signals::stop_requested() {
            return Some("interrupted");
        }
        self.time_limit.is_some_and(|limit| self.elapsed() >= limit).then_some("time limit")
    }

    /// Shows the progress if that is due, and tells whether to stop.
    pub fn poll(&mut self, progress: impl FnOnce() -> String) -> bool {
        if !self.line.is_hidden() && self.elapsed() >= self.next_progress {
            self.next_progress = self.elapsed() + PROGRESS_INTERVAL;
            self.line.set_message(format!("{} s: {}", self.elapsed().as_secs(), progress()));
        }
        self.stop_reason().is_some()
    }

    /// Runs `print` with the progress line out of the way.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        if self.elapsed() < FIRST_PROGRESS { print() } else { self.line.suspend(print) }
    }

    pub fn clear(&self) {
        self.line.finish_and_clear();
    }

    /// Runs work that does not poll on a thread of its own. If it should stop, this fails as a [`Watch::reader`] does,
    /// and leaves the thread to end with the process.
    pub fn wait_for<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (sender, receiver) = mpsc::channel();
        let worker = std::thread::Builder::new().spawn(move || _ = sender.send(work()));
        let worker = worker.map_err(|error| {
            Error::from(satcore::Diagnostic::new(
                satcore::Cause::Io(std::io::ErrorKind::Other),
                format!("cannot start a thread: {error}"),
            ))
        })?;
        loop {
            match receiver.recv_timeout(POLL_INTERVAL) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) if self.stop_reason().is_none() => {}
                Err(RecvTimeoutError::Timeout) => {
                    return Err(Error::from(satcore::Diagnostic::new(
                        satcore::Cause::Io(std::io::ErrorKind::Other),
                        "stopped",
                    )));
                }
                Err(RecvTimeoutError::Disconnected) => {
                    std::panic::resume_unwind(worker.join().expect_err("only a panic sends nothing"))
                }
            }
        }
    }

    /// A reader that shows progress, and fails when the work should stop, even while a pipe is silent.
    pub fn reader(&self, file: File) -> impl Read + Send + use<> {
        WatchedFile { watch: self.clone(), file, bytes: 0 }
    }
}

struct WatchedFile {
    watch: Watch,
    file: File,
    bytes: u64,
}

impl Read for WatchedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut request = libc::pollfd { fd: self.file.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        while !self.watch.poll(|| format!("read {}", HumanBytes(self.bytes))) {
            // SAFETY: the pointer is to one live `pollfd`.
            if unsafe { libc::poll(&mut request, 1, 50) } > 0 {
                return self.file.read(buffer).inspect(|&count| self.bytes += count as u64);
            }
        }
        Err(io::Error::other("stopped"))
    }
}
