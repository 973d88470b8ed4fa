//! Chooses the domain of a search, which is the part of the formula that it works on. `cones` explains the idea.
//!
//! Propagation skips the clauses outside the domain. So whenever the domain grows, the trail is undone here.

use super::Engine;
use super::cones::Scope;

impl Engine {
    /// Gives the domain all that the next search needs. Where `wanted` cannot be had, that is all variables.
    #[inline]
    pub(super) fn choose_domain(&mut self, wanted: Scope) {
        let restrict = match wanted {
            _ if self.options.domain_interval() == 0 || self.formula.is_refuted() => false,
            Scope::Whole => false,
            Scope::Declared | Scope::Stated => self.cones.scope() == wanted || self.enter_scope(wanted),
        };
        let Engine { cones, formula, cdcl, meter, options, .. } = self;
        if !restrict {
            self.unrestrict();
        } else if cones.restrict(formula, cdcl.assumptions(), meter, options) {
            self.backtrack(0);
        }
    }

    /// Adds all variables to the domain.
    #[inline]
    pub(super) fn unrestrict(&mut self) {
        if self.cones.unrestrict(self.formula.variables(), &mut self.meter) {
            self.backtrack(0);
        }
    }

    /// Changes to `Declared` or `Stated`. Returns false if that is not possible.
    fn enter_scope(&mut self, scope: Scope) -> bool {
        // Substitution rewrites a gate's clauses over variables outside its cone. Only the definitions have a copy, and
        // a proof could not take its clauses again.
        let is_rewritten = self.simplifier.has_substituted();
        let can_restate = scope == Scope::Declared && !self.has_proof();
        self.simplifier.stop_substituting();
        if is_rewritten && can_restate && !std::mem::replace(&mut self.has_restated_rules, true) {
            self.restate_rules();
        }
        let is_possible = (!is_rewritten || can_restate) && self.leave_scope();
        if is_possible {
            self.cones.enter_scope(scope, self.formula.variables());
        }
        is_possible
    }

    /// Leaves no variable optional, and the root level propagated. Returns false if that refutes the formula.
    pub(super) fn leave_scope(&mut self) -> bool {
        self.unrestrict();
        self.backtrack(0);
        let is_consistent = self.formula.propagate_root(&mut self.meter);
        if is_consistent {
            self.copy_trail();
            self.cones.leave_scope();
        }
        is_consistent
    }
}
