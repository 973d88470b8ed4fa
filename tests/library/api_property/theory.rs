//! A propagator that enforces clauses which the solver has not been given, and checks what it is told.

use std::collections::HashMap;

use satcore::{Context, Decision, Lit, Propagator};

use super::session::{Session, note};
use super::tally::Tally;
use crate::common::Clause;
use crate::common::formulas::Random;

/// How a hidden clause reaches the solver.
#[derive(Clone, Copy)]
enum Service {
    Imply,
    AddWhenUnit,
    AddWhenBroken,
    AddAtAnyTime,
    RefuseModel,
}

const SERVICES: [Service; 7] = [
    Service::Imply,
    Service::Imply,
    Service::Imply,
    Service::AddWhenUnit,
    Service::AddWhenBroken,
    Service::AddAtAnyTime,
    Service::RefuseModel,
];

pub struct Theory<'a> {
    /// The clauses that have not been added yet.
    hidden: Vec<(&'a Clause, Service)>,
    observed: Vec<Lit>,
    random: Random,
    tally: &'a Tally,
    verbose: bool,
    /// The assignment, as far as the solver has reported it.
    trail: Vec<Lit>,
    level_starts: Vec<usize>,
    reasons: HashMap<Lit, &'a Clause>,
    added: Vec<Clause>,
    lent: Vec<Clause>,
    declared: bool,
}

impl Session<'_> {
    /// Makes a call, with a propagator if there is a seed for one. Also returns whether that has ended the call.
    pub fn with_theory<T>(
        &mut self,
        seed: Option<u64>,
        call: impl FnOnce(&mut satcore::Session, Option<&mut Theory<'_>>) -> T,
    ) -> (T, bool) {
        let Some(seed) = seed else { return (call(&mut self.solver, None), false) };
        note!(self, "// the propagator takes part");
        let observed = self.reference.observed.iter().copied().collect();
        let mut theory = Theory::new(&self.reference.hidden, observed, seed, self.tally, self.verbose);
        let result = call(&mut self.solver, Some(&mut theory));
        let Theory { added, lent, declared, .. } = theory;
        self.reference.permanent.extend(added);
        self.reference.lent.extend(lent);
        (result, declared)
    }
}

impl<'a> Theory<'a> {
    fn new(hidden: &'a [Clause], observed: Vec<Lit>, seed: u64, tally: &'a Tally, verbose: bool) -> Self {
        let mut random = Random(seed);
        Theory {
            hidden: hidden.iter().map(|clause| (clause, SERVICES[random.below(SERVICES.len())])).collect(),
            observed,
            random,
            tally,
            verbose,
            trail: Vec::new(),
            level_starts: Vec::new(),
            reasons: HashMap::new(),
            added: Vec::new(),
            lent: Vec::new(),
            declared: false,
        }
    }

    fn value(&self, lit: Lit) -> Option<bool> {
        self.trail.iter().find(|told| told.variable() == lit.variable()).map(|&told| told == lit)
    }

    /// The unassigned literals of a clause, unless it is satisfied.
    fn open_literals(&self, clause: &[Lit]) -> Option<Vec<Lit>> {
        let satisfied = clause.iter().any(|&lit| self.value(lit) == Some(true));
        (!satisfied).then(|| clause.iter().copied().filter(|&lit| self.value(lit).is_none()).collect())
    }

    fn assert_in_step(&self, context: &Context<'_>) {
        assert_eq!(context.level(), self.level_starts.len(), "the level differs from what was told");
        for &lit in &self.observed {
            assert_eq!(context.value(lit), self.value(lit), "the value of {lit} differs from what was told");
            assert_eq!(context.level_of(lit).is_some(), self.value(lit).is_some());
            assert!(context.level_of(lit) <= Some(context.level()));
        }
    }

    fn add(&mut self, index: usize, context: &mut Context<'_>) {
        let (clause, _) = self.hidden.remove(index);
        self.note(format_args!("adds {clause:?}"));
        context.add_clause(clause);
        self.added.push(clause.clone());
        self.tally.count("clause from the propagator", 1);
    }

    fn imply(&mut self, lit: Lit, reason: &'a Clause, context: &mut Context<'_>) {
        self.note(format_args!("implies {lit} by {reason:?}"));
        context.imply(lit);
        self.reasons.insert(lit, reason);
        self.lent.push(reason.clone());
    }

    fn note(&self, action: std::fmt::Arguments<'_>) {
        if self.verbose {
            println!(
                "// at level {}, told {:?}, the propagator {action}",
                self.level_starts.len(),
                self.trail
            );
        }
    }
}

impl Propagator for Theory<'_> {
    fn assigned(&mut self, lit: Lit) {
        assert!(self.observed.contains(&lit.negated_if(lit.is_negative())), "{lit} is not observed");
        assert_eq!(self.value(lit), None, "{lit} is told while its variable has a value");
        self.trail.push(lit);
    }

    fn new_level(&mut self) {
        self.level_starts.push(self.trail.len());
    }

    fn backtrack(&mut self, level: usize) {
        assert!(level < self.level_starts.len(), "backtracking to level {level} undoes nothing");
        self.trail.truncate(self.level_starts[level]);
        self.level_starts.truncate(level);
    }

    fn propagate(&mut self, context: &mut Context<'_>) {
        self.assert_in_step(context);
        for index in (0..self.hidden.len()).rev() {
            let (clause, service) = self.hidden[index];
            match (service, self.open_literals(clause).as_deref()) {
                // Waiting now and then leaves implications that belong to a lower level.
                _ if self.random.one_in(4) => {}
                (Service::Imply, Some(&[lit])) => self.imply(lit, clause, context),
                (Service::Imply, Some([])) if !clause.is_empty() => {
                    let latest = *clause.iter().max_by_key(|&&lit| context.level_of(lit)).unwrap();
                    self.imply(latest, clause, context);
                }
                (Service::AddWhenUnit, Some([] | [_])) | (Service::AddWhenBroken, Some([])) => {
                    self.add(index, context);
                }
                (Service::AddAtAnyTime, _) if self.random.one_in(4) => self.add(index, context),
                _ => {}
            }
        }
    }

    fn explain(&mut self, lit: Lit, reason: &mut Vec<Lit>) {
        reason.extend(self.reasons[&lit]);
        self.tally.count("lazy reason", 1);
    }

    fn decide(&mut self, context: &Context<'_>) -> Decision {
        self.assert_in_step(context);
        if self.random.one_in(300) {
            self.note(format_args!("declares the goal satisfied"));
            self.declared = true;
            return Decision::Satisfied;
        }
        match self.observed.get(self.random.below(2 * self.observed.len() + 1)) {
            Some(&variable) if self.value(variable).is_none() => {
                let lit = variable.negated_if(self.random.one_in(2));
                self.note(format_args!("decides {lit}"));
                Decision::Literal(lit)
            }
            _ => Decision::Pass,
        }
    }

    fn accept_model(&mut self, context: &mut Context<'_>) -> bool {
        self.assert_in_step(context);
        assert!(self.observed.iter().all(|&lit| self.value(lit).is_some()), "a model is offered too early");
        let broken = self.hidden.iter().position(|(clause, _)| self.open_literals(clause).is_some());
        if let Some(index) = broken {
            self.note(format_args!("refuses the model"));
            self.add(index, context);
            self.tally.count("refused model", 1);
        }
        broken.is_none()
    }
}
