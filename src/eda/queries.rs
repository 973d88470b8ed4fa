//! Many calls of one session under one budget.

use std::time::Instant;

use super::budget::Budget;
use crate::api::Answer;
use crate::api::Session;
use crate::base::error::{Error, Result};
use crate::base::limits::{Limits, Stop};
use crate::base::lit::Lit;
use crate::base::memory::Buffer;
use crate::circuit::Node;
use crate::engine::{Cancellation, Statistics};
use crate::reason::justify::Decide;

/// Whether a node can be true.
pub(super) enum Reply {
    Possible,
    Impossible,
    Stopped(Stop),
}

/// Spreads the limits that a session has for each call over all calls, and gives them back when dropped.
pub(super) struct Queries<'a> {
    pub session: &'a mut Session,
    limits: Limits,
    started: Instant,
    conflicts_before: u64,
    ticks_before: u64,
}

impl Queries<'_> {
    pub fn new(session: &mut Session) -> Queries<'_> {
        Queries {
            limits: session.limits(),
            started: Instant::now(),
            conflicts_before: session.statistics().conflicts,
            ticks_before: session.statistics().ticks,
            session,
        }
    }

    /// Refuses a session whose own clauses have no model, in which every goal would seem impossible.
    pub fn check_satisfiable(&mut self) -> Result<Option<Stop>> {
        match self.ask(Node::TRUE)? {
            Reply::Possible => Ok(None),
            Reply::Impossible => Err(Error::WrongState("the session's clauses are unsatisfiable")),
            Reply::Stopped(stop) => Ok(Some(stop)),
        }
    }

    /// Calls the solver even for a constant, so that every loop over this notices a request to stop.
    pub fn ask(&mut self, goal: Node) -> Result<Reply> {
        self.session.assume_node(goal)?;
        self.answer(None, |session| session.solve(&[]))
    }

    /// Like [`Queries::ask`], but `None` if a limit of `conflicts` of its own ends the call.
    pub fn ask_within(&mut self, goal: Node, conflicts: Option<u64>) -> Result<Option<Reply>> {
        self.session.assume_node(goal)?;
        let reply = self.answer(conflicts, |session| session.solve(&[]))?;
        let is_own = matches!(reply, Reply::Stopped(Stop::ConflictLimit)) && self.left().conflicts != Some(0);
        Ok((!is_own).then_some(reply))
    }

    /// Like [`Queries::ask`], but declares the gates of `goal` and only justifies it.
    pub fn justify(&mut self, goal: Node, decide: Decide) -> Result<Reply> {
        self.session.declare_nodes(&[goal])?;
        self.session.assume_node(goal)?;
        self.justify_literals(&[], decide, None)
    }

    /// Justifies all of `goal`. The call may have a limit of `conflicts` of its own.
    pub fn justify_literals(
        &mut self,
        goal: &[Lit],
        decide: Decide,
        conflicts: Option<u64>,
    ) -> Result<Reply> {
        self.answer(conflicts, |session| session.justify(goal, decide))
    }

    /// What remains of the limits, for work outside the session's solver.
    pub fn budget(&mut self) -> Budget<'_> {
        let left = self.left();
        self.session.set_limits(left);
        Budget::new(self.session)
    }

    /// Runs `work` on `threads` threads, each with its number and an empty session that has what remains of the limits.
    /// Meanwhile this thread calls `attend`. A stop of one worker is that of all.
    pub fn divide<T: Send>(
        &mut self,
        threads: usize,
        cancellation: &Cancellation,
        work: impl Fn(&mut Session, usize) -> Result<(T, Option<Stop>)> + Sync,
        mut attend: impl FnMut(),
    ) -> Result<(Buffer<T>, Option<Stop>)> {
        let left = self.left();
        let workers = (0..threads).map(|number| (self.session.assistant(), number)).collect();
        let work = |(mut session, number): (Box<Session>, usize)| {
            session.engine.enlist(cancellation);
            session.set_limits(left);
            let (result, stop) = work(&mut session, number)?;
            stop.inspect(|_| cancellation.raise());
            Ok((result, stop, session.statistics().clone()))
        };
        let engine = &mut self.session.engine;
        engine.start_budget(left);
        let (ended, mut stop) = engine.supervise(cancellation, workers, work, |_| {
            attend();
            None
        })?;
        for (_, own_stop, statistics) in &ended {
            engine.add_counts(&Statistics::default(), statistics);
            // Only the cancellation interrupts a worker.
            stop = stop.or(own_stop.filter(|&stop| stop != Stop::Interrupted));
        }
        Ok((ended.into_vec().into_iter().map(|ended| ended.0).collect(), stop))
    }

    pub fn ticks_spent(&self) -> u64 {
        self.session.statistics().ticks - self.ticks_before
    }

    /// What remains of the limits.
    pub fn left(&self) -> Limits {
        let (limits, now) = (self.limits, self.session.statistics());
        Limits {
            conflicts: limits
                .conflicts
                .map(|limit| limit.saturating_sub(now.conflicts - self.conflicts_before)),
            ticks: limits.ticks.map(|limit| limit.saturating_sub(now.ticks - self.ticks_before)),
            time: limits.time.map(|limit| limit.saturating_sub(self.started.elapsed())),
        }
    }

    fn answer(
        &mut self,
        conflicts: Option<u64>,
        solve: impl FnOnce(&mut Session) -> Result<Answer<'_>>,
    ) -> Result<Reply> {
        let left = self.left();
        self.session
            .set_limits(Limits { conflicts: left.conflicts.into_iter().chain(conflicts).min(), ..left });
        Ok(match solve(self.session)? {
            Answer::Sat(_) => Reply::Possible,
            Answer::Unsat(_) => Reply::Impossible,
            Answer::Unknown(stop) => Reply::Stopped(stop),
        })
    }
}

impl Drop for Queries<'_> {
    fn drop(&mut self) {
        self.session.set_limits(self.limits);
    }
}
