//! The one way to run a job: in sessions of its own, under the limits of the caller's session.
//!
//! The caller's session supplies the options, limits, interrupter and terminate callback, and its statistics count all
//! the work, so what is left of the limits follows from them. No other file of `eda` touches a session's engine.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use crate::api::{Answer, Session};
use crate::base::{
    Cancellation, Halt, Limits, Lit, Options, Pace, Result, Stop, catch_stop, guard, lock, supervise,
};
use crate::circuit::Node;
use crate::circuit::encode::{ClauseSink, Method};
use crate::engine::Statistics;
use crate::reason::justify::Decide;

/// The result of a part of a job, which can be stopped as well as fail.
pub type Step<T> = Result<T, Halt>;

pub struct Job<'a> {
    caller: &'a mut Session,
    started: Instant,
    /// The caller's counts when the job started.
    conflicts_before: u64,
    ticks_before: u64,
    pace: Pace,
}

impl Job<'_> {
    pub fn new(caller: &mut Session) -> Job<'_> {
        let (limits, &Statistics { conflicts, ticks, .. }) = (caller.limits(), caller.statistics());
        caller.oracle().meter().start_call(limits);
        Job {
            caller,
            started: Instant::now(),
            conflicts_before: conflicts,
            ticks_before: ticks,
            pace: Pace::default(),
        }
    }

    /// Runs `work` for a caller that has no session, so that nothing stops it.
    pub fn without_limits<T>(work: impl FnOnce(&mut Job) -> Result<T>) -> Result<T> {
        guard(|| work(&mut Job::new(&mut Box::default())))
    }

    pub fn options(&self) -> &Options {
        self.caller.options()
    }

    pub fn random(&self) -> fastrand::Rng {
        fastrand::Rng::with_seed(self.options().seed())
    }

    /// An empty session with the caller's options and encoding.
    pub fn session(&self) -> Box<Session> {
        self.caller.assistant()
    }

    /// An empty session for a short question, for which technology mapping would cost more time than it saves.
    pub fn compact_session(&self) -> Box<Session> {
        let mut session = self.session();
        session.set_encoding(Method::Compact);
        session
    }

    /// The ticks that the job has spent.
    pub fn spent(&self) -> u64 {
        self.caller.statistics().ticks - self.ticks_before
    }

    /// What remains of the caller's limits.
    fn left(&self) -> Limits {
        let (limits, conflicts) =
            (self.caller.limits(), self.caller.statistics().conflicts - self.conflicts_before);
        Limits {
            conflicts: limits.conflicts.map(|limit| limit.saturating_sub(conflicts)),
            ticks: limits.ticks.map(|limit| limit.saturating_sub(self.spent())),
            time: limits.time.map(|limit| limit.saturating_sub(self.started.elapsed())),
        }
    }

    /// Counts work outside the solvers, and checks for a stop.
    #[inline]
    pub fn charge(&mut self, ticks: u64) -> Result<()> {
        Ok(self.caller.oracle().meter().spend(ticks)?)
    }

    /// Checks for a stop at one step of a linear pass, such as a copy, that counts no ticks.
    #[inline]
    pub fn poll(&mut self) -> Result<()> {
        self.pace.step(|| self.caller.oracle().poll())
    }

    /// Sorts with polls: it splits at medians until the parts are short.
    pub fn sort<T: Ord>(&mut self, items: &mut [T]) -> Result<()> {
        if items.len() <= 1 << 16 {
            items.sort_unstable();
            return items.iter().try_for_each(|_| self.poll());
        }
        let (lower, _, higher) = items.select_nth_unstable(items.len() / 2);
        self.caller.oracle().poll()?;
        self.sort(lower).and_then(|()| self.sort(higher))
    }

    /// Lets `work` encode nodes in one of the job's sessions. After a stop that session is of no more use.
    pub fn encode<T>(
        &mut self,
        session: &mut Session,
        work: impl FnOnce(&mut Session) -> Result<T>,
    ) -> Result<T> {
        let left = self.left();
        self.caller.delegate(session, left, work)
    }

    pub fn assert(&mut self, session: &mut Session, node: Node) -> Result<()> {
        self.encode(session, |session| session.assert_node(node))
    }

    /// Makes one `call` of one of the job's sessions. Returns `None` if the conflicts or ticks of `cap` ended the call
    /// before the job's own limits would have.
    pub fn call<T>(
        &mut self,
        session: &mut Session,
        cap: Limits,
        call: impl FnOnce(&mut Session) -> Step<T>,
    ) -> Step<Option<T>> {
        let (left, before) = (self.left(), session.statistics().clone());
        let least = |a: Option<u64>, b: Option<u64>| a.into_iter().chain(b).min();
        let (conflicts, ticks) = (least(left.conflicts, cap.conflicts), least(left.ticks, cap.ticks));
        let result = self.caller.delegate(session, Limits { conflicts, ticks, ..left }, call);
        self.caller.oracle().meter().add_work(&before, session.statistics());
        // Even a trivial call costs a tick, so that a tick limit ends every loop of calls.
        self.caller.oracle().meter().charge(1);
        match result {
            Err(Halt::Stopped(Stop::ConflictLimit)) if conflicts != left.conflicts => Ok(None),
            Err(Halt::Stopped(Stop::TickLimit)) if ticks != left.ticks => Ok(None),
            result => result.map(Some),
        }
    }

    /// Whether all of `nodes` can be true, or `None` if `cap` is reached first.
    pub fn try_solve(&mut self, session: &mut Session, nodes: &[Node], cap: Limits) -> Step<Option<bool>> {
        self.encode(session, |session| nodes.iter().try_for_each(|&node| session.assume_node(node)))?;
        self.call(session, cap, |session| is_satisfiable(session.solve(&[])?))
    }

    /// Whether all of `nodes` can be true.
    pub fn solve(&mut self, session: &mut Session, nodes: &[Node]) -> Step<bool> {
        Ok(self.try_solve(session, nodes, Limits::default())?.expect("the call has no cap"))
    }

    /// Whether all of `goal` can be true, or `None` if `cap` is reached first. The model is partial.
    pub fn try_justify(
        &mut self,
        session: &mut Session,
        goal: &[Lit],
        decide: Decide,
        cap: Limits,
    ) -> Step<Option<bool>> {
        self.call(session, cap, |session| is_satisfiable(session.justify(goal, decide)?))
    }

    /// Declares the gates of `goal` to the solver, and tells whether `goal` can be true. The model is partial.
    pub fn justify(&mut self, session: &mut Session, goal: Node, decide: Decide) -> Step<bool> {
        self.encode(session, |session| session.declare_nodes(&[goal]))?;
        session.assume_node(goal)?;
        Ok(self.try_justify(session, &[], decide, Limits::default())?.expect("the call has no cap"))
    }

    /// A cap on the ticks of one call.
    pub fn ticks(ticks: u64) -> Limits {
        Limits { ticks: Some(ticks), ..Limits::default() }
    }

    /// A cap on the conflicts of one call.
    pub fn conflicts(conflicts: Option<u64>) -> Limits {
        Limits { conflicts, ..Limits::default() }
    }

    /// How many threads should share this many items.
    pub fn threads_for(&self, items: usize) -> usize {
        self.caller.engine().threads().min(items)
    }

    /// Runs `work` on `threads` threads, each with its number and a job of its own that has what remains of the limits.
    /// Meanwhile this thread calls `attend` about every millisecond. A stop on one thread ends all of them, and so does
    /// `work` that returns true.
    pub fn on_threads(
        &mut self,
        threads: usize,
        work: impl Fn(&mut Job, usize) -> Step<bool> + Sync,
        mut attend: impl FnMut(),
    ) -> Step<()> {
        let (left, cancellation) = (self.left(), Cancellation::default());
        let workers = (0..threads).map(|number| (self.session(), number)).collect();
        let work = |(mut session, number): (Box<Session>, usize)| {
            session.oracle().make_worker(&cancellation, 0);
            session.set_limits(left);
            let ends_all = catch_stop(work(&mut Job::new(&mut session), number))?;
            if ends_all != Ok(false) {
                cancellation.raise();
            }
            Ok((ends_all.err(), session.statistics().clone()))
        };
        let (ended, mut stop) = supervise(&cancellation, workers, work, |have_ended| {
            attend();
            if have_ended { None } else { self.caller.oracle().meter().poll_now() }
        })?;
        for (own_stop, statistics) in &ended {
            self.caller.oracle().meter().add_work(&Statistics::default(), statistics);
            // A worker is interrupted only by the cancellation, whose cause is reported elsewhere.
            stop = stop.or(own_stop.filter(|&stop| stop != Stop::Interrupted));
        }
        stop.map_or(Ok(()), |stop| Err(stop.into()))
    }

    /// Fills in `results` by doing `work` for each index, until a result `is_final`. A single thread works with the
    /// state `own`, and several each `start` a state of their own. The results found before a stop stay.
    pub fn for_each<S, T: Send>(
        &mut self,
        results: &mut [Option<T>],
        (own, start): (&mut S, impl Fn(&mut Job) -> Step<S> + Sync),
        work: impl Fn(&mut Job, &mut S, usize) -> Step<T> + Sync,
        is_final: impl Fn(&T) -> bool + Sync,
    ) -> Step<()> {
        let (next, count, results) = (AtomicUsize::new(0), results.len(), Mutex::new(results));
        let take_items = |job: &mut Job, state: &mut S| {
            let mut is_over = false;
            while !is_over
                && let item = next.fetch_add(1, Ordering::Relaxed)
                && item < count
            {
                let result = work(job, state, item)?;
                is_over = is_final(&result);
                lock(&results)[item] = Some(result);
            }
            Ok(is_over)
        };
        match self.threads_for(count) {
            0 | 1 => take_items(self, own).map(drop),
            threads => self.on_threads(
                threads,
                |job, _| start(job).and_then(|mut state| take_items(job, &mut state)),
                || {},
            ),
        }
    }
}

fn is_satisfiable(answer: Answer<'_>) -> Step<bool> {
    match answer {
        Answer::Sat(_) => Ok(true),
        Answer::Unsat(_) => Ok(false),
        Answer::Unknown(stop) => Err(stop.into()),
    }
}
