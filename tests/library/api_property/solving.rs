//! The calls that answer something, and the check of each answer.

use std::collections::HashSet;
use std::time::Duration;

use satcore::{Core, Decide, Group, Limits, Lit, Model, Solver, Stop};

use super::case::{Assumptions, Call, Obstacle, Pick, Size};
use super::proof_audit::Owner;
use super::reference::refuted;
use super::session::{Session, note};
use crate::common::formulas::Random;
use crate::common::{Clause, as_set, find_model, negated};

/// A copy of an answer.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// The variables that are true.
    Model(Vec<Lit>),
    Core {
        assumptions: Vec<Lit>,
        groups: Vec<Group>,
        temporary: bool,
    },
    Stopped(Stop),
}

impl Outcome {
    pub fn of_model(model: Model<'_>) -> Outcome {
        let literals = model.literals().unwrap();
        assert!(literals.is_sorted_by(|a, b| a.variable() < b.variable()));
        assert!(literals.iter().all(|&lit| model.value(lit) && !model.value(!lit)));
        Outcome::Model(literals.into_iter().filter(|lit| !lit.is_negative()).collect())
    }

    fn of_core(core: Core<'_>) -> Outcome {
        let (assumptions, groups) = (core.assumptions().to_vec(), core.groups().to_vec());
        Outcome::Core { assumptions, groups, temporary: core.uses_temporary_clauses() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Question<'a> {
    Solve,
    Justify(Decide),
    SolveInDomain(&'a [Lit]),
    Minimize,
}

impl Session<'_> {
    pub fn solve(&mut self, call: &Call) {
        let heuristic = call.heuristic.filter(|_| self.case.domains);
        heuristic.inspect(|heuristic| self.tally.count(&heuristic.to_string(), 1));
        self.ask(heuristic.map_or(Question::Solve, Question::Justify), call);
    }

    pub fn ask(&mut self, question: Question<'_>, call: &Call) {
        let assumptions = self.next_assumptions(&call.assumptions);
        let allowed_stop = call.obstacle.and_then(|obstacle| self.raise(obstacle));
        self.solve_and_check(question, &assumptions, call.theory, allowed_stop);
        self.solver.set_limits(Limits::default());
        self.solver.clear_terminate();
    }

    pub fn solve_in_domain(
        &mut self,
        assumptions: &Assumptions,
        outside: &[Pick],
        obstacle: Option<Obstacle>,
    ) {
        let (assumptions, outside) = (self.next_assumptions(assumptions), self.literals(outside));
        let is_inside = |lit: &Lit| !outside.contains(lit) && !outside.contains(&!*lit);
        let domain: Vec<Lit> = self.picked.iter().copied().filter(is_inside).collect();
        let allowed_stop = obstacle.and_then(|obstacle| self.raise(obstacle));
        self.solve_and_check(Question::SolveInDomain(&domain), &assumptions, None, allowed_stop);
        self.solver.set_limits(Limits::default());
        self.solver.clear_terminate();
    }

    pub fn simplify(&mut self, obstacle: Option<Obstacle>) {
        let allowed_stop = obstacle.and_then(|obstacle| self.raise(obstacle));
        note!(self, "solver.simplify()?;");
        let stop = self.solver.simplify().unwrap();
        assert!(stop.is_none() || stop == allowed_stop);
        self.outcome = None;
        self.solver.interrupter().clear();
        self.solver.set_limits(Limits::default());
        self.solver.clear_terminate();
    }

    /// Returns the stop that the obstacle can cause.
    pub fn raise(&mut self, obstacle: Obstacle) -> Option<Stop> {
        note!(self, "// for the next solve only: {obstacle:?}");
        let none = Limits::default();
        let (limits, stop) = match obstacle {
            Obstacle::Conflicts(count) => (Limits { conflicts: Some(count), ..none }, Stop::ConflictLimit),
            Obstacle::Ticks(count) => (Limits { ticks: Some(count), ..none }, Stop::TickLimit),
            Obstacle::NoTime => (Limits { time: Some(Duration::ZERO), ..none }, Stop::TimeLimit),
            Obstacle::Interrupt => {
                self.solver.interrupter().interrupt();
                (none, Stop::Interrupted)
            }
            Obstacle::WithdrawnInterrupt => {
                self.solver.interrupter().interrupt();
                self.solver.interrupter().clear();
                return None;
            }
            Obstacle::TerminateAtPoll(last) => {
                let mut polls = 0;
                self.solver.set_terminate(move |_| {
                    polls += 1;
                    polls > last
                });
                (none, Stop::Terminated)
            }
        };
        self.solver.set_limits(limits);
        Some(stop)
    }

    fn solve_and_check(
        &mut self,
        question: Question<'_>,
        assumptions: &[Lit],
        theory_seed: Option<u64>,
        allowed_stop: Option<Stop>,
    ) {
        note!(self, "// {question:?} under {assumptions:?}");
        let (result, declared) = self.with_theory(theory_seed, |solver, theory| match (question, theory) {
            (Question::Solve, None) => solver.solve(assumptions).map(drop),
            (Question::Solve, Some(theory)) => solver.solve_with(assumptions, theory).map(drop),
            (Question::Justify(heuristic), None) => solver.justify(assumptions, heuristic).map(drop),
            (Question::Justify(heuristic), Some(theory)) => {
                solver.with_propagator(theory).justify(assumptions, heuristic).map(drop)
            }
            (Question::SolveInDomain(domain), _) => solver.solve_in_domain(assumptions, domain).map(drop),
            (Question::Minimize, None) => solver.minimize(assumptions).map(drop),
            (Question::Minimize, Some(theory)) => {
                solver.with_propagator(theory).minimize(assumptions).map(drop)
            }
        });
        result.unwrap();
        let outcome = self.readable_outcomes().next().expect("the call has an answer");
        let (stop, with_theory) = (self.solver.stop(), theory_seed.is_some());
        note!(self, "// {outcome:?}, {stop:?}");
        assert!(stop.is_none() || stop == allowed_stop || declared, "no cause for {stop:?}");
        assert_eq!(declared, stop == Some(Stop::Declared));
        if let Some(proof) = &mut self.proof {
            proof.retire(Owner::Call(self.solves));
        }
        self.check_proof();
        match outcome {
            Outcome::Model(_) => match question {
                Question::SolveInDomain(domain) => self.check_model_of_domain(assumptions, domain),
                Question::Minimize => self.check_optimum(assumptions, with_theory),
                _ => {
                    self.check_model(assumptions, with_theory);
                    let is_justified = with_theory && question != Question::Solve;
                    self.tally.count("justified under a propagator", usize::from(is_justified));
                }
            },
            Outcome::Core { assumptions: ref failed, ref groups, temporary } => {
                assert!(
                    failed.iter().all(|lit| assumptions.contains(lit)),
                    "{failed:?} were not all assumed"
                );
                self.check_core(failed, groups, temporary);
            }
            Outcome::Stopped(stop) => self.tally.count(&format!("{stop:?}"), 1),
        }
        self.check_learnt_clauses();
        self.reference.temporary.clear();
        self.outcome = Some(outcome);
        self.solves += 1;
    }

    pub fn check_model(&self, assumptions: &[Lit], with_theory: bool) {
        let model = self.solver.model().unwrap();
        let listed: HashSet<Lit> = model.literals().unwrap().into_iter().collect();
        assert!(assumptions.iter().all(|lit| listed.contains(lit)), "the model breaks an assumption");
        for clause in self.reference.required(with_theory) {
            assert!(clause.iter().any(|lit| listed.contains(lit)), "the model breaks {clause:?}");
        }
        if self.case.circuit || self.case.domains {
            self.check_partial_model(assumptions, with_theory);
        }
        self.tally.count("model", 1);
    }

    fn check_model_of_domain(&self, assumptions: &[Lit], domain: &[Lit]) {
        let model = self.solver.model().unwrap();
        assert!(assumptions.iter().all(|&lit| model.value(lit)), "the model breaks an assumption");
        let inside: HashSet<u32> = domain.iter().chain(assumptions).map(|lit| lit.variable()).collect();
        for clause in self.reference.binding() {
            let may_be_ignored = clause.iter().any(|lit| !inside.contains(&lit.variable()));
            assert!(
                may_be_ignored || clause.iter().any(|&lit| model.value(lit)),
                "the model breaks {clause:?}"
            );
        }
        self.tally.count("model of a domain", 1);
    }

    fn check_core(&self, failed: &[Lit], groups: &[Group], temporary: bool) {
        assert_eq!(as_set(failed).len(), failed.len(), "the core {failed:?} repeats itself");
        let mut clauses: Vec<&Clause> = self.reference.lasting().collect();
        let mut owners = Vec::new();
        for &group in groups {
            let record = self.reference.groups.iter().find(|record| record.group == group && record.enabled);
            clauses.extend(&record.expect("a group in a core is enabled").clauses);
            owners.push(Owner::Group(group));
        }
        if temporary {
            assert!(!self.reference.temporary.is_empty(), "the core names temporary clauses, but none exist");
            clauses.extend(&self.reference.temporary);
            owners.push(Owner::Call(self.solves));
        }
        let contradictory = failed.iter().any(|&lit| failed.contains(&!lit));
        if let Some(proof) = self.proof.as_ref().filter(|_| !contradictory) {
            assert!(proof.refutes(failed, &owners), "the proof lacks the clause of the core");
            self.tally.count("core in a proof", 1);
        }
        // The unit that retires temporary clauses would vouch for any core that names them.
        if self.case.size == Size::Small || self.proof.is_none() || temporary {
            assert!(refuted(self.case.size, clauses.into_iter(), failed), "the core is satisfiable");
        }
        self.tally.count("core of assumptions", usize::from(!failed.is_empty()));
        self.tally.count("core with a group", usize::from(!groups.is_empty()));
        self.tally.count("core with temporary clauses", usize::from(temporary));
    }

    pub fn check_learnt_clauses(&self) {
        let Some((max_length, receiver)) = &self.learnt else { return };
        let mut learnt: Vec<Clause> = receiver.try_iter().collect();
        self.tally.count("learnt clause", learnt.len());
        assert!(learnt.iter().all(|clause| clause.len() <= *max_length));
        learnt.retain(|clause| !self.proof.as_ref().is_some_and(|proof| proof.just_derived(clause)));
        // Without a proof each costs a search of its own. The last ones build on the others.
        let affordable = if self.case.size == Size::Small { usize::MAX } else { 2 };
        for clause in learnt.iter().rev().take(affordable) {
            let follows = refuted(self.case.size, self.reference.lasting(), &negated(clause));
            assert!(follows, "the learnt clause {clause:?} does not follow from the permanent clauses");
        }
    }

    fn readable_outcomes(&self) -> impl Iterator<Item = Outcome> + use<> {
        let solver: &Solver = &self.solver;
        let (model, core, stop) = (solver.model(), solver.core(), solver.stop());
        [model.map(Outcome::of_model), core.map(Outcome::of_core), stop.map(Outcome::Stopped)]
            .into_iter()
            .flatten()
    }

    pub fn check_that_the_answer_lasts(&self) {
        let (model, core) = (self.solver.model(), self.solver.core());
        assert_eq!(Vec::from_iter(self.readable_outcomes()), self.outcome.as_slice());
        for &variable in &self.picked {
            if let (Some(model), Some(Outcome::Model(true_variables))) = (model, &self.outcome) {
                assert_eq!(model.value(variable), true_variables.binary_search(&variable).is_ok());
            }
            for lit in [variable, !variable] {
                assert!(core.is_none_or(|core| core.contains(lit) == core.assumptions().contains(&lit)));
            }
        }
    }

    pub fn solve_hinted(&mut self, assumptions: &Assumptions, seed: u64) {
        let assumptions = self.next_assumptions(assumptions);
        let mut random = Random(seed);
        let mut finder = Solver::new();
        self.reference.usable().for_each(|clause| finder.add_clause(clause).unwrap());
        self.picked.iter().for_each(|lit| finder.set_phase(lit.negated_if(random.one_in(2))).unwrap());
        let Some(hints) = find_model(&mut finder, &assumptions) else { return };
        hints.iter().for_each(|&lit| self.set_phase(lit));
        self.solve_and_check(Question::Solve, &assumptions, None, None);
        let model = self.solver.model().expect("the hints are a model");
        let ignored: Vec<_> = hints.iter().filter(|&&lit| !model.value(lit)).collect();
        // No hint reaches the variables that are invented for costs, and their values may overrule one.
        let may_ignore = !self.reference.terms.is_empty();
        assert!(ignored.is_empty() || may_ignore, "the hints are a model, but {ignored:?} were ignored");
        self.tally.count("hinted model", 1);
    }

    pub fn propagate(&mut self, assumptions: &Assumptions) {
        let assumptions = self.next_assumptions(assumptions);
        note!(self, "solver.propagate(&lits!{assumptions:?})?;");
        let implied = self.solver.propagate(&assumptions).unwrap().map(<[Lit]>::to_vec);
        note!(self, "// {implied:?}");
        let Some(implied) = implied else {
            return assert!(
                refuted(self.case.size, self.reference.usable(), &assumptions),
                "a false conflict"
            );
        };
        let some_false = negated(&implied);
        let follow = refuted(self.case.size, self.reference.usable().chain([&some_false]), &assumptions);
        assert!(follow, "not all of {implied:?} are implied");

        let mut known: HashSet<Lit> = self.solver.fixed_literals().unwrap().into_iter().collect();
        for &lit in &implied {
            assert!(!known.contains(&!lit) && known.insert(lit), "{lit} is repeated or fixed");
        }
        assert!(assumptions.iter().all(|lit| known.contains(lit)), "an assumption is missing");
        for clause in self.reference.binding().filter(|clause| !clause.iter().any(|lit| known.contains(lit)))
        {
            let open = as_set(clause).into_iter().filter(|&lit| !known.contains(&!lit)).count();
            assert!(open >= 2, "propagation overlooked {clause:?}");
        }
        self.tally.count("implied literal", implied.iter().filter(|lit| !assumptions.contains(lit)).count());
    }

    pub fn check_fixed(&self) {
        let fixed = self.solver.fixed_literals().unwrap();
        note!(self, "solver.fixed_literals()?; // {fixed:?}");
        for lit in self.picked.iter().flat_map(|&variable| [variable, !variable]) {
            let listed = [true, false].into_iter().find(|&value| fixed.contains(&lit.negated_if(!value)));
            assert_eq!(self.solver.fixed(lit), listed, "the two ways to ask disagree about {lit}");
        }
        let some_false = negated(&fixed);
        let follow = refuted(self.case.size, self.reference.lasting().chain([&some_false]), &[]);
        assert!(follow, "not all of {fixed:?} follow from the permanent clauses");
        self.tally.count("fixed literal", fixed.len());
    }
}
