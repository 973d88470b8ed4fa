//! Checks of the invariants, which debug builds run after each search.

use super::arena::Clause;
use super::engine::Engine;
use super::literal::Literal;
use super::trail::Reader;

/// An audit visits the whole formula. Every call gets one until they have visited about this many clauses.
const EARLY_CLAUSES: u64 = 500_000;
/// Later calls pay for this many each.
const CLAUSES_PER_CALL: u64 = 20;

impl Engine {
    pub(super) fn audit(&self, satisfiable: bool) {
        let Engine { statistics, refutation, .. } = self;
        let size = self.size();
        let early = statistics.solves * size < EARLY_CLAUSES;
        if refutation.is_none()
            && !self.collection.is_unfinished()
            && (early || statistics.solves.is_multiple_of(1 + size / CLAUSES_PER_CALL))
        {
            self.audit_trail();
            self.audit_clauses(satisfiable);
        }
    }

    fn audit_trail(&self) {
        let trail = &self.trail;
        for (index, decision) in trail.decisions(0).enumerate() {
            assert!(
                trail.level_of(decision) as usize == index + 1 && trail.reason_clause(decision).is_none()
            );
        }
        for (position, &literal) in trail.literals().iter().enumerate() {
            assert!(trail.is_true(literal) && trail.is_false(!literal));
            assert_eq!(trail.position_of(literal) as usize, position);
            assert!(
                position >= trail.end_of(trail.level_of(literal).max(1) - 1) || trail.level_of(literal) == 0
            );
            let Some(reason) = trail.reason_clause(literal) else { continue };
            assert!(reason.literals(&self.arena).contains(&literal));
            for &other in reason.literals(&self.arena).iter().filter(|&&other| other != literal) {
                assert!(trail.is_false(other) && trail.level_of(other) <= trail.level_of(literal));
                assert!(trail.level_of(other) == 0 || (trail.position_of(other) as usize) < position);
            }
        }
    }

    fn audit_clauses(&self, satisfiable: bool) {
        let mut counts = [0; 2];
        let mut long_watches = 0;
        let mut audit = |clause: Clause, learnt: bool| {
            let literals = clause.literals(&self.arena);
            counts[usize::from(learnt)] += 1;
            assert!(!literals.iter().any(|&literal| self.eliminated.contains(literal)));
            let satisfied =
                literals.iter().any(|&literal| self.trail.is_true(literal) || self.domain.excludes(literal));
            let unnoticed = |&literal: &Literal| {
                self.trail.is_false(literal) && self.trail.has_read(Reader::Propagation, !literal)
            };
            assert!(satisfied || !literals[..2].iter().any(unnoticed), "{literals:?} missed a propagation");
            if !learnt && !literals.iter().any(|&literal| self.model.holds(literal)) {
                assert!(!satisfiable, "the model breaks {literals:?}");
                assert!(
                    self.model.is_queued(&self.arena, literals),
                    "{literals:?} is false in the stored model, and not queued"
                );
            }
        };
        for literal in self.variables.literals() {
            for watch in self.watches.binaries(literal) {
                assert!(self.watches.binaries(watch.blocker).iter().any(|twin| twin.blocker == literal));
                if literal < watch.blocker {
                    audit(Clause::Binary([literal, watch.blocker]), watch.is_learnt_binary());
                }
            }
            for watch in self.watches.long(literal) {
                let literals = self.arena.literals(watch.clause());
                assert!(literals[..2].contains(&literal) && literals.contains(&watch.blocker));
                long_watches += 1;
            }
        }
        for clause in self.arena.clauses().filter(|&clause| !self.arena.is_garbage(clause)) {
            audit(Clause::Long(clause), self.arena.is_learnt(clause));
            long_watches -= 2;
        }
        assert_eq!(long_watches, 0);
        assert_eq!(counts, [self.statistics.clauses, self.statistics.learnt_clauses]);
    }
}
