//! The stored model: an assignment to all variables that outlives calls.
//!
//! Related calls have similar models. So a search first tries to repair the model of the last one, and decides only
//! inside the clauses that the new assumptions or clauses falsify (`repair`). For that, every irredundant clause must
//! be either true in the stored model or queued (`satisfiers`), and so all of them enter the formula through here.
//!
//! A variable that is eliminated, or outside the domain of a call, is *deferred*: it has no value in the stored model,
//! and gets one only when someone asks (`completion`). So does a gate that no call has needed yet (`dormant`).

mod completion;
mod dormant;
mod eliminated;
mod implicant;
mod policy;
mod repair;
mod satisfiers;

use self::completion::Completion;
pub(super) use self::dormant::Dormant;
pub(crate) use self::implicant::FreeVariables;
pub(super) use self::policy::Policy;
use self::satisfiers::Satisfiers;
use crate::base::{Buffer, Stop};
use crate::engine::cdcl::{Cdcl, Heuristics};
use crate::engine::formula::{Clause, Formula, Literal, Variable};
use crate::engine::meter::{Meter, Task, Upkeep};

#[derive(Clone, Default)]
pub(super) struct StoredModel {
    values: Satisfiers,
    completion: Completion,
    dormant: Dormant,
    /// The user's phase hints. They wait for the next search, so that the last model stays readable until then.
    hints: Buffer<Literal>,
}

impl StoredModel {
    pub fn add_variable(&mut self, variable: Variable) {
        self.values.add_variable(variable);
    }

    /// The value of any literal. That of a deferred variable is computed now.
    #[inline]
    pub fn value(&self, literal: Literal) -> bool {
        self.completion.value(&self.values, literal)
    }

    /// Whether the literal is true or deferred.
    #[inline]
    pub fn may_hold(&self, literal: Literal) -> bool {
        self.values.holds(literal)
    }

    #[inline]
    pub fn is_deferred(&self, variable: Variable) -> bool {
        self.values.is_deferred(variable)
    }

    /// Takes a variable's value out of the stored model.
    #[inline]
    pub fn defer(&mut self, variable: Variable) {
        if !self.is_deferred(variable) {
            self.completion.remember(variable, self.values.holds(variable.positive()));
            self.values.defer(variable);
        }
    }

    /// Makes a literal true.
    #[inline]
    pub fn set(&mut self, literal: Literal) {
        if self.values.holds(!literal) {
            self.values.flip(literal);
        }
    }

    /// Gives a deferred variable the value that it reads as.
    #[inline]
    pub fn undefer(&mut self, variable: Variable) {
        self.values.flip(variable.literal(self.value(variable.positive())));
    }

    /// To be called when the stored model changes. The values that were computed from it no longer count.
    #[inline]
    pub fn invalidate(&mut self) {
        self.completion.invalidate();
        self.dormant.invalidate();
    }

    #[inline]
    pub fn dormant(&self) -> &Dormant {
        &self.dormant
    }

    #[inline]
    pub fn dormant_mut(&mut self) -> &mut Dormant {
        &mut self.dormant
    }

    pub fn completion(&self) -> &Completion {
        &self.completion
    }

    pub fn completion_mut(&mut self) -> &mut Completion {
        &mut self.completion
    }

    /// Does [`Cdcl::insert`], and keeps an irredundant clause true or queued. Every irredundant clause must come
    /// through here.
    #[inline]
    pub fn insert(
        &mut self,
        formula: &mut Formula,
        cdcl: &mut Cdcl,
        literals: &mut [Literal],
        glue: Option<u32>,
        id: u64,
    ) -> Option<Clause> {
        let clause = cdcl.insert(formula, literals, glue, id)?;
        match clause {
            _ if glue.is_some() => {}
            Clause::Long(clause) if !formula.arena().is_short(clause) => {
                self.values.add_long(formula, clause)
            }
            _ => self.values.add_short(literals),
        }
        Some(clause)
    }

    /// Collects the formula's garbage, or resumes that.
    pub fn collect_garbage(
        &mut self,
        formula: &mut Formula,
        meter: &mut Meter,
        thorough: bool,
    ) -> Result<(), Stop> {
        meter.run_upkeep(Upkeep::Collection { thorough }, |task| self.collect_in(formula, task, thorough))
    }

    /// The stages of a garbage collection. It moves the long clauses, so each gets a satisfier anew.
    pub fn collect_in(
        &mut self,
        formula: &mut Formula,
        task: &mut Task<'_>,
        thorough: bool,
    ) -> Result<(), Stop> {
        task.once(|| self.values.forget_clauses());
        formula.collect_garbage(task, thorough, |formula, clause| self.values.add_long(formula, clause))
    }

    pub fn hints(&self) -> &[Literal] {
        &self.hints
    }

    pub fn add_hint(&mut self, literal: Literal) {
        self.hints.push(literal);
    }

    /// Makes the hints true in the stored model and in the phases, and forgets them.
    pub fn apply_hints(&mut self, formula: &Formula, heuristics: &mut Heuristics) {
        self.invalidate();
        for &hint in &self.hints {
            heuristics.force_phase(hint);
            if self.values.is_deferred(hint.variable()) {
                self.completion.set_value(hint);
            } else if !self.values.holds(hint) && !formula.trail().is_false(hint) {
                self.values.flip(hint);
            }
        }
        self.hints.clear();
    }

    #[cfg(debug_assertions)]
    pub fn is_queued(&self, formula: &Formula, clause: Clause) -> bool {
        self.values.is_queued(formula.arena(), clause)
    }
}
