//! Decides formulas with a solver that is not trusted. A model is evaluated on every clause, and each step of an LRAT
//! proof is checked as the solver emits it.

use std::io;
use std::sync::{Arc, Mutex};

use super::lrat::Lrat;
use super::{Clause, LiteralSet, Rejection, normalized, set_of, to_lits, wrong};
use crate::api::{Answer, Session};
use crate::base::{Result, lock};
use crate::engine::{ProofSink, ProofStep, StepKind};

/// What the solver has proved so far.
#[derive(Default)]
struct Evidence {
    lrat: Lrat,
    /// The clause that is being added, which is the only one that the solver may report as input.
    expected_input: Option<Clause>,
    units: LiteralSet,
    has_empty_clause: bool,
    negated_assumptions: LiteralSet,
    /// The running call has proved a clause that has only negated assumptions.
    has_core_clause: bool,
}

impl Evidence {
    fn refutes_assumptions(&self) -> bool {
        let Evidence { units, negated_assumptions: negated, .. } = self;
        self.has_empty_clause
            || self.has_core_clause
            || negated.keys().any(|literal| units.contains_key(literal) || negated.contains_key(&-literal))
    }
}

/// The solver owns one reference as its proof sink, and the certifier reads through another.
type SharedEvidence = Arc<Mutex<Evidence>>;

impl ProofSink for SharedEvidence {
    fn needs_hints(&self) -> bool {
        true
    }

    fn step(&mut self, &ProofStep { kind, id, literals, hints, .. }: &ProofStep<'_>) -> io::Result<()> {
        let evidence = &mut *lock(self);
        match kind {
            StepKind::Input if evidence.expected_input.take() == Some(normalized(literals)) => {
                evidence.lrat.assume(id, literals)
            }
            StepKind::Input => return Err(io::Error::other("the solver has made up an input clause")),
            StepKind::Derived => evidence.lrat.derive(id, literals, hints).map_err(io::Error::other)?,
            StepKind::Deleted => evidence.lrat.delete(id),
            _ => {}
        }
        if matches!(kind, StepKind::Input | StepKind::Derived) {
            match literals {
                [] => evidence.has_empty_clause = true,
                [unit, rest @ ..] if rest.iter().all(|other| other == unit) => {
                    _ = evidence.units.insert(*unit, ())
                }
                _ => {}
            }
            evidence.has_core_clause |=
                literals.iter().all(|literal| evidence.negated_assumptions.contains_key(literal));
        }
        Ok(())
    }
}

pub(super) struct Certifier {
    solver: Box<Session>,
    evidence: SharedEvidence,
    clauses_added: usize,
}

impl Certifier {
    /// Starts an empty solver with the options of the user's session.
    pub fn new(user: &Session) -> Result<Certifier> {
        let (mut solver, evidence) = (user.assistant(), SharedEvidence::default());
        solver.start_proof(evidence.clone())?;
        Ok(Certifier { solver, evidence, clauses_added: 0 })
    }

    /// `clauses` must start with the clauses of the previous call. The search stops as the user's session would.
    pub fn is_satisfiable(
        &mut self,
        user: &mut Session,
        clauses: &[Clause],
        assumptions: &[i64],
    ) -> Result<bool, Rejection> {
        let new = &clauses[std::mem::replace(&mut self.clauses_added, clauses.len())..];
        user.delegate(&mut self.solver, user.limits(), |solver| {
            new.iter().try_for_each(|clause| {
                lock(&self.evidence).expected_input = Some(normalized(clause));
                solver.add_clause(&to_lits(clause)?).and_then(|()| solver.poll())
            })
        })?;
        let mut evidence = lock(&self.evidence);
        evidence.negated_assumptions = set_of(assumptions.iter().map(|literal| -literal));
        (evidence.expected_input, evidence.has_core_clause) = (None, false);
        drop(evidence);
        let (is_sat, has_evidence) = user.delegate(&mut self.solver, user.limits(), |solver| match solver
            .solve(&to_lits(assumptions)?)?
        {
            Answer::Sat(model) => {
                let model = set_of(model.literals()?.iter().map(|lit| lit.get().into()));
                let holds = |literal: &i64| model.contains_key(&literal.abs()) == (*literal > 0);
                let is_model = clauses.iter().all(|clause| clause.iter().any(holds));
                Ok((true, is_model && assumptions.iter().all(holds)))
            }
            Answer::Unsat(_) => Ok((false, lock(&self.evidence).refutes_assumptions())),
            Answer::Unknown(stop) => Err(Rejection::Stopped(stop)),
        })?;
        let bug = || wrong("satcore gave the checker an answer without evidence, which is a bug");
        has_evidence.then_some(is_sat).ok_or_else(bug)
    }
}
