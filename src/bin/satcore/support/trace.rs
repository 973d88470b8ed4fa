//! Reads a trace, and hands each solver's events to a follower of its own.

use std::collections::BTreeMap;

use satcore::Result;

use super::lines::Lines;
use super::{Clause, Doubt};

const VERSION: u32 = 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Search {
    Solve,
    /// In the domain that was stated last.
    SolveInDomain,
    MinimalCore,
    Minimize,
}

pub enum Event {
    Option(String, String),
    /// On conflicts and on ticks.
    Limits([Option<u64>; 2]),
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
    /// Before an answer: the search was stopped from outside, after this many ticks.
    Stopped(u64),
    /// The client read that this literal is true.
    Value(i64),
    /// From here on the trace lacks some of this solver's calls.
    Unrecorded,
}

/// Follows all solvers of a trace, with a `State` for each.
pub trait Follower {
    type State;

    fn start(&mut self) -> Self::State;

    fn fork(&mut self, state: &mut Self::State) -> Result<Self::State, Doubt>;

    /// `lines` is at the event.
    fn follow(&mut self, state: &mut Self::State, event: Event, lines: &Lines) -> Result<(), Doubt>;

    /// A solver that was not released may have got more calls than the trace has.
    fn finish(&mut self, state: Self::State, is_released: bool) -> Result<(), Doubt>;
}

pub fn follow<F: Follower>(lines: &mut Lines, follower: &mut F) -> Result<(), Doubt> {
    if !lines.advance()? || lines.peek() != b"satcore-trace" {
        return Err(lines
            .unexpected("'satcore-trace', the start of a file that SATCORE_TRACE has written")
            .into());
    }
    let (mut states, mut current) = (BTreeMap::<u64, F::State>::new(), 0);
    loop {
        let word: String = lines.take("a call")?;
        let unknown = |lines: &Lines| lines.error("this solver was never made, or has been released");
        match word.as_str() {
            "satcore-trace" => {
                let version: u32 = lines.take("a version")?;
                if version != VERSION {
                    return Err(lines
                        .error(format!("the trace has version {version}, and this satcore reads {VERSION}"))
                        .into());
                }
                lines.skip();
            }
            "solver" => current = lines.take("a solver's number")?,
            "new" | "clone" if states.contains_key(&current) => {
                return Err(lines.error("this solver exists already").into());
            }
            "new" => _ = states.insert(current, follower.start()),
            "clone" => {
                let original =
                    states.get_mut(&lines.take("a solver's number")?).ok_or_else(|| unknown(lines))?;
                let copy = follower.fork(original)?;
                states.insert(current, copy);
            }
            "release" => follower.finish(states.remove(&current).ok_or_else(|| unknown(lines))?, true)?,
            _ => {
                let event = read_event(&word, lines)?;
                follower.follow(states.get_mut(&current).ok_or_else(|| unknown(lines))?, event, lines)?;
            }
        }
        lines.finish_line()?;
        if !lines.advance()? {
            return states.into_values().try_for_each(|state| follower.finish(state, false));
        }
    }
}

fn read_event(word: &str, line: &mut Lines) -> Result<Event> {
    let list = |line: &mut Lines| line.list(Lines::literal);
    let number = |line: &mut Lines| line.take::<u64>("a number");
    let switch = |line: &mut Lines| line.take::<bool>("true or false");
    let limit =
        |line: &mut Lines| -> Result<_> { Ok(u64::try_from(line.take::<i128>("a limit, or -1")?).ok()) };
    let literal = |line: &mut Lines| {
        Some(line.literal()?).filter(|&literal| literal != 0).ok_or_else(|| line.error("0 is no literal"))
    };
    Ok(match word {
        "option" => Event::Option(line.take("an option")?, line.take("its value")?),
        "limits" => Event::Limits([limit(line)?, limit(line)?]),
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
        // A literal that has lost a digit would be blamed on the solver.
        "value" => Event::Value(line.require_line_end("a value").and_then(|()| literal(line))?),
        "unrecorded" => Event::Unrecorded,
        _ => {
            return Err(
                line.error(format!("there is no call {:?}", word.chars().take(40).collect::<String>()))
            );
        }
    })
}
