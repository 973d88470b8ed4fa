//! Connects a user's propagator to the engine's hooks: translates literals, and checks what it asks for.

use super::{Context, Decision, Propagator, Requests};
use crate::base::{Buffer, Error, Lit, NotCloned, Result};
use crate::engine::{Choice, Engine, Hooks, Literal, Oracle, Outcome, Search, Verdict};

/// The variables that propagators are told of. They are pinned.
#[derive(Clone, Default)]
pub(crate) struct Observed {
    /// Positive literals.
    lits: Buffer<Lit>,
    /// For each of the engine's variables, its place in `lits`.
    places: Buffer<Option<u32>>,
    /// The buffers of the last `Observer`.
    spare: NotCloned<(Requests, Vec<Lit>, Buffer<Literal>)>,
}

impl Observed {
    fn place(&self, literal: Literal) -> Option<u32> {
        *self.places.get(literal.variable().index())?
    }

    pub fn set(&mut self, oracle: &mut Oracle, lit: Lit, observed: bool) {
        let lit = lit.positive();
        let literal = oracle.import_distinct(lit);
        let index = literal.variable().index();
        self.places.cover(index + 1, None);
        match (self.places[index], observed) {
            (None, true) => {
                self.places[index] = Some(self.lits.len() as u32);
                self.lits.push(lit);
                oracle.pin(literal);
            }
            (Some(place), false) => {
                let last = self.lits[self.lits.len() - 1];
                self.lits[place as usize] = last;
                self.lits.pop();
                self.places[oracle.import(last).variable().index()] = Some(place);
                self.places[index] = None;
                oracle.unpin(literal);
            }
            _ => {}
        }
    }

    /// Searches with a propagator that is told of these variables.
    pub fn solve_with(&mut self, oracle: &mut Oracle, propagator: &mut dyn Propagator) -> Result<Outcome> {
        let (requests, reason, clause) = std::mem::take(&mut *self.spare);
        let mut observer =
            Observer { propagator, observed: self, started: false, assigned: 0, requests, reason, clause };
        // After an error the buffers may not be empty, so they are dropped.
        let outcome = oracle.solve(Some(&mut observer))?;
        *self.spare = (observer.requests, observer.reason, observer.clause);
        Ok(outcome)
    }

    fn find(&self, engine: &Engine, lit: Lit) -> Result<Literal> {
        engine
            .find(lit)
            .filter(|&literal| self.place(literal).is_some())
            .ok_or_else(|| Error::Callback(format!("the propagator named {lit}, which is not observed")))
    }

    fn literals(&self, engine: &Engine, from: usize) -> impl Iterator<Item = Literal> {
        self.lits[from..].iter().filter_map(|&lit| engine.find(lit))
    }
}

struct Observer<'a> {
    propagator: &'a mut dyn Propagator,
    observed: &'a Observed,
    /// Whether the propagator has been told of the fixed literals that the trail has forgotten.
    started: bool,
    /// The observed variables before this place are assigned.
    assigned: usize,
    requests: Requests,
    reason: Vec<Lit>,
    clause: Buffer<Literal>,
}

impl<'a> Observer<'a> {
    /// Makes the implications and adds the clauses that the propagator has asked for. Returns true if there was no
    /// implication, and the trail satisfies each clause.
    fn carry_out_requests(&mut self, search: &mut Search<'_>) -> Result<bool> {
        let mut requests = std::mem::take(&mut self.requests);
        let mut satisfied = requests.implied.is_empty();
        for &lit in &requests.implied {
            let literal = self.observed.find(search, lit)?;
            if !search.imply(self, literal)? {
                break;
            }
        }
        for &lit in &requests.clauses {
            if let Some(lit) = lit {
                self.clause.push(self.observed.find(search, lit)?);
            } else {
                satisfied &= self.clause.iter().any(|&literal| search.value(literal) == Some(true));
                search.add_clause(self.clause.iter().copied());
                self.clause.clear();
            }
        }
        requests.implied.clear();
        requests.clauses.clear();
        self.requests = requests;
        Ok(satisfied)
    }

    fn tell(&mut self, engine: &Engine, literal: Literal) {
        if let Some(lit) = self.observed.place(literal).and_then(|_| engine.name(literal)) {
            self.propagator.assigned(lit);
        }
    }
}

impl Hooks for Observer<'_> {
    fn assigned(&mut self, engine: &Engine, literals: &[Literal]) {
        if !std::mem::replace(&mut self.started, true) {
            for literal in
                self.observed.literals(engine, 0).filter(|&literal| engine.trail().is_forgotten(literal))
            {
                self.tell(engine, literal.negated_if(engine.value(literal) == Some(false)));
            }
        }
        literals.iter().for_each(|&literal| self.tell(engine, literal));
    }

    fn new_level(&mut self) {
        self.propagator.new_level();
    }

    fn backtrack(&mut self, level: u32) {
        self.assigned = 0;
        self.propagator.backtrack(level as usize);
    }

    fn propagate(&mut self, search: &mut Search<'_>) -> Result<()> {
        self.propagator.propagate(&mut Context::new(search, &mut self.requests));
        self.carry_out_requests(search).map(drop)
    }

    fn explain(&mut self, engine: &Engine, literal: Literal, reason: &mut Buffer<Literal>) -> Result<()> {
        self.reason.clear();
        self.propagator
            .explain(engine.name(literal).expect("an observed variable has a name"), &mut self.reason);
        self.reason
            .iter()
            .try_for_each(|&lit| self.observed.find(engine, lit).map(|literal| reason.push(literal)))
    }

    fn decide(&mut self, search: &mut Search<'_>) -> Result<Choice> {
        let decision = self.propagator.decide(&Context::new(search, &mut self.requests));
        if let Decision::Literal(lit) = decision {
            self.observed.find(search, lit)?;
        }
        decision.to_choice(search)
    }

    fn judge_model(&mut self, search: &mut Search<'_>) -> Result<Verdict> {
        // Repair leaves variables unassigned. Deciding them as the stored model has them falsifies no clause.
        for literal in self.observed.literals(search, self.assigned) {
            if search.value(literal).is_none() {
                return Ok(Verdict::Decide(literal.negated_if(!search.model_value(literal))));
            }
            self.assigned += 1;
        }
        let accepted = self.propagator.accept_model(&mut Context::new(search, &mut self.requests));
        match (self.carry_out_requests(search)?, accepted) {
            (false, _) => Ok(Verdict::Refuse),
            (true, true) => Ok(Verdict::Accept),
            (true, false) => Err(Error::Callback(
                "the propagator refused a model, but added no clause that it breaks".into(),
            )),
        }
    }
}
