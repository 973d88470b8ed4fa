//! Parses a trace: the recorded calls of any number of solvers, one on each line. Auditing and replaying are two
//! visitors of the same events.

use std::collections::BTreeMap;

use super::lines::Lines;
use super::{Clause, Rejection};
use crate::api::Session;
use crate::base::{Cause, Error, Limits, Result};
use crate::formats::Input;

const VERSION: u32 = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Search {
    Solve,
    /// Solves in the domain of the last [`Event::Domain`].
    SolveInDomain,
    MinimalCore,
    Minimize,
}

/// A call that the client made, or the answer that it got.
pub(super) enum Event {
    Option(String, String),
    Limits(Limits),
    Add(Clause),
    AddTemporary(Clause),
    AddToGroup(u64, Clause),
    NewGroup,
    EnableGroup(u64, bool),
    DropGroup(u64),
    TrackClauses(bool),
    NewVariable,
    Phase(i64),
    Cost(usize, i64, i128),
    Simplify,
    Propagate(Clause),
    Domain(Clause),
    Search(Search, Clause),
    Sat,
    Unsat(Clause),
    Unknown,
    /// Comes before an answer: a callback, an interrupt or the clock stopped the search after this many ticks.
    Stopped(u64),
    /// The client read that this literal is true.
    Value(i64),
    /// A gap: from here on, the trace lacks some of this solver's calls.
    Unrecorded,
}

/// Gets the events of a trace, and keeps a `State` for each of its solvers. `lines` is always at the current event.
pub(super) trait Visitor {
    type State;

    /// The user's session, whose stops end the visit.
    fn user(&mut self) -> &mut Session;

    /// Makes the state of a new solver, or of a clone of `original`.
    fn start(&mut self, original: Option<&Self::State>) -> Result<Self::State>;

    fn event(&mut self, state: &mut Self::State, event: Event, lines: &Lines) -> Result<(), Rejection>;

    /// Called when a solver is released, and at the end of the trace for each solver that never was.
    fn finish(&mut self, state: Self::State, is_released: bool, lines: &Lines) -> Result<(), Rejection>;
}

pub(super) fn visit(trace: Input, visitor: &mut impl Visitor) -> Result<(), Rejection> {
    let visited = visit_lines(&mut Lines::new(trace), visitor);
    if let Err(Rejection::Failed(Error::Io(_))) = visited {
        // A reader may fail on purpose when the work should stop. Then the counts so far are reported, not an error.
        let meter = visitor.user().oracle().meter();
        meter.start_call(Limits::default());
        meter.check_now().map_err(Rejection::Stopped)?;
    }
    visited
}

fn visit_lines<V: Visitor>(lines: &mut Lines, visitor: &mut V) -> Result<(), Rejection> {
    if !lines.advance()? || lines.peek() != b"satcore-trace" {
        let expected = "'satcore-trace', the start of a file that SATCORE_TRACE has written";
        return Err(lines.unexpected(expected).into());
    }
    let (mut states, mut current) = (BTreeMap::<u64, V::State>::new(), 0);
    let unknown = |lines: &Lines| lines.error("this solver was never made, or has been released");
    loop {
        match lines.take::<String>("a call")?.as_str() {
            "satcore-trace" => {
                let version: u32 = lines.take("a version")?;
                if version != VERSION {
                    let message =
                        format!("the trace has version {version}, and this satcore reads {VERSION}");
                    return Err(lines.refuse(Cause::Unsupported, message).into());
                }
                lines.skip();
            }
            "solver" => current = lines.take("a solver's number")?,
            "new" | "clone" if states.contains_key(&current) => {
                return Err(lines.error("this solver exists already").into());
            }
            "new" => _ = states.insert(current, visitor.start(None)?),
            "clone" => {
                let original = states.get(&lines.take("a solver's number")?).ok_or_else(|| unknown(lines))?;
                states.insert(current, visitor.start(Some(original))?);
            }
            "release" => {
                visitor.finish(states.remove(&current).ok_or_else(|| unknown(lines))?, true, lines)?
            }
            call => {
                let event = read_event(call, lines)?;
                visitor.event(states.get_mut(&current).ok_or_else(|| unknown(lines))?, event, lines)?;
            }
        }
        lines.finish_line()?;
        if !lines.advance()? {
            return states.into_values().try_for_each(|state| visitor.finish(state, false, lines));
        }
    }
}

fn read_event(call: &str, line: &mut Lines) -> Result<Event> {
    let list = |line: &mut Lines| line.list(Lines::literal);
    let number = |line: &mut Lines| line.take::<u64>("a number");
    let switch = |line: &mut Lines| line.take::<bool>("true or false");
    let limit = |line: &mut Lines| line.take::<i128>("a limit, or -1").map(|limit| limit.try_into().ok());
    let literal = |line: &mut Lines| {
        Some(line.literal()?).filter(|&literal| literal != 0).ok_or_else(|| line.error("0 is no literal"))
    };
    Ok(match call {
        "option" => Event::Option(line.take("an option")?, line.take("its value")?),
        "limits" => Event::Limits(Limits { conflicts: limit(line)?, ticks: limit(line)?, time: None }),
        "add" => Event::Add(list(line)?),
        "add-temporary" => Event::AddTemporary(list(line)?),
        "add-to-group" => Event::AddToGroup(number(line)?, list(line)?),
        "new-group" => Event::NewGroup,
        "enable-group" => Event::EnableGroup(number(line)?, switch(line)?),
        "drop-group" => Event::DropGroup(number(line)?),
        "track-clauses" => Event::TrackClauses(switch(line)?),
        "new-variable" => Event::NewVariable,
        "phase" => Event::Phase(literal(line)?),
        "cost" => Event::Cost(line.take("an objective")?, literal(line)?, line.take("a cost")?),
        "simplify" => Event::Simplify,
        "propagate" => Event::Propagate(list(line)?),
        "domain" => Event::Domain(list(line)?),
        "solve" => Event::Search(Search::Solve, list(line)?),
        "solve-in-domain" => Event::Search(Search::SolveInDomain, list(line)?),
        "minimal-core" => Event::Search(Search::MinimalCore, list(line)?),
        "minimize" => Event::Search(Search::Minimize, list(line)?),
        "sat" => Event::Sat,
        "unsat" => Event::Unsat(list(line)?),
        "unknown" => Event::Unknown,
        "stopped" => Event::Stopped(number(line)?),
        // No 0 ends this line, so a literal that was cut short would look like a wrong value.
        "value" => Event::Value(line.require_line_end("a value").and_then(|()| literal(line))?),
        "unrecorded" => Event::Unrecorded,
        _ => return Err(line.error(format!("there is no call {:?}", format!("{call:.40}")))),
    })
}
