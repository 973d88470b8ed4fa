//! The limits of the user's session, spread over the many solvers of one job.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::api::Answer;
use crate::api::Session;
use crate::base::error::Result;
use crate::base::limits::Halt;
use crate::base::limits::{Limits, Stop};
use crate::base::options::Options;
use crate::circuit::Node;
use crate::circuit::encode::Method;
use crate::eda::queries::Queries;
use crate::engine::{Cancellation, lock};

pub(super) type Step<T> = Result<T, Halt>;

pub(super) struct Budget<'a> {
    owner: Queries<'a>,
    /// The ticks charged so far.
    pub spent: u64,
}

impl Budget<'_> {
    pub fn new(session: &mut Session) -> Budget<'_> {
        let limits = session.limits();
        session.engine.start_budget(limits);
        Budget { owner: Queries::new(session), spent: 0 }
    }

    /// An empty session with the user's options. Most are short-lived, and would not earn back a mapped encoding.
    pub fn session(&self) -> Box<Session> {
        let mut session = self.owner.session.assistant();
        session.set_encoding(Method::Compact);
        session
    }

    pub fn options(&self) -> &Options {
        self.owner.session.options()
    }

    pub fn random(&self) -> Result<fastrand::Rng> {
        self.owner.session.options().get("seed").map(fastrand::Rng::with_seed)
    }

    /// Counts work outside the solvers, and stops if the user's session would.
    #[inline]
    pub fn charge(&mut self, ticks: u64) -> Step<()> {
        self.spent += ticks;
        let engine = &mut self.owner.session.engine;
        engine.charge(ticks);
        engine.poll().map_or(Ok(()), |stop| Err(Halt::Stopped(stop)))
    }

    /// Makes one call of `session`, which gives an answer or a stop. It is `None` if only `ticks` ran out.
    pub fn call<T>(
        &mut self,
        session: &mut Session,
        ticks: u64,
        call: impl FnOnce(&mut Session) -> Result<Result<T, Stop>>,
    ) -> Step<Option<T>> {
        let (left, before) = (self.owner.left(), session.statistics().clone());
        let limits = Limits { ticks: left.ticks.into_iter().chain([ticks]).min(), ..left };
        let result = self.owner.session.delegate(session, limits, call)?;
        self.owner.session.engine.add_counts(&before, session.statistics());
        self.spent += session.statistics().ticks - before.ticks;
        match result {
            Ok(_) | Err(Stop::TickLimit) => self.charge(1).map(|()| result.ok()),
            Err(stop) => Err(Halt::Stopped(stop)),
        }
    }

    /// Fills in `results` by doing `work` on each index, until a result `ends` it. On one thread it works with `own`
    /// state; more threads each `start` theirs. What is done before a stop stays.
    pub fn divide<S, T: Send>(
        &mut self,
        results: &mut [Option<T>],
        (own, start): (&mut S, impl Fn(&Budget) -> Step<S> + Sync),
        work: impl Fn(&mut Budget, &mut S, usize) -> Step<T> + Sync,
        ends: impl Fn(&T) -> bool + Sync,
    ) -> Step<()> {
        let (next, cancellation) = (AtomicUsize::new(0), Cancellation::default());
        let (count, results) = (results.len(), Mutex::new(results));
        let take_items = |budget: &mut Budget, state: &mut S| {
            while let item = next.fetch_add(1, Ordering::Relaxed)
                && item < count
                && !cancellation.is_raised()
            {
                let result = work(budget, state, item)?;
                if ends(&result) {
                    cancellation.raise();
                }
                lock(&results)[item] = Some(result);
            }
            Ok(())
        };
        let threads = self.owner.session.engine.threads().min(count);
        if threads <= 1 {
            return take_items(self, own);
        }
        let work = |session: &mut Session, _| {
            let mut budget = Budget::new(session);
            match start(&budget).and_then(|mut state| take_items(&mut budget, &mut state)) {
                Ok(()) => Ok((budget.spent, None)),
                Err(Halt::Stopped(stop)) => Ok((budget.spent, Some(stop))),
                Err(Halt::Failed(error)) => Err(error),
            }
        };
        let (spent, stop) = self.owner.divide(threads, &cancellation, work, || {})?;
        self.spent += spent.iter().sum::<u64>();
        stop.map_or(Ok(()), |stop| Err(Halt::Stopped(stop)))
    }

    /// Whether all of `nodes` can be true, or `None` if `ticks` do not tell.
    pub fn try_solve(&mut self, session: &mut Session, nodes: &[Node], ticks: u64) -> Step<Option<bool>> {
        nodes.iter().try_for_each(|&node| session.assume_node(node))?;
        self.call(session, ticks, |own| {
            Ok(match own.solve(&[])? {
                Answer::Sat(_) => Ok(true),
                Answer::Unsat(_) => Ok(false),
                Answer::Unknown(stop) => Err(stop),
            })
        })
    }

    /// Whether all of `nodes` can be true.
    pub fn solve(&mut self, session: &mut Session, nodes: &[Node]) -> Step<bool> {
        self.try_solve(session, nodes, u64::MAX)?.ok_or(Halt::Stopped(Stop::TickLimit))
    }
}
