//! Answers. They borrow from the solver, so that asking in the wrong state does not compile.

use std::fmt;

use super::recording::Recording;
use super::{Group, Solver};
use crate::base::{Error, Lit, Result, Stop, guard};
#[cfg(feature = "capi")]
use crate::engine::Variable;
use crate::engine::{Engine, Literal};

/// The result of a call of [`Solver::solve`].
///
/// ```compile_fail
/// # use satcore::{Answer, Solver, lits};
/// let mut solver = Solver::new();
/// let Ok(Answer::Sat(model)) = solver.solve(&[]) else { return };
/// solver.solve(&lits![1]);
/// model.value(lits![1][0]); // the model is gone
/// ```
#[derive(Clone, Copy, Debug)]
pub enum Answer<'a> {
    /// The clauses and the assumptions can be satisfied.
    Sat(Model<'a>),
    /// They cannot.
    Unsat(Core<'a>),
    /// The call ended early.
    Unknown(Stop),
}

/// An [`Answer`] without its evidence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Satisfiable.
    Sat,
    /// Unsatisfiable.
    Unsat,
    /// Not decided.
    Unknown,
}

impl Answer<'_> {
    /// Which kind of answer it is.
    pub fn status(&self) -> Status {
        match self {
            Answer::Sat(_) => Status::Sat,
            Answer::Unsat(_) => Status::Unsat,
            Answer::Unknown(_) => Status::Unknown,
        }
    }
}

/// A value for every variable, under which all clauses and assumptions of the call hold.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    engine: &'a Engine,
    recording: Option<&'a Recording>,
}

impl<'a> Model<'a> {
    #[inline]
    pub(in crate::api) fn new(engine: &'a Engine, recording: Option<&'a Recording>) -> Self {
        Model { engine, recording }
    }

    /// Whether `lit` is true. A variable that the solver has never seen is false.
    #[inline]
    pub fn value(&self, lit: Lit) -> bool {
        let value = self.engine.named_value(lit);
        if let Some(recording) = self.recording {
            recording.note_value(lit.negated_if(!value));
        }
        value
    }

    /// Like `value`, for a caller that has a slower way for all but the plainest case.
    #[cfg(feature = "capi")]
    #[inline(always)]
    pub(crate) fn stored_value(&self, lit: Lit) -> Option<bool> {
        self.engine.stored_value(lit).filter(|_| self.recording.is_none())
    }

    /// The value of `lit` in the partial model: `None` if a declared gate drives it, or if any value will do.
    ///
    /// Whatever the free variables are, simulating the gates satisfies all clauses and assumptions. Only
    /// [`Session::justify`](crate::Session::justify) leaves variables free that the solver has seen.
    pub fn partial_value(&self, lit: Lit) -> Option<bool> {
        match self.engine.find(lit) {
            Some(literal) => self.engine.partial_value(literal),
            None => self.engine.has_seen(lit).then(|| self.value(lit)),
        }
    }

    /// The true literals of the partial model, by rising variable.
    pub fn partial_literals(&self) -> Result<Vec<Lit>> {
        let mut lits = self.literals()?;
        lits.retain(|&lit| self.partial_value(lit).is_some());
        Ok(lits)
    }

    /// The true literal of each variable seen, by rising variable.
    pub fn literals(&self) -> Result<Vec<Lit>> {
        guard(|| {
            let mut lits = self.engine.names();
            lits.iter_mut().for_each(|lit| *lit = lit.negated_if(!self.value(*lit)));
            Ok(lits.into_vec())
        })
    }
}

impl fmt::Debug for Model<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Model").field(&self.literals().unwrap_or_default()).finish()
    }
}

/// Assumptions, groups and tracked clauses that the other permanent clauses cannot satisfy together.
#[derive(Clone, Copy)]
pub struct Core<'a>(pub(super) &'a Solver);

impl<'a> Core<'a> {
    /// The failed assumptions, in no particular order. Assumed nodes are in
    /// [`Session::failed_nodes`](crate::Session::failed_nodes).
    pub fn assumptions(&self) -> &'a [Lit] {
        &self.0.failed
    }

    /// Whether `lit` is a failed assumption, in constant time.
    #[inline]
    pub fn contains(&self, lit: Lit) -> bool {
        // A recycled variable is a constant to the engine. If it fails, it is the only member of the core.
        let engine = self.0.engine();
        match self.assumptions() {
            [only] => *only == lit,
            _ => engine
                .find(lit)
                .is_some_and(|literal| literal != Literal::FALSE && engine.is_in_core(literal)),
        }
    }

    /// Whether `lit` or its negation is a failed assumption.
    #[cfg(feature = "capi")]
    #[inline]
    pub(crate) fn has_variable(&self, lit: Lit) -> bool {
        let engine = self.0.engine();
        match self.assumptions() {
            [only] => only.variable() == lit.variable(),
            _ => engine.find(lit).is_some_and(|literal| {
                (literal.variable() != Variable::CONSTANT)
                    & (engine.is_in_core(literal) | engine.is_in_core(!literal))
            }),
        }
    }

    /// The groups that took part.
    pub fn groups(&self) -> &'a [Group] {
        &self.0.hidden.groups.failed
    }

    /// The numbers of the [tracked](Solver::track_clauses) clauses that took part, rising.
    pub fn clauses(&self) -> &'a [u64] {
        &self.0.hidden.clauses.failed
    }

    /// Whether nothing took part: no assumed literal or node, no group, and no tracked or temporary clause. Only then
    /// do the other permanent clauses have no model by themselves.
    pub fn is_empty(&self) -> bool {
        self.assumptions().is_empty() && !self.0.hidden.is_in_core()
    }

    /// Whether [`Solver::minimal_core`] has shown that no member can be left out.
    pub fn is_minimal(&self) -> bool {
        self.0.core_is_minimal
    }

    /// Whether the call's temporary clauses took part.
    pub fn uses_temporary_clauses(&self) -> bool {
        self.0.hidden.temporary_failed
    }
}

impl fmt::Debug for Core<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Core")
            .field("assumptions", &self.assumptions())
            .field("groups", &self.groups())
            .field("clauses", &self.clauses())
            .field("is_empty", &self.is_empty())
            .field("is_minimal", &self.is_minimal())
            .field("uses_temporary_clauses", &self.uses_temporary_clauses())
            .finish()
    }
}

/// The model, for a call that is an error without one.
pub(crate) fn model_of(solver: &Solver) -> Result<Model<'_>> {
    solver.model().ok_or(Error::WrongState("there is no model: the last solve did not answer SAT"))
}

/// The core, for a call that is an error without one.
pub(crate) fn core_of(solver: &Solver) -> Result<Core<'_>> {
    solver.core().ok_or(Error::WrongState("there is no core: the last solve did not answer UNSAT"))
}
