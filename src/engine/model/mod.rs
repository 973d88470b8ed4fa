//! The stored model: an assignment to all variables that outlives calls.
//!
//! Related calls have similar models. So a search first tries to repair the model of the last one, and decides only
//! inside the clauses that the new assumptions or clauses falsify (`repair`). For that, every irredundant clause must
//! be either true in the stored model or queued (`satisfiers`), and so all of them enter the formula through here.
//!
//! A variable that is eliminated, or outside the domain of a call, is *deferred*: it has no value in the stored model,
//! and gets one only when someone asks (`completion`).

mod completion;
mod eliminated;
mod implicant;
mod repair;
mod satisfiers;

pub(super) use self::completion::Completion;
pub(crate) use self::implicant::FreeVariables;
use self::satisfiers::Satisfiers;
use crate::base::{Buffer, Stop};
use crate::engine::cdcl::{Cdcl, Heuristics};
use crate::engine::formula::{Clause, Formula, Literal, Variable};
use crate::engine::meter::{Meter, Task, Upkeep};

#[derive(Clone, Default)]
pub(super) struct StoredModel {
    values: Satisfiers,
    completion: Completion,
    /// The user's phase hints. They wait for the next search, so that the last model stays readable until then.
    hints: Buffer<Literal>,
    /// Literals that were flipped while the watches were being rebuilt. Their binary clauses are still to be queued.
    unchecked_flips: Buffer<Literal>,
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

    /// Makes a literal true. The caller knows that this falsifies no binary clause.
    #[inline]
    pub fn set(&mut self, literal: Literal) {
        if self.values.holds(!literal) {
            self.values.flip(literal);
        }
    }

    /// Gives a deferred variable the value that it reads as, and queues the binary clauses which that falsifies.
    #[inline]
    pub fn undefer(&mut self, formula: &Formula, variable: Variable) {
        let literal = variable.literal(self.value(variable.positive()));
        self.values.flip(literal);
        self.values.check_binaries(formula.watches(), !literal);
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
            Clause::Binary(pair) => self.values.add_binary(pair),
            Clause::Long(clause) => self.values.add_long(formula, clause),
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
        task.once(|| self.values.forget_long_clauses());
        formula.collect_garbage(task, thorough, |formula, clause| self.values.add_long(formula, clause))
    }

    pub fn hints(&self) -> &[Literal] {
        &self.hints
    }

    pub fn add_hint(&mut self, literal: Literal) {
        self.hints.push(literal);
    }

    /// Makes the hints true in the stored model and in the phases, and forgets them.
    pub fn apply_hints(&mut self, formula: &Formula, heuristics: &mut Heuristics, meter: &Meter) {
        self.completion.invalidate();
        for &hint in &self.hints {
            heuristics.force_phase(hint);
            if self.values.is_deferred(hint.variable()) {
                self.completion.set_value(hint);
            } else if !self.values.holds(hint) && !formula.trail().is_false(hint) {
                self.values.flip(hint);
                match meter.unfinished_upkeep() {
                    None => self.values.check_binaries(formula.watches(), !hint),
                    Some(_) => self.unchecked_flips.push(hint),
                }
            }
        }
        self.hints.clear();
    }

    /// Catches up on the hints that were applied while upkeep was unfinished.
    pub fn check_flips(&mut self, formula: &Formula) {
        while let Some(literal) = self.unchecked_flips.pop() {
            self.values.check_binaries(formula.watches(), !literal);
        }
    }

    #[cfg(debug_assertions)]
    pub fn is_queued(&self, formula: &Formula, clause: Clause) -> bool {
        self.values.is_queued(formula.arena(), clause)
    }
}
