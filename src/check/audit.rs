//! Checks the answers that a trace records. Each solver's calls are turned into one growing formula, in which groups
//! and temporary clauses get selectors. Every answer is then one question about that formula, under assumptions.

use super::certifier::Certifier;
use super::lines::Lines;
use super::trace::{Event, Search, Visitor, visit};
use super::{Clause, Rejection, Verdict, set_of, verdict_of};
use crate::api::Session;
use crate::base::{Buffer, Map, Result};
use crate::formats::Input;

/// What [`trace`] has found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Audit {
    /// The verdict on the whole trace.
    pub verdict: Verdict,
    /// How many answers were verified.
    pub checked: u64,
    /// How many claims cannot be verified: optima, models in a stated domain, gaps and the answers after them, and the
    /// last model of a solver that was never released.
    pub unchecked: u64,
}

/// Checks the answers in a [trace](crate::formats::start_trace). After each `sat`, some model must have the assumptions
/// and all values that were read. After each `unsat`, the core must have been assumed and have no model.
///
/// The searches take their options and stops from `session`, and leave nothing there.
pub fn trace(session: &mut Session, trace: Input<'_>) -> Result<Audit> {
    let mut auditor = Auditor { user: session, checked: 0, unchecked: 0 };
    let verdict = match verdict_of(|| visit(trace, &mut auditor))? {
        Verdict::Verified if auditor.unchecked > 0 => Verdict::Incomplete,
        verdict => verdict,
    };
    Ok(Audit { verdict, checked: auditor.checked, unchecked: auditor.unchecked })
}

struct Auditor<'a> {
    user: &'a mut Session,
    checked: u64,
    unchecked: u64,
}

/// A search and its answer. It is verified only at the next search, since the client may read values until then.
#[derive(Clone)]
struct Claim {
    search: Search,
    line: u64,
    /// How many clauses there were at the time of the search.
    clause_count: usize,
    selectors: Buffer<i64>,
    /// The assumptions and the values that were read, or else the core.
    literals: Buffer<i64>,
    is_satisfiable: Option<bool>,
}

/// The calls of one solver as clauses. Variables are renumbered, to leave room for selectors.
#[derive(Clone, Default)]
struct History {
    clauses: Buffer<Clause>,
    numbers: Map<i64, i64>,
    variable_count: i64,
    /// The selector of each live group, negated while the group is disabled.
    groups: Map<u64, i64>,
    groups_made: u64,
    /// The selector of the temporary clauses for the next search.
    temporary: Option<i64>,
    claim: Option<Claim>,
    has_gap: bool,
}

impl History {
    fn new_variable(&mut self) -> i64 {
        self.variable_count += 1;
        self.variable_count
    }

    fn renumber(&mut self, literals: &[i64]) -> Clause {
        let renumber = |&literal: &i64| {
            let number = self.numbers.get(&literal.abs()).copied().unwrap_or_else(|| self.new_variable());
            self.numbers.insert(literal.abs(), number);
            number * literal.signum()
        };
        literals.iter().map(renumber).collect()
    }

    /// Adding the empty clause under a selector switches the selector's clauses off for good.
    fn add(&mut self, clause: &[i64], selector: Option<i64>) {
        let mut clause = self.renumber(clause);
        clause.extend(selector.map(|selector| -selector.abs()));
        self.clauses.push(clause);
    }

    fn unanswered_claim(&mut self, lines: &Lines) -> Result<&mut Claim> {
        let claim = self.claim.as_mut().filter(|claim| claim.is_satisfiable.is_none());
        claim.ok_or_else(|| lines.error("this answer belongs to no search"))
    }

    fn record(&mut self, event: Event, lines: &Lines) -> Result<(), Rejection> {
        match event {
            Event::Add(clause) => self.add(&clause, None),
            Event::AddTemporary(clause) => {
                self.temporary = self.temporary.or_else(|| Some(self.new_variable()));
                self.add(&clause, self.temporary);
            }
            Event::AddToGroup(group, clause) if self.groups.contains_key(&group) => {
                self.add(&clause, Some(self.groups[&group]))
            }
            Event::NewGroup => {
                let selector = self.new_variable();
                self.groups_made += 1;
                self.groups.insert(self.groups_made, selector);
            }
            Event::EnableGroup(group, enabled) if self.groups.contains_key(&group) => {
                self.groups.insert(group, self.groups[&group].abs() * if enabled { 1 } else { -1 });
            }
            Event::DropGroup(group) => {
                _ = self.groups.remove(&group).inspect(|&old| self.add(&[], Some(old)))
            }
            Event::Search(search, assumptions) => {
                let mut selectors: Buffer<i64> = self.groups.values().copied().collect();
                selectors.sort_unstable_by_key(|selector| selector.abs());
                selectors.extend(self.temporary);
                let (line, clause_count, literals) =
                    (lines.number(), self.clauses.len(), self.renumber(&assumptions));
                self.claim =
                    Some(Claim { search, line, clause_count, selectors, literals, is_satisfiable: None });
                self.temporary.take().inspect(|&selector| self.add(&[], Some(selector)));
            }
            Event::Sat => self.unanswered_claim(lines)?.is_satisfiable = Some(true),
            Event::Unsat(core) => {
                let (core, claim) = (self.renumber(&core), self.unanswered_claim(lines)?);
                let assumed = set_of(claim.literals.iter().copied());
                if !core.iter().all(|literal| assumed.contains_key(literal)) {
                    return Err(lines.wrong(lines.number(), "the core has a literal that was not assumed"));
                }
                (claim.literals, claim.is_satisfiable) = (core, Some(false));
            }
            Event::Value(literal) => {
                let value = self.renumber(&[literal]);
                if let Some(claim @ Claim { is_satisfiable: Some(true), .. }) = &mut self.claim {
                    claim.literals.extend_from_slice(&value);
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// The certifier is made when the solver's first claim is verified.
struct State(History, Option<Certifier>);

impl Auditor<'_> {
    fn verify_claim(&mut self, state: &mut State, lines: &Lines) -> Result<(), Rejection> {
        let State(history, certifier) = state;
        let Some(mut claim @ Claim { is_satisfiable: Some(is_sat), .. }) = history.claim.take() else {
            return Ok(());
        };
        // A model in a stated domain need not satisfy every clause.
        if is_sat && claim.search == Search::SolveInDomain {
            self.unchecked += 1;
            return Ok(());
        }
        let certifier = match certifier {
            Some(certifier) => certifier,
            None => certifier.insert(Certifier::new(self.user)?),
        };
        let assumptions = &mut claim.selectors;
        assumptions.extend_from_slice(&claim.literals);
        let clauses = &history.clauses[..claim.clause_count];
        match (is_sat, certifier.is_satisfiable(self.user, clauses, assumptions)?) {
            (true, false) => {
                return Err(lines.wrong(claim.line, "no model has the assumptions and the values read"));
            }
            (false, true) => return Err(lines.wrong(claim.line, "the core has a model")),
            // The model exists, but nothing shows that it is the cheapest.
            (true, true) if claim.search == Search::Minimize => self.unchecked += 1,
            _ => self.checked += 1,
        }
        Ok(())
    }
}

impl Visitor for Auditor<'_> {
    type State = State;

    fn user(&mut self) -> &mut Session {
        self.user
    }

    fn start(&mut self, original: Option<&State>) -> Result<State> {
        Ok(State(original.map(|state| state.0.clone()).unwrap_or_default(), None))
    }

    fn event(&mut self, state: &mut State, event: Event, lines: &Lines) -> Result<(), Rejection> {
        if matches!(event, Event::Search(..) | Event::Unrecorded) {
            self.verify_claim(state, lines)?;
        }
        state.0.has_gap |= matches!(event, Event::Unrecorded);
        if !state.0.has_gap {
            return state.0.record(event, lines);
        }
        self.unchecked += u64::from(matches!(event, Event::Unrecorded | Event::Sat | Event::Unsat(_)));
        Ok(())
    }

    fn finish(&mut self, mut state: State, is_released: bool, lines: &Lines) -> Result<(), Rejection> {
        // Without a release, the last values that the client read may never have reached the file.
        let ends_in_model = matches!(state.0.claim, Some(Claim { is_satisfiable: Some(true), .. }));
        self.unchecked += u64::from(ends_in_model && !is_released);
        self.verify_claim(&mut state, lines)
    }
}
