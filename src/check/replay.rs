//! Makes the calls of a trace again on new solvers, and compares the answers with the recorded ones.

use super::lines::Lines;
use super::trace::{Event, Search, Visitor, visit};
use super::{Rejection, Verdict, to_lit, to_lits, verdict_of};
use crate::api::{Group, Optimum, Session, Status};
use crate::base::{Buffer, Error, Limits, Lit, Options, Result, Stop};
use crate::formats::Input;

/// What [`replay`] has found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Replay {
    /// How many solvers the trace has, clones included.
    pub solvers: u64,
    /// How many searches they made.
    pub searches: u64,
    /// How many searches were satisfiable in one run and unsatisfiable in the other.
    pub different_answers: u64,
    /// How many of the values that the client read were different this time, which is no fault.
    pub different_values: u64,
    /// How many solvers also got calls that a trace cannot record. Their later answers are not compared.
    pub solvers_with_gaps: u64,
    /// The line of the first different answer.
    pub first_difference: Option<u64>,
    /// Why the replay ended before the trace did, if so.
    pub stop: Option<Stop>,
}

impl Replay {
    /// Whether all answers are the same, or `None` if none differs but some were not compared.
    pub fn is_same(&self) -> Option<bool> {
        let is_complete = self.stop.is_none() && self.solvers_with_gaps == 0;
        if self.different_answers > 0 { Some(false) } else { is_complete.then_some(true) }
    }
}

/// Makes the calls of a [trace](crate::formats::start_trace) again, and compares the answers. The options of `session`
/// that are not at their defaults override the recorded ones, and its interrupter and terminate callback end the
/// replay.
///
/// ```
/// use satcore::{Session, check, formats::Input};
///
/// let trace = "satcore-trace 1 0.1.0\nnew\nadd 1 0\nsolve -1 0\nsat\n";
/// let found = check::replay(&mut Session::new(), Input::new("calls", trace.as_bytes())?)?;
/// assert_eq!((found.is_same(), found.first_difference), (Some(false), Some(5)));
/// # Ok::<(), satcore::Error>(())
/// ```
pub fn replay(session: &mut Session, trace: Input<'_>) -> Result<Replay> {
    let mut replayer = Replayer { user: session, found: Replay::default() };
    if let Verdict::Stopped(stop) = verdict_of(|| visit(trace, &mut replayer))? {
        replayer.found.stop = Some(stop);
    }
    Ok(replayer.found)
}

struct Replayer<'a> {
    user: &'a mut Session,
    found: Replay,
}

struct State {
    session: Box<Session>,
    domain: Buffer<Lit>,
    /// A search is put off until its recorded answer, since only then does the trace say whether it was stopped.
    pending_search: Option<(Search, Buffer<Lit>)>,
    stopped_after_ticks: Option<u64>,
    has_gap: bool,
}

impl Replayer<'_> {
    fn run_pending_search(&mut self, state: &mut State) -> Result<Status, Rejection> {
        let State { session, domain, pending_search, stopped_after_ticks, .. } = state;
        let own_limits = session.limits();
        let limits = Limits { ticks: stopped_after_ticks.take().or(own_limits.ticks), ..own_limits };
        let Some((search, assumptions)) = pending_search.take() else { return Ok(Status::Unknown) };
        let status = self.user.delegate(session, limits, |session| match search {
            Search::Solve => Ok(session.solve(&assumptions)?.status()),
            Search::SolveInDomain => Ok(session.solve_in_domain(&assumptions, domain)?.status()),
            Search::MinimalCore => Ok(session.minimal_core(&assumptions)?.status()),
            Search::Minimize => session.minimize(&assumptions).map(|optimum| match optimum {
                Optimum::Optimal(_) | Optimum::Feasible(..) => Status::Sat,
                Optimum::Infeasible(_) => Status::Unsat,
                Optimum::Unknown(_) => Status::Unknown,
            }),
        });
        session.set_limits(own_limits);
        unless_stopped_by_user(session.stop()).and(Ok(status?))
    }

    fn is_overridden(&self, option: &str) -> bool {
        self.user.options().get(option).ok() != Options::default().get(option).ok()
    }

    /// Returns the stop of a call that can be stopped.
    fn make_call(&mut self, state: &mut State, event: Event) -> Result<Option<Stop>> {
        let session = &mut *state.session;
        match event {
            Event::Option(name, _) if self.is_overridden(&name) => {}
            Event::Option(name, value) => session.set_option(&name, &value)?,
            Event::Limits(limits) => session.set_limits(limits),
            Event::Add(clause) => session.add_clause(&to_lits(&clause)?)?,
            Event::AddTemporary(clause) => session.add_temporary_clause(&to_lits(&clause)?)?,
            Event::AddToGroup(id, clause) => {
                session.add_group_clause(Group::from_id(id), &to_lits(&clause)?)?
            }
            Event::NewGroup => _ = session.new_group()?,
            Event::EnableGroup(id, enabled) => session.enable_group(Group::from_id(id), enabled)?,
            Event::DropGroup(id) => session.drop_group(Group::from_id(id))?,
            Event::TrackClauses(on) => session.track_clauses(on),
            Event::NewVariable => _ = session.new_variable()?,
            Event::Phase(literal) => session.set_phase(to_lit(literal)?)?,
            Event::Cost(objective, literal, cost) => session.set_cost(objective, to_lit(literal)?, cost)?,
            Event::Simplify => return self.user.delegate(session, session.limits(), |own| own.simplify()),
            Event::Propagate(assumptions) => _ = session.propagate(&to_lits(&assumptions)?)?,
            Event::Domain(domain) => state.domain = to_lits(&domain)?,
            Event::Search(search, assumptions) => {
                self.found.searches += 1;
                state.pending_search = Some((search, to_lits(&assumptions)?));
            }
            Event::Value(literal) => {
                let lit = to_lit(literal)?;
                self.found.different_values +=
                    u64::from(session.model().is_some_and(|model| !model.value(lit)));
            }
            Event::Unrecorded => state.has_gap = true,
            Event::Sat | Event::Unsat(_) | Event::Unknown | Event::Stopped(_) => {}
        }
        Ok(None)
    }
}

/// Any other stop comes from the limits in the trace, and is part of the replay.
fn unless_stopped_by_user(stop: Option<Stop>) -> Result<(), Rejection> {
    match stop {
        Some(stop @ (Stop::Terminated | Stop::Interrupted)) => Err(Rejection::Stopped(stop)),
        _ => Ok(()),
    }
}

impl Visitor for Replayer<'_> {
    type State = State;

    fn user(&mut self) -> &mut Session {
        self.user
    }

    fn start(&mut self, original: Option<&State>) -> Result<State> {
        let (session, has_gap) = match original {
            Some(original) => (Box::new(original.session.try_clone()?), original.has_gap),
            None => (self.user.assistant(), false),
        };
        self.found.solvers += 1;
        Ok(State { session, domain: Buffer::new(), pending_search: None, stopped_after_ticks: None, has_gap })
    }

    fn event(&mut self, state: &mut State, event: Event, lines: &Lines) -> Result<(), Rejection> {
        let status = match event {
            Event::Stopped(ticks) => {
                state.stopped_after_ticks = Some(ticks);
                return Ok(());
            }
            // The client read this value from a callback, during the search.
            Event::Value(_) if state.pending_search.is_some() => return Ok(()),
            _ => self.run_pending_search(state)?,
        };
        if !state.has_gap
            && matches!((&event, status), (Event::Sat, Status::Unsat) | (Event::Unsat(_), Status::Sat))
        {
            self.found.different_answers += 1;
            self.found.first_difference.get_or_insert(lines.number());
        }
        match self.make_call(state, event) {
            Ok(stop) => unless_stopped_by_user(stop),
            Err(error @ Error::InvalidOption(_)) => Err(lines.error(error).into()),
            Err(error @ Error::OutOfMemory) => Err(error.into()),
            // The client's own call was refused in the same way.
            Err(_) => Ok(()),
        }
    }

    /// A last search that has no answer is where the client crashed or hung, so that search is run too.
    fn finish(&mut self, mut state: State, _: bool, _: &Lines) -> Result<(), Rejection> {
        self.found.solvers_with_gaps += u64::from(state.has_gap);
        self.run_pending_search(&mut state).map(drop)
    }
}
