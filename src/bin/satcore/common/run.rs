//! One run of a subcommand: its options, when it must stop, and its progress line.

use std::fmt;
use std::io::{self, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar};
use satcore::circuit::{Circuit, Netlist};
use satcore::formats::{Input, read_circuit, read_netlist};
use satcore::shards::Monitor;
use satcore::{Error, Options, Result, Session, Solver, Statistics};

use super::{Flags, memory, signals};

/// Short runs show no progress.
const FIRST_PROGRESS_MILLISECONDS: u64 = 500;
const PROGRESS_INTERVAL_MILLISECONDS: u64 = 200;

pub struct Run {
    flags: Flags,
    options: Options,
    started: Instant,
    progress_line: ProgressBar,
    /// When the progress line is next drawn, in milliseconds from the start.
    next_progress: AtomicU64,
    /// A job counts its own progress, such as faults, so the solver's conflicts are not shown.
    has_job_progress: AtomicBool,
    /// The latest statistics of the solver with the most variables that has polled.
    largest_solver: Mutex<Statistics>,
}

impl Run {
    /// Checks the options, starts the clock, takes over Ctrl-C, and does `work`. The run is never freed, so that
    /// callbacks and threads can hold a reference to it.
    pub fn with(flags: Flags, work: impl FnOnce(&'static Run) -> Result<u8>) -> Result<u8> {
        let (options, started) = (flags.options()?, Instant::now());
        signals::install(started)?;
        // Even when it is not hidden, the line is drawn only on a terminal.
        let progress_line = if flags.quiet { ProgressBar::hidden() } else { ProgressBar::new_spinner() };
        let run = Box::leak(Box::new(Run {
            flags,
            options,
            started,
            progress_line,
            next_progress: FIRST_PROGRESS_MILLISECONDS.into(),
            has_job_progress: false.into(),
            largest_solver: Mutex::default(),
        }));
        let code = work(run);
        run.progress_line.finish_and_clear();
        code
    }

    pub fn is_json(&self) -> bool {
        self.flags.json
    }

    pub fn is_quiet(&self) -> bool {
        self.flags.quiet
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// A solver with the user's options, which shows progress and stops with the run.
    pub fn solver(&'static self) -> Solver {
        let mut solver = Solver::with_options(self.options.clone());
        solver.set_terminate(|statistics| {
            self.note_solver(statistics);
            if self.has_job_progress.load(Relaxed) {
                return self.stop_reason().is_some();
            }
            let (conflicts, learnt) =
                (HumanCount(statistics.conflicts), HumanCount(statistics.learnt_clauses));
            self.poll(format_args!("{conflicts} conflicts, {learnt} learnt clauses"))
        });
        solver
    }

    /// Keeps the statistics of a solver that polls, if it is the largest so far.
    pub fn note_solver(&self, statistics: &Statistics) {
        if let Ok(mut largest) = self.largest_solver.lock()
            && statistics.variables >= largest.variables
        {
            largest.clone_from(statistics);
        }
    }

    /// The statistics to report. A job adds its work to the session's statistics, but leaves the session without
    /// clauses. The sizes of the formula are then taken from the job's largest solver.
    pub fn counts(&self, session: &Statistics) -> Vec<(&'static str, u64)> {
        let largest = self.largest_solver.lock().ok().filter(|_| session.added_clauses == 0);
        let counts = session.entries().zip(largest.as_deref().unwrap_or(session).entries());
        counts.map(|((name, own), (_, other))| (name, own.max(other))).collect()
    }

    pub fn session(&'static self) -> Session {
        self.solver().into()
    }

    /// The `reason` in the report of work that has ended early.
    pub fn why_stopped(&self) -> &'static str {
        self.stop_reason().unwrap_or("stopped")
    }

    /// Turns a read that gave up because the run should stop into `None`.
    pub fn unless_stopped<T>(&self, read: Result<T>) -> Result<Option<T>> {
        match read {
            Err(Error::Io(_)) if self.stop_reason().is_some() => Ok(None),
            other => other.map(Some),
        }
    }

    /// Draws the progress line if that is due, and tells whether to stop.
    pub fn poll(&self, progress: fmt::Arguments) -> bool {
        if !self.progress_line.is_hidden()
            && let now = self.elapsed().as_millis() as u64
            && now >= self.next_progress.load(Relaxed)
        {
            self.next_progress.store(now + PROGRESS_INTERVAL_MILLISECONDS, Relaxed);
            self.progress_line.set_message(format!("{} s: {progress}", now / 1000));
        }
        self.stop_reason().is_some()
    }

    /// Runs `print` with the progress line erased.
    pub fn without_progress<T>(&self, print: impl FnOnce() -> T) -> T {
        let was_drawn = self.next_progress.load(Relaxed) > FIRST_PROGRESS_MILLISECONDS;
        if was_drawn { self.progress_line.suspend(print) } else { print() }
    }

    /// Prints a line on standard error, even if the run is quiet.
    pub fn print_error(&self, line: &str) {
        let _ = self.without_progress(|| writeln!(io::stderr(), "{line}"));
    }
}

impl Monitor for Run {
    fn warn(&self, warning: &str) {
        if !self.flags.quiet {
            self.print_error(warning);
        }
    }

    fn progress(&self, line: fmt::Arguments) {
        self.has_job_progress.store(true, Relaxed);
        self.poll(line);
    }

    fn stop_reason(&self) -> Option<&'static str> {
        let is_late = self.flags.time_limit.is_some_and(|limit| self.elapsed() >= limit);
        let reason = signals::stop_requested().then_some("interrupted").or(is_late.then_some("time limit"));
        reason.inspect(|_| memory::stop_freeing())
    }

    fn read_circuit(&self, input: Input<'static>) -> Result<Circuit> {
        self.on_another_thread(|| read_circuit(input))
    }

    fn read_netlist(&self, input: Input<'static>) -> Result<Netlist> {
        self.on_another_thread(|| read_netlist(input))
    }
}
