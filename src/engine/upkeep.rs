//! The work that is not search: cleanups, rounds of simplification, and finishing what a stop has cut.
//!
//! Garbage collection and cleanup take longer on a large formula than a stop may wait. So they
//! are resumable (see `meter/task.rs`). While one is unfinished, two rules hold:
//!
//! - A search starts with `resume_upkeep`, which can be stopped again.
//! - Whatever else reads or changes clauses starts with `finish_upkeep`, which cannot.
//!
//! A stopped call retires its selectors before it returns. That is put off instead.

use super::meter::Upkeep;
use super::simplify::remove_fixed_literals;
use super::{Engine, Outcome};
use crate::base::{Buffer, Result, Stop};

impl Engine {
    #[inline]
    pub(super) fn resume_upkeep(&mut self) -> Result<(), Stop> {
        self.meter.unfinished_upkeep().map_or(Ok(()), |upkeep| self.resume(upkeep, true))
    }

    #[inline]
    pub(super) fn finish_upkeep(&mut self) {
        if let Some(upkeep) = self.meter.unfinished_upkeep() {
            self.resume(upkeep, false).expect("nothing stops the engine while it does not poll");
        }
    }

    #[cold]
    fn resume(&mut self, upkeep: Upkeep, may_stop: bool) -> Result<(), Stop> {
        self.meter.set_polling(may_stop);
        let Engine { formula, cdcl, model, meter, .. } = self;
        match upkeep {
            Upkeep::Collection { thorough } => model.collect_garbage(formula, meter, thorough)?,
            Upkeep::Cleanup => remove_fixed_literals(formula, cdcl, model, meter)?,
        }
        self.meter.set_polling(true);
        while let Some(selector) = self.retiring_selectors.pop() {
            self.retire_selector(selector);
        }
        Ok(())
    }

    /// Runs `search` within limits of its own besides those of the call. It is `None` if only its own were reached, and
    /// then no upkeep is left unfinished.
    pub(super) fn within(
        &mut self,
        conflicts: u64,
        ticks: u64,
        search: impl FnOnce(&mut Engine) -> Result<Outcome>,
    ) -> Result<Option<Outcome>> {
        let whole = self.meter.tighten_budget(conflicts, ticks);
        let outcome = search(self);
        self.meter.restore_budget(whole);
        let outcome = Some(outcome?).filter(|outcome| match outcome {
            Outcome::Stopped(Stop::ConflictLimit) => self.meter.is_out_of_conflicts(),
            Outcome::Stopped(Stop::TickLimit) => self.meter.is_out_of_ticks(),
            _ => true,
        });
        Ok(outcome.or_else(|| self.resume_upkeep().err().map(Outcome::Stopped)))
    }

    #[inline]
    pub(super) fn reduction_is_due(&self) -> bool {
        self.cdcl.reduction_is_due(&self.formula, &self.meter, &self.options)
    }

    #[inline]
    pub(super) fn cleanup_is_due(&self) -> bool {
        self.cleanups.is_due(&self.formula, &self.meter, &self.options)
    }

    /// Takes the fixed variables out of the formula and off the trail, and recycles them. The root level must be
    /// propagated. After a stop nothing is recycled; the next cleanup does that.
    ///
    /// The last answer stays as it is: a variable stays if the core names it, or if the model may give it another
    /// value.
    #[inline(never)]
    pub(super) fn clean_up(&mut self) -> Result<(), Stop> {
        self.meter.counters().sweeps += 1;
        let Engine { formula, cdcl, model, cones, meter, .. } = self;
        let removed = remove_fixed_literals(formula, cdcl, model, meter);
        formula.trail_mut().forget_root(|literal| model.may_hold(literal));
        self.cleanups.note_cleanup(formula, meter);
        removed?;
        // A proof may still need the unit clause of a fixed variable.
        if formula.proof().is_none() {
            model.completion_mut().replace_fixed_variables(formula.trail(), meter)?;
            for variable in formula.variables().all() {
                let Some(value) = formula.trail().value(variable.positive()) else { continue };
                cdcl.heuristics_mut().remove(variable);
                if model.value(variable.literal(value))
                    && !cdcl.assumptions().is_in_use(variable)
                    && !cones.definitions().is_some_and(|definitions| definitions.names(variable))
                    && (cones.partial_model().is_none()
                        || formula.variables().name(variable.positive()).is_none())
                {
                    formula.variables_mut().recycle(variable, value);
                }
            }
        }
        Ok(())
    }

    /// For a client that only propagates, since no search does the upkeep for it. This cannot be stopped.
    pub(super) fn clean_up_between_calls(&mut self) {
        if self.cleanup_is_due() {
            self.backtrack(0);
            if self.formula.propagate_root(&mut self.meter) {
                self.meter.set_polling(false);
                self.clean_up().expect("nothing stops the engine while it does not poll");
                self.meter.set_polling(true);
            }
        }
    }

    /// One round of simplification, on the whole formula.
    #[inline(never)]
    pub(super) fn simplify(&mut self) -> Result<(), Stop> {
        self.backtrack(0);
        // The searches that simplification makes must leave the order of decisions and the phases alone.
        let (start, was_repairing) = (self.meter.ticks(), self.is_repairing());
        self.cdcl.heuristics_mut().switch_off(self.formula.trail());
        self.leave_scope();
        let outcome = self.simplifier.run(
            &mut self.formula,
            &mut self.cdcl,
            &mut self.model,
            &mut self.meter,
            &self.options,
        );
        if !was_repairing {
            self.cdcl.heuristics_mut().resume();
        }
        self.cdcl.discount_ticks(self.meter.ticks() - start);
        outcome
    }

    /// A round that the user has asked for.
    pub(super) fn simplify_on_request(&mut self) -> Result<(), Stop> {
        self.resume_upkeep()?;
        self.wake(&self.model.dormant().names(), true)?;
        self.formula.variables_mut().pause_elimination(false);
        self.cdcl.heuristics_mut().switch_off(self.formula.trail());
        self.backtrack(0);
        self.simplifier.make_long(&self.formula);
        // Hints are for the next search, and would be lost if their variables were eliminated.
        let hints: Buffer<_> = self.model.hints().iter().copied().collect();
        hints.iter().for_each(|&hint| self.pin(hint));
        let outcome = self.simplify();
        hints.iter().for_each(|hint| self.formula.variables_mut().unpin(hint.variable()));
        #[cfg(debug_assertions)]
        self.audit(false);
        outcome
    }

    /// Copies the current sizes into the statistics. The search itself reads them from the formula.
    #[inline]
    pub(super) fn update_statistics(&mut self) {
        let (counters, variables) = (self.meter.counters(), self.formula.variables());
        let dormant = self.model.dormant();
        counters.clauses = self.formula.irredundant_count() + dormant.clause_count();
        counters.learnt_clauses = self.formula.learnt_count();
        counters.variables = variables.in_use() as u64 + dormant.variable_count();
        counters.recovered_gates = dormant.gate_count();
        counters.eliminated_variables = variables.eliminated_count() as u64;
    }
}
