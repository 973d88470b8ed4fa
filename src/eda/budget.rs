//! The limits of the user's session, spread over the many solvers of one job.

use crate::allsat::Halt;
use crate::circuit::Node;
use crate::eda::queries::Queries;
use crate::encode::Method;
use crate::error::Result;
use crate::options::Options;
use crate::session::Session;
use crate::solver::{Answer, Limits, Stop};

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
    pub fn session(&self) -> Session {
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
        self.owner.session.add_counts(&before, session.statistics());
        self.spent += session.statistics().ticks - before.ticks;
        match result {
            Ok(_) | Err(Stop::TickLimit) => self.charge(1).map(|()| result.ok()),
            Err(stop) => Err(Halt::Stopped(stop)),
        }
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
