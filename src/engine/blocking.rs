//! Blocking loops: runs of calls after each of which the user adds a clause that forbids the model.
//!
//! In such a loop the trail is made to falsify the new clause by decisions of the clause's own literals. The clause
//! then shrinks to those decisions, and the next search goes on from the trail as after a conflict. So the loop walks a
//! tree of decisions depth first. The clause that closes a subtree subsumes those that were added inside it, and they
//! are deleted. Nothing piles up, and each model costs the same.

use super::Engine;
use super::formula::Literal;
use crate::base::Buffer;

/// Shortening a clause costs about as much as a call. Other clients block a model now and then, and should not pay.
const MODELS_BEFORE_LOOP: u32 = 4;

#[derive(Clone, Default)]
pub(super) struct Blocking {
    /// Whether the last search has found a model, and no clause has blocked it yet.
    has_model: bool,
    /// How many models in a row have been blocked.
    blocked: u32,
}

impl Blocking {
    /// A clause that a hook adds blocks no model. Deciding its literals would put decisions below the assumptions.
    #[inline]
    pub fn start_search(&mut self) {
        if std::mem::take(&mut self.has_model) {
            self.blocked = 0;
        }
    }

    #[inline]
    pub fn end_search(&mut self, has_model: bool) {
        *self = Blocking { has_model, blocked: if has_model { self.blocked } else { 0 } };
    }

    #[inline]
    fn is_loop(&self) -> bool {
        self.blocked >= MODELS_BEFORE_LOOP
    }
}

impl Engine {
    /// Sees each new clause, without repeats, just before it is inserted. A proof wants its inputs as they came.
    #[inline]
    pub(super) fn shorten_if_blocking(&mut self, clause: &mut Buffer<Literal>) {
        if self.blocking.has_model && !clause.iter().any(|&literal| self.model.may_hold(literal)) {
            self.blocking = Blocking { has_model: false, blocked: self.blocking.blocked.saturating_add(1) };
            let is_whole = !self.has_proof() && !self.cones.domain().is_restricted();
            if self.blocking.is_loop() && clause.len() > 3 && is_whole && self.falsify(clause) {
                self.cdcl.strengthen(&mut self.formula, clause);
            }
        }
    }

    /// Leaves only negations of the clause's literals as decisions above the assumptions. Returns whether the clause is
    /// then false, as it is unless other new clauses are in the way.
    fn falsify(&mut self, clause: &[Literal]) -> bool {
        let level = self.formula.last_level_within(clause, self.cdcl.assumptions().levels());
        self.backtrack(level);
        let mut literals = clause.iter();
        loop {
            if let Some(conflict) = self.formula.propagate(&mut self.meter) {
                self.cdcl.undo_conflict(&mut self.formula, conflict);
                return false;
            }
            let trail = self.formula.trail_mut();
            match literals.find(|&&literal| !trail.is_false(literal)) {
                Some(&literal) if trail.is_true(literal) => return false,
                Some(&literal) => trail.decide(!literal),
                None => return true,
            }
        }
    }
}
