//! Makes the calls of a trace again, and compares the answers.

use satcore::{Error, Group, Limits, Lit, Optimum, Session, Solver, Status, Stop};
use serde::Serialize;

use super::Doubt;
use super::certifier::to_lits;
use super::lines::Lines;
use super::trace::{Event, Follower, Search};

#[derive(Default, Serialize)]
pub struct Counts {
    pub solvers: u64,
    pub searches: u64,
    /// Satisfiable in one run and unsatisfiable in the other.
    pub different_answers: u64,
    pub different_values: u64,
    /// The solvers that also got calls which a trace does not hold.
    pub solvers_with_gaps: u64,
    pub first_difference: Option<String>,
}

pub struct Replay<'a> {
    /// Gives a solver the run's stoppers.
    pub connect: &'a dyn Fn(&mut Solver),
    /// The options that override the trace's.
    pub overrides: &'a [(&'a str, String)],
    pub counts: Counts,
}

pub struct State {
    session: Session,
    domain: Vec<Lit>,
    /// A search waits for its recorded answer, before which the trace says where it was stopped.
    waiting: Option<(Search, Vec<Lit>)>,
    stopped_after: Option<u64>,
    has_gap: bool,
}

impl State {
    fn search(&mut self) -> Result<Status, Doubt> {
        let State { session, domain, waiting, stopped_after, .. } = self;
        let ticks = stopped_after.take();
        let Some((search, assumptions)) = waiting.take() else { return Ok(Status::Unknown) };
        let limits = session.limits();
        session.set_limits(Limits { ticks: ticks.or(limits.ticks), ..limits });
        let status = match search {
            Search::Solve => session.solve(&assumptions).map(|answer| answer.status()),
            Search::SolveInDomain => {
                session.solve_in_domain(&assumptions, domain).map(|answer| answer.status())
            }
            Search::MinimalCore => session.minimal_core(&assumptions).map(|answer| answer.status()),
            Search::Minimize => session.minimize(&assumptions).map(|optimum| match optimum {
                Optimum::Optimal(_) | Optimum::Feasible(..) => Status::Sat,
                Optimum::Infeasible(_) => Status::Unsat,
                Optimum::Unknown(_) => Status::Unknown,
            }),
        };
        session.set_limits(limits);
        if session.stop() == Some(Stop::Terminated) { Err(Doubt::Stopped) } else { Ok(status?) }
    }
}

impl Replay<'_> {
    fn adopt(&mut self, mut session: Session, has_gap: bool) -> State {
        self.counts.solvers += 1;
        (self.connect)(&mut session);
        State { session, domain: Vec::new(), waiting: None, stopped_after: None, has_gap }
    }

    fn make_call(&mut self, state: &mut State, event: Event) -> satcore::Result<()> {
        let (session, lit) = (&mut state.session, |literal: i64| to_lits(&[literal]).map(|lits| lits[0]));
        match event {
            Event::Option(name, _) if self.overrides.iter().any(|(own, _)| *own == name) => {}
            Event::Option(name, value) => session.set_option(&name, &value)?,
            Event::Limits([conflicts, ticks]) => session.set_limits(Limits { conflicts, ticks, time: None }),
            Event::Add(clause) => session.add_clause(&to_lits(&clause)?)?,
            Event::AddTemporary(clause) => session.add_temporary_clause(&to_lits(&clause)?)?,
            Event::AddToGroup(group, clause) => {
                session.add_group_clause(Group::from_id(group), &to_lits(&clause)?)?
            }
            Event::NewGroup => _ = session.new_group()?,
            Event::EnableGroup(group, enabled) => session.enable_group(Group::from_id(group), enabled)?,
            Event::DropGroup(group) => session.drop_group(Group::from_id(group))?,
            Event::TrackClauses(on) => session.track_clauses(on),
            Event::NewVariable => _ = session.new_variable()?,
            Event::Phase(literal) => session.set_phase(lit(literal)?)?,
            Event::Cost(objective, literal, cost) => session.set_cost(objective, lit(literal)?, cost)?,
            Event::Simplify => _ = session.simplify()?,
            Event::Propagate(assumptions) => _ = session.propagate(&to_lits(&assumptions)?)?,
            Event::Domain(domain) => state.domain = to_lits(&domain)?,
            Event::Search(search, assumptions) => {
                self.counts.searches += 1;
                state.waiting = Some((search, to_lits(&assumptions)?));
            }
            Event::Value(literal) => {
                let lit = lit(literal)?;
                self.counts.different_values +=
                    u64::from(session.model().is_some_and(|model| !model.value(lit)));
            }
            Event::Unrecorded => state.has_gap = true,
            Event::Sat | Event::Unsat(_) | Event::Unknown | Event::Stopped(_) => {}
        }
        Ok(())
    }

    fn compare(&mut self, state: &mut State, recorded: Status, lines: &Lines) -> Result<(), Doubt> {
        let status = state.search()?;
        if status != recorded && status != Status::Unknown && !state.has_gap {
            self.counts.different_answers += 1;
            self.counts.first_difference.get_or_insert_with(|| lines.place());
        }
        Ok(())
    }
}

impl Follower for Replay<'_> {
    type State = State;

    fn start(&mut self) -> State {
        let mut session = Session::new();
        self.overrides.iter().for_each(|(name, value)| _ = session.set_option(name, value));
        self.adopt(session, false)
    }

    fn fork(&mut self, state: &mut State) -> Result<State, Doubt> {
        Ok(self.adopt(state.session.try_clone()?, state.has_gap))
    }

    fn follow(&mut self, state: &mut State, event: Event, lines: &Lines) -> Result<(), Doubt> {
        match event {
            Event::Sat => return self.compare(state, Status::Sat, lines),
            Event::Unsat(_) => return self.compare(state, Status::Unsat, lines),
            Event::Stopped(ticks) => {
                state.stopped_after = Some(ticks);
                return Ok(());
            }
            // A callback has read it.
            Event::Value(_) if state.waiting.is_some() => return Ok(()),
            _ => state.search()?,
        };
        match self.make_call(state, event) {
            Err(error @ Error::InvalidOption(_)) => Err(lines.error(error).into()),
            Err(error @ Error::OutOfMemory) => Err(error.into()),
            // The client's call was refused in the same way.
            _ => Ok(()),
        }
    }

    /// A search without an answer is where the client crashed or hung.
    fn finish(&mut self, mut state: State, _: bool) -> Result<(), Doubt> {
        self.counts.solvers_with_gaps += u64::from(state.has_gap);
        state.search().map(drop)
    }
}
