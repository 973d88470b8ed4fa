//! Checks the answers that a trace records. Groups and temporary clauses get selectors, so one formula holds all.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use satcore::Solver;

use super::certifier::Certifier;
use super::lines::Lines;
use super::trace::{Event, Follower, Search};
use super::{Clause, Doubt};

pub struct Audit<'a> {
    pub new_solver: &'a dyn Fn() -> Solver,
    pub checked: u64,
    /// The answers that hold a claim which is beyond the checker.
    pub unchecked: u64,
}

/// A search, and what was in force for it. Its answer can be read until the next one.
#[derive(Clone)]
struct Claim {
    search: Search,
    place: String,
    clauses: usize,
    selectors: Vec<i64>,
    /// The assumptions, and then the values that were read, or else the core.
    literals: Vec<i64>,
    is_satisfiable: Option<bool>,
}

#[derive(Clone, Default)]
struct Formula {
    /// In the checker's own numbers, which leave room for selectors.
    clauses: Vec<Clause>,
    numbers: FxHashMap<i64, i64>,
    variables: i64,
    /// The selector of each live group, negated while it is disabled.
    groups: BTreeMap<u64, i64>,
    groups_made: u64,
    temporary: Option<i64>,
    claim: Option<Claim>,
    has_gap: bool,
}

impl Formula {
    fn new_variable(&mut self) -> i64 {
        self.variables += 1;
        self.variables
    }

    fn rename(&mut self, literals: &[i64]) -> Clause {
        let mut rename = |&literal: &i64| {
            let number = self.numbers.get(&literal.abs()).copied().unwrap_or_else(|| self.new_variable());
            self.numbers.insert(literal.abs(), number);
            number * literal.signum()
        };
        literals.iter().map(&mut rename).collect()
    }

    fn add(&mut self, clause: &[i64], selector: Option<i64>) {
        let mut clause = self.rename(clause);
        clause.extend(selector.map(|selector| -selector.abs()));
        self.clauses.push(clause);
    }
}

pub struct State(Formula, Option<Certifier>);

impl Audit<'_> {
    fn settle(&mut self, State(formula, certifier): &mut State) -> Result<(), Doubt> {
        let Some(claim @ Claim { is_satisfiable: Some(claimed), .. }) = &formula.claim.take() else {
            return Ok(());
        };
        // Such a model need not satisfy every clause.
        if claim.search == Search::SolveInDomain && *claimed {
            self.unchecked += 1;
            return Ok(());
        }
        let certifier = match certifier {
            Some(certifier) => certifier,
            None => certifier.insert(Certifier::new((self.new_solver)())?),
        };
        let assumptions = [&*claim.selectors, &claim.literals].concat();
        if certifier.is_satisfiable(&formula.clauses[..claim.clauses], &assumptions)? != *claimed {
            let flaw = if *claimed {
                "no model has the assumptions and the values read"
            } else {
                "the core has a model"
            };
            return Err(Doubt::Wrong(format!("{}: {flaw}", claim.place)));
        }
        let claims_optimum = claim.search == Search::Minimize && *claimed;
        *if claims_optimum { &mut self.unchecked } else { &mut self.checked } += 1;
        Ok(())
    }
}

impl Follower for Audit<'_> {
    type State = State;

    fn start(&mut self) -> State {
        State(Formula::default(), None)
    }

    fn fork(&mut self, state: &mut State) -> Result<State, Doubt> {
        Ok(State(state.0.clone(), None))
    }

    fn follow(&mut self, state: &mut State, event: Event, lines: &Lines) -> Result<(), Doubt> {
        if matches!(event, Event::Search(..) | Event::Unrecorded) {
            self.settle(state)?;
        }
        let formula = &mut state.0;
        match event {
            Event::Unrecorded => {
                formula.has_gap = true;
                self.unchecked += 1;
            }
            Event::Sat | Event::Unsat(_) if formula.has_gap => self.unchecked += 1,
            _ if formula.has_gap => {}
            Event::Add(clause) => formula.add(&clause, None),
            Event::AddTemporary(clause) => {
                formula.temporary = formula.temporary.or_else(|| Some(formula.new_variable()));
                formula.add(&clause, formula.temporary);
            }
            Event::AddToGroup(group, clause) => {
                formula.groups.get(&group).copied().inspect(|&selector| formula.add(&clause, Some(selector)));
            }
            Event::NewGroup => {
                let selector = formula.new_variable();
                formula.groups_made += 1;
                formula.groups.insert(formula.groups_made, selector);
            }
            Event::EnableGroup(group, enabled) => {
                formula
                    .groups
                    .entry(group)
                    .and_modify(|selector| *selector = if enabled { 1 } else { -1 } * selector.abs());
            }
            Event::DropGroup(group) => {
                _ = formula.groups.remove(&group).inspect(|&selector| formula.add(&[], Some(selector)))
            }
            Event::Search(search, assumptions) => {
                let selectors = formula.groups.values().copied().chain(formula.temporary).collect();
                let (place, clauses, literals) =
                    (lines.place(), formula.clauses.len(), formula.rename(&assumptions));
                formula.claim =
                    Some(Claim { search, place, clauses, selectors, literals, is_satisfiable: None });
                formula.temporary.take().inspect(|&selector| formula.add(&[], Some(selector)));
            }
            Event::Sat => unanswered(formula, lines)?.is_satisfiable = Some(true),
            Event::Unsat(core) => {
                let core = formula.rename(&core);
                let claim = unanswered(formula, lines)?;
                let assumed: FxHashSet<i64> = claim.literals.iter().copied().collect();
                if !core.iter().all(|literal| assumed.contains(literal)) {
                    return Err(Doubt::Wrong(format!(
                        "{}: the core has a literal that was not assumed",
                        lines.place()
                    )));
                }
                (claim.literals, claim.is_satisfiable) = (core, Some(false));
            }
            Event::Value(literal) => {
                let value = formula.rename(&[literal]);
                if let Some(claim @ Claim { is_satisfiable: Some(true), .. }) = &mut formula.claim {
                    claim.literals.extend(value);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(&mut self, mut state: State, is_released: bool) -> Result<(), Doubt> {
        // The values that were read last may never have been written.
        let ends_in_model = state.0.claim.as_ref().is_some_and(|claim| claim.is_satisfiable == Some(true));
        self.unchecked += u64::from(ends_in_model && !is_released);
        self.settle(&mut state)
    }
}

fn unanswered<'a>(formula: &'a mut Formula, lines: &Lines) -> satcore::Result<&'a mut Claim> {
    let claim = formula.claim.as_mut().filter(|claim| claim.is_satisfiable.is_none());
    claim.ok_or_else(|| lines.error("this answer belongs to no search"))
}
