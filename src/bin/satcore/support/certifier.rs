//! Decides formulas without trusting the solver: it must show a model, or prove each step.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard};

use rustc_hash::FxHashSet;
use satcore::{Answer, Lit, ProofSink, ProofStep, Solver, StepKind};

use super::formula::as_set;
use super::lrat::Lrat;
use super::{Clause, Doubt};

#[derive(Default)]
struct Evidence {
    lrat: Lrat,
    /// The one clause that the solver may now claim to have been given.
    given: Option<Clause>,
    units: FxHashSet<i64>,
    has_empty_clause: bool,
    /// The negated assumptions of the running call, and whether it has proved a clause of only those.
    denials: FxHashSet<i64>,
    is_denied: bool,
}

#[derive(Clone, Default)]
struct Sink(Arc<Mutex<Evidence>>);

impl Sink {
    fn evidence(&self) -> MutexGuard<'_, Evidence> {
        self.0.lock().expect("a panic ends the program")
    }
}

impl ProofSink for Sink {
    fn needs_hints(&self) -> bool {
        true
    }

    fn step(&mut self, &ProofStep { kind, id, literals, hints, .. }: &ProofStep<'_>) -> io::Result<()> {
        let mut evidence = self.evidence();
        match kind {
            StepKind::Input if evidence.given.take() == Some(as_set(literals)) => {
                evidence.lrat.assume(id, literals)
            }
            StepKind::Input => return Err(io::Error::other("the solver has made up an input clause")),
            StepKind::Derived => evidence.lrat.derive(id, literals, hints).map_err(io::Error::other)?,
            StepKind::Deleted => evidence.lrat.delete(id),
            _ => {}
        }
        if matches!(kind, StepKind::Input | StepKind::Derived) {
            evidence.has_empty_clause |= literals.is_empty();
            evidence
                .units
                .extend(literals.first().filter(|&first| literals.iter().all(|other| other == first)));
            evidence.is_denied |= literals.iter().all(|literal| evidence.denials.contains(literal));
        }
        Ok(())
    }
}

pub struct Certifier {
    solver: Solver,
    sink: Sink,
    loaded: usize,
}

impl Certifier {
    pub fn new(mut solver: Solver) -> Result<Certifier, Doubt> {
        let sink = Sink::default();
        solver.start_proof(sink.clone())?;
        Ok(Certifier { solver, sink, loaded: 0 })
    }

    /// `clauses` start with those of the call before.
    pub fn is_satisfiable(&mut self, clauses: &[Clause], assumptions: &[i64]) -> Result<bool, Doubt> {
        for clause in &clauses[std::mem::replace(&mut self.loaded, clauses.len())..] {
            self.sink.evidence().given = Some(as_set(clause));
            self.solver.add_clause(&to_lits(clause)?)?;
        }
        let mut evidence = self.sink.evidence();
        evidence.denials = assumptions.iter().map(|literal| -literal).collect();
        (evidence.given, evidence.is_denied) = (None, false);
        drop(evidence);
        let (is_shown, is_satisfiable) = match self.solver.solve(&to_lits(assumptions)?)? {
            Answer::Unknown(_) => return Err(Doubt::Stopped),
            Answer::Sat(model) => {
                let model: FxHashSet<i64> = model.literals()?.iter().map(|lit| lit.get().into()).collect();
                let holds = |literal: &i64| model.contains(&literal.abs()) == (*literal > 0);
                (assumptions.iter().all(holds) && clauses.iter().all(|clause| clause.iter().any(holds)), true)
            }
            Answer::Unsat(_) => {
                let Evidence { units, has_empty_clause, denials, is_denied, .. } = &*self.sink.evidence();
                let is_absurd =
                    denials.iter().any(|denial| units.contains(denial) || denials.contains(&-denial));
                (*has_empty_clause || *is_denied || is_absurd, false)
            }
        };
        let doubt =
            || Doubt::Wrong("satcore gave the checker an answer without evidence, which is a bug".into());
        is_shown.then_some(is_satisfiable).ok_or_else(doubt)
    }
}

pub fn to_lits(literals: &[i64]) -> satcore::Result<Vec<Lit>> {
    let lit =
        |&literal: &i64| Lit::new(literal.try_into().map_err(|_| satcore::Error::InvalidLiteral(literal))?);
    literals.iter().map(lit).collect()
}
