//! The limits of the user's session, spread over the many solvers of one synthesis.

use crate::circuit::Node;
use crate::eda::queries::{Queries, Reply};
use crate::encode::Method;
use crate::error::{Error, Result};
use crate::session::Session;
use crate::solver::{Limits, Status, Stop};

/// A long solve is cut into calls of this many ticks, between which the user's session may stop it.
const SLICE: u64 = 1 << 23;

/// Why a step gave no result.
pub(super) enum Halt {
    Stopped(Stop),
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt::Failed(error)
    }
}

pub(super) type Step<T> = Result<T, Halt>;

pub(super) struct Budget<'a> {
    owner: Queries<'a>,
    conflicts_left: Option<u64>,
    ticks_left: Option<u64>,
    /// The ticks charged so far.
    pub spent: u64,
}

impl Budget<'_> {
    pub fn new(session: &mut Session) -> Budget<'_> {
        let Limits { conflicts, ticks, .. } = session.limits();
        Budget { owner: Queries::new(session), conflicts_left: conflicts, ticks_left: ticks, spent: 0 }
    }

    /// An empty session with the user's options. Most are short-lived, and would not earn back a mapped encoding.
    pub fn session(&self) -> Session {
        let mut session = Session::with_options(self.owner.session.options().clone());
        session.set_encoding(Method::Compact);
        session
    }

    pub fn random(&self) -> Result<fastrand::Rng> {
        self.owner.session.options().get("seed").map(fastrand::Rng::with_seed)
    }

    /// Counts work, and stops if the user's session would.
    pub fn charge(&mut self, ticks: u64) -> Step<()> {
        self.spent += ticks;
        self.ticks_left = self.ticks_left.map(|left| left.saturating_sub(ticks));
        self.owner.session.engine.charge(ticks);
        match self.owner.ask(Node::TRUE)? {
            Reply::Stopped(stop) => Err(Halt::Stopped(stop)),
            Reply::Impossible => Err(Error::WrongState("the session's clauses are unsatisfiable").into()),
            Reply::Possible if self.conflicts_left == Some(0) => Err(Halt::Stopped(Stop::ConflictLimit)),
            Reply::Possible => Ok(()),
        }
    }

    /// Makes one call, which `session` ends after `ticks`.
    pub fn call<T>(
        &mut self,
        session: &mut Session,
        ticks: u64,
        call: impl FnOnce(&mut Session) -> Result<T>,
    ) -> Step<T> {
        let ticks = Some(self.ticks_left.map_or(ticks, |left| left.min(ticks)));
        session.set_limits(Limits { conflicts: self.conflicts_left, ticks, time: None });
        let before = session.statistics().clone();
        let result = call(session)?;
        let after = session.statistics();
        self.conflicts_left =
            self.conflicts_left.map(|left| left.saturating_sub(after.conflicts - before.conflicts));
        self.charge(after.ticks - before.ticks + 1)?;
        Ok(result)
    }

    /// Whether all of `nodes` can be true, or `None` if `ticks` do not tell.
    pub fn try_solve(&mut self, session: &mut Session, nodes: &[Node], ticks: u64) -> Step<Option<bool>> {
        let end = self.spent.saturating_add(ticks);
        while self.spent < end {
            nodes.iter().try_for_each(|&node| session.assume_node(node))?;
            match self.call(session, SLICE.min(end - self.spent), |own| Ok(own.solve(&[])?.status()))? {
                Status::Sat => return Ok(Some(true)),
                Status::Unsat => return Ok(Some(false)),
                Status::Unknown => {}
            }
        }
        Ok(None)
    }

    /// Whether all of `nodes` can be true.
    pub fn solve(&mut self, session: &mut Session, nodes: &[Node]) -> Step<bool> {
        self.try_solve(session, nodes, u64::MAX)?.ok_or(Halt::Stopped(Stop::TickLimit))
    }
}
