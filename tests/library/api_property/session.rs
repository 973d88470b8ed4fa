//! Applies each operation to a solver and to the reference alike.

use std::collections::BTreeSet;
use std::sync::mpsc::{Receiver, channel};

use satcore::{Error, Lit};

use super::case::{Assumptions, Case, Operation, Pick, Setting};
use super::cubes::Open;
use super::proof_audit::{Owner, ProofAudit};
use super::reference::{GroupRecord, Reference};
use super::solving::Outcome;
use super::tally::Tally;
use crate::common::formulas::Random;
use crate::common::{Clause, as_set, lit, negated};

/// Prints a line of the reproduction.
macro_rules! note {
    ($session:expr, $($format:tt)*) => {
        if $session.verbose {
            println!($($format)*);
        }
    };
}
pub(crate) use note;

pub struct Session<'a> {
    pub case: &'a Case,
    pub tally: &'a Tally,
    pub verbose: bool,
    pub solver: satcore::Session,
    pub reference: Reference,
    pub proof: Option<ProofAudit>,
    /// The greatest length that the learn callback asked for, and what it has received.
    pub learnt: Option<(usize, Receiver<Clause>)>,
    /// What the last solve answered.
    pub outcome: Option<Outcome>,
    pub solves: usize,
    pub enumerations: Vec<Open>,
    /// The positive literal of each variable that was ever picked.
    pub picked: BTreeSet<Lit>,
    assumptions: Vec<Lit>,
    activations: Vec<Lit>,
    /// Activation literals that no call has assumed yet.
    fresh: Vec<Lit>,
}

impl<'a> Session<'a> {
    /// Panics at the first wrong result. If `verbose`, prints each call before making it.
    pub fn run(case: &'a Case, tally: &'a Tally, verbose: bool) {
        let mut session = Session {
            case,
            tally,
            verbose,
            solver: satcore::Session::new(),
            reference: Reference::default(),
            proof: case.proof.map(ProofAudit::new),
            learnt: None,
            outcome: None,
            solves: 0,
            enumerations: Vec::new(),
            picked: BTreeSet::new(),
            assumptions: Vec::new(),
            activations: Vec::new(),
            fresh: Vec::new(),
        };
        case.options.iter().for_each(|&setting| session.set_option(setting));
        if let (Some(proof), Some(format)) = (&session.proof, case.proof) {
            note!(session, "solver.start_proof(Recorder::new(Format::{format:?}))?;");
            session.solver.start_proof(proof.recorder.clone()).unwrap();
        }
        for operation in &case.operations {
            session.apply(operation);
            session.check_proof();
            session.check_that_the_answer_lasts();
        }
        if session.proof.is_some() {
            session.solver.finish_proof().unwrap();
            session.check_proof();
        }
        tally.absorb(session.solver.statistics());
    }

    fn apply(&mut self, operation: &Operation) {
        match *operation {
            Operation::Add(ref picks) => self.add_picked(picks, None),
            Operation::AddFormula { seed, gates, density } => self.add_formula(seed, gates, density),
            Operation::AddTemporary(ref picks) => self.add_temporary(picks),
            Operation::Activate(ref clauses) => self.activate(clauses),
            Operation::Retire(index) => self.retire(index),
            Operation::NewVariable => self.new_variable(),
            Operation::NewGroup => self.new_group(),
            Operation::AddToGroup(index, ref clauses) => self.add_to_group(index, clauses),
            Operation::EnableGroup(index, enabled) => self.enable_group(index, enabled),
            Operation::DropGroup(index) => self.drop_group(index),
            Operation::Declare(ref declaration) if self.case.circuit => self.declare(declaration),
            Operation::Declare(_) => {}
            Operation::Hide(ref picks) => self.hide(picks),
            Operation::Observe(pick, observed) => {
                let lit = self.literal(pick);
                self.observe(lit, observed);
            }
            Operation::Solve(ref call) => self.solve(call),
            // A proof cannot show that a model is optimal.
            Operation::SetCost(..) | Operation::Minimize(_) if self.proof.is_some() => {}
            Operation::SetCost(index, weight, objective, ref picks) => {
                self.set_cost(index, weight, objective, picks)
            }
            Operation::Minimize(ref call) => self.minimize(call),
            Operation::SolveHinted(ref assumptions, seed) => self.solve_hinted(assumptions, seed),
            Operation::SolveInDomain(ref assumptions, ref outside, obstacle) if self.case.domains => {
                self.solve_in_domain(assumptions, outside, obstacle)
            }
            Operation::SolveInDomain(..) => {}
            Operation::Propagate(ref assumptions) => self.propagate(assumptions),
            Operation::Simplify(obstacle) => self.simplify(obstacle),
            Operation::Fixed => self.check_fixed(),
            Operation::Block => self.block(None),
            Operation::BlockOver(ref picks) => self.block(Some(picks)),
            Operation::SetPhase(pick) => {
                let lit = self.literal(pick);
                self.set_phase(lit);
            }
            Operation::SetLearn(max_length) => self.set_learn(max_length),
            Operation::SetOption(setting) => self.set_option(setting),
            Operation::StartEnumeration(ref picks, ref assumptions, settings) => {
                self.start_enumeration(picks, assumptions, settings)
            }
            Operation::NextCube(index, obstacle, seed) => self.next_cube(index, obstacle, seed),
            Operation::CloseEnumeration(index) => self.close_enumeration(index),
            Operation::Cover(ref picks, ref assumptions, style, obstacle) => {
                self.cover(picks, assumptions, style, obstacle)
            }
            Operation::ContinueInClone => *self = self.fork(),
            Operation::SolveInClone(ref call) => {
                note!(self, "{{");
                self.fork().solve(call);
                note!(self, "}}");
            }
        }
    }

    fn rename(&mut self, plain: Lit) -> Lit {
        let lit = self.case.numbering.rename(plain);
        self.picked.insert(lit.negated_if(lit.is_negative()));
        lit
    }

    fn activation(&self, index: usize) -> Option<Lit> {
        self.activations.iter().rev().cycle().nth(index).copied()
    }

    pub fn literal(&mut self, pick: Pick) -> Lit {
        let (Pick::Ordinary(index, negative) | Pick::Activation(index, negative)) = pick;
        let ordinary = self.rename(lit((index % self.case.variables) as i32 + 1));
        match pick {
            Pick::Ordinary(..) => ordinary,
            Pick::Activation(..) => self.activation(index).unwrap_or(ordinary),
        }
        .negated_if(negative)
    }

    pub fn literals(&mut self, picks: &[Pick]) -> Clause {
        picks.iter().map(|&pick| self.literal(pick)).collect()
    }

    pub fn next_assumptions(&mut self, change: &Assumptions) -> Vec<Lit> {
        let added = self.literals(&change.added);
        self.assumptions.truncate(self.assumptions.len().saturating_sub(change.dropped));
        self.assumptions.append(&mut self.fresh);
        self.assumptions.extend(added);
        if change.reversed {
            self.assumptions.reverse();
        }
        self.assumptions.clone()
    }

    fn await_input(&mut self, owner: Owner, clause: &[Lit]) {
        if let Some(proof) = &mut self.proof {
            proof.await_input(owner, clause);
        }
    }

    pub fn check_proof(&mut self) {
        if let Some(proof) = &mut self.proof {
            proof.catch_up(&self.reference.hidden);
        }
    }

    fn add(&mut self, clause: Clause) {
        note!(self, "solver.add_clause(&lits!{clause:?})?;");
        self.solver.add_clause(&clause).unwrap();
        assert!(clause.iter().all(|lit| lit.variable() <= self.solver.max_variable()));
        self.await_input(Owner::Nobody, &clause);
        self.reference.permanent.push(clause);
    }

    fn add_picked(&mut self, picks: &[Pick], guard: Option<Lit>) {
        let mut clause = self.literals(picks);
        clause.extend(guard);
        self.add(clause);
    }

    fn add_formula(&mut self, seed: u64, gates: usize, density: usize) {
        let variables = self.case.variables;
        let mut random = Random(seed);
        let mut clauses = random.three_sat(variables, variables * density / 100);
        let inputs = (variables - variables * gates / 100).max(3);
        // Some gates repeat the one before, which gives simplification equivalences to find.
        let mut gate: Vec<Clause> = Vec::new();
        for output in inputs + 1..=variables {
            let is_last_output = |lit: Lit| lit.variable() as usize == output - 1;
            let repeated = gate.iter_mut().flatten().filter(|lit| is_last_output(**lit));
            repeated.for_each(|old| *old = lit(output as i32).negated_if(old.is_negative()));
            if gate.is_empty() || random.below(4) > 0 {
                gate = random.gate(output);
            }
            clauses.extend(gate.iter().cloned());
        }
        for clause in clauses {
            let clause = clause.into_iter().map(|plain| self.rename(plain)).collect();
            self.add(clause);
        }
    }

    fn add_temporary(&mut self, picks: &[Pick]) {
        let clause = self.literals(picks);
        note!(self, "solver.add_temporary_clause(&lits!{clause:?})?;");
        self.solver.add_temporary_clause(&clause).unwrap();
        self.await_input(Owner::Call(self.solves), &clause);
        self.reference.temporary.push(clause);
    }

    fn activate(&mut self, clauses: &[Vec<Pick>]) {
        let activation = self.rename(lit((self.case.variables + self.activations.len()) as i32 + 1));
        clauses.iter().for_each(|picks| self.add_picked(picks, Some(!activation)));
        self.activations.push(activation);
        self.fresh.push(activation);
    }

    fn retire(&mut self, index: usize) {
        let Some(activation) = self.activation(index) else { return };
        self.assumptions.retain(|&lit| lit != activation);
        self.fresh.retain(|&lit| lit != activation);
        self.add(vec![!activation]);
    }

    fn new_variable(&mut self) {
        note!(self, "let _ = solver.new_variable();");
        let next = i32::try_from(self.solver.max_variable() + 1).ok().map(lit);
        assert_eq!(self.solver.new_variable().ok(), next);
        self.picked.extend(next);
    }

    fn new_group(&mut self) {
        let group = self.solver.new_group().unwrap();
        note!(self, "let group_{} = solver.new_group()?;", group.id());
        let Reference { groups, dropped, .. } = &mut self.reference;
        assert!(!dropped.contains(&group) && groups.iter().all(|record| record.group != group));
        groups.push(GroupRecord { group, clauses: Vec::new(), enabled: true });
    }

    fn add_to_group(&mut self, index: usize, clauses: &[Vec<Pick>]) {
        let Some(index) = index.checked_rem(self.reference.groups.len()) else { return };
        for picks in clauses {
            let clause = self.literals(picks);
            self.add_to(Some(index), clause);
        }
    }

    /// Adds a clause to the group at an index, or for good.
    pub fn add_to(&mut self, index: Option<usize>, clause: Clause) {
        let Some(index) = index else { return self.add(clause) };
        let group = self.reference.groups[index].group;
        note!(self, "solver.add_group_clause(group_{}, &lits!{clause:?})?;", group.id());
        self.solver.add_group_clause(group, &clause).unwrap();
        self.await_input(Owner::Group(group), &clause);
        self.reference.groups[index].clauses.push(clause);
    }

    fn enable_group(&mut self, index: usize, enabled: bool) {
        let Some(index) = index.checked_rem(self.reference.groups.len()) else { return };
        let record = &mut self.reference.groups[index];
        note!(self, "solver.enable_group(group_{}, {enabled})?;", record.group.id());
        self.solver.enable_group(record.group, enabled).unwrap();
        record.enabled = enabled;
    }

    fn drop_group(&mut self, index: usize) {
        let Some(index) = index.checked_rem(self.reference.groups.len()) else { return };
        let group = self.reference.groups.remove(index).group;
        note!(self, "solver.drop_group(group_{})?;", group.id());
        self.solver.drop_group(group).unwrap();
        if let Some(proof) = &mut self.proof {
            proof.retire(Owner::Group(group));
        }
        self.reference.dropped.push(group);
        self.reference.rules.retain(|rule| rule.group != Some(group));
        for &group in &self.reference.dropped {
            assert!(matches!(self.solver.add_group_clause(group, &[]), Err(Error::InvalidArgument(_))));
        }
    }

    fn hide(&mut self, picks: &[Pick]) {
        let clause = as_set(&self.literals(picks));
        if !clause.iter().any(|&lit| clause.contains(&!lit)) {
            clause.iter().for_each(|&lit| self.observe(lit, true));
            self.reference.hidden.push(clause);
        }
    }

    /// The variables of hidden clauses stay observed.
    fn observe(&mut self, lit: Lit, observed: bool) {
        let needed = self.reference.hidden.iter().flatten().any(|other| other.variable() == lit.variable());
        let observed = observed || needed;
        note!(self, "solver.observe(lit({lit}), {observed})?;");
        self.solver.observe(lit, observed).unwrap();
        let variable = lit.negated_if(lit.is_negative());
        if observed {
            self.reference.observed.insert(variable);
        } else {
            self.reference.observed.remove(&variable);
        }
    }

    fn block(&mut self, picks: Option<&[Pick]>) {
        let variables = picks.map(|picks| self.literals(picks));
        let blocked = self.solver.model().map(|model| match &variables {
            Some(variables) => variables.iter().map(|&lit| lit.negated_if(!model.value(lit))).collect(),
            None => model.literals().unwrap(),
        });
        let result = if let Some(variables) = &variables {
            note!(self, "let _ = solver.block_model_over(&lits!{variables:?});");
            self.solver.block_model_over(variables)
        } else {
            note!(self, "let _ = solver.block_model();");
            self.solver.block_model()
        };
        let Some(blocked) = blocked else { return assert!(matches!(result, Err(Error::WrongState(_)))) };
        result.unwrap();
        self.await_input(Owner::Nobody, &negated(&blocked));
        self.reference.permanent.push(negated(&blocked));
        self.tally.count("blocked model", 1);
    }

    pub fn set_phase(&mut self, lit: Lit) {
        note!(self, "solver.set_phase(lit({lit}))?;");
        self.solver.set_phase(lit).unwrap();
    }

    fn set_learn(&mut self, max_length: Option<usize>) {
        note!(self, "// the learn callback's greatest length becomes {max_length:?}");
        self.solver.clear_learn();
        self.learnt = max_length.map(|max_length| {
            let (sender, receiver) = channel();
            self.solver.set_learn(max_length, move |clause| sender.send(clause.to_vec()).unwrap());
            (max_length, receiver)
        });
    }

    fn set_option(&mut self, (name, value): Setting) {
        note!(self, "solver.set_option(\"{name}\", \"{value}\")?;");
        self.solver.set_option(name, &value.to_string()).unwrap();
    }

    fn fork(&self) -> Session<'a> {
        note!(self, "let mut solver = solver.try_clone()?;");
        Session {
            solver: self.solver.try_clone().unwrap(),
            reference: self.reference.clone(),
            proof: None,
            learnt: None,
            outcome: self.outcome.clone(),
            enumerations: self.enumerations.clone(),
            picked: self.picked.clone(),
            assumptions: self.assumptions.clone(),
            activations: self.activations.clone(),
            fresh: self.fresh.clone(),
            ..*self
        }
    }
}
