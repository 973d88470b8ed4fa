//! Checks the invariants of the trail, the watches and the stored model. Debug builds run this after each search.

use super::Engine;
use super::formula::{Clause, Literal, Reader};

/// An audit visits the whole formula. Every search gets one until the audits have visited about this many clauses.
const EARLY_CLAUSES: u64 = 500_000;
/// After that, audits are spaced out so that they visit this many clauses for each search.
const CLAUSES_PER_SEARCH: u64 = 20;

impl Engine {
    pub(super) fn audit(&self, has_model: bool) {
        let (searches, size) = (self.searches(), self.formula.size());
        if !self.formula.is_refuted()
            && self.meter.unfinished_upkeep().is_none()
            && (searches * size < EARLY_CLAUSES || searches.is_multiple_of(1 + size / CLAUSES_PER_SEARCH))
        {
            self.audit_trail();
            self.audit_clauses(has_model && self.cones.partial_model().is_none());
        }
    }

    /// Each literal lies in its level's segment or a later one, and its reason was unit before it was assigned.
    fn audit_trail(&self) {
        let trail = self.trail();
        for (index, decision) in trail.decisions(0).enumerate() {
            assert!(
                trail.level_of(decision) as usize == index + 1 && trail.reason_clause(decision).is_none()
            );
        }
        for (position, &literal) in trail.literals().iter().enumerate() {
            let level = trail.level_of(literal);
            assert!(trail.is_true(literal) && trail.is_false(!literal));
            assert_eq!(trail.position_of(literal) as usize, position);
            assert!(level == 0 || position >= trail.end_of(level - 1));
            let Some(reason) = trail.reason_clause(literal) else { continue };
            assert!(self.literals(&reason).contains(&literal));
            for &other in self.literals(&reason).iter().filter(|&&other| other != literal) {
                assert!(trail.is_false(other) && trail.level_of(other) <= level);
                assert!(trail.level_of(other) == 0 || (trail.position_of(other) as usize) < position);
            }
        }
    }

    /// Each clause is counted and watched, has missed no propagation, and is true in the stored model or queued.
    fn audit_clauses(&self, model_is_answer: bool) {
        let (formula, trail) = (&self.formula, self.trail());
        let (arena, watches) = (formula.arena(), formula.watches());
        let (mut counts, mut places) = ([0; 2], 0);
        let mut audit = |clause: Clause, learnt: bool| {
            let literals = clause.literals(arena);
            counts[usize::from(learnt)] += 1;
            assert!(!literals.iter().any(|literal| formula.variables().is_eliminated(literal.variable())));
            let is_ignorable =
                |&literal: &Literal| trail.is_true(literal) || self.cones.domain().excludes(literal);
            let is_propagated =
                |&literal: &Literal| trail.is_false(literal) && trail.has_read(Reader::Propagation, !literal);
            let is_missed = !literals.iter().any(is_ignorable)
                && match clause {
                    Clause::Long(clause) if arena.is_short(clause) => {
                        literals.iter().filter(|literal| is_propagated(literal)).count() > 1
                    }
                    _ => literals[..2].iter().any(is_propagated),
                };
            assert!(!is_missed, "{literals:?} missed a propagation");
            if !learnt && !literals.iter().any(|&literal| self.model.may_hold(literal)) {
                assert!(!model_is_answer, "the model falsifies {literals:?}");
                assert!(
                    self.model.is_queued(formula, clause),
                    "{literals:?} is false in the stored model, and not queued"
                );
            }
        };
        for literal in formula.variables().literals() {
            for watch in watches.short(literal) {
                let Some(partner) = watch.partner() else {
                    places += 1;
                    continue;
                };
                assert!(watches.short(partner).iter().any(|other| other.partner() == Some(literal)));
                if literal < partner {
                    audit(Clause::Binary([literal, partner]), watch.is_learnt());
                }
            }
            for watch in watches.long(literal) {
                let literals = arena.literals(watch.clause());
                assert!(literals[..2].contains(&literal) && literals.contains(&watch.blocker()));
                places += 1;
            }
        }
        for clause in arena.clauses().filter(|&clause| !arena.is_garbage(clause)) {
            audit(Clause::Long(clause), arena.is_learnt(clause));
            places -= 2 + i64::from(arena.is_short(clause));
        }
        assert_eq!(places, 0);
        assert_eq!(counts, [formula.irredundant_count(), formula.learnt_count()]);
    }
}
